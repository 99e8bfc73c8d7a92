/* Results that no record lists, as in a folder that was copied without it. For rank 0. */
#pragma once

#include "output/folder.h"

enum { SOLVER_NAME_SIZE = 64 };

/* Has the folder's record assume the files that its summary or checkpoint accounts for. `solver` gets the name of the
 * solver that wrote those, or "". */
PetscErrorCode UnrecordedClaim(const Folder *folder, char solver[SOLVER_NAME_SIZE]);
