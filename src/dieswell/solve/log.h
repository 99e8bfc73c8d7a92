/* The iterations of a run, for history.csv. */
#pragma once

#include "output/progress.h"
#include "output/series.h"

enum { HISTORY_ITERATION, HISTORY_SOLVE, HISTORY_RESIDUAL, HISTORY_COLUMNS };

typedef struct {
  Series history;
  double solve, iterations;
  Progress *progress; /* or NULL */
} IterationLog;

static inline PetscErrorCode LogIteration(IterationLog *log, double residual)
{
  return SeriesAppend(&log->history, (double[]){++log->iterations, log->solve, residual});
}
