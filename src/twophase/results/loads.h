/* The loads on the walls and the bodies: force, impulse and peak pressure. */
#pragma once

#include "output/series.h"
#include "twophase/scheme/flow.h"

typedef struct {
  double pressure, time, position[3];
} Peak;

typedef struct {
  const char *name;
  int side;  /* 2 d + high for a wall, or -1 for a body */
  Peak peak; /* on this rank */
  double force[3], impulse[3];
  Series series;
  /* The highest pressure of the step under way, on this rank. */
  double highest;
  const struct Patch *highestPatch;
} Load;

typedef struct {
  TwophaseFlow *flow;
  int count;
  Load *list;  /* the walls, then the bodies */
  double time; /* of the forces */
  double offsets[BINS];
  size_t patchCount, patchCapacity;
  struct Patch *patches; /* this rank's cells on them */
} Loads;

PetscErrorCode LoadsCreate(TwophaseFlow *flow, Loads *loads);
PetscErrorCode LoadsDestroy(Loads *loads);
/* Local. Once the cells are allocated, and whenever the layout has changed. */
PetscErrorCode LoadsFindPatches(Loads *loads);

/* The numbers that a step sums over the ranks. */
int LoadsSumCount(const Loads *loads);
/* These three are local: the bins for pressures of some size, this rank's share of the sums, and a step's outcome. */
void LoadsChooseBins(Loads *loads, double pressure);
void LoadsGather(Loads *loads, const double state[], double sums[]);
PetscErrorCode LoadsRecord(Loads *loads, double time, const double sums[]);
/* Takes the forces of a state that was recorded before a restart. */
void LoadsResume(Loads *loads, double time, const double sums[]);

/* These are collective. */
PetscErrorCode LoadsSave(Loads *loads, Checkpoint *checkpoint);
PetscErrorCode LoadsLoad(Loads *loads, Restart *restart);
PetscErrorCode LoadsSummarise(Loads *loads);
PetscErrorCode LoadsWrite(const Loads *loads);
