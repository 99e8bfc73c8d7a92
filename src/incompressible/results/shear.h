/* Where the shear on a plane wall changes sign. Its jumps from cell to cell and its highest term on an edge measure its
 * error: a reversal that never exceeds them is taken for noise. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleSummariseShear(Incompressible *solver, const Boundary *boundary);
