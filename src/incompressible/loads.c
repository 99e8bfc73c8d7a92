/* Forces and heat flows. The residual of a fixed coefficient is the load on the boundary, tested with its function,
 * and converges about twice as fast as a gradient would. The vertex functions add up to 1 on the boundary, so their
 * residuals add up to the whole load. Where two boundaries share a vertex, each gets its own part as the gradients give
 * it, and what is left over is shared by length. */
#include "incompressible/incompressible.h"

typedef struct {
  double load[FLOW_MAX_FIELDS];
  double area, normal[2], flowRate, inflow, convected, pressure, temperature;
} EdgeSums;

typedef struct {
  EdgeSums *edges;
  double *residual; /* less the parts that the gradients account for */
  double *areas;    /* for each vertex and field: of the edges that share what is left */
} Reactions;

static void AddPoint(const Incompressible *solver, const HpPatch *patch, int q, Reactions *reactions)
{
  const Problem *problem = &solver->problem;
  const Physics *physics = &problem->physics;
  const int heat = PhysicsHeatField(physics);
  const int *corners = hpSideCorners[patch->side];
  const double weight = patch->weight[q];
  const double s = patch->line[patch->side % 2]->position[q];
  double natural[FLOW_MAX_FIELDS] = {0};
  double rest[FLOW_MAX_FIELDS] = {0};
  double outward = 0;
  EdgeSums *sums = &reactions->edges[patch->edge];
  Slots flux = {{0}};
  Point point;
  DiscretePoint(&solver->discrete, patch, q, &point);
  PhysicsLoads(physics, &point, natural, rest);
  PhysicsSide(physics, &point, flux);
  for (int f = 0; f < problem->layout.fieldCount; f++) {
    const bool fixed = BoundaryFixes(problem, patch->edge, f);
    sums->load[f] += weight * (rest[f] + (fixed ? natural[f] : -creal(flux[f][HP_VALUE])));
    for (int end = 0; end < 2 && fixed; end++) {
      const int vertex = problem->mesh->cells[patch->cell].vertex[corners[end]];
      reactions->residual[HpSpaceVertex(solver->space, vertex, f)] -= weight * natural[f] * (end ? 1 + s : 1 - s) / 2;
      reactions->areas[f + FLOW_MAX_FIELDS * (size_t)vertex] += weight;
    }
  }
  for (int d = 0; d < 2; d++) {
    const double x[3] = {patch->x[0][q], patch->x[1][q], 0};
    outward += point.normal[d] *
               (PhysicsFlows(physics) ? patch->u[d][HP_VALUE][q] : FormulaEvaluate(problem->carrier[d], x, 0));
    sums->normal[d] += weight * point.normal[d];
  }
  const double temperature = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q];
  sums->area += weight;
  sums->flowRate += weight * outward;
  sums->inflow += weight * fmax(-outward, 0);
  sums->convected += weight * physics->capacity * temperature * outward;
  sums->temperature += weight * temperature;
  sums->pressure += weight * creal(point.u[FIELD_P][HP_VALUE]);
}

static void FindReactions(const Incompressible *solver, HpPatch *patch, Reactions *reactions)
{
  const Problem *problem = &solver->problem;
  const HpMesh *mesh = problem->mesh;
  for (int e = 0; e < mesh->edgeCount; e++) {
    const HpEdge *edge = &mesh->edges[e];
    if (edge->cell[1] >= 0 || problem->conditions[e].axis) continue;
    HpPatchLoad(patch, edge->cell[0], solver->values);
    HpPatchOnSide(patch, edge->side[0],
                  HpLineGauss(DiscretePoints(&solver->discrete, solver->space->degrees[edge->cell[0]])));
    for (int q = 0; q < patch->count; q++) AddPoint(solver, patch, q, reactions);
  }
  for (int e = 0; e < mesh->edgeCount; e++)
    for (int n = 0; n < 2 * problem->layout.fieldCount && reactions->edges[e].area > 0; n++) {
      const int vertex = mesh->edges[e].vertex[n % 2];
      const int f = n / 2;
      if (!BoundaryFixes(problem, e, f)) continue;
      const double share = reactions->edges[e].area / reactions->areas[f + FLOW_MAX_FIELDS * (size_t)vertex];
      reactions->edges[e].load[f] += share * reactions->residual[HpSpaceVertex(solver->space, vertex, f)];
    }
}

static EdgeSums Total(const Boundary *boundary, const Reactions *reactions, double factor)
{
  EdgeSums total = {{0}};
  for (int k = 0; k < boundary->count; k++) {
    const EdgeSums *sums = &reactions->edges[boundary->edges[k]];
    for (int f = 0; f < FLOW_MAX_FIELDS; f++) total.load[f] += factor * sums->load[f];
    for (int d = 0; d < 2; d++) total.normal[d] += factor * sums->normal[d];
    total.area += factor * sums->area;
    total.flowRate += factor * sums->flowRate;
    total.inflow += factor * sums->inflow;
    total.convected += factor * sums->convected;
    total.pressure += factor * sums->pressure;
    total.temperature += factor * sums->temperature;
  }
  return total;
}

static PetscErrorCode SummariseBoundary(Incompressible *solver, HpPatch *patch, const Boundary *boundary,
                                        const Reactions *reactions)
{
  const Problem *problem = &solver->problem;
  const EdgeSums total = Total(boundary, reactions, ProblemTurn(problem));
  const int heat = PhysicsHeatField(&problem->physics);
  const double datum = problem->scales.datum;
  const char *name = boundary->name;
  Summary *summary = &solver->run->summary;
  PetscCall(SummaryReal(summary, total.area, "boundaries.*.area", name));
  PetscCall(SummaryReal(summary, total.flowRate, "boundaries.*.flow_rate", name));
  if (heat >= 0) {
    PetscCall(SummaryReal(summary, total.load[heat], "boundaries.*.heat_flow", name));
    PetscCall(SummaryReal(summary, total.convected, "boundaries.*.convected_heat", name));
    PetscCall(SummaryReal(summary, total.temperature / total.area, "boundaries.*.mean_temperature", name));
  }
  if (!PhysicsFlows(&problem->physics)) return PETSC_SUCCESS;
  const double force[2] = {datum * total.normal[0] - total.load[0],
                           problem->physics.radial ? 0 : datum * total.normal[1] - total.load[1]};
  PetscCall(SummaryList(summary, 2, 0, force, "boundaries.*.force", name));
  PetscCall(SummaryReal(summary, datum + total.pressure / total.area, "boundaries.*.mean_pressure", name));
  if (boundary->backflow == BACKFLOW_DAMPED && total.flowRate > 1e-6 * problem->scales.speed * total.area &&
      total.inflow > 1e-3 * total.flowRate)
    RunWarn(solver->run,
            "fluid flows back in through the outflow '%s', so the answer near it depends on where the domain ends",
            name);
  return IncompressibleSummariseShear(solver, patch, boundary);
}

PetscErrorCode IncompressibleSummariseBoundaries(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  Reactions reactions;
  HpPatch *patch;
  PetscCall(PetscCalloc3(problem->mesh->edgeCount, &reactions.edges, solver->space->size, &reactions.residual,
                         FLOW_MAX_FIELDS * (size_t)problem->mesh->vertexCount, &reactions.areas));
  PetscCall(HpPatchCreate(solver->space, false, &patch));
  PetscCall(HpSystemResidual(solver->discrete.system, solver->values, reactions.residual));
  FindReactions(solver, patch, &reactions);
  for (int b = 0; b < problem->boundaryCount; b++)
    if (problem->boundaries[b].count) PetscCall(SummariseBoundary(solver, patch, &problem->boundaries[b], &reactions));
  PetscCall(HpPatchDestroy(&patch));
  return PetscFree3(reactions.edges, reactions.residual, reactions.areas);
}
