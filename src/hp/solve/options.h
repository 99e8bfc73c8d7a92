/* What the user's PETSc options ask of a system. Local. */
#pragma once

#include "base/error.h"

/* Whether an option under the prefix starts with any of the words, as in "ksp_|pc_". It does not count as read. */
PetscErrorCode HpOptionsStartWith(const char *prefix, const char *words, bool *given);

/* Refuses, as bad input, the nonlinear solvers that cannot work on a condensed Jacobian. */
PetscErrorCode HpOptionsCheck(const char *prefix);
