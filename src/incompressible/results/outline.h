/* What -check tells of a case. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleOutline(Run *run, void *state, struct Outline *outline);
