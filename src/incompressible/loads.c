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
} Ledger;

static void AddPoint(const Flow *flow, const HpPatch *patch, int q, Ledger *ledger)
{
  const Problem *problem = &flow->problem;
  const Physics *physics = &problem->physics;
  const int heat = PhysicsHeatField(physics), *corners = hpSideCorners[patch->side];
  const double weight = patch->weight[q], s = patch->line[patch->side % 2]->position[q];
  double natural[FLOW_MAX_FIELDS] = {0}, rest[FLOW_MAX_FIELDS] = {0}, outward = 0;
  EdgeSums *sums = &ledger->edges[patch->edge];
  Slots flux = {{0}};
  Point point;
  LevelPoint(&flow->level, patch, q, &point);
  PhysicsLoads(physics, &point, natural, rest);
  PhysicsSide(physics, &point, flux);
  for (int f = 0; f < problem->layout.fieldCount; f++) {
    const bool fixed = BoundaryFixes(problem, patch->edge, f);
    sums->load[f] += weight * (rest[f] + (fixed ? natural[f] : -creal(flux[f][HP_VALUE])));
    for (int end = 0; end < 2 && fixed; end++) {
      const int vertex = problem->mesh->cells[patch->cell].vertex[corners[end]];
      ledger->residual[HpSpaceVertex(flow->space, vertex, f)] -= weight * natural[f] * (end ? 1 + s : 1 - s) / 2;
      ledger->areas[f + FLOW_MAX_FIELDS * (size_t)vertex] += weight;
    }
  }
  for (int d = 0; d < 2; d++) {
    const double x[3] = {patch->x[0][q], patch->x[1][q], 0};
    outward += point.normal[d] *
               (PhysicsFlows(physics) ? patch->u[d][HP_VALUE][q] : FormulaEvaluate(problem->carrier[d], x, 0));
    sums->normal[d] += weight * point.normal[d];
  }
  const double temperature = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q];
  sums->area += weight, sums->flowRate += weight * outward, sums->inflow += weight * fmax(-outward, 0);
  sums->convected += weight * physics->capacity * temperature * outward, sums->temperature += weight * temperature;
  sums->pressure += weight * creal(point.u[FIELD_P][HP_VALUE]);
}

static void FillLedger(const Flow *flow, HpPatch *patch, Ledger *ledger)
{
  const Problem *problem = &flow->problem;
  const HpMesh *mesh = problem->mesh;
  for (int e = 0; e < mesh->edgeCount; e++) {
    const HpEdge *edge = &mesh->edges[e];
    if (edge->cell[1] >= 0 || problem->conditions[e].axis) continue;
    HpPatchLoad(patch, edge->cell[0], flow->values);
    HpPatchOnSide(patch, edge->side[0], HpLineGauss(LevelPoints(&flow->level, flow->space->degrees[edge->cell[0]])));
    for (int q = 0; q < patch->count; q++) AddPoint(flow, patch, q, ledger);
  }
  for (int e = 0; e < mesh->edgeCount; e++)
    for (int n = 0; n < 2 * problem->layout.fieldCount && ledger->edges[e].area > 0; n++) {
      const int vertex = mesh->edges[e].vertex[n % 2], f = n / 2;
      if (!BoundaryFixes(problem, e, f)) continue;
      const double share = ledger->edges[e].area / ledger->areas[f + FLOW_MAX_FIELDS * (size_t)vertex];
      ledger->edges[e].load[f] += share * ledger->residual[HpSpaceVertex(flow->space, vertex, f)];
    }
}

static EdgeSums Total(const Boundary *boundary, const Ledger *ledger, double factor)
{
  EdgeSums total = {{0}};
  for (int k = 0; k < boundary->count; k++) {
    const EdgeSums *sums = &ledger->edges[boundary->edges[k]];
    for (int f = 0; f < FLOW_MAX_FIELDS; f++) total.load[f] += factor * sums->load[f];
    for (int d = 0; d < 2; d++) total.normal[d] += factor * sums->normal[d];
    total.area += factor * sums->area, total.flowRate += factor * sums->flowRate, total.inflow += factor * sums->inflow;
    total.convected += factor * sums->convected;
    total.pressure += factor * sums->pressure, total.temperature += factor * sums->temperature;
  }
  return total;
}

static PetscErrorCode SummariseBoundary(Flow *flow, HpPatch *patch, const Boundary *boundary, const Ledger *ledger)
{
  const Problem *problem = &flow->problem;
  const EdgeSums total = Total(boundary, ledger, ProblemTurn(problem));
  const int heat = PhysicsHeatField(&problem->physics);
  const double datum = problem->scales.datum;
  const char *name = boundary->name;
  Summary *summary = &flow->run->summary;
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
    RunWarn(flow->run,
            "fluid flows back in through the outflow '%s', so the answer near it depends on where the domain ends",
            name);
  return FlowSummariseShear(flow, patch, boundary);
}

PetscErrorCode FlowSummariseBoundaries(Flow *flow)
{
  const Problem *problem = &flow->problem;
  Ledger ledger;
  HpPatch *patch;
  PetscCall(PetscCalloc3(problem->mesh->edgeCount, &ledger.edges, flow->space->size, &ledger.residual,
                         FLOW_MAX_FIELDS * (size_t)problem->mesh->vertexCount, &ledger.areas));
  PetscCall(HpPatchCreate(flow->space, false, &patch));
  PetscCall(HpSystemResidual(flow->level.system, flow->values, ledger.residual));
  FillLedger(flow, patch, &ledger);
  for (int b = 0; b < problem->boundaryCount; b++)
    if (problem->boundaries[b].count) PetscCall(SummariseBoundary(flow, patch, &problem->boundaries[b], &ledger));
  PetscCall(HpPatchDestroy(&patch));
  return PetscFree3(ledger.edges, ledger.residual, ledger.areas);
}
