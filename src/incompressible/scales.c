/* One look at all the data before solving: are they finite, can the problem have a solution, how large will it be? */
#include "incompressible/settings.h"

typedef struct {
  double least, most;
} Range;

typedef struct {
  double area, perimeter, volume;
  Range x[2], temperature, pressure;
  double speed, force, source, heatFlux; /* the greatest of each */
  double inflow, outflow, sliding;       /* integrals of the given velocity: inwards, outwards, and of its size */
  bool anchored;                         /* something sets the level of the temperature */
} Extremes;

static void Widen(Range *range, double value)
{
  range->least = fmin(range->least, value);
  range->most = fmax(range->most, value);
}

static double Width(Range range)
{
  return range.most > range.least ? range.most - range.least : 0;
}

/* Evaluates a vector, and raises *most to its size. */
static PetscErrorCode InspectVector(Formula *const formulas[2], const double x[3], double vector[2], double *most)
{
  for (int d = 0; d < 2; d++) PetscCall(FormulaValue(formulas[d], x, 0, &vector[d]));
  *most = fmax(*most, hypot(vector[0], vector[1]));
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectCell(const Problem *problem, int cell, Extremes *extremes)
{
  const bool data = problem->force[0] || problem->source || problem->carrier[0];
  const HpLine *gauss = HpLineGauss(data ? 6 : problem->mesh->order + 1);
  for (int j = 0; j < gauss->count; j++)
    for (int i = 0; i < gauss->count; i++) {
      const HpPlace at = HpMeshPlace(problem->mesh, cell, (double[]){gauss->position[i], gauss->position[j]});
      const double x[3] = {at.x[0], at.x[1], 0};
      const double area = gauss->weight[i] * gauss->weight[j] *
                          (at.jacobian[0][0] * at.jacobian[1][1] - at.jacobian[0][1] * at.jacobian[1][0]);
      double vector[2];
      extremes->area += area;
      extremes->volume += problem->physics.radial ? area * x[1] : area;
      PetscCall(InspectVector(problem->force, x, vector, &extremes->force));
      PetscCall(InspectVector(problem->carrier, x, vector, &extremes->speed));
      PetscCall(InspectVector((Formula *[]){problem->source, NULL}, x, vector, &extremes->source));
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectHeat(const Boundary *heat, const double x[3], Extremes *extremes)
{
  double temperature, coefficient, flux;
  PetscCall(FormulaValue(heat->temperature ? heat->temperature : heat->ambient, x, 0, &temperature));
  PetscCall(FormulaValue(heat->coefficient, x, 0, &coefficient));
  PetscCall(FormulaValue(heat->heatFlux, x, 0, &flux));
  if (heat->temperature || coefficient > 0) {
    Widen(&extremes->temperature, temperature);
    extremes->anchored = true;
  }
  extremes->heatFlux = fmax(extremes->heatFlux, fabs(flux));
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectEdge(const Problem *problem, int index, Extremes *extremes)
{
  const HpLine *gauss = HpLineGauss(HP_MAX_POINTS);
  const HpEdge *edge = &problem->mesh->edges[index];
  const EdgeCondition *condition = &problem->conditions[index];
  const int side = edge->side[0];
  for (int q = 0; q < gauss->count; q++) {
    double reference[2], u[2], pressure;
    HpSidePoint(side, gauss->position[q], reference);
    const HpPlace at = HpMeshPlace(problem->mesh, edge->cell[0], reference);
    const double x[3] = {at.x[0], at.x[1], 0};
    const double dx = at.jacobian[0][side % 2];
    const double dy = at.jacobian[1][side % 2];
    const double weight = gauss->weight[q] * (problem->physics.radial ? 2 * PETSC_PI * x[1] : 1);
    extremes->perimeter += gauss->weight[q] * hypot(dx, dy);
    Widen(&extremes->x[0], x[0]);
    Widen(&extremes->x[1], x[1]);
    if (condition->heat) PetscCall(InspectHeat(condition->heat, x, extremes));
    if (!condition->flow) continue;
    PetscCall(FormulaValue(condition->flow->pressure, x, 0, &pressure));
    if (condition->flow->flow == FLOW_OPEN) Widen(&extremes->pressure, pressure);
    PetscCall(InspectVector(condition->flow->velocity, x, u, &extremes->speed));
    const double outward = weight * (side < 2 ? 1 : -1) * (u[0] * dy - u[1] * dx);
    extremes->inflow += fmax(-outward, 0);
    extremes->outflow += fmax(outward, 0);
    extremes->sliding += weight * hypot(dx, dy) * hypot(u[0], u[1]);
  }
  return PETSC_SUCCESS;
}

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

static void SetHeatScales(const Extremes *extremes, Physics *physics, Scales *scales)
{
  const double length = scales->length;
  const double conductance = physics->conductivity / length;
  const double heating = (extremes->heatFlux + extremes->source * length / 4) /
                         sqrt(conductance * (conductance + physics->capacity * extremes->speed));
  scales->temperature = (extremes->temperature.least + extremes->temperature.most) / 2;
  if (isnan(physics->referenceTemperature)) physics->referenceTemperature = scales->temperature;
  scales->warmth = fmax(Width(extremes->temperature), heating);
  if (isfinite(extremes->pressure.least) && hypot(physics->buoyancy[0], physics->buoyancy[1]) > 0)
    scales->warmth = fmax(scales->warmth, fabs(scales->temperature - physics->referenceTemperature));
  if (!(scales->warmth > 0)) scales->warmth = scales->temperature != 0 ? 1e-3 * fabs(scales->temperature) : 1;
}

static void SetFlowScales(const Extremes *extremes, Physics *physics, Scales *scales)
{
  Momentum *momentum = &physics->momentum;
  const double length = scales->length;
  const double extent = fmax(Width(extremes->x[0]), Width(extremes->x[1]));
  const double lift = hypot(physics->buoyancy[0], physics->buoyancy[1]) * scales->warmth;
  scales->speed = fmax(extremes->speed, fmax(DrivenSpeed(momentum, Width(extremes->pressure), extent, length),
                                             DrivenSpeed(momentum, (extremes->force + lift) * length, length, length)));
  const bool still = !(scales->speed > 0);
  if (still) scales->speed = length;
  const double rate = scales->speed / length;
  if (isnan(momentum->viscosity.cutoff)) momentum->viscosity.cutoff = VISCOSITY_CUTOFF * rate;
  scales->viscosity = ViscosityAt(&momentum->viscosity, rate * rate).value;
  scales->stress = momentum->density * scales->speed * scales->speed + scales->viscosity * rate;
  scales->datum = isfinite(extremes->pressure.least) ? extremes->pressure.least : 0;
  scales->reynolds = still ? 0 : momentum->density * scales->speed * length / scales->viscosity;
  if (lift > 0) {
    const double peclet = physics->capacity * scales->speed * length / physics->conductivity;
    scales->reynolds = fmax(scales->reynolds, sqrt(scales->reynolds * peclet));
  }
  if (isnan(momentum->gradDiv))
    momentum->gradDiv =
        momentum->pressureless ? fmax(momentum->density * scales->speed * length, scales->viscosity) : 0;
}

/* With no inflow given and no buoyancy, the fluid must enter by an opening: the one with the highest pressure. */
static void ChooseBackflow(Problem *problem, const Extremes *extremes)
{
  const bool buoyant = problem->physics.buoyancy[0] != 0 || problem->physics.buoyancy[1] != 0;
  const bool drawn = extremes->inflow <= extremes->outflow + 1e-6 * extremes->sliding && !buoyant;
  const double middle = (extremes->pressure.least + extremes->pressure.most) / 2;
  int openings = 0;
  for (int b = 0; b < problem->boundaryCount; b++) openings += problem->boundaries[b].flow == FLOW_OPEN;
  for (Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount; boundary++) {
    double x[3], tangent[2];
    if (boundary->flow != FLOW_OPEN || boundary->backflow != BACKFLOW_AUTO) continue;
    BoundaryPoint(problem->mesh, problem->mesh->parts[boundary->part].edges[0], 0, x, tangent);
    const bool inlet = drawn && (openings > 1 || extremes->outflow > 1e-6 * extremes->sliding) &&
                       FormulaEvaluate(boundary->pressure, x, 0) >= middle;
    boundary->backflow = inlet ? BACKFLOW_FREE : BACKFLOW_DAMPED;
  }
}

static PetscErrorCode CheckSolvable(const Problem *problem, const Extremes *extremes)
{
  const char *where = CaseWhere(problem->settings, "boundaries");
  bool held = false;
  for (int b = 0; b < problem->boundaryCount; b++)
    held |= problem->boundaries[b].flow == FLOW_WALL || problem->boundaries[b].flow == FLOW_VELOCITY;
  InputCheck(extremes->anchored || PhysicsHeatField(&problem->physics) < 0,
             "%s: nothing sets the level of the temperature; give some boundary a temperature or heat_transfer", where);
  InputCheck(problem->mesh->cellCount > 1 || !problem->closed || !PhysicsFlows(&problem->physics) ||
                 problem->physics.momentum.pressureless,
             "%s: a single closed cell leaves Taylor-Hood's pressure undetermined; add `refine: 1`",
             CaseWhere(problem->settings, "mesh"));
  InputCheck(held || problem->physics.model != MODEL_BURGERS, "%s: some boundary must give the velocity", where);
  InputCheck(!PhysicsFlows(&problem->physics) || !problem->closed ||
                 fabs(extremes->inflow - extremes->outflow) <= 1e-4 * extremes->inflow + 1e-9 * extremes->sliding,
             "%s: the domain is closed, but its inflow of %.6g and outflow of %.6g do not balance; correct the "
             "velocities, or make one boundary `type: outflow`",
             where, extremes->inflow, extremes->outflow);
  return PETSC_SUCCESS;
}

PetscErrorCode ProblemSetScales(Problem *problem)
{
  const Range empty = {INFINITY, -INFINITY};
  const HpMesh *mesh = problem->mesh;
  Extremes extremes = {.x = {empty, empty}, .temperature = empty, .pressure = empty};
  Scales *scales = &problem->scales;
  for (int c = 0; c < mesh->cellCount; c++) PetscCall(InspectCell(problem, c, &extremes));
  for (int e = 0; e < mesh->edgeCount; e++)
    if (mesh->edges[e].cell[1] < 0) PetscCall(InspectEdge(problem, e, &extremes));
  PetscCall(CheckSolvable(problem, &extremes));
  scales->length = problem->layout.lineal ? Width(extremes.x[0]) : 4 * extremes.area / extremes.perimeter;
  scales->volume = extremes.volume;
  scales->speed = extremes.speed;
  if (PhysicsHeatField(&problem->physics) >= 0) SetHeatScales(&extremes, &problem->physics, scales);
  if (PhysicsVelocities(&problem->physics)) SetFlowScales(&extremes, &problem->physics, scales);
  ChooseBackflow(problem, &extremes);
  return PETSC_SUCCESS;
}
