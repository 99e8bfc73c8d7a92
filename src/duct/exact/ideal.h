/* The closed forms for a perfect gas without losses, with one choked throat and at most one shock. Both functions take
 * a flow with its model, reservoir and total pressure. */
#pragma once

#include "duct/exact/flow.h"

/* For flow->backPressure, which is at most the total pressure. False if a second throat chokes as well. */
bool DuctIdealFromBackPressure(DuctFlow *flow);
/* The mass flux is that at the inlet, or NaN for choked flow. Refuses too great a one; `where` starts the message. */
PetscErrorCode DuctIdealFromMassFlux(DuctFlow *flow, double massFlux, Branch branch, const char *where);
