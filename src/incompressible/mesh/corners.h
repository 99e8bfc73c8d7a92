/* Grading a plane mesh towards its corners. */
#pragma once

#include "incompressible/case/problem.h"

/* Local. Applies mesh.corners to the whole mesh. */
PetscErrorCode CornersGrade(Problem *problem);
