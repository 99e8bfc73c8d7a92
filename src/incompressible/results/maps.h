/* The fields in colour: maps of a plane solution, and slices and walls of one in space. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleDrawMaps(const Incompressible *solver, Report *report);
