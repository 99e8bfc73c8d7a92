#include "duct/exact/shoot.h"

#include "duct/exact/shocks.h"

static const double trickle = 1e-12; /* of a typical mass flow: it stands for none, as at a closed end */
static const double unknownTolerance = 1e-14;
static const double valueTolerance = 1e-13;
static const double mostMismatch = 1e-5;     /* a greater one after a search shows a jump, and no root */
static const double printedTolerance = 1e-9; /* on a mass flow that is meant to choke */
static const double farAway = 100;           /* no search goes further from the loss-free flow */

/* The unknown is the logarithm of the mass flow, or of 1 over the reservoir's pressure. Either raises the load. */
typedef struct {
  DuctFlow *flow;
  const Case *input;
  bool findsPressure;
  double trickle; /* kg/s */
  double lowest;  /* of the unknown */
  Trial peak;     /* of the latest path */
  Trial highest;  /* of the exit pressures so far */
} Shot;

/* At a closed end the gas is all that enters there. */
static double InletEnthalpy(const DuctFlow *flow, double massFlow)
{
  const DuctModel *model = &flow->model;
  const double x = model->contour->from;
  const Sources s = DuctSourcesAt(model, x, DuctContourArea(model->contour, x), massFlow, model->totalTemperature);
  const double power = s.injection * s.injectedEnthalpy + SourcesHeat(&s, 0);
  const bool closed = flow->massFlow == 0 && s.injection > 0 && power > 0;
  return closed ? power / (s.injection + s.conductance) : flow->reservoir.totalEnthalpy;
}

static PetscErrorCode March(Shot *shot)
{
  DuctFlow *flow = shot->flow;
  const double massFlow = flow->massFlow > 0 ? flow->massFlow : shot->trickle;
  const Carried inlet = {{massFlow, massFlow * InletEnthalpy(flow, massFlow)}};
  return DuctMarchPath(flow, 0, flow->model.contour->from, inlet);
}

static PetscErrorCode MarchAt(Shot *shot, double unknown)
{
  if (shot->findsPressure) shot->flow->totalPressure = exp(-unknown);
  else shot->flow->massFlow = exp(unknown);
  return March(shot);
}

static PetscErrorCode GreatestLoad(void *context, double unknown, double *value)
{
  Shot *shot = context;
  PetscCall(MarchAt(shot, unknown));
  PetscCall(PathPeak(shot->flow->paths, false, &shot->peak));
  *value = shot->peak.value;
  return PETSC_SUCCESS;
}

/* The logarithm of the exit's pressure over the back pressure. */
static PetscErrorCode ExitExcess(void *context, double unknown, double *value)
{
  Shot *shot = context;
  const DuctFlow *flow = shot->flow;
  PetscCall(MarchAt(shot, unknown));
  const double drive = log1p((flow->totalPressure - flow->backPressure) / flow->backPressure);
  *value = flow->paths->end == PATH_FROZEN ? -INFINITY : PathLogExitPressure(flow->paths) + drive;
  if (*value > shot->highest.value) shot->highest = (Trial){unknown, *value};
  return PETSC_SUCCESS;
}

static PetscErrorCode RefuseFrozen(const Shot *shot, const char *flowWords)
{
  const Path *path = shot->flow->paths;
  const Carried *inlet = path->steps->terms;
  InputCheck(path->end != PATH_FROZEN,
             "%s: cools the gas to absolute zero by x = %.4g, so there is no steady flow; %s, %.6g kg/s, brings only "
             "%.6g W into the duct",
             CaseWhere(shot->input, "heat"), path->to, flowWords, shot->flow->massFlow, inlet->y[CARRIED_ENERGY]);
  return PETSC_SUCCESS;
}

/* Leaves the path that just chokes. Injection may choke the duct without any inflow; then root->value is above 0. */
static PetscErrorCode FindChoking(Shot *shot, double guess, Trial *root)
{
  const double leastStep = 1e-3;
  const double overshoot = 1.1; /* the load's logarithm rises about as fast as the unknown */
  const Search search = {GreatestLoad, shot, unknownTolerance, valueTolerance};
  Trial trials[2];
  PetscCall(SearchTry(&search, guess, trials + 1));
  const double step = -copysign(fmin(fmax(overshoot * fabs(trials[1].value), leastStep), 1), trials[1].value);
  PetscCall(SearchBracket(&search, step, step > 0 ? guess + farAway : shot->lowest, trials));
  return SearchRoot(&search, trials[0], trials[1], root);
}

static double ChokedFlowPerPascal(const DuctFlow *flow)
{
  return flow->model.discharge * flow->model.contour->throatArea * flow->reservoir.chokedFlux;
}

static PetscErrorCode ChokeByPressure(Shot *shot, Trial *root)
{
  const DuctFlow *flow = shot->flow;
  const double massFlow = flow->massFlow + flow->model.losses->injected;
  const double guess = log(ChokedFlowPerPascal(flow) / massFlow);
  shot->findsPressure = true;
  shot->trickle = trickle * massFlow;
  shot->lowest = guess - farAway;
  return FindChoking(shot, guess, root);
}

static PetscErrorCode ChokeByMassFlow(Shot *shot, Trial *root)
{
  DuctFlow *flow = shot->flow;
  const double totalPressure = flow->totalPressure;
  const double guess = log(ChokedFlowPerPascal(flow) * totalPressure);
  shot->trickle = trickle * exp(guess);
  shot->lowest = log(shot->trickle);
  PetscCall(FindChoking(shot, guess, root));
  if (root->value < mostMismatch || !(flow->model.losses->injected > 0)) return PETSC_SUCCESS;

  flow->massFlow = 0;
  PetscCall(ChokeByPressure(shot, root));
  InputCheck(false,
             "%s: at %.8g the injected gas alone chokes the duct, and would flow back through the inlet; it must be "
             "above %.8g, or for a closed end leave it out and give mass_flow: 0",
             CaseWhere(shot->input, "reservoir.pressure"), totalPressure, flow->totalPressure);
}

static PetscErrorCode Choke(Shot *shot, Trial *root)
{
  DuctFlow *flow = shot->flow;
  PetscCall(isnan(flow->totalPressure) ? ChokeByPressure(shot, root) : ChokeByMassFlow(shot, root));
  PetscCall(RefuseFrozen(shot, shot->findsPressure ? "the given mass flow" : "the greatest mass flow"));
  SolveCheck(fabs(root->value) < mostMismatch, "found no flow that just chokes the duct; the nearest is %.3g%% off",
             100 * expm1(root->value));
  PathShift(flow->paths, shot->peak.value);
  flow->throats[0] = PathThroat(flow->paths, (Trial){shot->peak.x, 0});
  return PETSC_SUCCESS;
}

static PetscErrorCode RefuseBackPressure(const Shot *shot)
{
  const DuctFlow *flow = shot->flow;
  const DuctLosses *losses = flow->model.losses;
  const char *cause = "the gas would flow backwards";
  if (losses->injected > 0) cause = "the injected gas would flow back through the inlet";
  else if (losses->cools) cause = "the flow would be too slow to bear the cooling";
  else if (flow->backPressure <= flow->totalPressure) cause = "nothing would carry the heat away";
  InputCheck(false, "%s: at %.10g there is no steady flow, since %s; it must be below %.10g",
             CaseWhere(shot->input, "back_pressure"), flow->backPressure, cause,
             flow->backPressure * exp(shot->highest.value));
}

/* Cooling can raise the pressure, so that two flows may fit; coming down from choking finds the faster, stable one. */
static PetscErrorCode MatchBackPressure(Shot *shot, double choking)
{
  const double firstStep = -0.25;
  const double peakTolerance = 1e-7;
  DuctFlow *flow = shot->flow;
  const double drive = shot->findsPressure ? 1 : fmin(fabs(log(flow->totalPressure / flow->backPressure)), 1);
  const Search search = {ExitExcess, shot, unknownTolerance, valueTolerance * drive};
  const Trial choked = {choking, log(flow->chokingPressure / flow->backPressure)};
  Trial trials[2] = {choked, choked};
  Trial root;
  shot->highest = choked;
  PetscCall(SearchBracket(&search, firstStep, shot->lowest, trials));
  if (trials[1].value < -search.valueTolerance) {
    trials[0] = choked;
    trials[1] = shot->highest;
    PetscCall(SearchMaximum(&(Search){ExitExcess, shot, peakTolerance}, shot->lowest, choking, trials + 1));
  }
  const bool stagnant = !shot->findsPressure && flow->backPressure >= flow->totalPressure && !flow->model.losses->cools;
  if (stagnant || trials[1].value < -search.valueTolerance) return RefuseBackPressure(shot);
  PetscCall(SearchRoot(&search, trials[0], trials[1], &root));
  SolveCheck(fabs(root.value) < 10 * mostMismatch,
             "found no flow that meets the back pressure; the nearest is %.3g%% off", 100 * expm1(root.value));
  return PETSC_SUCCESS;
}

/* Takes the latest path for the whole flow. */
static PetscErrorCode FinishSubsonic(Shot *shot)
{
  DuctFlow *flow = shot->flow;
  PetscCall(PathPeak(flow->paths, false, &shot->peak));
  flow->regime = flow->massFlow > 0 || flow->model.losses->injected > 0 ? REGIME_SUBSONIC : REGIME_NO_FLOW;
  flow->branch = BRANCH_SUBSONIC;
  flow->choked = shot->peak.value >= -valueTolerance;
  flow->throats[0] = PathThroat(flow->paths, shot->peak);
  flow->throatCount = 1;
  flow->pathCount = 1;
  flow->sonicArea = flow->regime == REGIME_NO_FLOW ? 0 : flow->model.contour->throatArea * exp(shot->peak.value);
  return PETSC_SUCCESS;
}

static PetscErrorCode ShootForBackPressure(Shot *shot)
{
  DuctFlow *flow = shot->flow;
  const DuctLosses *losses = flow->model.losses;
  const bool driven = losses->heats || losses->cools || losses->injected > 0;
  Trial choking;
  PetscCall(Choke(shot, &choking));
  PetscCall(DuctPlaceShocks(flow, CaseWhere(shot->input, "back_pressure")));
  if (flow->backPressure < flow->chokingPressure) return PETSC_SUCCESS;
  if (!shot->findsPressure && flow->backPressure == flow->totalPressure && !driven) {
    flow->massFlow = 0;
    PetscCall(March(shot));
  } else {
    PetscCall(MatchBackPressure(shot, choking.x));
  }
  return FinishSubsonic(shot);
}

static PetscErrorCode ShootForExit(Shot *shot)
{
  DuctFlow *flow = shot->flow;
  const double massFlow = flow->massFlow;
  Trial choking;
  PetscCall(Choke(shot, &choking));
  InputCheck(massFlow <= (1 + printedTolerance) * flow->massFlow,
             "%s: %.10g would choke the duct at x = %.6g; the greatest from this reservoir is %.10g, and more needs a "
             "higher reservoir.pressure",
             CaseWhere(shot->input, "mass_flow"), massFlow, flow->throats->from, flow->massFlow);
  PetscCall(DuctPlaceShocks(flow, NULL));
  const bool chokes = massFlow >= (1 - printedTolerance) * flow->massFlow;
  if (!chokes) flow->massFlow = massFlow;
  PetscCall(March(shot));
  PetscCall(RefuseFrozen(shot, "the given mass flow"));
  PetscCall(PathPeak(flow->paths, false, &shot->peak));
  if (chokes) PathShift(flow->paths, shot->peak.value);
  PetscCall(FinishSubsonic(shot));
  flow->backPressure = DuctFlowExit(flow).pressure;
  return PETSC_SUCCESS;
}

/* A closed duct without injection holds gas at the back pressure. */
static PetscErrorCode Rest(Shot *shot)
{
  DuctFlow *flow = shot->flow;
  flow->totalPressure = flow->backPressure;
  InputCheck(flow->totalPressure > 0, "%s: is 0 and nothing is injected, so a duct open to vacuum holds no gas",
             CaseWhere(shot->input, "mass_flow"));
  shot->trickle = trickle * ChokedFlowPerPascal(flow) * flow->totalPressure;
  PetscCall(March(shot));
  return FinishSubsonic(shot);
}

PetscErrorCode DuctShoot(DuctFlow *flow, const Case *input)
{
  const DuctLosses *losses = flow->model.losses;
  const bool rests = flow->massFlow == 0 && !(losses->injected > 0);
  Shot shot = {flow, input};
  InputCheck(!rests || !(losses->heats || losses->cools),
             "%s: is 0 and nothing is injected, so nothing would carry the heat; there is no steady state",
             CaseWhere(input, "mass_flow"));
  if (isnan(flow->backPressure)) return ShootForExit(&shot);
  return rests ? Rest(&shot) : ShootForBackPressure(&shot);
}
