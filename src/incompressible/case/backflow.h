/* Which openings are the inlets of a flow that a pressure, a suction or a body force drives. */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Makes each `backflow: auto` free or damped, in the same way whatever ts.max_time is. */
PetscErrorCode BackflowChoose(Problem *problem);
