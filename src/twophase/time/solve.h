/* The march in time: the size of each step, retries, and when to write, save and stop. */
#pragma once

#include "twophase/results/history.h"
#include "twophase/time/stepper.h"

extern const Key marchKeys[];

typedef struct {
  Flow flow;
  Stepper stepper;
  Watch watch;

  double courant, fixedStep; /* the second is NaN unless the user gave one */
  PetscInt maxSteps, maxRetries, balanceEvery;
  double interval; /* between frames, or NaN */
  CaseList times;  /* of further frames */
  bool writesFrames;

  double time;
  PetscInt steps;
  int64_t retries, moves;
  /* The step under way. */
  double step, goal; /* goal: the time that it must land on, or NaN */
  int failures;
} March;

PetscErrorCode MarchCreate(Run *run, March *march);
PetscErrorCode MarchDestroy(March *march);
PetscErrorCode MarchSolve(March *march);
/* Writes the present state as a frame, unless it is the last one already. */
PetscErrorCode MarchWriteFrame(March *march);

/* checkpoint.c */
PetscErrorCode MarchSave(March *march, Checkpoint *checkpoint);
PetscErrorCode MarchLoad(March *march, Restart *restart, double state[]);
