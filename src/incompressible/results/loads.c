#include "incompressible/results/loads.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/results/shear.h"

enum { LOAD_NUMBERS = sizeof(Loads) / sizeof(double) };

/* For each vertex's coefficients: the part of the residual that the gradients account for, and the area of the facets
 * that share the rest. */
typedef struct {
  double *accounted, *areas;
} Shares;

typedef struct {
  const Problem *problem;
  const HpSpace *space;
  int *places;   /* of each facet among the sides; -1 for the others */
  Loads *facets; /* by those places */
  Shares fixed;
  Shares joined; /* the temperature on the surfaces of solids, where the solids' own residual is accounted for too */
  Shares dry;    /* the part of `fixed` that lies on solids */
} Reactions;

/* Those by which a facet has a part in a field's residual, or NULL. */
static const Shares *SharesOf(const Reactions *reactions, int facet, int field)
{
  const Problem *problem = reactions->problem;
  if (ConditionFixes(problem, facet, field)) return &reactions->fixed;
  const bool joined = problem->conditions[facet].interface && field == PhysicsHeatField(&problem->physics);
  return joined ? &reactions->joined : NULL;
}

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

/* The function of each vertex of a side, at its point q. */
static void FindVertexShares(const HpPatch *patch, int q, double shares[4])
{
  const HpShape shape = patch->space->mesh->cells[patch->cell].shape;
  const HpOutline *side = &hpShapes[shape].sides[patch->side];
  double reference[3], values[HP_MAX_CORNERS];
  HpPatchReference(patch, q, reference);
  HpCornerValues(shape, reference, values);
  for (int k = 0; k < side->count; k++) shares[k] = values[side->corners[k]];
}

/* Shares a load at point q of a side among the side's vertices. */
static void Account(const Shares *own, const HpPatch *patch, int q, const double shares[4], int field, double load)
{
  const HpCell *cell = &patch->space->mesh->cells[patch->cell];
  const HpOutline *side = &hpShapes[cell->shape].sides[patch->side];
  for (int k = 0; k < side->count; k++) {
    const PetscInt n = HpSpaceVertex(patch->space, cell->vertex[side->corners[k]], field);
    own->accounted[n] += load * shares[k];
    own->areas[n] += patch->weight[q];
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
  double x[3], vertexShares[4] = {0}, outward = 0;
  Slots flux = {{0}};
  Point point;
  HpPatchPosition(patch, q, x);
  FindVertexShares(patch, q, vertexShares);
  TermsPoint(problem, patch, q, &point);
  PhysicsLoads(physics, &point, natural, rest);
  PhysicsSide(physics, &point, flux);
  for (int f = 0; f < PhysicsFields(physics); f++) {
    const Shares *shares = SharesOf(reactions, patch->facet, f);
    AddLoad(problem, f, x, weight * (rest[f] + (shares ? natural[f] : -creal(flux[f][HP_VALUE]))), loads);
    if (shares) Account(shares, patch, q, vertexShares, f, weight * natural[f]);
    if (shares && point.solid) Account(&reactions->dry, patch, q, vertexShares, f, weight * natural[f]);
  }

  for (int d = 0; d < patch->dimension; d++) {
    if (!point.slip) outward += point.normal[d] * ProblemVelocity(problem, patch, q, d);
    if (point.solid || point.periodic) continue;
    loads->normal[d] += weight * point.normal[d];
    AddMoment(x, d, weight * point.normal[d], loads->normalMoment);
  }
  const double temperature = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q];
  loads->area += weight;
  loads->flowRate += weight * outward;
  loads->inflow += weight * fmax(-outward, 0);
  if (!point.periodic && !ConditionEnteringTemperature(problem, patch->facet) && point.coefficient == 0)
    loads->unknownInflow += weight * fmax(-outward, 0);
  loads->convected += weight * physics->capacity * temperature * outward;
  loads->temperature += weight * temperature;
  if (!PhysicsFlows(physics) || point.solid) return;
  loads->wettedArea += weight;
  loads->pressure += weight * (patch->u[PhysicsPressureField(physics)][HP_VALUE][q] + point.meanPressure);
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
  PetscCall(HpSpaceCombine(reactions->space, MPI_SUM, reactions->fixed.accounted));
  PetscCall(HpSpaceCombine(reactions->space, MPI_SUM, reactions->fixed.areas));
  return HpPatchDestroy(&patch);
}

static bool TouchesFluid(const Reactions *reactions, const HpCell *cell)
{
  const int heat = PhysicsHeatField(&reactions->problem->physics);
  for (int k = 0; k < hpShapes[cell->shape].cornerCount; k++)
    if (reactions->joined.areas[HpSpaceVertex(reactions->space, cell->vertex[k], heat)] > 0) return true;
  return false;
}

static PetscErrorCode AccountSolids(const Reactions *reactions, const HpForm *form, const double values[])
{
  const Problem *problem = reactions->problem;
  HpPatch *patch;
  PetscCall(HpSpaceCombine(reactions->space, MPI_SUM, reactions->joined.areas));
  PetscCall(HpSpaceCombine(reactions->space, MPI_SUM, reactions->dry.areas));
  PetscCall(HpPatchCreate(reactions->space, form->derivatives, &patch));
  for (int c = 0; c < problem->mesh->cellCount; c++) {
    if (!ProblemRegion(problem, c)->solid || !TouchesFluid(reactions, &problem->mesh->cells[c])) continue;
    HpPatchLoad(patch, c, values);
    PetscCall(HpPatchAssemble(patch, form, reactions->joined.accounted, NULL));
  }
  PetscCall(HpPatchDestroy(&patch));
  return HpSpaceCombine(reactions->space, MPI_SUM, reactions->joined.accounted);
}

/* Where the surface of a solid meets a given temperature, the cells on the side without that tell the heat flow. If
 * both sides have one, only the gradients do. */
static double Leftover(const Reactions *reactions, const Shares *shares, PetscInt n, const double residual[])
{
  const bool heldByFluid =
      shares == &reactions->joined && reactions->fixed.areas[n] > (1 + 1e-9) * reactions->dry.areas[n];
  if (!heldByFluid) return residual[n] - shares->accounted[n];
  return reactions->dry.areas[n] > 0 ? 0 : -shares->accounted[n];
}

static void AddLeftovers(const Reactions *reactions, int facet, const double residual[])
{
  const Problem *problem = reactions->problem;
  const int *vertex = problem->mesh->facets[facet].vertex;
  Loads *loads = &reactions->facets[reactions->places[facet]];
  for (int f = 0; f < PhysicsFields(&problem->physics); f++) {
    const Shares *shares = SharesOf(reactions, facet, f);
    for (int k = 0; k < 4 && vertex[k] >= 0 && shares; k++) {
      const PetscInt n = HpSpaceVertex(reactions->space, vertex[k], f);
      const double share = loads->area / shares->areas[n];
      AddLoad(problem, f, problem->mesh->vertices[vertex[k]], share * Leftover(reactions, shares, n, residual), loads);
    }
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
  const bool joins = problem->solids && PhysicsHeatField(&problem->physics) >= 0;
  Reactions reactions = {problem, discrete->space};
  int count = 0;
  PetscCall(PetscCalloc3(mesh->facetCount + 1, &reactions.places, size, &reactions.fixed.accounted, size,
                         &reactions.fixed.areas));
  if (joins)
    PetscCall(PetscCalloc4(size, &reactions.joined.accounted, size, &reactions.joined.areas, size,
                           &reactions.dry.accounted, size, &reactions.dry.areas));
  for (int f = 0; f < mesh->facetCount; f++) reactions.places[f] = ConditionIsSide(problem, f) ? count++ : -1;
  PetscCall(PetscCalloc1(count + 1, &reactions.facets));

  PetscCall(IntegrateFacets(&reactions, &discrete->form, values));
  if (joins) PetscCall(AccountSolids(&reactions, &discrete->form, values));
  for (int f = 0; f < mesh->facetCount; f++)
    if (reactions.places[f] >= 0) AddLeftovers(&reactions, f, residual);
  for (int b = 0; b < problem->boundaryCount; b++) AddUp(&reactions, &problem->boundaries[b], &loads[b]);
  PetscCall(PetscFree(reactions.facets));
  PetscCall(PetscFree3(reactions.places, reactions.fixed.accounted, reactions.fixed.areas));
  PetscCall(
      PetscFree4(reactions.joined.accounted, reactions.joined.areas, reactions.dry.accounted, reactions.dry.areas));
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
  if (loads->wettedArea > 0) {
    LoadsForce(problem, boundary, loads, figures + FIGURE_FORCE, figures + FIGURE_TORQUE);
    figures[FIGURE_PRESSURE] = problem->scales.datum + loads->pressure / loads->wettedArea;
  }
  if (heat < 0) return;
  figures[FIGURE_HEAT_FLOW] = loads->load[heat];
  figures[FIGURE_CONVECTED] = loads->convected;
  figures[FIGURE_TEMPERATURE] = loads->temperature / loads->area;
}

static bool Feeds(const Loads *total)
{
  return total->inflow > 0 && -total->flowRate > total->inflow / 2;
}

/* Users come for the force on a wall, the pressure that an inlet needs, the flow that a pressure drives, and heat. */
static void MarkMainFigures(Summary *summary, const Boundary *boundary, const Loads *total)
{
  const char *name = boundary->name;
  const bool feeds = Feeds(total);
  const bool driven = boundary->flow == FLOW_OPEN || (boundary->flow == FLOW_PERIODIC && !BoundaryIsMetered(boundary));
  if (boundary->flow == FLOW_WALL) SummaryRole(summary, RESULT_MAIN, "boundaries.*.force", name);
  if (boundary->flow == FLOW_VELOCITY && feeds) SummaryRole(summary, RESULT_MAIN, "boundaries.*.mean_pressure", name);
  if (driven && feeds) SummaryRole(summary, RESULT_MAIN, "boundaries.*.flow_rate", name);
  if (((boundary->heat != HEAT_NONE && boundary->flow != FLOW_FAR) || boundary->wetsSolid) && !feeds)
    SummaryRole(summary, RESULT_MAIN, "boundaries.*.heat_flow", name);
}

/* A wall that spins, and no inlet. */
static bool Turns(const Boundary *boundary, const Loads *total)
{
  return boundary->flow == FLOW_VELOCITY && boundary->velocity[FIELD_SWIRL] && !Feeds(total);
}

/* At an opening that is damped. */
static void WarnOfBackflow(Incompressible *solver, const Boundary *boundary, const Loads *total)
{
  const double slight = 1e-3;
  const Problem *problem = &solver->problem;
  const double rounding = 1e-6 * problem->scales.speed * total->area;
  const bool automatic = CaseChoice(problem->settings, "boundaries.*.backflow", boundary->name) == BACKFLOW_AUTO;
  if (total->flowRate > rounding && total->inflow > slight * total->flowRate)
    RunWarn(solver->run,
            "fluid flows back in through the outflow '%s', so the answer near it depends on where the domain ends",
            boundary->name);
  if (automatic && problem->physics.momentum.density > 0 && -total->flowRate > fmax(rounding, slight * total->inflow))
    RunWarn(solver->run,
            "the outflow '%s' acts as an inlet, and its pressure is taken as that of fluid at rest beyond it; give it "
            "`backflow: free` if that is the static pressure, or `backflow: damped` if this is right",
            boundary->name);
}

static PetscErrorCode SummariseFlow(Incompressible *solver, const Boundary *boundary, const Loads *total)
{
  const Problem *problem = &solver->problem;
  const int dimension = problem->physics.dimension;
  const bool swirl = problem->physics.momentum.swirl;
  const char *name = boundary->name;
  Summary *summary = &solver->run->summary;
  double figures[FIGURES];
  const double *torque = figures + FIGURE_TORQUE;
  LoadsFigures(problem, boundary, total, figures);
  PetscCall(SummaryList(summary, dimension, 0, figures + FIGURE_FORCE, "boundaries.*.force", name));
  if (dimension == 3) PetscCall(SummaryList(summary, dimension, 0, torque, "boundaries.*.torque", name));
  else if (!problem->physics.radial || swirl)
    PetscCall(SummaryReal(summary, torque[swirl ? 0 : 2], "boundaries.*.torque", name));
  if (swirl ? Turns(boundary, total) : boundary->flow && CaseHas(problem->settings, "boundaries.*.pivot", name))
    SummaryRole(summary, RESULT_MAIN, "boundaries.*.torque", name);
  PetscCall(SummaryReal(summary, figures[FIGURE_PRESSURE], "boundaries.*.mean_pressure", name));
  if (boundary->flow == FLOW_OPEN && boundary->backflow == BACKFLOW_DAMPED) WarnOfBackflow(solver, boundary, total);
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
  const bool dry = total->area > 0 && total->wettedArea == 0;
  return PhysicsFlows(&solver->problem.physics) && !dry ? SummariseFlow(solver, boundary, total) : PETSC_SUCCESS;
}

/* Such fluid takes whatever temperature it finds inside. Less than this share of all that flows does no harm, nor does
 * what the fitted data of a sliding wall let through. */
static void WarnOfUnknownInflow(Incompressible *solver, const Loads loads[])
{
  const double slight = 1e-3;
  const Problem *problem = &solver->problem;
  double inflow = 0;
  for (int b = 0; b < problem->boundaryCount; b++) inflow += loads[b].inflow;
  for (int b = 0; b < problem->boundaryCount && problem->physics.capacity > 0; b++) {
    const Boundary *boundary = &problem->boundaries[b];
    const double rounding = (boundary->flow == FLOW_OPEN ? 1e-7 : 1e-4) * problem->scales.speed * loads[b].area;
    if (loads[b].unknownInflow > fmax(slight * inflow, rounding))
      RunWarn(solver->run,
              "fluid enters by '%s', where no temperature is given, and so comes in as warm as the fluid inside; give "
              "it a temperature%s",
              boundary->name, boundary->flow == FLOW_OPEN ? ", or a backflow_temperature" : "");
  }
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
  if (PhysicsHeatField(&problem->physics) >= 0) WarnOfUnknownInflow(solver, loads);
  return PetscFree2(residual, loads);
}
