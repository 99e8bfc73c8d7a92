/* The fluid of a case, from the keys under `fluid`. */
#pragma once

#include "fluid/spectrum.h"

/* Collective. Refuses a key that the model needs and lacks, or has and cannot use. The spectrum has rows only if the
 * modes were fitted to a table; destroy it also after an error.
 *
 * Without `hasUnits` the viscosity at rest, or the consistency, is 1. Without fluid.cutoff_rate the cutoff is NaN, and
 * the solver sets ViscosityDefaultCutoff. */
PetscErrorCode FluidRead(MPI_Comm comm, const Case *settings, bool hasUnits, Fluid *fluid, Spectrum *spectrum);
