#include "duct/model/search.h"

#include <float.h>

enum { MOST_TRIALS = 200 }; /* far more than halving needs */
static const double goldenCut = 0.381966;

PetscErrorCode SearchTry(const Search *search, double x, Trial *trial)
{
  trial->x = x;
  return search->objective(search->context, x, &trial->value);
}

PetscErrorCode SearchBracket(const Search *search, double step, double limit, Trial trials[2])
{
  trials[0] = trials[1];
  for (int k = 0; k < MOST_TRIALS && !SearchBrackets(trials) && trials[1].x != limit; k++) {
    if (fabs(trials[1].value) <= search->valueTolerance) break;
    const double x = trials[1].x + ldexp(step, k);
    trials[0] = trials[1];
    PetscCall(SearchTry(search, step > 0 ? fmin(x, limit) : fmax(x, limit), trials + 1));
  }
  return PETSC_SUCCESS;
}

/* Chandrupatla's rule: the share of the way from a to b by the inverse parabola, where that is monotone; else half. */
static double NextShare(Trial a, Trial b, Trial c)
{
  const double xi = (a.x - b.x) / (c.x - b.x);
  const double phi = (a.value - b.value) / (c.value - b.value);
  if (!(phi * phi < xi && PetscSqr(1 - phi) < 1 - xi)) return 0.5;
  return a.value / (b.value - a.value) * c.value / (b.value - c.value) +
         (c.x - a.x) / (b.x - a.x) * a.value / (c.value - a.value) * b.value / (c.value - b.value);
}

PetscErrorCode SearchRoot(const Search *search, Trial a, Trial b, Trial *root)
{
  const bool bracketed = SearchBrackets((Trial[]){a, b});
  double share = isfinite(a.value - b.value) ? a.value / (a.value - b.value) : 0.5;
  double latest = NAN;
  for (int k = 0;; k++) {
    *root = fabs(a.value) < fabs(b.value) ? a : b;
    const double least = (search->xTolerance + 2 * DBL_EPSILON * fabs(root->x)) / fabs(b.x - a.x);
    if (!bracketed || k == MOST_TRIALS || fabs(root->value) <= search->valueTolerance || least > 0.5) break;

    Trial next;
    Trial dropped = a;
    latest = a.x + fmin(fmax(share, least), 1 - least) * (b.x - a.x);
    PetscCall(SearchTry(search, latest, &next));
    if ((next.value > 0) != (a.value > 0)) {
      dropped = b;
      b = a;
    }
    a = next;
    share = NextShare(a, b, dropped);
  }
  return root->x == latest ? PETSC_SUCCESS : SearchTry(search, root->x, root);
}

PetscErrorCode SearchMaximum(const Search *search, double left, double right, Trial *best)
{
  for (int k = 0; k < MOST_TRIALS && right - left > search->xTolerance + 4 * DBL_EPSILON * fabs(best->x); k++) {
    const bool toRight = right - best->x > best->x - left;
    Trial trial;
    PetscCall(SearchTry(search, best->x + goldenCut * ((toRight ? right : left) - best->x), &trial));
    const bool better = trial.value > best->value + search->valueTolerance;
    const double bound = better ? best->x : trial.x;
    if (toRight == better) left = bound;
    else right = bound;
    if (better) *best = trial;
  }
  return PETSC_SUCCESS;
}
