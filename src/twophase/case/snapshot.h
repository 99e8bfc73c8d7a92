/* Fields from a file, on a rectilinear grid of their own: a table, or the checkpoint of an earlier run. A radial one is
 * spun round its origin, an axisymmetric one round the x axis, and others are constant along the axes that they lack.
 */
#pragma once

#include "twophase/geometry/interval.h"
#include "twophase/grid/grid.h"
#include "twophase/model/physics.h"

typedef struct {
  const char *path;  /* NULL if there is none */
  bool isCheckpoint; /* the states are means over cells, not values at points */
  double origin[3];  /* of its coordinates, in those of the case */
  Geometry geometry;
  int dimension;
  Box extent;
  double finest; /* spacing */
  /* The part that this rank holds. */
  PetscInt count[3];
  double *nodes[3]; /* the points; or the faces, one more than the cells */
  Primitive *states;
} Snapshot;

PetscErrorCode SnapshotDestroy(Snapshot *snapshot);
/* The part of its own coordinates that a box of the case's takes up. */
Box SnapshotImage(const Snapshot *snapshot, const Box *box);
bool SnapshotCovers(const Snapshot *snapshot, const double position[3]);
Primitive SnapshotState(const Snapshot *snapshot, const double position[3]);
