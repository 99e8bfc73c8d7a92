/* Where the load of a path is greatest. With losses that is not where the area is least. */
#pragma once

#include "duct/exact/path.h"
#include "duct/model/search.h"

/* Of the duct's length: two places this near are one. */
#define SAME_PLACE 1e-7
/* A logarithm of the load that is 0 but for the error of marching. */
#define LOAD_NOISE 1e-10

/* A place of greatest load, or a stretch if the load is level there. */
typedef struct {
  double from, to;
} Throat;

/* The greatest logarithm of the load, and the first place that has it. A path that starts `behind` a sonic point or a
 * shock has a load near 1 there, which does not count unless it is above 1; if it has no later peak, the value is
 * negative. */
PetscErrorCode PathPeak(const Path *path, bool behind, Trial *peak);
/* Moves the end of a supersonic path back to a narrow peak at which it chokes, if its steps have passed over one. */
PetscErrorCode PathFindChoke(Path *path);
Throat PathThroat(const Path *path, Trial peak);
