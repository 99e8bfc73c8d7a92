/* The report's figures. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleDraw(Run *run, void *state, Report *report);
