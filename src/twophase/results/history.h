/* What is recorded at every step: the totals, the fields at point probes, and the peak pressure on walls. */
#pragma once

#include "case/probe.h"
#include "output/series.h"
#include "twophase/results/fields.h"

typedef struct {
  double pressure, time, position[3];
} Peak;

typedef struct {
  TwophaseFlow *flow;
  Fields fields;
  int probeCount, pointCount;
  Probe *probes;
  Series totals, *points;
  Stencil *stencils;
  int loadCount; /* the walls and bodies whose force is recorded at every step */
  Series *loads;
  const char **loadNames;
  Peak peaks[3][2]; /* on this rank */
  /* The message of a step's one reduction: a Reduction, then the corners of each point probe. */
  Reduction *all;
  MPI_Datatype message;
  MPI_Op merge;
} History;

PetscErrorCode HistoryCreate(TwophaseFlow *flow, History *history);
PetscErrorCode HistoryDestroy(History *history);
/* Collective. Fills history->all from the ranks' flow->reduction, and readies flow->binning for the next reduction. */
PetscErrorCode HistoryReduce(History *history, const double state[]);
/* Collective. The same for a state that no step has reduced. */
PetscErrorCode HistoryReduceState(History *history, double time, const double state[]);
/* Records the state of the last reduction. */
PetscErrorCode HistoryRecord(History *history, double time, const double state[]);

/* The volume of the case's k-th fluid at the last reduction. */
double HistoryVolume(const History *history, int k);

/* These are collective. */
PetscErrorCode HistorySave(History *history, Checkpoint *checkpoint);
PetscErrorCode HistoryLoad(History *history, Restart *restart);
PetscErrorCode HistorySummarise(History *history);
PetscErrorCode HistoryWrite(const History *history);
PetscErrorCode HistoryWriteProbes(const History *history, const double state[]);
