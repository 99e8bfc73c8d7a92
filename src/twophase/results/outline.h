/* What -check tells of a case. */
#pragma once

#include "run/outline.h"
#include "twophase/scheme/flow.h"

/* Local. The figures come from the states of the regions and inlets, so the cells need not be allocated. `stepRate` is
 * the step times the sum of (|u| + c) / dx; `fixedStep` is NaN unless the user gave one. */
PetscErrorCode FlowOutline(const TwophaseFlow *flow, double stepRate, double fixedStep, Outline *outline);
