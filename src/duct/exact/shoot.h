/* Flows with losses or a varying heat capacity, by shooting from the inlet. The state found is the one reached by
 * lowering the back pressure. */
#pragma once

#include "case/case.h"
#include "duct/exact/flow.h"

/* Local. Of the flow's total pressure, back pressure and mass flow, one is NaN and is found. A case with no steady flow
 * is refused with the cause and the limit; `input` names the keys. */
PetscErrorCode DuctShoot(DuctFlow *flow, const Case *input);
