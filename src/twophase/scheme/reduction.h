/* What a step leaves to be reduced over the ranks. */
#pragma once

#include "twophase/model/mixture.h"
#include <math.h>

enum { TOTAL_ENERGY, TOTAL_MASS, TOTAL_VOLUME = TOTAL_MASS + MAX_PHASES, TOTALS = TOTAL_VOLUME + MAX_PHASES };

/* A total is kept in bins of falling size. Adding and subtracting a bin's large offset rounds a term to that bin's
 * spacing, after which sums are exact and so the same in any order and on any number of ranks (pre-rounding, as in
 * Demmel and Nguyen's reproducible summation). */
enum { BINS = 4 };

typedef struct {
  /* Reduced by the maximum. */
  double rate; /* the sum over the axes of (|u| + c) / dx, and diffusion's equivalent */
  double pressureMax, pressureMinNegated;
  double bad, stop;             /* 0 or 1 */
  double beyondLaw[MAX_PHASES]; /* likewise: the phase has left the densities that its law covers */
  /* Reduced by the sum. */
  double bins[TOTALS][BINS];
} Reduction;

enum { REDUCTION_MAXIMA = 5 + MAX_PHASES };

typedef struct {
  double offset[TOTALS][BINS];
} Binning;

static inline Reduction ReductionEmpty(void)
{
  return (Reduction){.pressureMax = -INFINITY, .pressureMinNegated = -INFINITY};
}

/* For a sum of so many terms, whose sizes add up to `size`. The first bin holds a sum that grows a thousandfold; each
 * next one holds the rounding errors of all terms. */
static inline void BinsChoose(double size, double terms, double offsets[BINS])
{
  enum { MANTISSA = 52, GROWTH_BITS = 12, SPARE_BITS = 3 };
  const double offRound = 1.3; /* so that round-off in a size such as 1 does not choose other bins */
  const int top = ilogb(offRound * fmax(size, 1e-200)) + GROWTH_BITS;
  for (int b = 0; b < BINS; b++) offsets[b] = ldexp(1.5, top - b * (MANTISSA - SPARE_BITS - ilogb(terms)));
}

/* For a term that is a double or a vector of them. */
#define AddToBins(offsets, term, bins)                                         \
  do {                                                                         \
    __typeof__(term) rest_ = (term);                                           \
    for (int b_ = 0; b_ < BINS; b_++) {                                        \
      const __typeof__(rest_) part_ = (rest_ + (offsets)[b_]) - (offsets)[b_]; \
      (bins)[b_] += part_;                                                     \
      rest_ -= part_;                                                          \
    }                                                                          \
  } while (0)

static inline double BinsSum(const double bins[BINS])
{
  double sum = 0;
  for (int b = BINS - 1; b >= 0; b--) sum += bins[b];
  return sum;
}
