/* The time loop: the size of each step, retries, and when to write, save and stop. */
#pragma once

#include "report/playback.h"
#include "twophase/time/checkpoint.h"

typedef struct {
  TwophaseFlow flow;
  Stepper stepper;
  History history;

  double courant, fixedStep; /* the second is NaN unless the user gave one */
  PetscInt maxSteps, maxRetries, balanceEvery;
  double interval; /* between frames, or NaN */
  double *times;   /* of further frames, in order */
  int timeCount, nextTime;
  bool writesFrames;
  Playback *playback; /* the report's frames; set before TimeLoopSolve */

  Clock clock;
  int64_t rebalances;
  /* The step under way. */
  double step, goal; /* goal: the time that it must land on, or NaN */
  int failures;
} TimeLoop;

/* Reads the case and the clock of a restart: all that needs no cells. */
PetscErrorCode TimeLoopCreate(Run *run, TimeLoop *loop);
/* Allocates the cells, and sets or loads their state. */
PetscErrorCode TimeLoopSetUp(TimeLoop *loop);
PetscErrorCode TimeLoopDestroy(TimeLoop *loop);
PetscErrorCode TimeLoopSolve(TimeLoop *loop);
/* Writes the present state as a frame, unless it is the last one already. */
PetscErrorCode TimeLoopWriteFrame(TimeLoop *loop);
