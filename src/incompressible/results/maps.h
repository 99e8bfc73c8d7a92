/* The fields in colour: maps of a plane solution, and slices and walls of one in space. */
#pragma once

#include "incompressible/results/fields.h"

/* In time a plane solution's vorticity and temperature are left out, since those are played. */
PetscErrorCode IncompressibleDrawMaps(const Incompressible *solver, Report *report);
/* One quantity, as a map or in space as one slice. A signed one is `centred`. */
PetscErrorCode IncompressibleDrawField(const Incompressible *solver, Report *report, Quantity quantity,
                                       const char *title, bool centred);
