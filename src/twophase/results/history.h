/* What is recorded at every step: the totals, the fields at point probes, and the peak pressure on walls. */
#pragma once

#include "case/probe.h"
#include "output/series.h"
#include "twophase/results/fields.h"

typedef struct {
  double pressure, time, position[3];
} Peak;

typedef struct {
  Flow *flow;
  Fields fields;
  int probeCount, pointCount;
  Probe *probes;
  Series history, *pointHistories;
  Stencil *stencils;
  Peak peaks[3][2]; /* on this rank */
  /* The message of a step's one reduction: a Survey, then the corners of each point probe. */
  Survey *all;
  MPI_Datatype message;
  MPI_Op merge;
} Watch;

PetscErrorCode WatchCreate(Flow *flow, Watch *watch);
PetscErrorCode WatchDestroy(Watch *watch);
/* Collective. Fills watch->all from the ranks' flow->survey, and readies flow->binning for the next survey. */
PetscErrorCode WatchReduce(Watch *watch, const double state[]);
/* Collective. The same for a state that no step has surveyed. */
PetscErrorCode WatchSurvey(Watch *watch, double time, const double state[]);
/* Records the state of the last reduction. */
PetscErrorCode WatchRecord(Watch *watch, double time, const double state[]);

/* The volume of the case's k-th fluid at the last reduction. */
double WatchVolume(const Watch *watch, int k);

/* These are collective. */
PetscErrorCode WatchSave(Watch *watch, Checkpoint *checkpoint);
PetscErrorCode WatchLoad(Watch *watch, Restart *restart);
PetscErrorCode WatchSummarise(Watch *watch);
PetscErrorCode WatchWriteHistories(const Watch *watch);
PetscErrorCode WatchWriteProbes(const Watch *watch, const double state[]);
