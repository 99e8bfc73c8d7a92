/* One sweep of multiplicative Schwarz over a rank's subdomains, as a PCSHELL; private to src/hp. Local.
 *
 * Each subdomain is solved exactly, with the latest values around it. That takes half the iterations of the additive
 * form. PCASM can do the same, but keeps two copies of each subdomain's rows and multiplies by all of one; only the few
 * entries that reach an earlier subdomain are needed. */
#pragma once

#include "hp/linear/frontal.h"
#include <petscpc.h>

typedef struct {
  int *rows; /* of the PC's matrix, rising; from PetscMalloc */
  HpFrontal frontal;

  /* Its rows' entries in the columns that only earlier subdomains have. */
  int *starts, *columns;
  float *values;
} HpSubdomain;

/* The PC's matrix must be a MATSEQAIJ with a symmetric pattern. The subdomains must outlive the PC's use. */
typedef struct {
  int count;
  HpSubdomain *subdomains; /* from PetscMalloc, with their rows and trees set and all else zeros */
  double *spare, *work;    /* room for a right-hand side, and for a subdomain's */
  bool singular;
} HpSweep;

PetscErrorCode HpSweepAttach(HpSweep *sweep, PC pc);
PetscErrorCode HpSweepDestroy(HpSweep *sweep);
