/* A run's input: reading it, putting it in force, and telling the user what had no effect. */
#pragma once

#include "run/run.h"
#include <fenv.h>
#include <locale.h>

/* Collective. Fills run->settings afresh from the case file (NULL for none), the program's options database and
 * run->overrides, each over the one before, and checks them. Call it outside RunEnter. */
PetscErrorCode RunReadInput(Run *run, const char *caseFile);

/* In between these, the run's own options database is PETSc's default one, numbers are read and written with a point
 * whatever the program's locale, and floating-point traps are suspended: NaN stands for what does not exist, vector
 * kernels work out both sides of a choice, and a trial step may leave the range of the equations. */
typedef struct {
  locale_t locale;
  fenv_t arithmetic;
} RunScope;
PetscErrorCode RunEnter(Run *run, RunScope *scope);
PetscErrorCode RunLeave(Run *run, RunScope *scope);

/* After setUp, on every rank: refuses units in a case that has none, and passes on what the reader has noticed. */
PetscErrorCode RunVetInput(Run *run);
/* Collective, at the end. Warns of each setting that had no effect. If the run was cut short, keys may still have been
 * due, so it then speaks of PETSc's options only. */
PetscErrorCode RunWarnUnused(Run *run, bool finished);
