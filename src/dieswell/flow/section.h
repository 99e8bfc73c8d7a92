/* Means over cross-sections. Every rank holds the whole solution, so these are local.
 *
 * The pressure here is what a gauge in the wall would read. In an elastic fluid that is not p, but the mean of
 * p - tau_yy in a slit, and of p - (tau_yy + tau_hoop) / 2 in a pipe. */
#pragma once

#include "dieswell/flow/jet.h"

/* 1 if the inlet carries the whole flow. */
PetscErrorCode JetInletFlow(const Jet *jet, double *flow);
PetscErrorCode JetInletPressure(const Jet *jet, double *pressure);
/* At an x where the die is as wide as at the lip. */
PetscErrorCode JetLandPressure(const Jet *jet, double x, double *pressure);
/* The largest relative error of the flow rate, over the sections of the jet that are lines of the mesh. */
PetscErrorCode JetFlowRateError(const Jet *jet, double *worst);
