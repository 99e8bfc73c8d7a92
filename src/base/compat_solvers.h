/* Differences between PETSc's versions in its sections and solvers. Kept apart from compat.h, which every file reads.
 */
#pragma once

#include "base/compat.h"
#include <petscsection.h>
#include <petscsnes.h>

/* The global section without constrained unknowns. */
static inline PetscErrorCode SectionCreateGlobal(PetscSection local, PetscSF points, PetscSection *global)
{
#if PETSC_VERSION_LT(3, 21, 0)
  return PetscSectionCreateGlobalSection(local, points, PETSC_FALSE, PETSC_FALSE, global);
#else
  return PetscSectionCreateGlobalSection(local, points, PETSC_TRUE, PETSC_FALSE, PETSC_FALSE, global);
#endif
}

/* A line search tries at most `maxSteps` shares of the step, and none below `leastShare`. The upper limit is passed
 * back as it is: it bounds the step's length before 3.24, and from then on its share, which must exceed the least. */
static inline PetscErrorCode LineSearchSetLimits(SNESLineSearch search, double leastShare, PetscInt maxSteps)
{
  PetscReal upper;
  PetscCall(SNESLineSearchGetTolerances(search, NULL, &upper, NULL, NULL, NULL, NULL));
  return SNESLineSearchSetTolerances(search, leastShare, upper, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, maxSteps);
}
