/* A cell of the paper's scheme: the Legendre modes of its five variables on [-1, 1], and their limiters. */
#pragma once

#include "base/gauss.h"
#include "twophase/paper/kreeft.h"

enum { GAUSS_POINTS = 4 };

typedef struct {
  Kreeft mode[3]; /* those past the degree are zero */
} Modes;

static inline double Legendre(int l, double xi)
{
  return l == 0 ? 1 : l == 1 ? xi : 1.5 * xi * xi - 0.5;
}

static inline Kreeft ModesAt(const Modes *cell, double xi)
{
  Kreeft w;
  for (int f = 0; f < KK_FIELDS; f++)
    w.field[f] = cell->mode[0].field[f] + xi * cell->mode[1].field[f] + Legendre(2, xi) * cell->mode[2].field[f];
  return w;
}

typedef enum { LIMITER_WENO, LIMITER_MINMOD, LIMITER_CHARACTERISTIC, LIMITER_NONE } LimiterKind;

/* Limits cells[1] by its neighbours, then scales its higher modes down until it is realizable at every point in use.
 * The mean stays. A deviation below `allowance` times the size of its variable is left alone (the TVB rule). */
Modes ModesLimit(const Mixture *mix, LimiterKind kind, double allowance, const Modes cells[3]);
