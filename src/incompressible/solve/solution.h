/* The solution that a run holds, and the discrete problem for it. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleRest(Incompressible *solver);
/* The case's initial fields, at the wanted degrees. A velocity that it leaves out is 0, and a temperature the typical.
 */
PetscErrorCode IncompressibleInitial(Incompressible *solver);
/* Makes the solution, which is of another problem, the start of the solve. */
void IncompressibleStartWarm(Incompressible *solver, double reynolds);
/* Takes the place of the solution; `space` and `values` become the solver's. */
PetscErrorCode IncompressibleAdopt(Incompressible *solver, HpSpace *space, double values[]);
/* Makes solver->discrete that of the wanted degrees, up to `cap`. */
PetscErrorCode IncompressiblePrepare(Incompressible *solver, int cap);
PetscErrorCode IncompressibleFindTopDegree(Incompressible *solver);
