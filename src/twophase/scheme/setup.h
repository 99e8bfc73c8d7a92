/* Building the discrete problem and its initial state. */
#pragma once

#include "twophase/scheme/flow.h"

/* `schemes` is in the order of SchemeKind. */
PetscErrorCode FlowCreate(Run *run, const Scheme *const schemes[], TwophaseFlow *flow);
PetscErrorCode FlowDestroy(TwophaseFlow *flow);
/* Collective; see LayoutRedistribute. */
PetscErrorCode FlowRedistribute(TwophaseFlow *flow, double time, Split *split);
/* Collective. */
PetscErrorCode FlowSetInitial(TwophaseFlow *flow, double state[]);
