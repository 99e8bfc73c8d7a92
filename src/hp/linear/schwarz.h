/* Schwarz's method on compact groups of cells; private to src/hp.
 *
 * It is the sweep of sweep.h. Without stabilisation, or if the user gives options for the smoother's PC, every group is
 * a block of a restricted PCASM, and MUMPS is their default solver. */
#pragma once

#include "hp/linear/method.h"
#include "hp/linear/sparse.h"
#include "hp/linear/sweep.h"
#include <petscksp.h>

typedef struct {
  HpSweep sweep;
  bool ready; /* the blocks have their solvers */
} HpSchwarz;

/* Sets the defaults, so call it before the PC reads its options. `fine` has all rows of the skeleton. */
PetscErrorCode HpSchwarzCreate(const HpSparse *fine, const HpMethod *method, PC pc, HpSchwarz *schwarz);
PetscErrorCode HpSchwarzDestroy(HpSchwarz *schwarz);
/* Factorises, once the PC is set up. */
PetscErrorCode HpSchwarzFactorise(HpSchwarz *schwarz, PC pc);
