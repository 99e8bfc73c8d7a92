/* Periodic boundaries, and the drops in pressure that hold their flow rates. */
#pragma once

#include "incompressible/case/problem.h"

bool PeriodicIsGiven(const Case *settings, const char *name);

/* Local. Finds the case's periods on the whole mesh, and joins them. */
PetscErrorCode PeriodicFind(Problem *problem);
/* Local. Joins them again on a whole mesh that has been refined. Cells and older vertices keep their numbers. */
PetscErrorCode PeriodicJoin(const Problem *problem, HpMesh **mesh);
/* Collective, once the conditions are bound. Gives each period with a flow rate its unknown in the layout. */
PetscErrorCode PeriodicAddDrives(Problem *problem);
