#include "incompressible/case/survey.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"

enum { DATA_POINTS = 6 }; /* each way in a plane cell that has formulas to try */

typedef struct {
  const Problem *problem;
  HpPatch *patch;
  bool first; /* the first of the times, at which the geometry is measured */
  double time;
  Extremes *extremes;
} Surveyor;

static PetscErrorCode InspectScalar(Formula *formula, const double x[3], double time, Range *range)
{
  double value;
  PetscCall(FormulaValue(formula, x, time, &value));
  if (formula) RangeWiden(range, value);
  return PETSC_SUCCESS;
}

/* Raises *most to a vector's size. */
static PetscErrorCode InspectVector(Formula *const formulas[], int count, const double x[3], double time, double *most)
{
  double square = 0;
  for (int d = 0; d < count; d++) {
    double value;
    PetscCall(FormulaValue(formulas[d], x, time, &value));
    square += value * value;
  }
  *most = fmax(*most, sqrt(square));
  return PETSC_SUCCESS;
}

static double PlaneWeight(const Problem *problem, const HpPatch *patch, int q)
{
  return problem->physics.radial ? patch->weight[q] / patch->x[1][q] : patch->weight[q];
}

/* Without a flow, solids are measured like the rest. */
static bool IsMeasured(const Problem *problem, int cell)
{
  return !PhysicsFlows(&problem->physics) || !ProblemRegion(problem, cell)->solid;
}

static bool CellVaries(const Problem *problem, const Region *region)
{
  bool varies = FormulaUses(region->source, "t");
  for (int d = 0; d < 3; d++) varies |= FormulaUses(problem->force[d], "t") || FormulaUses(problem->carrier[d], "t");
  return varies;
}

static PetscErrorCode InspectPoint(const Surveyor *surveyor, const Region *region, int q)
{
  const Problem *problem = surveyor->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  const bool starts = surveyor->first && problem->transient;
  Extremes *extremes = surveyor->extremes;
  double x[3];
  PetscCall(InspectScalar(region->source, HpPatchPosition(surveyor->patch, q, x), surveyor->time, &extremes->source));
  const double source = fabs(FormulaEvaluate(region->source, x, surveyor->time));
  const int times = CellVaries(problem, region) ? ProblemSampleCount(problem) : 1;
  if (region->source == problem->regions[0].source) extremes->most.source = fmax(extremes->most.source, source);
  else extremes->sum.released += surveyor->patch->weight[q] * source / times;
  if (starts && heat >= 0) PetscCall(InspectScalar(problem->initial[heat], x, 0, &extremes->temperature));
  if (region->solid) return PETSC_SUCCESS;
  if (starts)
    PetscCall(InspectVector(problem->initial, PhysicsVelocities(&problem->physics), x, 0, &extremes->most.speed));
  PetscCall(InspectVector(problem->force, 3, x, surveyor->time, &extremes->most.force));
  return InspectVector(problem->carrier, 3, x, surveyor->time, &extremes->most.speed);
}

static PetscErrorCode InspectCell(const Surveyor *surveyor, int cell)
{
  const Problem *problem = surveyor->problem;
  const Region *region = ProblemRegion(problem, cell);
  HpPatch *patch = surveyor->patch;
  Extremes *extremes = surveyor->extremes;
  const bool data = problem->force[0] || region->source || problem->carrier[0] || problem->transient;
  const int exact = patch->dimension == 2 ? problem->mesh->order + 1 : (3 * problem->mesh->order + 1) / 2;
  if (!surveyor->first && !CellVaries(problem, region)) return PETSC_SUCCESS;
  HpPatchLoad(patch, cell, NULL);
  HpPatchOnGauss(patch, -1, data && patch->dimension == 2 ? DATA_POINTS : PetscMax(exact, 3 * data));
  extremes->most.resistance = fmax(extremes->most.resistance, region->resistance);
  if (!region->solid && region->resistance == 0) extremes->most.clear = 1;
  for (int q = 0; q < patch->count; q++) {
    if (data) PetscCall(InspectPoint(surveyor, region, q));
    if (!surveyor->first || !IsMeasured(problem, cell)) continue;
    extremes->sum.size += PlaneWeight(problem, patch, q);
    extremes->sum.volume += patch->weight[q];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectHeat(const Surveyor *surveyor, const Boundary *heat, const double x[3])
{
  Extremes *extremes = surveyor->extremes;
  double coefficient, ambient;
  PetscCall(InspectScalar(heat->temperature, x, surveyor->time, &extremes->temperature));
  PetscCall(FormulaValue(heat->coefficient, x, surveyor->time, &coefficient));
  PetscCall(FormulaValue(heat->ambient, x, surveyor->time, &ambient));
  if (coefficient > 0) RangeWiden(&extremes->temperature, ambient);
  return InspectScalar(heat->heatFlux, x, surveyor->time, &extremes->heatFlux);
}

static PetscErrorCode InspectFlow(const Surveyor *surveyor, int q, const double x[3])
{
  const HpPatch *patch = surveyor->patch;
  const FacetCondition *condition = &surveyor->problem->conditions[patch->facet];
  const Boundary *flow = condition->flow;
  Extremes *extremes = surveyor->extremes;
  double u[3], pressure, speed = 0;
  PetscCall(FormulaValue(flow->pressure, x, surveyor->time, &pressure));
  if (condition->flowKind == FLOW_OPEN) RangeWiden(&extremes->pressure, pressure);
  PetscCall(InspectScalar(flow->backflowTemperature, x, surveyor->time, &extremes->temperature));
  PetscCall(InspectVector(flow->velocity, 3, x, surveyor->time, &speed));
  ConditionVelocity(flow, patch, q, surveyor->time, u);
  extremes->most.speed = fmax(extremes->most.speed, hypot(hypot(u[0], u[1]), u[2]));
  return PETSC_SUCCESS;
}

/* On the axis the weights vanish, and the edge is straight. */
static void MeasureFacet(const Surveyor *surveyor)
{
  const Problem *problem = surveyor->problem;
  const HpPatch *patch = surveyor->patch;
  const FacetCondition *condition = &problem->conditions[patch->facet];
  const int *ends = problem->mesh->facets[patch->facet].vertex;
  Extremes *extremes = surveyor->extremes;
  if (!IsMeasured(problem, patch->cell) || (condition->interface && !PhysicsFlows(&problem->physics))) return;
  if (condition->axis)
    extremes->sum.surface += fabs(problem->mesh->vertices[ends[0]][0] - problem->mesh->vertices[ends[1]][0]);
  for (int q = 0; q < patch->count; q++) {
    if (!condition->axis && condition->flowKind != FLOW_PERIODIC)
      extremes->sum.surface += PlaneWeight(problem, patch, q);
    for (int d = 0; d < 3; d++) RangeWiden(&extremes->x[d], patch->x[d][q]);
  }
}

static PetscErrorCode InspectFacet(const Surveyor *surveyor, int facet)
{
  const FacetCondition *condition = &surveyor->problem->conditions[facet];
  ConditionSamplePatch(surveyor->patch, facet);
  if (surveyor->first) MeasureFacet(surveyor);
  for (int q = 0; q < surveyor->patch->count; q++) {
    double x[3];
    HpPatchPosition(surveyor->patch, q, x);
    if (condition->heat) PetscCall(InspectHeat(surveyor, condition->heat, x));
    if (condition->flow) PetscCall(InspectFlow(surveyor, q, x));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode InspectOwnCells(const Problem *problem, HpPatch *patch, Extremes *extremes)
{
  for (int k = 0; k < ProblemSampleCount(problem); k++) {
    const Surveyor surveyor = {problem, patch, k == 0, ProblemSampleTime(problem, k), extremes};
    for (int c = 0; c < problem->mesh->cellCount; c++) PetscCall(InspectCell(&surveyor, c));
    for (int f = 0; f < problem->mesh->facetCount; f++)
      if (ConditionIsSide(problem, f) || problem->conditions[f].axis) PetscCall(InspectFacet(&surveyor, f));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SurveyData(const Problem *problem, Extremes *extremes)
{
  Range *ranges[] = {&extremes->x[0],        &extremes->x[1],   &extremes->x[2],    &extremes->pressure,
                     &extremes->temperature, &extremes->source, &extremes->heatFlux};
  enum { RANGES = sizeof ranges / sizeof ranges[0] };
  double ends[RANGES][2];
  HpPatch *patch;
  memset(extremes, 0, sizeof *extremes);
  for (int k = 0; k < RANGES; k++) *ranges[k] = (Range){INFINITY, -INFINITY};
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  const PetscErrorCode code = InspectOwnCells(problem, patch, extremes);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(ErrorAgree(problem->comm, code));

  PetscCall(HpMeshReduce(problem->mesh, sizeof extremes->sum / sizeof(double), MPI_SUM, (double *)&extremes->sum));
  PetscCall(HpMeshReduce(problem->mesh, sizeof extremes->most / sizeof(double), MPI_MAX, (double *)&extremes->most));
  for (int k = 0; k < RANGES; k++) {
    ends[k][0] = -ranges[k]->least;
    ends[k][1] = ranges[k]->most;
  }
  PetscCall(HpMeshReduce(problem->mesh, 2 * RANGES, MPI_MAX, (double *)ends));
  for (int k = 0; k < RANGES; k++) *ranges[k] = (Range){-ends[k][0], ends[k][1]};
  return PETSC_SUCCESS;
}
