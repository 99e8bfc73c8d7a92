/* Adaptivity. Where the indicator is large the degree rises, or, if the terms fall slowly at a corner of a plane
 * boundary, the mesh is graded towards the corner. With adapt.goal the indicators are those of that figure's error, and
 * cells are also halved locally. */
#pragma once

#include "incompressible/state.h"

/* From PHASE_SOLVED: to PHASE_FINISHED if the estimate meets the tolerance, or else to a richer space. */
PetscErrorCode IncompressibleAdapt(Incompressible *solver);
/* After a solve that failed: raises every degree, or splits every cell, and starts from rest. */
PetscErrorCode IncompressibleEnrichAll(Incompressible *solver);
