/* What a step leaves to be reduced over the ranks. */
#pragma once

#include <math.h>

enum { TOTAL_MASS1, TOTAL_MASS2, TOTAL_VOLUME1, TOTAL_VOLUME2, TOTAL_ENERGY, TOTALS };

/* A total is kept in bins of falling size. Adding and subtracting a bin's large offset rounds a term to that bin's
 * spacing, after which sums are exact and so the same in any order and on any number of ranks (pre-rounding, as in
 * Demmel and Nguyen's reproducible summation). */
enum { BINS = 4 };

typedef struct {
  /* Reduced by the maximum. */
  double rate; /* the sum over the axes of (|u| + c) / dx */
  double pressureMax, pressureMinNegated;
  double bad, stop; /* 0 or 1 */
  /* Reduced by the sum. */
  double bins[TOTALS][BINS];
} Reduction;

enum { REDUCTION_MAXIMA = 5 };

typedef struct {
  double offset[TOTALS][BINS];
} Binning;

static inline Reduction ReductionEmpty(void)
{
  return (Reduction){.pressureMax = -INFINITY, .pressureMinNegated = -INFINITY};
}

/* For a term that is a double or a vector of them. */
#define AddToBins(offsets, term, bins)                                         \
  do {                                                                         \
    __typeof__(term) rest_ = (term);                                           \
    for (int b_ = 0; b_ < BINS; b_++) {                                        \
      const __typeof__(rest_) part_ = (rest_ + (offsets)[b_]) - (offsets)[b_]; \
      (bins)[b_] += part_, rest_ -= part_;                                     \
    }                                                                          \
  } while (0)
