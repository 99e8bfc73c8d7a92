/* Changing the mesh of an adaptive run. Rank 0 gathers it with the solution, cuts it, and deals it out again. */
#pragma once

#include "incompressible/state.h"

/* Grades towards those of this rank's vertices that are marked (NULL for none), and then splits every cell if `split`.
 * It adds to solver->cuts. */
PetscErrorCode IncompressibleCut(Incompressible *solver, const bool graded[], bool split);
/* Repeats solver->cuts on the case's mesh, before there is a solution. `where` starts its messages. */
PetscErrorCode IncompressibleRecut(Incompressible *solver, const char *where);
