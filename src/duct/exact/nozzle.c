#include "duct/exact/nozzle.h"

static const double tolerance = 1e-14;
static const double leastSeparatingMach = 1.3; /* a weaker shock leaves a turbulent boundary layer attached */

typedef struct {
  const DuctFlow *flow;
  const NozzleSettings *settings;
  Stream stream;
} Jet;

/* Positive while the jet is attached. */
static double Margin(const Jet *jet, FlowState state)
{
  const double ratio = state.pressure / jet->flow->backPressure;
  if (jet->settings->separation != SEPARATION_SCHMUCKER) return ratio - jet->settings->separationRatio;
  return fmax(ratio - pow(1.88 * state.mach - 1, -0.64), leastSeparatingMach - state.mach);
}

static PetscErrorCode MarginAt(void *context, double x, double *value)
{
  const Jet *jet = context;
  *value = Margin(jet, DuctFlowExactState(jet->flow, jet->stream, x));
  return PETSC_SUCCESS;
}

/* The next place at which to test the jet. Without losses its pressure falls only where the duct is wider than before,
 * and nothing is missed by testing the ends of the stretches on which the area is monotone. */
static double NextPlace(const Jet *jet, size_t *cursor)
{
  const Path *path = jet->stream.path;
  const Places *stops = &jet->flow->model.losses->stops;
  const size_t k = (*cursor)++;
  if (path) return k < path->count ? path->steps[k].x : INFINITY;
  return k < stops->count ? stops->x[k] : INFINITY;
}

/* The back pressure reaches only the supersonic flow behind the last throat. */
static PetscErrorCode FindSeparation(Jet *jet, double *place)
{
  const DuctFlow *flow = jet->flow;
  const DuctContour *contour = flow->model.contour;
  const Search search = {MarginAt, jet, tolerance * (contour->to - contour->from)};
  *place = NAN;
  if (flow->regime != REGIME_SHOCK && flow->regime != REGIME_OVEREXPANDED) return PETSC_SUCCESS;

  const double from = flow->throats[flow->throatCount - 1].to;
  const double to = flow->regime == REGIME_SHOCK ? flow->shocks[flow->shockCount - 1] : contour->to;
  Trial before, after;
  jet->stream = DuctFlowStream(flow, from);
  if (to <= from) return PETSC_SUCCESS;
  PetscCall(SearchTry(&search, from, &after));
  before = after;
  for (size_t cursor = 0; after.value > 0 && after.x < to;) {
    const double x = fmin(NextPlace(jet, &cursor), to);
    if (x <= from) continue;
    before = after;
    PetscCall(SearchTry(&search, x, &after));
  }
  if (after.value > 0) return PETSC_SUCCESS;
  PetscCall(SearchRoot(&search, before, after, &after));
  *place = after.x;
  return PETSC_SUCCESS;
}

static double Radius(const DuctContour *contour, double x)
{
  return sqrt(DuctContourArea(contour, fmax(x, contour->from)) / M_PI);
}

/* Of a round duct of this area, from upstream. */
static double WallAngle(const DuctContour *contour, double x)
{
  const double step = 1e-6 * (contour->to - contour->from);
  const double near = Radius(contour, x) - Radius(contour, x - step);
  const double far = Radius(contour, x - step) - Radius(contour, x - 2 * step);
  return atan((3 * near - far) / (2 * step));
}

PetscErrorCode DuctNozzlePerformance(const DuctFlow *flow, const NozzleSettings *settings,
                                     NozzlePerformance *performance)
{
  const DuctContour *contour = flow->model.contour;
  Jet jet = {flow, settings};
  double separation;
  PetscCall(FindSeparation(&jet, &separation));
  const bool attached = isnan(separation);
  const double x = attached ? contour->to : separation;
  const Stream stream = attached ? DuctFlowStream(flow, x) : jet.stream;
  const double thrust = attached ? DuctFlowThrust(flow) : DuctFlowThrustAt(flow, stream, x);

  const double exitAngle = isnan(settings->exitAngle) ? WallAngle(contour, contour->to) : settings->exitAngle;
  const double angle = attached || !isnan(settings->exitAngle) ? exitAngle : WallAngle(contour, x);
  const double factor = (1 + cos(fmax(angle, 0))) / 2;
  const double loss =
      (1 - factor) * DuctFlowSection(flow, stream, x).massFlow * DuctFlowExactState(flow, stream, x).velocity;
  *performance = (NozzlePerformance){separation, thrust, exitAngle, factor, loss, thrust - loss};
  return PETSC_SUCCESS;
}

static PetscErrorCode IdealExcess(void *context, double speed, double *value)
{
  const DuctFlow *flow = context;
  *value = IsentropeLogPressure(&flow->reservoir, speed) - log(flow->backPressure / flow->totalPressure);
  return PETSC_SUCCESS;
}

PetscErrorCode DuctDischargeCoefficient(const DuctFlow *flow, double *coefficient)
{
  const DuctContour *contour = flow->model.contour;
  const Search search = {IdealExcess, (void *)flow, tolerance};
  Trial rest, exit;
  *coefficient = DuctFlowIsMarched(flow) ? NAN : flow->model.discharge;
  if (!DuctFlowIsMarched(flow) || flow->model.losses->injected > 0 || flow->backPressure >= flow->totalPressure)
    return PETSC_SUCCESS;
  PetscCall(SearchTry(&search, 0, &rest));
  PetscCall(SearchTry(&search, 1, &exit));
  if (exit.value < 0) PetscCall(SearchRoot(&search, rest, exit, &exit));
  const double sonicArea = DuctContourArea(contour, contour->to) * IsentropeFlux(&flow->reservoir, exit.x, NULL);
  *coefficient =
      flow->massFlow / (flow->totalPressure * flow->reservoir.chokedFlux * fmin(sonicArea, contour->throatArea));
  return PETSC_SUCCESS;
}

/* Of the circle that touches the wall at the throat and meets it again a little way upstream. */
double DuctThroatCurvature(const DuctContour *contour)
{
  const double reach = 0.25; /* of the throat's radius: about as far as the sonic line bends */
  const double radius = Radius(contour, contour->throatFrom);
  const double run = fmin(reach * radius, contour->throatFrom - contour->from);
  const double rise = Radius(contour, contour->throatFrom - run) - radius;
  return run > 0 ? (run * run + rise * rise) / (2 * rise * radius) : NAN;
}

/* Kliegel and Levine's series (1969) in 1 / (1 + curvature). */
double KliegelLevine(double gamma, double curvature)
{
  const double e = 1 / (1 + curvature);
  const double third = (754 * gamma * gamma - 757 * gamma + 3633) / 276480;
  return 1 - (gamma + 1) * e * e * (1.0 / 96 - e * (8 * gamma - 27) / 2304 + e * e * third);
}
