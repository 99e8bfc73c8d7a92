/* What an elastic fluid asks of the rest of a case. */
#pragma once

#include "incompressible/case/problem.h"

/* Local, once the physics is read. Refuses what the elastic terms do not cover. */
PetscErrorCode ElasticCheckCase(const Problem *problem);
/* Local, once the scales are set. Refuses a fluid whose shear stress falls within the flow's rates. */
PetscErrorCode ElasticCheckFlowCurve(const Problem *problem);
