/* The error from a boundary whose facets only approximate a smooth one. Moving its data out to that changes the flow,
 * which takes one solve with the kept factors; and its own area changes its integrals. */
#pragma once

#include "incompressible/errors/accuracy.h"
#include "incompressible/errors/kinks.h"
#include "incompressible/errors/richer.h"

/* Collective. Sets accuracy->geometric; the values must be there. */
PetscErrorCode GeometricErrorsFind(Richer *richer, const Kinks *kinks, Accuracy *accuracy);
