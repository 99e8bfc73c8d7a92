/* Follows the flow in time. */
#pragma once

#include "incompressible/time/state.h"

/* Refuses keys that do not go with the case, be that steady or in time. */
PetscErrorCode UnsteadyCheck(const Incompressible *solver);
/* Gives the solver its solution: that of `restart`, or if that is NULL the initial fields. */
PetscErrorCode UnsteadyCreate(Incompressible *solver, Restart *restart, Unsteady **created);
PetscErrorCode UnsteadyDestroy(Unsteady **destroyed);
/* Up to the end, or until the run is to stop. It leaves the discrete problem at that time, with the rates. */
PetscErrorCode UnsteadySolve(Unsteady *unsteady);
/* The histories and the last frame. */
PetscErrorCode UnsteadyWrite(Unsteady *unsteady);
