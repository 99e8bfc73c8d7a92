/* The datasets of a two-phase checkpoint. */
#pragma once

#include "twophase/results/history.h"
#include "twophase/results/validity.h"
#include "twophase/time/stepper.h"

/* How far a run has come, over all restarts. */
typedef struct {
  double time;
  PetscInt steps;
  int64_t retries;
  Validity validity;
} Clock;

/* All are collective. */
PetscErrorCode TwophaseSave(const Stepper *stepper, History *history, const Clock *clock, Checkpoint *checkpoint);
/* Refuses the checkpoint of another problem, and reads its clock. It needs no cells. */
PetscErrorCode TwophaseLoadClock(TwophaseFlow *flow, Clock *clock, Restart *restart);
/* The rest, once the stepper's state has been created. */
PetscErrorCode TwophaseLoad(const Stepper *stepper, History *history, Restart *restart);
