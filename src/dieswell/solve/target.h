/* The flow rate that gives a wanted pressure drop, and the die that gives a wanted extrudate. Both follow the secant
 * method in the logarithms; if both are wanted, the first is found anew for each die. Local. */
#pragma once

#include "dieswell/solve/search.h"

/* Tells whether the last solution meets the targets. If not, it sets the next size and flow rate. */
PetscErrorCode TargetJudge(SwellSearch *search, bool *met);
