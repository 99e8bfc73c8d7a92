#include "duct/exact/flow.h"

#include "duct/model/physics.h"

static const double designTolerance = 1e-4;  /* on the back pressure, so that a rounded design value counts */
static const double printedTolerance = 1e-9; /* on a mass flux that is meant to choke */
static const double transitionTolerance = 1e-5;

double DuctFlowCriticalSpeed(const DuctFlow *flow)
{
  return sqrt(2 * flow->gamma / (flow->gamma + 1) * flow->gasConstant * flow->totalTemperature);
}

Stream DuctFlowStream(const DuctFlow *flow, double x)
{
  if (x >= flow->shock) return (Stream){flow->sonicAreaBehind, false};
  return (Stream){flow->sonicArea, flow->branch == BRANCH_SUPERSONIC ||
                                       (flow->branch == BRANCH_TRANSITION && x >= flow->contour->throatTo)};
}

double DuctFlowSpeed(const DuctFlow *flow, Stream stream, double x)
{
  const DuctContour *contour = flow->contour;
  const bool inThroat = x >= contour->throatFrom && x <= contour->throatTo; /* where rounding would count most */
  return IsentropicSpeedAtFlux(flow->gamma,
                               stream.sonicArea / (inThroat ? contour->throatArea : DuctContourArea(contour, x)),
                               stream.supersonic);
}

FlowState DuctFlowStateAt(const DuctFlow *flow, Stream stream, double speed)
{
  const double gamma = flow->gamma;
  const double recovery = stream.sonicArea > 0 ? flow->sonicArea / stream.sonicArea : 1;
  const double pressure = flow->totalPressure * recovery * IsentropicPressure(gamma, speed);
  const double temperature = flow->totalTemperature * (1 - (gamma - 1) / (gamma + 1) * speed * speed);
  return (FlowState){IsentropicMach(gamma, speed), pressure / (flow->gasConstant * temperature),
                     speed * DuctFlowCriticalSpeed(flow), pressure, temperature};
}

FlowState DuctFlowExit(const DuctFlow *flow)
{
  const Stream stream = DuctFlowStream(flow, flow->contour->to);
  return DuctFlowStateAt(flow, stream, DuctFlowSpeed(flow, stream, flow->contour->to));
}

static double ChokedFlux(const DuctFlow *flow)
{
  const FlowState sonic = DuctFlowStateAt(flow, (Stream){flow->sonicArea, false}, 1);
  return sonic.density * sonic.velocity;
}

double DuctFlowMassFlow(const DuctFlow *flow)
{
  return ChokedFlux(flow) * flow->sonicArea;
}

static double ExitArea(const DuctFlow *flow)
{
  return flow->contour->stations[flow->contour->stationCount - 1].area;
}

double DuctFlowThrust(const DuctFlow *flow)
{
  const FlowState exit = DuctFlowExit(flow);
  const bool matched = flow->regime <= REGIME_SHOCK || isnan(flow->backPressure);
  return DuctFlowMassFlow(flow) * exit.velocity + (matched ? 0 : (exit.pressure - flow->backPressure) * ExitArea(flow));
}

double DuctFlowSeparation(const DuctFlow *flow)
{
  if (flow->regime != REGIME_SHOCK && flow->regime != REGIME_OVEREXPANDED) return NAN;
  const double speed =
      IsentropicSpeedAtPressure(flow->gamma, SEPARATION_RATIO * flow->backPressure / flow->totalPressure);
  const double x = DuctContourReach(flow->contour, flow->sonicArea / IsentropicFlux(flow->gamma, speed, NULL));
  return x > flow->shock ? NAN : x;
}

/* The exit pressure of a choked duct whose last stream is this one. */
static double ExitPressure(const DuctFlow *flow, Stream stream)
{
  const double speed = IsentropicSpeedAtFlux(flow->gamma, stream.sonicArea / ExitArea(flow), stream.supersonic);
  return flow->totalPressure * flow->contour->throatArea / stream.sonicArea * IsentropicPressure(flow->gamma, speed);
}

/* The sonic area behind a shock that stands where a choked duct has this area. */
static double SonicAreaBehind(const DuctFlow *flow, double area)
{
  const double throat = flow->contour->throatArea;
  return throat / NormalShockRecovery(flow->gamma, IsentropicSpeedAtFlux(flow->gamma, throat / area, true));
}

/* As the back pressure falls, the shock travels to the widest section and is then swallowed, unless its losses first
 * choke a narrower section further on. Finds the limits, and returns that section if there is one. */
static const Station *FindLimits(DuctFlow *flow)
{
  const DuctContour *contour = flow->contour;
  const Station *s = contour->stations + contour->stationCount - 1;
  const Station *narrowest = s;
  const Station *blocker = NULL;
  double widest = contour->throatArea;
  flow->secondThroat = NAN;
  for (; s >= contour->stations && s->x > contour->throatTo; s--) {
    widest = fmax(widest, s->area);
    if (s->area <= narrowest->area) narrowest = s;
    if (s->area > 1.001 * narrowest->area) flow->secondThroat = narrowest->x;
    if (s->area > (1 + 1e-9) * narrowest->area && SonicAreaBehind(flow, s->area) > narrowest->area) blocker = narrowest;
  }
  flow->chokingPressure = ExitPressure(flow, (Stream){contour->throatArea, false});
  flow->shockPressure = blocker ? NAN : ExitPressure(flow, (Stream){SonicAreaBehind(flow, widest), false});
  flow->designPressure = blocker ? NAN : ExitPressure(flow, (Stream){contour->throatArea, true});
  return blocker;
}

/* Pressure times area over mass flow depends on the speed alone, so the back pressure gives the exit speed through a
 * quadratic. The loss of total pressure follows, and with it the strength and the place of the shock. */
static void FitShock(DuctFlow *flow)
{
  const DuctContour *contour = flow->contour;
  const double gamma = flow->gamma;
  const double throat = contour->throatArea;
  const double r = flow->backPressure * ExitArea(flow) / (flow->totalPressure * IsentropicPressure(gamma, 1) * throat);
  const double exitSpeed = (gamma + 1) / (r + sqrt(r * r + gamma * gamma - 1));
  const double behind = ExitArea(flow) * IsentropicFlux(gamma, exitSpeed, NULL);
  const double x =
      DuctContourReach(contour, throat / IsentropicFlux(gamma, NormalShockSpeed(gamma, throat / behind), NULL));
  const double margin = 1e-13 * fmax(fabs(contour->from), fabs(contour->to));
  if (behind <= throat || isless(x, contour->throatTo + margin)) {
    flow->regime = REGIME_SUBSONIC;
    flow->branch = BRANCH_SUBSONIC;
  } else if (isless(x, contour->to - margin)) {
    flow->regime = REGIME_SHOCK;
    flow->shock = x;
    flow->sonicAreaBehind = behind;
  } else {
    flow->regime = REGIME_OVEREXPANDED;
  }
}

PetscErrorCode DuctFlowFromBackPressure(DuctFlow *flow, double backPressure, const char *where)
{
  InputCheck(backPressure <= flow->totalPressure,
             "%s: %.10g is above the reservoir's pressure, %.10g, so the gas would flow backwards", where, backPressure,
             flow->totalPressure);
  const Station *blocker = FindLimits(flow);
  flow->backPressure = backPressure;
  flow->shock = flow->sonicAreaBehind = NAN;
  flow->sonicArea = flow->contour->throatArea;
  if (backPressure >= flow->chokingPressure) {
    const double speed = IsentropicSpeedAtPressure(flow->gamma, backPressure / flow->totalPressure);
    flow->sonicArea = fmin(flow->sonicArea, ExitArea(flow) * IsentropicFlux(flow->gamma, speed, NULL));
    flow->regime = speed > 0 ? REGIME_SUBSONIC : REGIME_NO_FLOW;
    flow->branch = BRANCH_SUBSONIC;
    flow->secondThroat = NAN;
    return PETSC_SUCCESS;
  }
  const double least = blocker ? ExitPressure(flow, (Stream){blocker->area, false}) : 0;
  InputCheck(!blocker || backPressure >= least,
             "%s: below %.8g the second throat, at x = %.6g, chokes as well; only one choked throat can be solved%s",
             where, least, blocker->x,
             blocker->area < 1.01 * flow->sonicArea ? "; if it is a ripple in measured data, smooth the contour" : "");
  flow->branch = BRANCH_TRANSITION;
  if (blocker || backPressure > flow->shockPressure) FitShock(flow);
  else if (fabs(backPressure / flow->designPressure - 1) <= designTolerance) flow->regime = REGIME_DESIGN;
  else flow->regime = backPressure > flow->designPressure ? REGIME_OVEREXPANDED : REGIME_UNDEREXPANDED;
  return PETSC_SUCCESS;
}

PetscErrorCode DuctFlowFromMassFlux(DuctFlow *flow, double massFlux, Branch branch, const char *where)
{
  const DuctContour *contour = flow->contour;
  (void)FindLimits(flow);
  flow->backPressure = flow->shock = flow->sonicAreaBehind = flow->secondThroat = NAN;
  flow->sonicArea = contour->throatArea;
  const double greatest = DuctFlowMassFlow(flow) / contour->stations[0].area;
  const double share = isnan(massFlux) ? 1 : massFlux / greatest;
  InputCheck(
      share <= 1 + printedTolerance,
      "%s: %.10g would choke the duct at x = %.6g; the greatest possible mass flux at the inlet is %.10g, a mass "
      "flow of %.10g",
      where, massFlux, contour->throatFrom, greatest, DuctFlowMassFlow(flow));
  InputCheck(branch != BRANCH_TRANSITION || share >= 1 - transitionTolerance,
             "%s: transition flow needs a sonic throat, so the mass flux must be choked (%.10g), not %.10g", where,
             greatest, massFlux);
  InputCheck(share > 0 || branch == BRANCH_SUBSONIC, "%s: supersonic flow needs a mass flux above 0", where);
  if (branch != BRANCH_TRANSITION && share < 1 - printedTolerance) flow->sonicArea *= share;
  flow->branch = branch;
  flow->regime = branch != BRANCH_SUBSONIC ? REGIME_DESIGN : share > 0 ? REGIME_SUBSONIC : REGIME_NO_FLOW;
  return PETSC_SUCCESS;
}
