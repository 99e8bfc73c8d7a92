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

/* Both are collective. Loading needs the stepper's state to have been created. */
PetscErrorCode TwophaseSave(const Stepper *stepper, History *history, const Clock *clock, Checkpoint *checkpoint);
PetscErrorCode TwophaseLoad(const Stepper *stepper, History *history, Clock *clock, Restart *restart);
