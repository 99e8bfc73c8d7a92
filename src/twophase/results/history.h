/* What is recorded at every step: the totals, the fields at point probes, and the loads. */
#pragma once

#include "case/probe.h"
#include "output/series.h"
#include "twophase/results/fields.h"
#include "twophase/results/loads.h"

typedef struct {
  TwophaseFlow *flow;
  Fields fields;
  int probeCount, pointCount;
  Probe *probes;
  Series totals, *points;
  Stencil *stencils;
  Loads loads;
  /* The message of a step's one reduction: a Reduction, the corners of each point probe, and the sums of the loads. */
  Reduction *all;
  MPI_Datatype message;
  MPI_Op merge;
} History;

PetscErrorCode HistoryCreate(TwophaseFlow *flow, History *history);
PetscErrorCode HistoryDestroy(History *history);
/* Collective. Fills history->all from the ranks' flow->reduction, and readies the flow for the next step. */
PetscErrorCode HistoryReduce(History *history, const double state[]);
/* Collective. The same for a state that no step has reduced. */
PetscErrorCode HistoryReduceState(History *history, double time, const double state[]);
/* Records the state of the last reduction. */
PetscErrorCode HistoryRecord(History *history, double time);

/* The volume of the case's k-th fluid at the last reduction. */
double HistoryVolume(const History *history, int k);
/* The fluid that then fills most of the grid. It only mirrors the others, which are the bubbles and drops. */
int HistoryAmbient(const History *history);

/* These are collective. */
PetscErrorCode HistorySave(History *history, Checkpoint *checkpoint);
PetscErrorCode HistoryLoad(History *history, Restart *restart);
PetscErrorCode HistorySummarise(History *history);
PetscErrorCode HistoryWrite(const History *history);
PetscErrorCode HistoryWriteProbes(const History *history, const double state[]);
