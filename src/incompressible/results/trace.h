/* A table of scalar quantities along a boundary. */
#pragma once

#include "incompressible/results/fields.h"

typedef struct {
  const char *header[QUANTITIES + 4];
  int columns; /* the coordinates, in space the area, and then the selection */
  size_t rows; /* on this rank; those of the ranks follow each other */
  double *values;
} Trace;

/* In the plane, rank 0 gets even steps along each edge in turn, so that a vertex has a row from both; with `gaps`, a
 * row whose x is NaN parts edges that do not join. In space the rows are Gauss points. Free trace->values. */
PetscErrorCode TraceBoundary(Selection *selection, const Boundary *boundary, bool gaps, Trace *trace);
/* Burgers' equation is the same along every line in x, so one side of the mesh shows it all. */
const Boundary *TraceBurgersLine(const Problem *problem);
