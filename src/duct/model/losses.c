#include "duct/model/losses.h"

static const double noise = 1e-9;        /* of a formula's greatest size */
static const double sameStop = 1e-11;    /* of the duct's length */
enum { NARROW = FORMULA_SAMPLES / 100 }; /* samples: a step might pass over a feature of this half-width */

typedef struct {
  double least, most;
  double integral; /* roughly */
} Extent;

static double Evaluate(const void *formula, double x)
{
  return formula ? FormulaEvaluate((Formula *)formula, (const double[3]){x}, 0) : 0;
}

/* A narrow feature bends far more at its middle than a little way off. */
static PetscErrorCode StopAtNarrowFeatures(const Samples *samples, Places *stops)
{
  for (int i = 1; i < FORMULA_SAMPLES; i++) {
    const double bend = SampleBend(samples, i);
    if (bend <= SampleBend(samples, i - 1) || bend < SampleBend(samples, i + 1)) continue;
    const double around = fmin(SampleBend(samples, i - NARROW), SampleBend(samples, i + NARROW));
    if (bend > 2 * around + samples->floor) PetscCall(PlacesAdd(stops, SamplePlace(samples, i)));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Sample(Formula *formula, Samples *samples, Extent *extent)
{
  *extent = (Extent){INFINITY, -INFINITY};
  samples->context = formula;
  for (int i = 0; i <= FORMULA_SAMPLES; i++) {
    PetscCall(FormulaValue(formula, (const double[3]){SamplePlace(samples, i)}, 0, samples->values + i));
    extent->least = fmin(extent->least, samples->values[i]);
    extent->most = fmax(extent->most, samples->values[i]);
    extent->integral += samples->values[i] * (samples->to - samples->from) / (FORMULA_SAMPLES + 1);
  }
  samples->floor = noise * fmax(fabs(extent->least), fabs(extent->most));
  return PETSC_SUCCESS;
}

/* Notes any jump between two close places, and adds the integral between them to *sum. */
static PetscErrorCode SurveyPiece(DuctLosses *losses, const Samples *samples, double left, double right, double *sum)
{
  const double leastJump = 1e-3; /* of the values at the ends */
  const Kink kink = SamplesSteepest(samples, left, right);
  const double first = Evaluate(samples->context, left);
  const double last = Evaluate(samples->context, right);
  *sum += ((kink.x - left) * (first + kink.before) + (right - kink.x) * (kink.after + last)) / 2;
  const bool jumps = fabs(kink.after - kink.before) > leastJump * (fabs(first) + fabs(last));
  return jumps ? PlacesAdd(&losses->kinks, kink.x) : PETSC_SUCCESS;
}

/* A step that starts or ends inside a feature cannot miss it. */
static PetscErrorCode SurveyHidden(DuctLosses *losses, const Samples *samples, const Places *hidden, Extent *extent)
{
  int i = 0;
  for (size_t k = 0; k < hidden->count; k++) {
    const double x = hidden->x[k];
    double value;
    while (SamplePlace(samples, i + 1) <= x) i++;
    const double left = SamplePlace(samples, i);
    const double right = SamplePlace(samples, i + 1);
    PetscCall(FormulaValue((Formula *)samples->context, (const double[3]){x}, 0, &value));
    extent->least = fmin(extent->least, value);
    extent->most = fmax(extent->most, value);
    PetscCall(PlacesAdd(&losses->stops, x));
    PetscCall(SurveyPiece(losses, samples, k ? fmax(left, hidden->x[k - 1]) : left, x, &extent->integral));
    if (k + 1 < hidden->count && hidden->x[k + 1] < right) continue;
    PetscCall(SurveyPiece(losses, samples, x, right, &extent->integral));
    extent->integral -= (right - left) * (samples->values[i] + samples->values[i + 1]) / 2;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SurveyFormula(DuctLosses *losses, Formula *formula, Samples *samples)
{
  Extent extent;
  Places hidden = {0};
  Kink kink;
  PetscCall(Sample(formula, samples, &extent));
  for (int cursor = 0; SamplesNextKink(samples, &cursor, &kink);) PetscCall(PlacesAdd(&losses->kinks, kink.x));
  PetscCall(SamplesFindHidden(samples, formula, &hidden));
  const PetscErrorCode code = SurveyHidden(losses, samples, &hidden, &extent);
  PetscCall(PlacesDestroy(&hidden));
  PetscCall(code);
  if (formula == losses->heat) {
    losses->heats = extent.most > 0;
    losses->cools = extent.least < 0;
  }
  if (formula == losses->wallTemperature || formula == losses->injectionTemperature) {
    losses->coldest = fmin(losses->coldest, extent.least);
    losses->hottest = fmax(losses->hottest, extent.most);
  }
  if (formula == losses->injection) losses->injected = extent.integral;
  return StopAtNarrowFeatures(samples, &losses->stops);
}

/* Corners, and the ends of each stretch on which the area rises, falls or is level. */
static PetscErrorCode StopAtLandmarks(const DuctContour *contour, Places *stops)
{
  const double level = 1e-12;
  int before = 0;
  for (size_t k = 0; k < contour->corners.count; k++) PetscCall(PlacesAdd(stops, contour->corners.x[k]));
  for (const Station *s = contour->stations; s + 1 < contour->stations + contour->stationCount; s++) {
    const int trend = (s[1].area > (1 + level) * s->area) - (s[1].area < (1 - level) * s->area);
    if (trend != before) PetscCall(PlacesAdd(stops, s->x));
    before = trend;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode DuctLossesSurvey(DuctLosses *losses, const DuctContour *contour)
{
  Formula *const formulas[] = {losses->friction, losses->roughness, losses->wallTemperature,
                               losses->heat,     losses->injection, losses->injectionTemperature,
                               losses->diameter};
  const double near = sameStop * (contour->to - contour->from);
  Places *stops = &losses->stops;
  Samples samples = {Evaluate, .from = contour->from, .to = contour->to};
  losses->coldest = NAN;
  losses->hottest = NAN;
  for (size_t k = 0; k < sizeof formulas / sizeof *formulas; k++)
    if (formulas[k]) PetscCall(SurveyFormula(losses, formulas[k], &samples));
  if (contour->formula) {
    PetscCall(Sample(contour->formula, &samples, &(Extent){0}));
    PetscCall(StopAtNarrowFeatures(&samples, stops));
  }

  PetscCall(PlacesSort(&losses->kinks, near));
  for (size_t k = 0; k < losses->kinks.count; k++) PetscCall(PlacesAdd(stops, losses->kinks.x[k]));
  PetscCall(StopAtLandmarks(contour, stops));
  PetscCall(PlacesSort(stops, near));
  while (stops->count > 0 && stops->x[stops->count - 1] > contour->to - near) stops->count--;
  return PlacesAdd(stops, contour->to);
}

PetscErrorCode DuctLossesDestroy(DuctLosses *losses)
{
  PetscCall(PlacesDestroy(&losses->kinks));
  return PlacesDestroy(&losses->stops);
}

bool DuctHasLosses(const DuctLosses *losses)
{
  return losses->friction || losses->roughness || losses->heat || losses->injection;
}

static double Sixteenth(double x)
{
  const double fourth = PetscSqr(x * x);
  return PetscSqr(fourth * fourth);
}

/* Churchill's formula (1977) for Darcy's factor, from laminar to fully rough flow. */
static double Churchill(double reynolds, double relativeRoughness)
{
  const double laminarBelow = 500; /* where the other terms are below rounding, and may overflow */
  if (reynolds < laminarBelow) return 64 / reynolds;
  const double turbulent = Sixteenth(2.457 * log(pow(7 / reynolds, 0.9) + 0.27 * relativeRoughness));
  const double sum = turbulent + Sixteenth(37530 / reynolds);
  const double cube = 512 / (reynolds * reynolds * reynolds);
  return 8 * pow(PetscSqr(cube * cube) + 1 / (sum * sqrt(sum)), 1.0 / 12);
}

static double HydraulicDiameter(const DuctModel *model, double x, double area)
{
  Formula *given = model->losses->diameter;
  return given ? Evaluate(given, x) * sqrt(model->contour->scale) : M_2_SQRTPI * sqrt(area);
}

static double Reynolds(const DuctModel *model, double diameter, double area, double massFlow, double temperature)
{
  return massFlow * diameter / (model->discharge * area * GasViscosity(model->gas, temperature));
}

double DuctReynoldsNumber(const DuctModel *model, double x, double massFlow, double temperature)
{
  const double area = DuctContourArea(model->contour, x);
  return Reynolds(model, HydraulicDiameter(model, x, area), area, massFlow, temperature);
}

/* The wall's heat follows Reynolds' analogy: the Stanton number is f/8, and the recovery factor 1. */
Sources DuctSourcesAt(const DuctModel *model, double x, double area, double massFlow, double temperature)
{
  const DuctLosses *losses = model->losses;
  Sources sources = {HydraulicDiameter(model, x, area), Evaluate(losses->friction, x),
                     .injection = Evaluate(losses->injection, x), .heat = Evaluate(losses->heat, x)};
  if (losses->roughness)
    sources.frictionFactor = Churchill(Reynolds(model, sources.diameter, area, massFlow, temperature),
                                       Evaluate(losses->roughness, x) / sources.diameter);
  sources.drag = sources.frictionFactor / (2 * sources.diameter);
  if (losses->wallTemperature) {
    sources.conductance = sources.drag * massFlow;
    sources.wallEnthalpy = GasEnthalpy(model->gas, Evaluate(losses->wallTemperature, x));
  }
  if (sources.injection > 0) {
    Formula *own = losses->injectionTemperature;
    sources.injectedEnthalpy = GasEnthalpy(model->gas, own ? Evaluate(own, x) : model->totalTemperature);
  }
  return sources;
}
