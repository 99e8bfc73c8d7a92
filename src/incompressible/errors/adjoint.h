/* Where the error of one figure comes from. Its adjoint solution tells how the figure answers to a residual anywhere,
 * and the residual of that in the added modes, times their own error, is the figure's error, mode by mode. */
#pragma once

#include "incompressible/errors/accuracy.h"
#include "incompressible/errors/richer.h"

/* Collective. `change` is the error in the added modes. Each cell gets the sum of the sizes of its modes' parts. */
PetscErrorCode AdjointIndicate(Richer *richer, const Goal *goal, const double change[], double indicators[]);
