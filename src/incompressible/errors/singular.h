/* Ridges at which the stress or the heat flux may be infinite, and the error falls only slowly with the degree: those
 * that jut into the domain, and those where a nearly flat boundary changes from given values to given fluxes. */
#pragma once

#include "incompressible/errors/ridges.h"

/* Collective. Sets for each of this rank's cells whether it has such a ridge. */
PetscErrorCode SingularCellsFind(const Problem *problem, const Ridges *ridges, bool singular[]);
