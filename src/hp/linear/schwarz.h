/* Restricted Schwarz on compact groups of a rank's cells, as a PCASM; private to src/hp. */
#pragma once

#include "hp/linear/frontal.h"
#include "hp/linear/sparse.h"
#include <petscksp.h>

typedef struct {
  int count;
  HpSeparators *separators; /* of each subdomain, until its solver takes them */
  bool frontal;             /* the solvers are those of frontal.h unless the user chooses; else MUMPS */
  bool ready;               /* they have been chosen */
} HpSchwarz;

/* Sets the defaults, so call it before the PC reads its options. `fine` has all rows of the skeleton. */
PetscErrorCode HpSchwarzCreate(const HpSparse *fine, const char *prefix, bool stabilised, PC pc, HpSchwarz *schwarz);
PetscErrorCode HpSchwarzDestroy(HpSchwarz *schwarz);
/* Factorises, once the PC is set up. It does nothing if the user has made that another type. */
PetscErrorCode HpSchwarzFactorise(HpSchwarz *schwarz, PC pc);
