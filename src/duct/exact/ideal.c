#include "duct/exact/ideal.h"

#include "duct/model/physics.h"

static const double printedTolerance = 1e-9; /* on a mass flux that is meant to choke */
static const double transitionTolerance = 1e-5;

static double ExitArea(const DuctFlow *flow)
{
  return flow->model.contour->stations[flow->model.contour->stationCount - 1].area;
}

static void SetSonicArea(DuctFlow *flow, double sonicArea)
{
  const DuctContour *contour = flow->model.contour;
  flow->sonicArea = sonicArea;
  flow->massFlow = flow->model.discharge * sonicArea * flow->totalPressure * flow->reservoir.chokedFlux;
  flow->choked = sonicArea >= contour->throatArea;
  flow->throatCount = 1;
  flow->throats[0] = (Throat){contour->throatFrom, contour->throatTo};
}

/* The exit pressure of a choked duct whose last stream is this one. */
static double ExitPressure(const DuctFlow *flow, Stream stream)
{
  const double speed =
      IsentropicSpeedAtFlux(flow->reservoir.gamma, stream.sonicArea / ExitArea(flow), stream.supersonic);
  return flow->totalPressure * flow->model.contour->throatArea / stream.sonicArea *
         IsentropicPressure(flow->reservoir.gamma, speed);
}

/* The sonic area behind a shock that stands where a choked duct has this area. */
static double SonicAreaBehind(const DuctFlow *flow, double area)
{
  const double throat = flow->model.contour->throatArea;
  return throat /
         NormalShockRecovery(flow->reservoir.gamma, IsentropicSpeedAtFlux(flow->reservoir.gamma, throat / area, true));
}

/* As the back pressure falls, the shock travels to the widest section and is then swallowed, unless its losses first
 * choke a narrower section further on. Finds the limits, and returns that section if there is one. */
static const Station *FindLimits(DuctFlow *flow)
{
  const DuctContour *contour = flow->model.contour;
  const Station *s = contour->stations + contour->stationCount - 1;
  const Station *narrowest = s;
  const Station *blocker = NULL;
  double widest = contour->throatArea;
  for (; s >= contour->stations && s->x > contour->throatTo; s--) {
    widest = fmax(widest, s->area);
    if (s->area <= narrowest->area) narrowest = s;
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
  const DuctContour *contour = flow->model.contour;
  const double gamma = flow->reservoir.gamma;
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
    flow->shocks[flow->shockCount++] = x;
    flow->sonicAreaBehind = behind;
  } else {
    flow->regime = REGIME_OVEREXPANDED;
  }
}

bool DuctIdealFromBackPressure(DuctFlow *flow)
{
  const DuctContour *contour = flow->model.contour;
  const double backPressure = flow->backPressure;
  const Station *blocker = FindLimits(flow);
  if (backPressure >= flow->chokingPressure) {
    const double speed = IsentropicSpeedAtPressure(flow->reservoir.gamma, backPressure / flow->totalPressure);
    SetSonicArea(flow, fmin(contour->throatArea, ExitArea(flow) * IsentropicFlux(flow->reservoir.gamma, speed, NULL)));
    flow->regime = speed > 0 ? REGIME_SUBSONIC : REGIME_NO_FLOW;
    flow->branch = BRANCH_SUBSONIC;
    return true;
  }
  if (blocker && backPressure < ExitPressure(flow, (Stream){blocker->area, false})) return false;

  SetSonicArea(flow, contour->throatArea);
  flow->branch = BRANCH_TRANSITION;
  flow->secondThroat = DuctContourNextThroat(contour, contour->throatTo);
  if (blocker || backPressure > flow->shockPressure) FitShock(flow);
  else flow->regime = DuctJetRegime(flow->designPressure, backPressure);
  return true;
}

PetscErrorCode DuctIdealFromMassFlux(DuctFlow *flow, double massFlux, Branch branch, const char *where)
{
  const DuctContour *contour = flow->model.contour;
  (void)FindLimits(flow);
  SetSonicArea(flow, contour->throatArea);
  const double greatest = flow->massFlow / contour->stations[0].area;
  const double share = isnan(massFlux) ? 1 : massFlux / greatest;
  InputCheck(
      share <= 1 + printedTolerance,
      "%s: %.10g would choke the duct at x = %.6g; the greatest possible mass flux at the inlet is %.10g, a mass "
      "flow of %.10g",
      where, massFlux, contour->throatFrom, greatest, flow->massFlow);
  InputCheck(branch != BRANCH_TRANSITION || share >= 1 - transitionTolerance,
             "%s: transition flow needs a sonic throat, so the mass flux must be choked (%.10g), not %.10g", where,
             greatest, massFlux);
  InputCheck(share > 0 || branch == BRANCH_SUBSONIC, "%s: supersonic flow needs a mass flux above 0", where);
  if (branch != BRANCH_TRANSITION && share < 1 - printedTolerance) SetSonicArea(flow, flow->sonicArea * share);
  flow->branch = branch;
  flow->regime = branch != BRANCH_SUBSONIC ? REGIME_DESIGN : share > 0 ? REGIME_SUBSONIC : REGIME_NO_FLOW;
  return PETSC_SUCCESS;
}
