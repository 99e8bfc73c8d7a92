/* States as users give them, for the regions at the start and for what enters through a boundary. */
#pragma once

#include "twophase/case/snapshot.h"
#include "twophase/case/state.h"

typedef struct Region {
  const char *name;
  char where[768]; /* starts its messages */
  Formula *covers; /* NULL: everywhere */
  Condition condition;
  Formula *density[MAX_PHASES], *fraction[MAX_PHASES], *velocity[3], *pressure, *temperature;
  int fluid; /* as in a GivenState */
  Snapshot snapshot;
  const struct Region *ahead;               /* of the shock that makes this state, or NULL */
  double mach, shockPressure, direction[3]; /* one of the first two is NaN */
  bool constant, timeDependent;
  bool takesPressure; /* from the flow, as a velocity inlet does */
  Primitive state;    /* if constant */
} Region;

typedef struct {
  const Fluids *fluids;
  int dimension, count;
  Region *list;
} Regions;

/* Collective. It reads the tables, but not the checkpoints. */
PetscErrorCode RegionsRead(MPI_Comm comm, const Case *settings, const Fluids *fluids, int dimension, Regions *regions);
PetscErrorCode RegionsDestroy(Regions *regions);

/* For a boundary, whose region has its name, `takesPressure` and the direction inwards. These read `where` with all of
 * the state, or with just the pressure, the temperature and the velocity that are given. */
PetscErrorCode RegionReadInflow(const Case *settings, const Regions *regions, Region *region);
PetscErrorCode RegionReadValues(const Case *settings, const Regions *regions, Region *region);

/* These are local. */
PetscErrorCode RegionCovers(const Region *region, const double position[3], double time, bool *covers);
PetscErrorCode RegionState(const Regions *regions, const Region *region, const double position[3], double time,
                           Primitive *state);
/* The last region that covers the point, among `count` places in the list; among all if those are NULL. */
PetscErrorCode RegionsFind(const Regions *regions, int count, const int candidates[], const double position[3],
                           int *index);
