/* The report of a run in time: fields that can be played, and the histories. */
#pragma once

#include "incompressible/time/state.h"

/* A PlaybackDrawer, with the Unsteady as its context. */
PetscErrorCode UnsteadyDrawMoment(void *context, double time, Report *report);
PetscErrorCode UnsteadyDraw(Unsteady *unsteady, Report *report);
