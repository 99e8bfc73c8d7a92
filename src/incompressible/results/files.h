/* The tables and the fields of the solver's solution. `more` is NULL, or has further fields to write. */
#pragma once

#include "hp/post/output.h"
#include "incompressible/state.h"

/* PREFIX_NAME.csv, without the characters that a file's name cannot have. Returns `file`. */
const char *IncompressibleTableName(const char *prefix, const char *name, char file[FILE_NAME_SIZE]);
/* For set-up: tells the run which files and fields there will be. */
PetscErrorCode IncompressiblePlanFiles(Incompressible *solver, const HpOutput *more);
/* The stream function of a plane flow, which the two below and the report need. */
PetscErrorCode IncompressibleFindStream(Incompressible *solver);
/* Along the boundaries and at the probes. */
PetscErrorCode IncompressibleWriteTables(Incompressible *solver);
/* The folder's next frame, at the problem's time. */
PetscErrorCode IncompressibleWriteFields(Incompressible *solver, const HpOutput *more);
