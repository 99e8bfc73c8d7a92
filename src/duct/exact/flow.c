#include "duct/exact/flow.h"

static const double designTolerance = 1e-4; /* on the back pressure, so that a rounded design value counts */

PetscErrorCode DuctFlowDestroy(DuctFlow *flow)
{
  for (int k = 0; k < MOST_PATHS; k++) PetscCall(PathDestroy(flow->paths + k));
  return PETSC_SUCCESS;
}

Stream DuctFlowStream(const DuctFlow *flow, double x)
{
  if (DuctFlowIsMarched(flow)) {
    const Path *path = flow->paths + flow->pathCount - 1;
    while (path > flow->paths && x < path->from) path--;
    return (Stream){NAN, path->supersonic, path};
  }
  if (flow->shockCount && x >= flow->shocks[0]) return (Stream){flow->sonicAreaBehind, false};
  return (Stream){flow->sonicArea,
                  flow->branch == BRANCH_SUPERSONIC || (flow->branch == BRANCH_TRANSITION && x >= flow->throats->to)};
}

Stream DuctFlowStreamBefore(const DuctFlow *flow, double x)
{
  return DuctFlowStream(flow, nextafter(x, -INFINITY));
}

bool DuctFlowHasShockAt(const DuctFlow *flow, double x)
{
  for (int k = 0; k < flow->shockCount; k++)
    if (x == flow->shocks[k]) return true;
  return false;
}

/* There rounding would count most. */
static bool InThroat(const DuctFlow *flow, double x)
{
  for (int k = 0; k < flow->throatCount; k++)
    if (x >= flow->throats[k].from && x <= flow->throats[k].to) return true;
  return false;
}

Section DuctFlowSection(const DuctFlow *flow, Stream stream, double x)
{
  const DuctContour *contour = flow->model.contour;
  if (!stream.path) {
    const double area = InThroat(flow, x) ? contour->throatArea : DuctContourArea(contour, x);
    const double recovery = stream.sonicArea > 0 ? flow->sonicArea / stream.sonicArea : 1;
    return (Section){flow->reservoir, stream.sonicArea / area, flow->massFlow, recovery};
  }
  Section section = PathSection(stream.path, x);
  if (flow->regime == REGIME_NO_FLOW) return (Section){section.isentrope, 0, 0, 1};
  if (flow->choked && InThroat(flow, x)) section.load = 1;
  return section;
}

Isentrope DuctFlowIsentrope(const DuctFlow *flow, Stream stream, double x)
{
  return stream.path ? PathSection(stream.path, x).isentrope : flow->reservoir;
}

double DuctFlowSpeed(const DuctFlow *flow, Stream stream, double x)
{
  const Section section = DuctFlowSection(flow, stream, x);
  return IsentropeSpeedAtFlux(&section.isentrope, section.load, stream.supersonic);
}

FlowState DuctFlowExactState(const DuctFlow *flow, Stream stream, double x)
{
  const Section section = DuctFlowSection(flow, stream, x);
  const double speed = IsentropeSpeedAtFlux(&section.isentrope, section.load, stream.supersonic);
  return IsentropeState(&section.isentrope, flow->totalPressure * section.recovery, speed);
}

FlowState DuctFlowExit(const DuctFlow *flow)
{
  const double x = flow->model.contour->to;
  return DuctFlowExactState(flow, DuctFlowStream(flow, x), x);
}

Section DuctFlowExitSection(const DuctFlow *flow)
{
  const double x = flow->model.contour->to;
  return DuctFlowSection(flow, DuctFlowStream(flow, x), x);
}

double DuctFlowThrustAt(const DuctFlow *flow, Stream stream, double x)
{
  const FlowState state = DuctFlowExactState(flow, stream, x);
  const double area = flow->model.discharge * DuctContourArea(flow->model.contour, x);
  return DuctFlowSection(flow, stream, x).massFlow * state.velocity + (state.pressure - flow->backPressure) * area;
}

double DuctFlowThrust(const DuctFlow *flow)
{
  const double x = flow->model.contour->to;
  const bool matched = flow->regime <= REGIME_SHOCK || isnan(flow->backPressure);
  return matched ? DuctFlowExitSection(flow).massFlow * DuctFlowExit(flow).velocity
                 : DuctFlowThrustAt(flow, DuctFlowStream(flow, x), x);
}

double DuctFlowHeat(const DuctFlow *flow)
{
  const DuctLosses *losses = flow->model.losses;
  if (flow->regime == REGIME_NO_FLOW || !(losses->heat || losses->wallTemperature)) return 0;
  return PathCarried(flow->paths + flow->pathCount - 1, flow->model.contour->to).y[CARRIED_HEAT];
}

static void Visit(const DuctFlow *flow, Stream stream, double x, FlowExtremes *extremes)
{
  const Species *species = flow->model.gas->species;
  const FlowState state = DuctFlowExactState(flow, stream, x);
  extremes->coldest = fmin(extremes->coldest, state.temperature);
  extremes->hottest = fmax(extremes->hottest, DuctFlowIsentrope(flow, stream, x).totalTemperature);
  if (!species) return;
  const double imperfection = SpeciesImperfection(species, state.pressure, state.temperature);
  extremes->imperfection = fmax(extremes->imperfection, fabs(imperfection));
  extremes->condenses = extremes->condenses || SpeciesCondenses(species, state.pressure, state.temperature);
}

FlowExtremes DuctFlowExtremes(const DuctFlow *flow)
{
  enum { INTERVALS = 256 };
  const DuctContour *contour = flow->model.contour;
  const Places *stops = &flow->model.losses->stops;
  FlowExtremes extremes = {INFINITY};
  for (int k = 0; k < INTERVALS; k++) {
    const double x = contour->from + (contour->to - contour->from) * k / INTERVALS;
    Visit(flow, DuctFlowStream(flow, x), x, &extremes);
  }
  for (size_t k = 0; k < stops->count; k++) Visit(flow, DuctFlowStream(flow, stops->x[k]), stops->x[k], &extremes);
  for (int k = 0; k < flow->shockCount; k++)
    Visit(flow, DuctFlowStreamBefore(flow, flow->shocks[k]), flow->shocks[k], &extremes);
  return extremes;
}

Regime DuctJetRegime(double exitPressure, double backPressure)
{
  if (fabs(backPressure / exitPressure - 1) <= designTolerance) return REGIME_DESIGN;
  return backPressure > exitPressure ? REGIME_OVEREXPANDED : REGIME_UNDEREXPANDED;
}
