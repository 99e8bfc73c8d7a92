/* Solid bodies at rest: the `bodies` keys, and which of them holds a point. */
#pragma once

#include "case/case.h"
#include "twophase/geometry/surface.h"

typedef struct {
  const char *name;
  bool noSlip;
  Formula *inside; /* or else a surface */
  Condition condition;
  Surface surface;
  double slice; /* in 2D, the z at which the grid cuts the surface */
} Body;

typedef struct {
  int count;
  Body *list;
} Bodies;

/* Collective. */
PetscErrorCode BodiesRead(MPI_Comm comm, const Case *settings, int dimension, Bodies *bodies);
PetscErrorCode BodiesDestroy(Bodies *bodies);

/* Both are local. */
PetscErrorCode BodyHolds(const Case *settings, Body *body, const double position[3], bool *holds);
PetscErrorCode BodyOver(Body *body, const Box *box, Verdict *verdict);
