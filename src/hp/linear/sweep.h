/* One sweep of multiplicative Schwarz over the subdomains, as a PCSHELL; private to src/hp.
 *
 * Each subdomain is solved exactly, with the latest values around it. That takes half the iterations of the additive
 * form. The ranks sweep side by side in two phases, and exchange their values in between. Where two ranks meet, the
 * lower takes its subdomains in the first phase and the higher in the second, so little is left additive.
 *
 * PCASM is additive between ranks, which on two takes a fifth more iterations, and it keeps a copy of every row. */
#pragma once

#include "hp/linear/subdomain.h"
#include <petscpc.h>

enum { HP_MOST_PHASES = 2 };

typedef struct {
  int count;
  /* From PetscMalloc, with their separators and their rows of the PC's matrix set, and all else zeros. They must have
   * every row that the rank owns. */
  HpSubdomain *subdomains;

  HpTouchedRows matrix;
  int phases;
  double *weights[HP_MOST_PHASES]; /* of this rank's values in the mean that ends a phase */
  double *reached;                 /* above 0 where any rank has a subdomain of the first phase */
  double *right, *x, *work;
  bool singular;
} HpSweep;

/* The PC's matrix must be a MATAIJ with a symmetric pattern. The sweep must outlive the PC's use. */
PetscErrorCode HpSweepAttach(HpSweep *sweep, PC pc);
PetscErrorCode HpSweepDestroy(HpSweep *sweep);
