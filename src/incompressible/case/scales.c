#include "incompressible/case/scales.h"

#include "incompressible/case/survey.h"

/* The shear rate at which the fluid bears a stress. */
static double RateAt(ViscosityLaw law, double stress)
{
  double low = -200;
  double high = 200; /* logarithms */
  if (!(stress > 0)) return 0;
  if (isnan(law.cutoff)) law.cutoff = 0;
  for (int step = 0; step < 40; step++) {
    const double rate = exp((low + high) / 2);
    *(ViscosityAt(&law, rate * rate).value * rate < stress ? &low : &high) = (low + high) / 2;
  }
  return exp(low);
}

/* The speed that a drop in pressure over a distance drives: that of pipe flow, or if less Bernoulli's. */
static double DrivenSpeed(const Momentum *momentum, double drop, double distance, double diameter)
{
  const double viscous = RateAt(momentum->viscosity, drop * diameter / (4 * distance)) * diameter / 8;
  return momentum->density > 0 ? fmin(viscous, sqrt(drop / momentum->density)) : viscous;
}

static PetscErrorCode SettleProperties(Problem *problem, Range given, double warmth)
{
  Physics *physics = &problem->physics;
  for (int r = 0; r < problem->regionCount; r++)
    PetscCall(PropertySettle(&problem->regions[r].conductivity, given.least, given.most, warmth));
  physics->conductivity = problem->regions[0].conductivity.typical;
  PetscCall(PropertySettle(&physics->viscosity, given.least, given.most, warmth));
  if (physics->viscosity.formula) physics->momentum.viscosity.scale = physics->viscosity.typical;
  return PETSC_SUCCESS;
}

/* By the maximum principle. An earlier run's temperatures are not known. */
static void SetBounds(const Extremes *extremes, Problem *problem)
{
  const bool known = !problem->transient || !CaseHas(problem->settings, "restart");
  const bool cools = extremes->source.least < 0 || extremes->heatFlux.least < 0;
  const bool heats = extremes->source.most > 0 || extremes->heatFlux.most > 0;
  problem->scales.bounds[0] = known && !cools ? extremes->temperature.least : -INFINITY;
  problem->scales.bounds[1] = known && !heats ? extremes->temperature.most : INFINITY;
}

static PetscErrorCode SetHeatScales(const Extremes *extremes, const double start[2], Problem *problem)
{
  Physics *physics = &problem->physics;
  Scales *scales = &problem->scales;
  const double length = scales->length;
  Range given = extremes->temperature;
  if (!isfinite(given.least) && start) given = (Range){start[0], start[1]};
  InputCheck(isfinite(given.least), "%s: is missing; in time the temperature needs a start",
             CaseWhere(problem->settings, "initial.temperature"));
  PetscCall(SettleProperties(problem, given, 1));
  const double conductance = physics->conductivity / length;
  const double source = extremes->most.source + extremes->sum.released / extremes->sum.volume;
  const double heating = (RangeReach(extremes->heatFlux) + source * length / 4) /
                         sqrt(conductance * (conductance + physics->capacity * extremes->most.speed));
  scales->given[0] = given.least;
  scales->given[1] = given.most;
  scales->temperature = (given.least + given.most) / 2;
  if (isnan(physics->referenceTemperature)) physics->referenceTemperature = scales->temperature;
  scales->warmth = fmax(RangeWidth(given), heating);
  if (isfinite(extremes->pressure.least) && PhysicsLift(physics) > 0)
    scales->warmth = fmax(scales->warmth, fabs(scales->temperature - physics->referenceTemperature));
  if (!(scales->warmth > 0)) scales->warmth = scales->temperature != 0 ? 1e-3 * fabs(scales->temperature) : 1;
  SetBounds(extremes, problem);
  return SettleProperties(problem, given, scales->warmth);
}

/* Darcy's law limits what a pressure drives, and where no fluid is clear also what a force does. */
static double TypicalSpeed(const Extremes *extremes, const Problem *problem, double extent)
{
  const Momentum *momentum = &problem->physics.momentum;
  const double length = problem->scales.length;
  const double force = extremes->most.force + PhysicsLift(&problem->physics) * problem->scales.warmth;
  const double drop = RangeWidth(extremes->pressure);
  double driven =
      fmax(DrivenSpeed(momentum, drop, extent, length), DrivenSpeed(momentum, force * length, length, length));
  if (extremes->most.clear > 0 && drop == 0) return fmax(extremes->most.speed, driven);
  if (extremes->most.resistance > 0)
    driven = fmin(driven, (force + drop / length) / (momentum->viscosity.scale * extremes->most.resistance));
  return fmax(extremes->most.speed, driven);
}

/* Heat is carried by the errors in div u too, and these grow with the Reynolds number of a cell. The term (div w, div
 * u) holds them down; with a weight of rho U h it cuts the error of a coarse pipe's heat flow from a quarter to 3%. */
static void SetDivergenceWeight(Physics *physics, const Scales *scales)
{
  Momentum *momentum = &physics->momentum;
  const double inertia = momentum->density * scales->speed;
  if (!isnan(momentum->gradDiv)) return;
  momentum->gradDiv = momentum->pressureless ? fmax(inertia * scales->length, scales->viscosity) : 0;
  if (physics->model == MODEL_FLOW_HEAT && !momentum->pressureless && scales->reynolds > 0)
    physics->gradDivPerSize = inertia;
}

static void SetFlowScales(const Extremes *extremes, Problem *problem)
{
  Physics *physics = &problem->physics;
  Scales *scales = &problem->scales;
  Momentum *momentum = &physics->momentum;
  const double length = scales->length;
  const double extent = fmax(RangeWidth(extremes->x[0]), fmax(RangeWidth(extremes->x[1]), RangeWidth(extremes->x[2])));
  scales->speed = TypicalSpeed(extremes, problem, extent);
  const bool still = !(scales->speed > 0);
  if (still) scales->speed = length;
  const double rate = scales->speed / length;
  if (isnan(momentum->viscosity.cutoff))
    momentum->viscosity.cutoff = ViscosityDefaultCutoff(&momentum->viscosity, rate);
  scales->viscosity = ViscosityAt(&momentum->viscosity, rate * rate).value;
  scales->stress = momentum->density * scales->speed * scales->speed + scales->viscosity * rate;
  scales->stress += scales->viscosity * scales->speed * length * extremes->most.resistance;
  scales->datum = isfinite(extremes->pressure.least) ? extremes->pressure.least : 0;
  scales->reynolds = still ? 0 : momentum->density * scales->speed * length / scales->viscosity;
  if (PhysicsLift(physics) > 0) {
    const double peclet = physics->capacity * scales->speed * length / physics->conductivity;
    scales->reynolds = fmax(scales->reynolds, sqrt(scales->reynolds * peclet));
  }
  SetDivergenceWeight(physics, scales);
  for (Period *period = problem->periods; period < problem->periods + problem->periodCount; period++)
    period->unit = scales->stress / length * hypot(hypot(period->shift[0], period->shift[1]), period->shift[2]);
}

/* Whether anything keeps a steady flow from sliding as a whole. */
static bool IsHeld(const Problem *problem, const Extremes *extremes)
{
  bool held = extremes->most.resistance > 0 || problem->solids;
  for (int b = 0; b < problem->boundaryCount; b++) {
    const FlowCondition flow = problem->boundaries[b].flow;
    held |= flow == FLOW_WALL || flow == FLOW_VELOCITY || flow == FLOW_FAR;
  }
  return held;
}

static PetscErrorCode CheckSolvable(const Problem *problem, const Extremes *extremes)
{
  const Physics *physics = &problem->physics;
  const char *where = CaseWhere(problem->settings, "boundaries");
  InputCheck(problem->mesh->total.cells > 1 || !problem->closed || !PhysicsFlows(physics) ||
                 physics->momentum.pressureless || physics->stabilised || problem->periodCount,
             "%s: a single closed cell leaves Taylor-Hood's pressure undetermined; add `refine: 1`",
             CaseWhere(problem->settings, "mesh"));
  if (problem->transient) return PETSC_SUCCESS;

  InputCheck(isfinite(extremes->temperature.least) || PhysicsHeatField(physics) < 0,
             "%s: nothing sets the level of the temperature; give some boundary a temperature or heat_transfer", where);
  InputCheck(IsHeld(problem, extremes) || physics->model != MODEL_BURGERS, "%s: some boundary must give the velocity",
             where);
  InputCheck(IsHeld(problem, extremes) || !PhysicsFlows(physics) ||
                 problem->layout.extras.count == problem->periodCount,
             "%s: no wall holds the fluid, so its steady speed along a period is open; give each periodic pair a "
             "flow_rate, or follow it in time",
             where);
  return PETSC_SUCCESS;
}

/* The length is the side of a square or a cube, and for other shapes has the same ratio of size to surface. A period is
 * no surface, so that a slice of a channel is measured like a long one; but a few small bodies leave the whole cell. */
static double TypicalLength(const Problem *problem, const Extremes *extremes)
{
  const double size = 2 * problem->physics.dimension * extremes->sum.size;
  double extent = 0;
  if (problem->layout.lineal) return RangeWidth(extremes->x[0]);
  if (!problem->periodCount) return size / extremes->sum.surface;
  for (int d = 0; d < 3; d++) extent = fmax(extent, RangeWidth(extremes->x[d]));
  return fmin(extent, size / extremes->sum.surface);
}

PetscErrorCode ProblemSetScales(Problem *problem, const double start[2])
{
  Scales *scales = &problem->scales;
  Extremes extremes;
  PetscCall(SurveyData(problem, &extremes));
  PetscCall(CheckSolvable(problem, &extremes));
  scales->length = TypicalLength(problem, &extremes);
  scales->volume = extremes.sum.volume;
  scales->speed = extremes.most.speed;
  if (problem->bodyCount == 1) problem->bodies[0].volume = scales->volume;
  if (PhysicsHeatField(&problem->physics) >= 0) PetscCall(SetHeatScales(&extremes, start, problem));
  if (PhysicsVelocities(&problem->physics)) SetFlowScales(&extremes, problem);
  return PETSC_SUCCESS;
}
