/* A quick search for a growing mode, by a few dozen steps of Arnoldi's method. It needs no SLEPc. It may miss a mode
 * that grows slowly, but reports none that has not settled. Collective. */
#pragma once

#include "incompressible/stability/linearised.h"

typedef struct {
  bool grows;
  bool oscillates;
  bool close;  /* it grows, or at a higher degree it might */
  double rate; /* of growth, if it does not oscillate */
} Verdict;

/* Finds the modes whose exponents are no larger than a few times the shift; those that do not oscillate best. */
PetscErrorCode ScreenSlow(Linearised *linearised, double shift, Verdict *verdict);
/* Finds oscillating modes too, if the shift is above their frequency, with seven times the work. */
PetscErrorCode ScreenFast(Linearised *linearised, double shift, Verdict *verdict);
