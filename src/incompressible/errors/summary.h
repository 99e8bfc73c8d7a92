/* The errors of figures in the summary, and the warnings that they call for. */
#pragma once

#include "incompressible/state.h"

/* Collective. After IncompressibleSummarise, while the system still has the factors of the last solve. */
PetscErrorCode AccuracySummarise(Incompressible *solver);
