/* States as users give them, for the regions at the start and for inflow boundaries. */
#pragma once

#include "twophase/case/fluids.h"
#include "twophase/model/physics.h"

/* The keys of a state under `group` ("regions.*"), with formulas of the given type. */
#define STATE_KEYS(group, FORMULA)                                                                                     \
  {group ".density.*",                                                                                                 \
   FORMULA,                                                                                                            \
   "kg/m^3",                                                                                                           \
   NULL,                                                                                                               \
   "Density of a fluid itself; with only one given, the state is that pure fluid",                                     \
   .range = "(0, inf)"},                                                                                               \
      {group ".fraction.*", FORMULA, "", NULL, "Volume fraction of one fluid in a mixture; the other fills the rest",  \
       .range = "[0, 1]"},                                                                                             \
      {group ".velocity", FORMULA, "m/s", NULL, "Velocity; zero if left out", .least = 1, .most = 3},                  \
      {group ".pressure", FORMULA, "Pa", NULL, "Pressure"},                                                            \
      {group ".shock.mach", KEY_REAL, "", NULL, "In place of a state: the one behind a shock of this Mach number",     \
       .range = "[1, 1e6]"},                                                                                           \
      {group ".shock.into", KEY_TEXT, "", NULL, "The region into which that shock runs"},                              \
  {                                                                                                                    \
    group ".shock.direction", KEY_REAL, "", NULL,                                                                      \
        "Its direction of travel; if left out, along x for a region and inwards for a boundary", .least = 1, .most = 3 \
  }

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
