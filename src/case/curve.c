#include "case/curve.h"

static double Secant(const Curve *curve, size_t i)
{
  return (curve->y[i + 1] - curve->y[i]) / (curve->x[i + 1] - curve->x[i]);
}

/* The slope of the parabola through three of the rows `first` to `last`, limited: a cubic whose end slopes have the
 * sign of its secant, and at most three times its size, is monotone. */
static double RowSlope(const Curve *curve, size_t first, size_t last, size_t i)
{
  if (last == first + 1) return Secant(curve, first);
  const double *x = curve->x;
  const size_t m = PetscMin(PetscMax(i, first + 1), last - 1);
  const double bend = (Secant(curve, m) - Secant(curve, m - 1)) / (x[m + 1] - x[m - 1]);
  const double slope = Secant(curve, m - 1) + bend * ((x[i] - x[m - 1]) + (x[i] - x[m]));
  const double left = Secant(curve, i > first ? i - 1 : first);
  const double right = Secant(curve, PetscMin(i, last - 1));
  if (slope * left <= 0 || slope * right <= 0) return 0;
  return copysign(fmin(fabs(slope), 3 * fmin(fabs(left), fabs(right))), slope);
}

PetscErrorCode CurveFit(Curve *curve)
{
  PetscCall(PetscMalloc1(curve->rows, &curve->slope));
  for (size_t first = 0; first < curve->rows;) {
    size_t last = first + 1;
    while (last + 1 < curve->rows && curve->x[last + 1] > curve->x[last]) last++;
    for (size_t i = first; i <= last; i++) curve->slope[i] = RowSlope(curve, first, last, i);
    first = last + 1;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode CurveDestroy(Curve *curve)
{
  PetscCall(PetscFree(curve->x));
  PetscCall(PetscFree(curve->y));
  PetscCall(PetscFree(curve->slope));
  curve->rows = 0;
  return PETSC_SUCCESS;
}

/* Between the rows i and i + 1. Expanding about the nearer one loses the fewest digits. */
static double Interpolate(const Curve *curve, size_t i, bool linear, double x, double *slope)
{
  const bool nearLeft = x - curve->x[i] < curve->x[i + 1] - x;
  const size_t near = nearLeft ? i : i + 1;
  const size_t far = nearLeft ? i + 1 : i;
  const double secant = Secant(curve, i);
  const double step = x - curve->x[near];
  const double t = fabs(step) / (curve->x[i + 1] - curve->x[i]);
  const double own = linear ? 0 : curve->slope[near] - secant;
  const double other = linear ? 0 : curve->slope[far] - secant;
  if (slope) *slope = secant + own * (1 - t) * (1 - 3 * t) + other * t * (3 * t - 2);
  return curve->y[near] + step * (secant + (1 - t) * (own * (1 - t) - other * t));
}

double CurveValue(const Curve *curve, double x, double *slope)
{
  size_t low = 0;
  size_t high = curve->rows - 1;
  if (x < curve->x[low] || x > curve->x[high]) {
    if (slope) *slope = 0;
    return curve->y[x < curve->x[low] ? low : high];
  }
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    if (x < curve->x[middle]) high = middle;
    else low = middle;
  }
  return Interpolate(curve, low, curve->linear, x, slope);
}

double CurveBulge(const Curve *curve, double *where)
{
  enum { PARTS = 4 };
  double greatest = 0;
  *where = curve->x[0];
  for (size_t i = 0; i + 1 < curve->rows; i++)
    for (int k = 1; k < PARTS && curve->x[i + 1] > curve->x[i]; k++) {
      const double x = curve->x[i] + (curve->x[i + 1] - curve->x[i]) * k / PARTS;
      const double bulge = fabs(Interpolate(curve, i, false, x, NULL) / Interpolate(curve, i, true, x, NULL) - 1);
      if (bulge > greatest) *where = x;
      greatest = fmax(greatest, bulge);
    }
  return greatest;
}
