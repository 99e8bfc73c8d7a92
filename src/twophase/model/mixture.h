/* Two stiffened gases, p = (gamma - 1) rho e - gamma pinf, in the order pinf[0] <= pinf[1]. */
#pragma once

#include <math.h>

typedef struct {
  double gamma[2], pinf[2];
  double a[2], b[2]; /* a phase's internal energy per volume is a p + b */
  double floor;      /* of the bulk moduli, so that a cavitated phase keeps a real sound speed */
} Mixture;

/* A phase with a smaller volume fraction counts as absent. */
static const double absent = 1e-12;

static inline Mixture MixtureOf(const double gamma[2], const double pinf[2])
{
  Mixture mix = {.floor = 1e-15 * fmax(gamma[1] * pinf[1], 1)};
  for (int k = 0; k < 2; k++) {
    mix.gamma[k] = gamma[k];
    mix.pinf[k] = pinf[k];
    mix.a[k] = 1 / (gamma[k] - 1);
    mix.b[k] = gamma[k] * pinf[k] / (gamma[k] - 1);
  }
  return mix;
}
