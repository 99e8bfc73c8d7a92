/* The summary and the tables of a run. Both functions are collective. */
#pragma once

#include "twophase/results/history.h"
#include "twophase/results/tube.h"

typedef struct {
  int64_t steps, retries, rebalances;
} StepCounts;

PetscErrorCode ResultsSummarise(History *history, const Tube *tube, const StepCounts *counts, double time,
                                const double state[]);
/* All files but the frames, which the time loop writes. */
PetscErrorCode ResultsWrite(const History *history, const Tube *tube, double time, const double state[]);
