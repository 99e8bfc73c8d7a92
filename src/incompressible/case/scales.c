#include "incompressible/case/scales.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"

enum { DATA_POINTS = 6 }; /* each way in a cell, or on a face, that has formulas to try */

typedef struct {
  double least, most;
} Range;

/* Each part is reduced over the ranks as an array. */
typedef struct {
  struct {
    double size, surface, volume;    /* the first two without the radius */
    double inflow, outflow, sliding; /* of the given velocity: inwards, outwards, and its size */
  } sum;
  struct {
    double speed, force, source, heatFlux;
  } most;
  Range x[3], temperature, pressure;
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
static PetscErrorCode InspectVector(Formula *const formulas[3], const double x[3], double vector[3], double *most)
{
  for (int d = 0; d < 3; d++) PetscCall(FormulaValue(formulas[d], x, 0, &vector[d]));
  *most = fmax(*most, sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]));
  return PETSC_SUCCESS;
}

static double PlaneWeight(const Problem *problem, const HpPatch *patch, int q)
{
  return problem->physics.radial ? patch->weight[q] / patch->x[1][q] : patch->weight[q];
}

static PetscErrorCode InspectCell(const Problem *problem, HpPatch *patch, Extremes *extremes)
{
  const bool data = problem->force[0] || problem->source || problem->carrier[0];
  const int exact = patch->dimension == 2 ? problem->mesh->order + 1 : (3 * problem->mesh->order + 1) / 2;
  HpPatchOnGauss(patch, -1, data && patch->dimension == 2 ? DATA_POINTS : PetscMax(exact, 3 * data));
  for (int q = 0; q < patch->count; q++) {
    double x[3], vector[3];
    extremes->sum.size += PlaneWeight(problem, patch, q);
    extremes->sum.volume += patch->weight[q];
    if (!data) continue;
    HpPatchPosition(patch, q, x);
    PetscCall(InspectVector(problem->force, x, vector, &extremes->most.force));
    PetscCall(InspectVector(problem->carrier, x, vector, &extremes->most.speed));
    PetscCall(InspectVector((Formula *[]){problem->source, NULL, NULL}, x, vector, &extremes->most.source));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectHeat(const Boundary *heat, const double x[3], Extremes *extremes)
{
  double temperature, coefficient, flux;
  PetscCall(FormulaValue(heat->temperature ? heat->temperature : heat->ambient, x, 0, &temperature));
  PetscCall(FormulaValue(heat->coefficient, x, 0, &coefficient));
  PetscCall(FormulaValue(heat->heatFlux, x, 0, &flux));
  if (heat->temperature || coefficient > 0) Widen(&extremes->temperature, temperature);
  extremes->most.heatFlux = fmax(extremes->most.heatFlux, fabs(flux));
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectFlow(const Problem *problem, const HpPatch *patch, int q, Extremes *extremes)
{
  const Boundary *flow = problem->conditions[patch->facet].flow;
  const double weight = ProblemTurn(problem) * patch->weight[q];
  double x[3], u[3], pressure, speed = 0, outward = 0;
  PetscCall(FormulaValue(flow->pressure, HpPatchPosition(patch, q, x), 0, &pressure));
  if (flow->flow == FLOW_OPEN) Widen(&extremes->pressure, pressure);
  PetscCall(InspectVector(flow->velocity, x, u, &speed));
  for (int d = 0; d < 3; d++) outward += weight * u[d] * patch->normal[d][q];
  extremes->most.speed = fmax(extremes->most.speed, speed);
  extremes->sum.inflow += fmax(-outward, 0);
  extremes->sum.outflow += fmax(outward, 0);
  extremes->sum.sliding += weight * speed;
  return PETSC_SUCCESS;
}

/* On the axis the weights vanish, and the edge is straight. */
static PetscErrorCode InspectFacet(const Problem *problem, HpPatch *patch, int side, Extremes *extremes)
{
  HpPatchOnGauss(patch, side, patch->dimension == 2 ? HP_MAX_POINTS : DATA_POINTS);
  const FacetCondition *condition = &problem->conditions[patch->facet];
  const int *ends = problem->mesh->facets[patch->facet].vertex;
  if (condition->axis)
    extremes->sum.surface += fabs(problem->mesh->vertices[ends[0]][0] - problem->mesh->vertices[ends[1]][0]);
  for (int q = 0; q < patch->count; q++) {
    double x[3];
    HpPatchPosition(patch, q, x);
    if (!condition->axis) extremes->sum.surface += PlaneWeight(problem, patch, q);
    for (int d = 0; d < 3; d++) Widen(&extremes->x[d], x[d]);
    if (condition->heat) PetscCall(InspectHeat(condition->heat, x, extremes));
    if (condition->flow) PetscCall(InspectFlow(problem, patch, q, extremes));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectOwnCells(const Problem *problem, HpPatch *patch, Extremes *extremes)
{
  const HpMesh *mesh = problem->mesh;
  for (int c = 0; c < mesh->cellCount; c++) {
    HpPatchLoad(patch, c, NULL);
    PetscCall(InspectCell(problem, patch, extremes));
    for (int side = 0; side < HpCellTopology(mesh, c)->sideCount; side++)
      if (HpOnBoundary(&mesh->facets[mesh->cells[c].facet[side]]))
        PetscCall(InspectFacet(problem, patch, side, extremes));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Inspect(const Problem *problem, Extremes *extremes)
{
  const Range empty = {INFINITY, -INFINITY};
  Range *ranges[] = {&extremes->x[0], &extremes->x[1], &extremes->x[2], &extremes->temperature, &extremes->pressure};
  HpPatch *patch;
  *extremes = (Extremes){.x = {empty, empty, empty}, .temperature = empty, .pressure = empty};
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  const PetscErrorCode code = InspectOwnCells(problem, patch, extremes);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(ErrorAgree(problem->comm, code));

  PetscCall(HpMeshReduce(problem->mesh, sizeof extremes->sum / sizeof(double), MPI_SUM, (double *)&extremes->sum));
  PetscCall(HpMeshReduce(problem->mesh, sizeof extremes->most / sizeof(double), MPI_MAX, (double *)&extremes->most));
  for (size_t k = 0; k < sizeof ranges / sizeof ranges[0]; k++) {
    PetscCall(HpMeshReduce(problem->mesh, 1, MPI_MIN, &ranges[k]->least));
    PetscCall(HpMeshReduce(problem->mesh, 1, MPI_MAX, &ranges[k]->most));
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
  const double heating = (extremes->most.heatFlux + extremes->most.source * length / 4) /
                         sqrt(conductance * (conductance + physics->capacity * extremes->most.speed));
  scales->temperature = (extremes->temperature.least + extremes->temperature.most) / 2;
  if (isnan(physics->referenceTemperature)) physics->referenceTemperature = scales->temperature;
  scales->warmth = fmax(Width(extremes->temperature), heating);
  if (isfinite(extremes->pressure.least) && PhysicsLift(physics) > 0)
    scales->warmth = fmax(scales->warmth, fabs(scales->temperature - physics->referenceTemperature));
  if (!(scales->warmth > 0)) scales->warmth = scales->temperature != 0 ? 1e-3 * fabs(scales->temperature) : 1;
}

static void SetFlowScales(const Extremes *extremes, Physics *physics, Scales *scales)
{
  Momentum *momentum = &physics->momentum;
  const double length = scales->length;
  const double extent = fmax(Width(extremes->x[0]), fmax(Width(extremes->x[1]), Width(extremes->x[2])));
  const double lift = PhysicsLift(physics) * scales->warmth;
  scales->speed =
      fmax(extremes->most.speed, fmax(DrivenSpeed(momentum, Width(extremes->pressure), extent, length),
                                      DrivenSpeed(momentum, (extremes->most.force + lift) * length, length, length)));
  const bool still = !(scales->speed > 0);
  if (still) scales->speed = length;
  const double rate = scales->speed / length;
  if (isnan(momentum->viscosity.cutoff))
    momentum->viscosity.cutoff = ViscosityDefaultCutoff(&momentum->viscosity, rate);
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

/* The mean of an opening's pressure over the centres of its facets. */
static PetscErrorCode FindPressure(const Problem *problem, const Boundary *boundary, double *pressure)
{
  const HpMesh *mesh = problem->mesh;
  const HpGroup *part = &mesh->parts[boundary->part];
  *pressure = 0;
  for (int k = 0; k < part->count; k++) {
    const HpFacet *facet = &mesh->facets[part->members[k]];
    double reference[3];
    HpSideCentre(mesh->cells[facet->cell[0]].shape, facet->side[0], reference);
    const HpPlace centre = HpMeshPlace(mesh, facet->cell[0], reference);
    *pressure += FormulaEvaluate(boundary->pressure, centre.x, 0) / part->total;
  }
  return HpMeshReduce(mesh, 1, MPI_SUM, pressure);
}

/* With no inflow given and no buoyancy, the fluid must enter by an opening: the one with the highest pressure. */
static PetscErrorCode ChooseBackflow(Problem *problem, const Extremes *extremes)
{
  const double slight = 1e-6 * extremes->sum.sliding;
  const bool drawn = extremes->sum.inflow <= extremes->sum.outflow + slight && PhysicsLift(&problem->physics) == 0;
  const double middle = (extremes->pressure.least + extremes->pressure.most) / 2;
  int openings = 0;
  for (int b = 0; b < problem->boundaryCount; b++) openings += problem->boundaries[b].flow == FLOW_OPEN;
  for (int b = 0; b < problem->boundaryCount; b++) {
    Boundary *boundary = &problem->boundaries[b];
    double pressure;
    if (boundary->flow != FLOW_OPEN || boundary->backflow != BACKFLOW_AUTO) continue;
    PetscCall(FindPressure(problem, boundary, &pressure));
    const bool high = pressure >= middle - 1e-12 * fabs(middle);
    const bool inlet = drawn && high && (openings > 1 || extremes->sum.outflow > slight);
    boundary->backflow = inlet ? BACKFLOW_FREE : BACKFLOW_DAMPED;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckSolvable(const Problem *problem, const Extremes *extremes)
{
  const char *where = CaseWhere(problem->settings, "boundaries");
  bool held = false;
  for (int b = 0; b < problem->boundaryCount; b++)
    held |= problem->boundaries[b].flow == FLOW_WALL || problem->boundaries[b].flow == FLOW_VELOCITY;
  InputCheck(isfinite(extremes->temperature.least) || PhysicsHeatField(&problem->physics) < 0,
             "%s: nothing sets the level of the temperature; give some boundary a temperature or heat_transfer", where);
  InputCheck(problem->mesh->total.cells > 1 || !problem->closed || !PhysicsFlows(&problem->physics) ||
                 problem->physics.momentum.pressureless || problem->physics.stabilised,
             "%s: a single closed cell leaves Taylor-Hood's pressure undetermined; add `refine: 1`",
             CaseWhere(problem->settings, "mesh"));
  InputCheck(held || problem->physics.model != MODEL_BURGERS, "%s: some boundary must give the velocity", where);
  InputCheck(!PhysicsFlows(&problem->physics) || !problem->closed ||
                 fabs(extremes->sum.inflow - extremes->sum.outflow) <=
                     1e-4 * extremes->sum.inflow + 1e-9 * extremes->sum.sliding,
             "%s: the domain is closed, but its inflow of %.6g and outflow of %.6g do not balance; correct the "
             "velocities, or make one boundary `type: outflow`",
             where, extremes->sum.inflow, extremes->sum.outflow);
  return PETSC_SUCCESS;
}

/* The length is the side of a square or a cube, and for other shapes has the same ratio of size to surface. */
PetscErrorCode ProblemSetScales(Problem *problem)
{
  Scales *scales = &problem->scales;
  Extremes extremes;
  PetscCall(Inspect(problem, &extremes));
  PetscCall(CheckSolvable(problem, &extremes));
  scales->length = 2 * problem->physics.dimension * extremes.sum.size / extremes.sum.surface;
  if (problem->layout.lineal) scales->length = Width(extremes.x[0]);
  scales->volume = extremes.sum.volume;
  scales->speed = extremes.most.speed;
  if (PhysicsHeatField(&problem->physics) >= 0) SetHeatScales(&extremes, &problem->physics, scales);
  if (PhysicsVelocities(&problem->physics)) SetFlowScales(&extremes, &problem->physics, scales);
  return ChooseBackflow(problem, &extremes);
}
