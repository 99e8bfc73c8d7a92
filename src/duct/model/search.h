/* Roots and maxima of a function of one variable, by methods that keep a bracket. */
#pragma once

#include "base/error.h"

typedef PetscErrorCode Objective(void *context, double x, double *value);

typedef struct {
  double x, value;
} Trial;

typedef struct {
  Objective *objective;
  void *context;
  double xTolerance;
  double valueTolerance; /* a value this small is a root; a gain this small is none */
} Search;

PetscErrorCode SearchTry(const Search *search, double x, Trial *trial);
/* Steps away from trials[1], each time twice as far, until the sign changes or x is at the limit. The last two trials
 * are left in `trials`, the later one second. */
PetscErrorCode SearchBracket(const Search *search, double step, double limit, Trial trials[2]);
/* The root between two trials of opposite signs; if they have one sign, the better of them. The objective's last call
 * is at the result. */
PetscErrorCode SearchRoot(const Search *search, Trial a, Trial b, Trial *root);
/* Improves on the best trial so far between two places. It also finds a maximum at a kink or a cliff. */
PetscErrorCode SearchMaximum(const Search *search, double left, double right, Trial *best);

static inline bool SearchBrackets(const Trial trials[2])
{
  return (trials[0].value <= 0 && trials[1].value >= 0) || (trials[0].value >= 0 && trials[1].value <= 0);
}
