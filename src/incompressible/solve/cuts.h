/* Changing the mesh of an adaptive run. Rank 0 gathers it with the solution, cuts it, and deals it out again. */
#pragma once

#include "incompressible/state.h"

/* What to do, in this order. The arrays are for this rank's vertices, in the plane, and may be NULL. */
typedef struct {
  const bool *graded; /* towards these */
  const double
      *urges; /* the cells are halved round vertices that have one, the most urgent first; ranks' urges add up */
  bool split; /* every cell */
} Cuts;

/* It adds to solver->cuts, where a pass that halves has a half added to its number. */
PetscErrorCode IncompressibleCut(Incompressible *solver, const Cuts *cuts);
/* Repeats solver->cuts on the case's mesh, before there is a solution. `where` starts its messages. */
PetscErrorCode IncompressibleRecut(Incompressible *solver, const char *where);
