/* The conditions at the duct's ends, and the exact flow that follows from them. */
#pragma once

#include "duct/case/settings.h"

/* Local. Takes settings with their contour, gas, losses and nozzle. It scales the contour if the case asks for a size.
 */
PetscErrorCode DuctOperationRead(const Case *input, DuctSettings *settings);
