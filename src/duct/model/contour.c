#include "duct/model/contour.h"

#include "duct/model/search.h"
#include <float.h>

enum { SAMPLES = FORMULA_SAMPLES };
enum { CROSSING_HALVINGS = 60 }; /* down to rounding */

static const double maxAreaRatio = 1e6;
static const double maxJump = 0.01;    /* a smaller jump in area is taken for a formula's rounded constants */
static const double noise = 1e-9;      /* a relative difference that rounding may have made */
static const double cornerShare = 0.1; /* of the curvature: a jump that misleads Newton's method */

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

static bool Jumps(double before, double after)
{
  return fabs(after - before) > maxJump * before;
}

/* Two rows are a step if they are closer than a formula's samples, and the wall between them is nearly upright. */
static void FindTableStep(DuctContour *contour)
{
  const double uprightSlope = 10;
  for (size_t i = 1; i < contour->stationCount && isnan(contour->step); i++) {
    const Station *s = contour->stations + i;
    const double run = s->x - s[-1].x;
    const double rise = fabs(sqrt(s->area / M_PI) - sqrt(s[-1].area / M_PI));
    if (Jumps(s[-1].area, s->area) && run < (contour->to - contour->from) / SAMPLES && rise > uprightSlope * run)
      contour->step = s[-1].x;
  }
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
  FindTableStep(contour);
  return PETSC_SUCCESS;
}

static double AreaOf(const void *contour, double x)
{
  return DuctContourArea(contour, x);
}

static PetscErrorCode RefuseJump(Kink kink, const char *where)
{
  InputCheck(!Jumps(kink.before, kink.after),
             "%s: the area jumps from %.6g to %.6g at x = %.6g; the flow past a step is not isentropic", where,
             kink.before, kink.after, kink.x);
  return PETSC_SUCCESS;
}

static PetscErrorCode FindKinks(DuctContour *contour, const Samples *samples, const char *where)
{
  Kink kink;
  for (int cursor = 0; SamplesNextKink(samples, &cursor, &kink);) {
    PetscCall(RefuseJump(kink, where));
    PetscCall(PlacesAdd(&contour->corners, kink.x));
  }
  return PETSC_SUCCESS;
}

/* Those that are too near an end or each other to show as kinks. A contraction at an end may stand for the mouth of a
 * vessel or for an orifice, and loses little. */
static PetscErrorCode FindJumps(DuctContour *contour, const Samples *samples, const char *where)
{
  enum { END_SAMPLES = 3 };
  for (size_t i = 1; i < contour->stationCount; i++) {
    const Station *s = contour->stations + i;
    if (!Jumps(s[-1].area, s->area)) continue;
    const Kink kink = SamplesSteepest(samples, s[-1].x, s->x);
    const bool atEnd =
        kink.x < SamplePlace(samples, END_SAMPLES) || kink.x > SamplePlace(samples, SAMPLES - END_SAMPLES);
    if (!atEnd || kink.after > kink.before) PetscCall(RefuseJump(kink, where));
    else if (Jumps(kink.before, kink.after)) contour->step = kink.x;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddStation(DuctContour *contour, double x)
{
  contour->stations[contour->stationCount++] = At(contour, x);
  return FormulaValue(contour->formula, (const double[3]){x}, 0, &(double){0});
}

static PetscErrorCode ListStations(DuctContour *contour, const Samples *samples, const Places *hidden)
{
  size_t k = 0;
  PetscCall(PetscMalloc1(SAMPLES + 1 + hidden->count, &contour->stations));
  for (int i = 0; i <= SAMPLES; i++) {
    const double x = SamplePlace(samples, i);
    for (; k < hidden->count && hidden->x[k] < x; k++) PetscCall(AddStation(contour, hidden->x[k]));
    contour->stations[contour->stationCount++] = (Station){x, samples->values[i]};
  }
  return PETSC_SUCCESS;
}

/* The stations on either side of a smooth minimum would pass for a flat throat. */
static void DropTwins(DuctContour *contour)
{
  const double near = 1e-8 * (contour->to - contour->from);
  Station *s = contour->stations;
  size_t kept = 1;
  for (size_t i = 1; i < contour->stationCount; i++)
    if (s[i].x > s[kept - 1].x + near || i + 1 == contour->stationCount) s[kept++] = s[i];
  contour->stationCount = kept;
}

static PetscErrorCode Narrowness(void *contour, double x, double *value)
{
  *value = -DuctContourArea(contour, x);
  return PETSC_SUCCESS;
}

/* Moves a station to the least area between two places. */
static PetscErrorCode Narrow(DuctContour *contour, double left, double right, Station *station)
{
  const Search search = {Narrowness, contour, DBL_EPSILON * (right - left), 2 * DBL_EPSILON * station->area};
  Trial best = {station->x, -station->area};
  PetscCall(SearchMaximum(&search, left, right, &best));
  *station = (Station){best.x, -best.value};
  return FormulaValue(contour->formula, (const double[3]){best.x}, 0, &(double){0});
}

static PetscErrorCode FindMinima(DuctContour *contour)
{
  Station *s = contour->stations;
  const size_t n = contour->stationCount - 1;
  for (size_t i = 1; i < n; i++)
    if (s[i].area < s[i - 1].area && s[i].area <= s[i + 1].area)
      PetscCall(Narrow(contour, s[i - 1].x, s[i + 1].x, s + i));
  /* A minimum may also hide in the first or the last interval. */
  Station first = s[0];
  Station last = s[n];
  PetscCall(Narrow(contour, s[0].x, s[1].x, &first));
  PetscCall(Narrow(contour, s[n - 1].x, s[n].x, &last));
  if (first.area < fmin(s[0].area, s[1].area)) s[1] = first;
  if (last.area < fmin(s[n].area, s[n - 1].area)) s[n - 1] = last;
  return PETSC_SUCCESS;
}

static PetscErrorCode SampleFormula(DuctContour *contour, const char *where)
{
  Samples samples = {AreaOf, contour, contour->from, contour->to};
  Places hidden = {0};
  for (int i = 0; i <= SAMPLES; i++) {
    const double x = SamplePlace(&samples, i);
    PetscCall(FormulaValue(contour->formula, (const double[3]){x}, 0, &(double){0}));
    samples.values[i] = DuctContourArea(contour, x);
  }
  PetscCall(FindKinks(contour, &samples, where));
  PetscCall(SamplesFindHidden(&samples, contour->formula, &hidden));
  const PetscErrorCode code = ListStations(contour, &samples, &hidden);
  PetscCall(PlacesDestroy(&hidden));
  PetscCall(code);
  PetscCall(FindJumps(contour, &samples, where));
  DropTwins(contour);
  return FindMinima(contour);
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
  contour->step = NAN;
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
