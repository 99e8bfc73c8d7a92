/* States as users give them, for the regions at the start and for inflow boundaries. */
#pragma once

#include "twophase/case/fluids.h"
#include "twophase/model/physics.h"

typedef struct Region {
  const char *name;
  char where[768]; /* starts its messages */
  Formula *covers; /* NULL: everywhere */
  Formula *density[2], *fraction[2], *velocity[3], *pressure;
  const struct Region *ahead; /* of the shock that makes this state, or NULL */
  double mach, direction[3];
  bool constant, timeDependent;
  Primitive state; /* if constant */
} Region;

typedef struct {
  const Fluids *fluids;
  int dimension, count;
  Region *list;
} Regions;

PetscErrorCode RegionsRead(const Case *settings, const Fluids *fluids, int dimension, Regions *regions);
PetscErrorCode RegionsDestroy(Regions *regions);
/* Reads the state of an inflow boundary. */
PetscErrorCode RegionReadInflow(const Case *settings, const Regions *regions, const char *name, const double inwards[3],
                                Region *region);

/* These are local. */
PetscErrorCode RegionCovers(const Region *region, const double position[3], double time, bool *covers);
PetscErrorCode RegionState(const Regions *regions, const Region *region, const double position[3], double time,
                           Primitive *state);
/* The last region that covers the point. */
PetscErrorCode RegionsFind(const Regions *regions, const double position[3], int *index);
