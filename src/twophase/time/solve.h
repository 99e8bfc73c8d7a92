/* The time loop: the size of each step, retries, and when to write, save and stop. */
#pragma once

#include "twophase/results/history.h"
#include "twophase/time/stepper.h"

extern const Key timeLoopKeys[];

typedef struct {
  TwophaseFlow flow;
  Stepper stepper;
  History history;

  double courant, fixedStep; /* the second is NaN unless the user gave one */
  PetscInt maxSteps, maxRetries, balanceEvery;
  double interval; /* between frames, or NaN */
  CaseList times;  /* of further frames */
  bool writesFrames;

  double time;
  PetscInt steps;
  int64_t retries, rebalances;
  /* The step under way. */
  double step, goal; /* goal: the time that it must land on, or NaN */
  int failures;
} TimeLoop;

PetscErrorCode TimeLoopCreate(Run *run, TimeLoop *loop);
PetscErrorCode TimeLoopDestroy(TimeLoop *loop);
PetscErrorCode TimeLoopSolve(TimeLoop *loop);
/* Writes the present state as a frame, unless it is the last one already. */
PetscErrorCode TimeLoopWriteFrame(TimeLoop *loop);

/* checkpoint.c */
PetscErrorCode TimeLoopSave(TimeLoop *loop, Checkpoint *checkpoint);
PetscErrorCode TimeLoopLoad(TimeLoop *loop, Restart *restart, double state[]);
