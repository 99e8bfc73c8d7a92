#include "duct/model/contour.h"

#include <float.h>

enum { SAMPLES = FORMULA_SAMPLES };
enum { CROSSING_HALVINGS = 60, GOLDEN_STEPS = 70 }; /* each search ends at rounding */

static const double maxAreaRatio = 1e6;
static const double maxJump = 0.01;    /* a smaller jump in area is taken for a formula's rounded constants */
static const double noise = 1e-9;      /* a relative difference that rounding may have made */
static const double cornerShare = 0.1; /* of the curvature: a jump that misleads Newton's method */
static const double goldenCut = 0.381966;

double DuctContourArea(const DuctContour *contour, double x)
{
  const double shape = contour->formula ? FormulaEvaluate(contour->formula, (const double[3]){x}, 0)
                                        : CurveValue(&contour->table.curve, x, NULL);
  return contour->factor * (contour->power == 2 ? shape * fabs(shape) : shape);
}

static Station At(const DuctContour *contour, double x)
{
  return (Station){x, DuctContourArea(contour, x)};
}

/* Where the area passes a level, between a place at or under it and one above it. */
static double Crossing(const DuctContour *contour, double under, double above, double level)
{
  for (int halving = 0; halving < CROSSING_HALVINGS; halving++) {
    const double middle = (under + above) / 2;
    if (DuctContourArea(contour, middle) <= level) under = middle;
    else above = middle;
  }
  return under;
}

/* Whether the slope jumps at a row, or for the smooth curve the second derivative, by a good part. */
static bool IsCorner(const Curve *table, size_t row)
{
  const double *x = table->x + row;
  const double *y = table->y + row;
  const double *slope = table->slope + row;
  const double left = (y[0] - y[-1]) / (x[0] - x[-1]);
  const double right = (y[1] - y[0]) / (x[1] - x[0]);
  if (table->linear) return fabs(right - left) > noise * fabs(right + left);
  const double before = (slope[-1] + 2 * slope[0] - 3 * left) / (x[0] - x[-1]);
  const double after = (3 * right - 2 * slope[0] - slope[1]) / (x[1] - x[0]);
  return fabs(after - before) > cornerShare * fabs(after + before) + noise * fabs(slope[0]) / (x[1] - x[-1]);
}

static PetscErrorCode SampleTable(DuctContour *contour)
{
  const Curve *table = &contour->table.curve;
  PetscCall(PetscMalloc1(table->rows + 2, &contour->stations));
  contour->stations[contour->stationCount++] = At(contour, contour->from);
  for (size_t i = 1; i + 1 < table->rows; i++) {
    const double *x = table->x + i;
    if (x[0] <= contour->from || x[0] >= contour->to) continue;
    contour->stations[contour->stationCount++] = At(contour, x[0]);
    if (IsCorner(table, i)) PetscCall(PlacesAdd(&contour->corners, x[0]));
  }
  contour->stations[contour->stationCount++] = At(contour, contour->to);
  return PETSC_SUCCESS;
}

static double AreaOf(const void *contour, double x)
{
  return DuctContourArea(contour, x);
}

static PetscErrorCode FindKinks(DuctContour *contour, const Samples *samples, const char *where)
{
  Kink kink;
  for (int cursor = 0; SamplesNextKink(samples, &cursor, &kink);) {
    InputCheck(fabs(kink.after - kink.before) <= maxJump * kink.before,
               "%s: the area jumps from %.6g to %.6g at x = %.6g; the flow past a step is not isentropic", where,
               kink.before, kink.after, kink.x);
    PetscCall(PlacesAdd(&contour->corners, kink.x));
  }
  return PETSC_SUCCESS;
}

/* Golden-section search, which also finds a minimum at a kink. */
static Station Narrowest(const DuctContour *contour, double left, Station best, double right)
{
  for (int step = 0; step < GOLDEN_STEPS; step++) {
    const bool toRight = right - best.x > best.x - left;
    const Station trial = At(contour, best.x + goldenCut * ((toRight ? right : left) - best.x));
    const bool narrower = trial.area < best.area * (1 - 2 * DBL_EPSILON);
    const double bound = narrower ? best.x : trial.x;
    if (toRight == narrower) left = bound;
    else right = bound;
    if (narrower) best = trial;
  }
  return best;
}

static PetscErrorCode SampleFormula(DuctContour *contour, const char *where)
{
  double shape;
  Samples samples = {AreaOf, contour, contour->from, contour->to};
  PetscCall(PetscMalloc1(SAMPLES + 1, &contour->stations));
  Station *s = contour->stations;
  for (int i = 0; i <= SAMPLES; i++) {
    const double x = SamplePlace(&samples, i);
    PetscCall(FormulaValue(contour->formula, (const double[3]){x}, 0, &shape));
    s[contour->stationCount++] = At(contour, x);
    samples.values[i] = s[i].area;
  }
  PetscCall(FindKinks(contour, &samples, where));
  for (int i = 1; i < SAMPLES; i++)
    if (s[i].area < s[i - 1].area && s[i].area <= s[i + 1].area)
      s[i] = Narrowest(contour, s[i - 1].x, s[i], s[i + 1].x);
  /* A minimum may also hide in the first or the last interval. */
  const Station first = Narrowest(contour, s[0].x, s[0], s[1].x);
  const Station last = Narrowest(contour, s[SAMPLES - 1].x, s[SAMPLES], s[SAMPLES].x);
  if (first.area < fmin(s[0].area, s[1].area)) s[1] = first;
  if (last.area < fmin(s[SAMPLES].area, s[SAMPLES - 1].area)) s[SAMPLES - 1] = last;
  for (int i = 0; i <= SAMPLES; i++) PetscCall(FormulaValue(contour->formula, (const double[3]){s[i].x}, 0, &shape));
  return PETSC_SUCCESS;
}

static PetscErrorCode FindThroat(DuctContour *contour, const char *where)
{
  const Station *s = contour->stations;
  const size_t count = contour->stationCount;
  double least = INFINITY;
  double most = 0;
  size_t first = 0;
  size_t last;
  for (size_t i = 0; i < count; i++) {
    least = fmin(least, s[i].area);
    most = fmax(most, s[i].area);
  }
  const double level = least * (1 + 8 * DBL_EPSILON);
  while (first + 1 < count && s[first].area > level) first++;
  for (last = first; last + 1 < count && s[last + 1].area <= level;) last++;
  InputCheck(least > 1e-100 && most < 1e100,
             "%s: the area runs from %.3g to %.3g; it must lie between 1e-100 and 1e100", where, least, most);
  InputCheck(most <= maxAreaRatio * least,
             "%s: the area falls to %.3g at x = %.6g; it must be positive, and at least %g of the largest", where,
             least, s[first].x, 1 / maxAreaRatio);
  contour->throatArea = least;
  contour->throatFrom = s[first].x;
  contour->throatTo = s[last].x;
  if (first == last || !contour->formula) return PETSC_SUCCESS;
  if (first > 0) contour->throatFrom = Crossing(contour, s[first].x, s[first - 1].x, level);
  if (last + 1 < count) contour->throatTo = Crossing(contour, s[last].x, s[last + 1].x, level);
  return PETSC_SUCCESS;
}

PetscErrorCode DuctContourFindLandmarks(DuctContour *contour, const char *where)
{
  contour->scale = 1;
  PetscCall(contour->formula ? SampleFormula(contour, where) : SampleTable(contour));
  return FindThroat(contour, where);
}

PetscErrorCode DuctContourDestroy(DuctContour *contour)
{
  PetscCall(PetscFree(contour->stations));
  PetscCall(PlacesDestroy(&contour->corners));
  return CurveDestroy(&contour->table.curve);
}

double DuctContourReach(const DuctContour *contour, double area)
{
  for (size_t i = 1; i < contour->stationCount; i++) {
    const Station *s = contour->stations + i;
    if (s->x > contour->throatTo && s->area >= area)
      return Crossing(contour, fmax(s[-1].x, contour->throatTo), s->x, area);
  }
  return NAN;
}

void DuctContourScale(DuctContour *contour, double scale)
{
  const double change = scale / contour->scale;
  contour->scale = scale;
  contour->factor *= change;
  contour->throatArea *= change;
  for (size_t i = 0; i < contour->stationCount; i++) contour->stations[i].area *= change;
}

double DuctContourNextThroat(const DuctContour *contour, double x)
{
  const double ripple = 1.001; /* a smaller ratio of areas does not count */
  const Station *narrowest = contour->stations + contour->stationCount - 1;
  double throat = NAN;
  for (const Station *s = narrowest; s > contour->stations && s->x > x; s--) {
    if (s->area <= narrowest->area) narrowest = s;
    if (s->area > ripple * narrowest->area) throat = narrowest->x;
  }
  return throat;
}
