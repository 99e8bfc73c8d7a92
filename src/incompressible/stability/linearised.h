/* Small disturbances of a steady flow, which obey M dv/dt + J v = 0. A mode grows as exp(lambda t). Collective.
 *
 * With one factorisation of J + a M, the operator S = a (J + a M)^-1 M is a step of backward Euler, with the
 * eigenvalues a / (a - lambda), and 2 S - I is one of Crank-Nicolson, which amplifies just the modes that grow. The
 * constraints' own modes have 0 in S. */
#pragma once

#include "incompressible/flow/discrete.h"

/* It must not move. */
typedef struct {
  Discrete discrete;
  double *values; /* the flow, on the discrete problem's space */
  double shift;   /* a */
  int steps;      /* `matrix` is S (2 S - I)^steps */
  Mat matrix;     /* on vectors of the coefficients over their fields' typical sizes */

  double *units, *base, *rates, *right;
  Vec work[2];
  const char *failure; /* of the first linear solve that failed since LinearisedFactorise, or NULL */
} Linearised;

/* Cell c gets the lesser of degrees[c] and `cap`. The flow starts as zeros. */
PetscErrorCode LinearisedCreate(const Problem *problem, const int degrees[], int cap, Linearised *linearised);
PetscErrorCode LinearisedDestroy(Linearised *linearised);
/* At its `values`. An iterative solver is then held to the tolerance. */
PetscErrorCode LinearisedFactorise(Linearised *linearised, double shift, double tolerance);
/* y = S x */
PetscErrorCode LinearisedStep(Linearised *linearised, Vec x, Vec y);
/* A disturbance without any symmetry, and the same on any ranks. */
PetscErrorCode LinearisedDisturb(Linearised *linearised, Vec disturbance);
/* From a vector to the coefficients. */
PetscErrorCode LinearisedUnpack(const Linearised *linearised, Vec vector, double values[]);

/* lambda, from an eigenvalue of S. */
static inline double complex LinearisedExponent(const Linearised *linearised, double complex eigenvalue)
{
  return linearised->shift * (1 - 1 / eigenvalue);
}
