#include "duct/model/losses.h"

static const double noise = 1e-9;        /* of a formula's greatest size */
static const double sameStop = 1e-11;    /* of the duct's length */
enum { NARROW = FORMULA_SAMPLES / 100 }; /* samples: a step might pass over a feature of this half-width */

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

static PetscErrorCode Sample(Formula *formula, Samples *samples, double *least, double *most)
{
  *least = INFINITY;
  *most = -INFINITY;
  samples->context = formula;
  for (int i = 0; i <= FORMULA_SAMPLES; i++) {
    PetscCall(FormulaValue(formula, (const double[3]){SamplePlace(samples, i)}, 0, samples->values + i));
    *least = fmin(*least, samples->values[i]);
    *most = fmax(*most, samples->values[i]);
  }
  samples->floor = noise * fmax(fabs(*least), fabs(*most));
  return PETSC_SUCCESS;
}

static PetscErrorCode SurveyFormula(DuctLosses *losses, Formula *formula, Samples *samples)
{
  double least, most;
  Kink kink;
  PetscCall(Sample(formula, samples, &least, &most));
  for (int cursor = 0; SamplesNextKink(samples, &cursor, &kink);) PetscCall(PlacesAdd(&losses->kinks, kink.x));
  if (formula == losses->heat) {
    losses->heats = most > 0;
    losses->cools = least < 0;
  }
  if (formula == losses->wallTemperature || formula == losses->injectionTemperature) {
    losses->coldest = fmin(losses->coldest, least);
    losses->hottest = fmax(losses->hottest, most);
  }
  for (int i = 0; formula == losses->injection && i <= FORMULA_SAMPLES; i++)
    losses->injected += samples->values[i] * (samples->to - samples->from) / (FORMULA_SAMPLES + 1);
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
  double least, most;
  losses->coldest = NAN;
  losses->hottest = NAN;
  for (size_t k = 0; k < sizeof formulas / sizeof *formulas; k++)
    if (formulas[k]) PetscCall(SurveyFormula(losses, formulas[k], &samples));
  if (contour->formula) {
    PetscCall(Sample(contour->formula, &samples, &least, &most));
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
