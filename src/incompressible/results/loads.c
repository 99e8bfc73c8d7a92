#include "incompressible/results/loads.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/results/shear.h"

enum { LOAD_NUMBERS = sizeof(Loads) / sizeof(double) };

typedef struct {
  const Problem *problem;
  const HpSpace *space;
  int *places;   /* of each facet among those of the boundary; -1 for the others, and on the axis */
  Loads *facets; /* by those places */
  /* For each vertex's coefficients: the part of the residual that the gradients account for, and the area of the facets
   * that share the rest. */
  double *accounted, *areas;
} Reactions;

/* Adds x times the vector along axis d. */
static void AddMoment(const double x[3], int d, double size, double moment[3])
{
  moment[(d + 1) % 3] += x[(d + 2) % 3] * size;
  moment[(d + 2) % 3] -= x[(d + 1) % 3] * size;
}

static void AddLoad(const Problem *problem, int field, const double x[3], double size, Loads *loads)
{
  loads->load[field] += size;
  if (field < PhysicsVelocities(&problem->physics)) AddMoment(x, field, size, loads->moment);
}

/* Shares a load at point q of a side among the side's vertices. */
static void Account(const Reactions *reactions, const HpPatch *patch, int q, int field, double load)
{
  const HpCell *cell = &patch->space->mesh->cells[patch->cell];
  const HpOutline *side = &hpShapes[cell->shape].sides[patch->side];
  double reference[3], shares[HP_MAX_CORNERS];
  HpPatchReference(patch, q, reference);
  HpModeValues(cell->shape, 0, 1, reference, 1, shares);
  for (const int *corner = side->corners; corner < side->corners + side->count; corner++) {
    const PetscInt n = HpSpaceVertex(patch->space, cell->vertex[*corner], field);
    reactions->accounted[n] += load * shares[HpModeMapOf(cell->shape, 1)->modes[*corner]];
    reactions->areas[n] += patch->weight[q];
  }
}

static void AddPoint(const Reactions *reactions, const HpPatch *patch, int q, Loads *loads)
{
  const Problem *problem = reactions->problem;
  const Physics *physics = &problem->physics;
  const int heat = PhysicsHeatField(physics);
  const double weight = patch->weight[q];
  double natural[FLOW_MAX_FIELDS] = {0};
  double rest[FLOW_MAX_FIELDS] = {0};
  double x[3], outward = 0;
  Slots flux = {{0}};
  Point point;
  HpPatchPosition(patch, q, x);
  TermsPoint(problem, patch, q, &point);
  PhysicsLoads(physics, &point, natural, rest);
  PhysicsSide(physics, &point, flux);
  for (int f = 0; f < PetscMin(problem->layout.fieldCount, FLOW_MAX_FIELDS); f++) {
    const bool fixed = ConditionFixes(problem, patch->facet, f);
    AddLoad(problem, f, x, weight * (rest[f] + (fixed ? natural[f] : -creal(flux[f][HP_VALUE]))), loads);
    if (fixed) Account(reactions, patch, q, f, weight * natural[f]);
  }

  for (int d = 0; d < patch->dimension; d++) {
    outward += point.normal[d] * ProblemVelocity(problem, patch, q, d);
    loads->normal[d] += weight * point.normal[d];
    AddMoment(x, d, weight * point.normal[d], loads->normalMoment);
  }
  const double temperature = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q];
  loads->area += weight;
  loads->flowRate += weight * outward;
  loads->inflow += weight * fmax(-outward, 0);
  loads->convected += weight * physics->capacity * temperature * outward;
  loads->temperature += weight * temperature;
  if (PhysicsFlows(physics)) loads->pressure += weight * patch->u[PhysicsPressureField(physics)][HP_VALUE][q];
}

static PetscErrorCode IntegrateFacets(const Reactions *reactions, const HpForm *form, const double values[])
{
  const HpMesh *mesh = reactions->problem->mesh;
  HpPatch *patch;
  PetscCall(HpPatchCreate(reactions->space, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++) {
    const HpFacet *facet = &mesh->facets[f];
    if (reactions->places[f] < 0) continue;
    HpPatchLoad(patch, facet->cell[0], values);
    HpPatchOnGauss(patch, facet->side[0], HpFormPoints(form, reactions->space, facet->cell[0]));
    for (int q = 0; q < patch->count; q++) AddPoint(reactions, patch, q, &reactions->facets[reactions->places[f]]);
  }
  PetscCall(HpSpaceCombine(reactions->space, MPI_SUM, reactions->accounted));
  PetscCall(HpSpaceCombine(reactions->space, MPI_SUM, reactions->areas));
  return HpPatchDestroy(&patch);
}

static void AddLeftovers(const Reactions *reactions, int facet, const double residual[])
{
  const Problem *problem = reactions->problem;
  const int *vertex = problem->mesh->facets[facet].vertex;
  Loads *loads = &reactions->facets[reactions->places[facet]];
  for (int f = 0; f < PetscMin(problem->layout.fieldCount, FLOW_MAX_FIELDS); f++)
    for (int k = 0; k < 4 && vertex[k] >= 0 && ConditionFixes(problem, facet, f); k++) {
      const PetscInt n = HpSpaceVertex(reactions->space, vertex[k], f);
      const double share = loads->area / reactions->areas[n];
      AddLoad(problem, f, problem->mesh->vertices[vertex[k]], share * (residual[n] - reactions->accounted[n]), loads);
    }
}

static void AddUp(const Reactions *reactions, const Boundary *boundary, Loads *loads)
{
  double total[LOAD_NUMBERS] = {0}, part[LOAD_NUMBERS];
  for (const int *facet = boundary->facets; facet < boundary->facets + boundary->count; facet++) {
    if (reactions->places[*facet] < 0) continue;
    memcpy(part, &reactions->facets[reactions->places[*facet]], sizeof part);
    for (int n = 0; n < LOAD_NUMBERS; n++) total[n] += ProblemTurn(reactions->problem) * part[n];
  }
  memcpy(loads, total, sizeof total);
}

PetscErrorCode LoadsFind(const Discrete *discrete, const double values[], const double residual[], Loads loads[])
{
  const Problem *problem = discrete->terms.problem;
  const HpMesh *mesh = problem->mesh;
  const size_t size = discrete->space->size + 1;
  Reactions reactions = {problem, discrete->space};
  int count = 0;
  PetscCall(PetscCalloc3(mesh->facetCount + 1, &reactions.places, size, &reactions.accounted, size, &reactions.areas));
  for (int f = 0; f < mesh->facetCount; f++)
    reactions.places[f] = HpOnBoundary(&mesh->facets[f]) && !problem->conditions[f].axis ? count++ : -1;
  PetscCall(PetscCalloc1(count + 1, &reactions.facets));

  PetscCall(IntegrateFacets(&reactions, &discrete->form, values));
  for (int f = 0; f < mesh->facetCount; f++)
    if (reactions.places[f] >= 0) AddLeftovers(&reactions, f, residual);
  for (int b = 0; b < problem->boundaryCount; b++) AddUp(&reactions, &problem->boundaries[b], &loads[b]);
  PetscCall(PetscFree(reactions.facets));
  PetscCall(PetscFree3(reactions.places, reactions.accounted, reactions.areas));
  return HpMeshReduce(mesh, LOAD_NUMBERS * problem->boundaryCount, MPI_SUM, (double *)loads);
}

/* The unknown pressure lacks the datum. On a whole ring the radial force cancels. */
void LoadsForce(const Problem *problem, const Boundary *boundary, const Loads *loads, double force[3], double torque[3])
{
  const double datum = problem->scales.datum;
  for (int d = 0; d < 3; d++) {
    force[d] = d < problem->physics.dimension - problem->physics.radial ? datum * loads->normal[d] - loads->load[d] : 0;
    torque[d] = datum * loads->normalMoment[d] - loads->moment[d];
  }
  for (int d = 0; d < 3; d++) AddMoment(boundary->pivot, d, -force[d], torque);
}

void LoadsFigures(const Problem *problem, const Boundary *boundary, const Loads *loads, double figures[FIGURES])
{
  const int heat = PhysicsHeatField(&problem->physics);
  memset(figures, 0, FIGURES * sizeof(double));
  if (loads->area == 0) return;
  figures[FIGURE_FLOW_RATE] = loads->flowRate;
  if (PhysicsFlows(&problem->physics)) {
    LoadsForce(problem, boundary, loads, figures + FIGURE_FORCE, figures + FIGURE_TORQUE);
    figures[FIGURE_PRESSURE] = problem->scales.datum + loads->pressure / loads->area;
  }
  if (heat < 0) return;
  figures[FIGURE_HEAT_FLOW] = loads->load[heat];
  figures[FIGURE_CONVECTED] = loads->convected;
  figures[FIGURE_TEMPERATURE] = loads->temperature / loads->area;
}

/* Users come for the force on a wall, the pressure that an inlet needs, the flow that a pressure drives, and heat. */
static void MarkMainFigures(Summary *summary, const Boundary *boundary, const Loads *total)
{
  const char *name = boundary->name;
  const bool feeds = total->inflow > 0 && -total->flowRate > total->inflow / 2;
  if (boundary->flow == FLOW_WALL) SummaryRole(summary, RESULT_MAIN, "boundaries.*.force", name);
  if (boundary->flow == FLOW_VELOCITY && feeds) SummaryRole(summary, RESULT_MAIN, "boundaries.*.mean_pressure", name);
  if (boundary->flow == FLOW_OPEN && feeds) SummaryRole(summary, RESULT_MAIN, "boundaries.*.flow_rate", name);
  if (boundary->heat != HEAT_NONE && !feeds) SummaryRole(summary, RESULT_MAIN, "boundaries.*.heat_flow", name);
}

static PetscErrorCode SummariseFlow(Incompressible *solver, const Boundary *boundary, const Loads *total)
{
  const Problem *problem = &solver->problem;
  const int dimension = problem->physics.dimension;
  const char *name = boundary->name;
  Summary *summary = &solver->run->summary;
  double figures[FIGURES];
  const double *torque = figures + FIGURE_TORQUE;
  LoadsFigures(problem, boundary, total, figures);
  PetscCall(SummaryList(summary, dimension, 0, figures + FIGURE_FORCE, "boundaries.*.force", name));
  if (dimension == 3) PetscCall(SummaryList(summary, dimension, 0, torque, "boundaries.*.torque", name));
  else if (!problem->physics.radial) PetscCall(SummaryReal(summary, torque[2], "boundaries.*.torque", name));
  if (boundary->flow && CaseHas(problem->settings, "boundaries.*.pivot", name))
    SummaryRole(summary, RESULT_MAIN, "boundaries.*.torque", name);
  PetscCall(SummaryReal(summary, figures[FIGURE_PRESSURE], "boundaries.*.mean_pressure", name));
  if (boundary->backflow == BACKFLOW_DAMPED && total->flowRate > 1e-6 * problem->scales.speed * total->area &&
      total->inflow > 1e-3 * total->flowRate)
    RunWarn(solver->run,
            "fluid flows back in through the outflow '%s', so the answer near it depends on where the domain ends",
            name);
  return dimension == 2 ? IncompressibleSummariseShear(solver, boundary) : PETSC_SUCCESS;
}

static PetscErrorCode SummariseBoundary(Incompressible *solver, const Boundary *boundary, const Loads *total)
{
  const int heat = PhysicsHeatField(&solver->problem.physics);
  const char *name = boundary->name;
  Summary *summary = &solver->run->summary;
  double figures[FIGURES];
  LoadsFigures(&solver->problem, boundary, total, figures);
  MarkMainFigures(summary, boundary, total);
  PetscCall(SummaryReal(summary, total->area, "boundaries.*.area", name));
  PetscCall(SummaryReal(summary, figures[FIGURE_FLOW_RATE], "boundaries.*.flow_rate", name));
  if (heat >= 0) {
    PetscCall(SummaryReal(summary, figures[FIGURE_HEAT_FLOW], "boundaries.*.heat_flow", name));
    PetscCall(SummaryReal(summary, figures[FIGURE_CONVECTED], "boundaries.*.convected_heat", name));
    PetscCall(SummaryReal(summary, figures[FIGURE_TEMPERATURE], "boundaries.*.mean_temperature", name));
  }
  return PhysicsFlows(&solver->problem.physics) ? SummariseFlow(solver, boundary, total) : PETSC_SUCCESS;
}

PetscErrorCode IncompressibleSummariseBoundaries(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  double *residual;
  Loads *loads;
  PetscCall(PetscMalloc2(solver->space->size + 1, &residual, problem->boundaryCount + 1, &loads));
  PetscCall(HpAssemble(solver->space, &solver->discrete.form, solver->values, residual));
  PetscCall(LoadsFind(&solver->discrete, solver->values, residual, loads));
  for (int b = 0; b < problem->boundaryCount; b++)
    if (problem->boundaries[b].total) PetscCall(SummariseBoundary(solver, &problem->boundaries[b], &loads[b]));
  return PetscFree2(residual, loads);
}
