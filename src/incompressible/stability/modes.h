/* The modes that grow fastest, by SLEPc's Krylov-Schur method on S (2 S - I)^20. Twenty steps of Crank-Nicolson rank
 * the modes nearly by their growth, which a shift-and-invert about a real target does not. Collective. */
#pragma once

#include "incompressible/stability/linearised.h"

enum { MOST_MODES = 50 };

typedef struct {
  int count;                            /* a complex pair counts once */
  double complex exponents[MOST_MODES]; /* by falling growth, with imaginary parts of 0 or more */
  double *parts[2];                     /* the first mode's real and imaginary coefficients */
} Modes;

/* Whether this build has SLEPc. */
bool ModesAvailable(void);
/* `shift` is a first guess, of a few times the highest angular frequency that matters. */
PetscErrorCode ModesFind(Linearised *linearised, double shift, int wanted, Modes *modes);
PetscErrorCode ModesDestroy(Modes *modes);
