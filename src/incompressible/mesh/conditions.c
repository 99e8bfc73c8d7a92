#include "incompressible/mesh/conditions.h"

#include "hp/mesh/ranks.h"
#include "incompressible/elastic/corners.h"
#include "incompressible/mesh/parts.h"
#include "incompressible/mesh/upstream.h"

enum { FACE_POINTS = 6 }; /* each way */
/* The cosine beyond which a stream counts as entering a far field. The facets along it stay open, which lets out the
 * fluid that a body displaces. */
static const double grazing = 1e-3;
/* The same for an inlet, as against a sliding wall that straight facets make a polygon of. */
static const double feeding = 0.1;

static const Boundary axisBoundary = {"axis", .part = -1, .flow = FLOW_SLIP};
static const Boundary solidBoundary = {"solid", .part = -1, .flow = FLOW_WALL};

static const char *Where(const Problem *problem, const Boundary *boundary)
{
  return CaseWhere(problem->settings, "boundaries.*", boundary->name);
}

static bool Overrides(const Boundary *boundary, const Boundary *other)
{
  return boundary->cut && !other->cut && other->flow != FLOW_PERIODIC;
}

static PetscErrorCode Claim(const Problem *problem, const Boundary *boundary, int facet, const char *kind,
                            const Boundary **holder)
{
  if (*holder && Overrides(*holder, boundary)) return PETSC_SUCCESS;
  InputCheck(!*holder || Overrides(boundary, *holder), "%s: '%s' also sets a %s condition on the %s %s",
             Where(problem, boundary), (*holder)->name, kind, FacetWord(problem->mesh),
             HpSpellFacet(problem->mesh, facet));
  *holder = boundary;
  return PETSC_SUCCESS;
}

static PetscErrorCode ClaimAll(const Problem *problem)
{
  for (int b = 0; b < problem->boundaryCount; b++) {
    const Boundary *boundary = &problem->boundaries[b];
    const HpGroup *part = &problem->mesh->parts[boundary->part];
    for (const int *facet = part->members; facet < part->members + part->count; facet++) {
      FacetCondition *condition = &problem->conditions[*facet];
      if (boundary->flow && !boundary->wetsSolid) PetscCall(Claim(problem, boundary, *facet, "flow", &condition->flow));
      if (boundary->heat) PetscCall(Claim(problem, boundary, *facet, "heat", &condition->heat));
    }
  }
  return PETSC_SUCCESS;
}

/* The other cell may be on another rank, or across a period. Where both are here, the fluid's becomes the first. */
static PetscErrorCode FindInterfaces(const Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  double *solids;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &solids));
  for (int f = 0; f < mesh->facetCount; f++) {
    HpFacet *facet = &mesh->facets[f];
    double *count = &solids[HpMeshAlias(mesh, HpFacetPoint(mesh, f))];
    for (int k = 0; k < 2 && facet->cell[k] >= 0; k++) *count += ProblemRegion(problem, facet->cell[k])->solid;
    if (facet->cell[1] < 0 || !ProblemRegion(problem, facet->cell[0])->solid) continue;
    if (ProblemRegion(problem, facet->cell[1])->solid) continue;
    const HpFacet old = *facet;
    for (int k = 0; k < 2; k++) {
      facet->cell[k] = old.cell[1 - k];
      facet->side[k] = old.side[1 - k];
    }
  }
  PetscCall(HpMeshCombine(mesh, 1, MPI_SUM, solids));
  for (int f = 0; f < mesh->facetCount; f++) {
    FacetCondition *condition = &problem->conditions[f];
    const bool periodic = condition->flow && condition->flow->flow == FLOW_PERIODIC;
    condition->interface =
        solids[HpMeshAlias(mesh, HpFacetPoint(mesh, f))] == 1 && (periodic || !HpOnBoundary(&mesh->facets[f]));
  }
  return PetscFree(solids);
}

static void Orient(const Problem *problem, HpPatch *patch, const HpFacet *facet, FacetCondition *condition)
{
  double drift[3] = {0, 0, 0};
  double start[3] = {0, 0, 0};
  HpPatchLoad(patch, facet->cell[0], NULL);
  HpPatchOnLattice(patch, facet->side[0], problem->mesh->order + 1);
  HpPatchPosition(patch, 0, start);
  for (int q = 0; q < patch->count; q++)
    for (int d = 0; d < 3; d++) drift[d] = fmax(drift[d], fabs(patch->x[d][q] - start[d]));
  const double size = fmax(drift[0], fmax(drift[1], drift[2]));
  PetscAssume(patch->dimension <= 3);
  for (int d = 0; d < patch->dimension; d++)
    if (drift[d] <= 1e-12 * size + 2e-15 * fabs(start[d])) condition->normal = d;
  condition->axis = problem->physics.radial && fabs(start[1]) + drift[1] <= 1e-9 * drift[0];
  if (condition->axis) condition->normal = 1;
}

void ConditionSamplePatch(HpPatch *patch, int facet)
{
  const HpFacet *own = &patch->space->mesh->facets[facet];
  HpPatchLoad(patch, own->cell[0], NULL);
  HpPatchOnGauss(patch, own->side[0], patch->dimension == 2 ? HP_MAX_POINTS : FACE_POINTS);
}

void ConditionVelocity(const Boundary *boundary, const HpPatch *patch, int q, double time, double u[3])
{
  const double mean = BoundaryIsMetered(boundary) ? BoundaryFlowRate(boundary, time) / boundary->wettedArea : 0;
  double x[3];
  HpPatchPosition(patch, q, x);
  for (int d = 0; d < 3; d++) u[d] = FormulaEvaluate(boundary->velocity[d], x, time) - mean * patch->normal[d][q];
}

void ConditionTally(const Problem *problem, const HpPatch *patch, double time, Tally *tally)
{
  for (int q = 0; q < patch->count; q++) {
    const double weight = ProblemTurn(problem) * patch->weight[q];
    double u[3], outward = 0;
    ConditionVelocity(problem->conditions[patch->facet].flow, patch, q, time, u);
    for (int d = 0; d < 3 && d < patch->dimension; d++) outward += u[d] * patch->normal[d][q];
    tally->inflow += weight * fmax(-outward, 0);
    tally->outflow += weight * fmax(outward, 0);
    tally->sliding += weight * hypot(hypot(u[0], u[1]), u[2]);
    tally->area += weight;
  }
}

/* Whether the given velocity enters by a facet at any time, at more than that cosine. */
static bool Enters(const Problem *problem, HpPatch *patch, int facet, double cosine)
{
  ConditionSamplePatch(patch, facet);
  for (int k = 0; k < ProblemSampleCount(problem); k++) {
    double inflow = 0;
    double sliding = 0;
    for (int q = 0; q < patch->count; q++) {
      double u[3];
      ConditionVelocity(problem->conditions[facet].flow, patch, q, ProblemSampleTime(problem, k), u);
      for (int d = 0; d < 3 && d < patch->dimension; d++) inflow -= patch->weight[q] * u[d] * patch->normal[d][q];
      sliding += patch->weight[q] * hypot(hypot(u[0], u[1]), u[2]);
    }
    if (!(inflow <= cosine * sliding)) return true;
  }
  return false;
}

static PetscErrorCode SettleAxis(const Problem *problem, int facet)
{
  FacetCondition *condition = &problem->conditions[facet];
  const Boundary *flow = condition->flow;
  const Boundary *heat = condition->heat;
  const bool holds = flow && flow->flow != FLOW_SLIP;
  InputCheck(!holds && !(heat && heat->heat == HEAT_TEMPERATURE),
             "%s: its edge %s lies on the axis, which takes `type: symmetry` or nothing",
             Where(problem, holds ? flow : heat), HpSpellFacet(problem->mesh, facet));
  condition->flow = &axisBoundary;
  condition->heat = NULL;
  return PETSC_SUCCESS;
}

static bool IsWall(const Boundary *flow)
{
  return flow->flow == FLOW_WALL || (flow->flow == FLOW_VELOCITY && !BoundaryIsMetered(flow));
}

static PetscErrorCode SettleInterface(const Problem *problem, int facet)
{
  FacetCondition *condition = &problem->conditions[facet];
  if (!condition->flow || condition->flow->flow == FLOW_PERIODIC) condition->flow = &solidBoundary;
  InputCheck(IsWall(condition->flow), "%s: its %s %s lies on a solid, which takes only `type: wall` or a velocity",
             Where(problem, condition->flow), FacetWord(problem->mesh), HpSpellFacet(problem->mesh, facet));
  InputCheck(!condition->heat,
             "%s: its %s %s lies between the fluid and a solid, where heat passes by itself; take it out of the group, "
             "or heat the solid by a heat_source",
             Where(problem, condition->heat), FacetWord(problem->mesh), HpSpellFacet(problem->mesh, facet));
  return PETSC_SUCCESS;
}

/* See KeepUnopened in walls.c. */
static PetscErrorCode CheckUnopened(const Problem *problem, int facet)
{
  const FacetCondition *condition = &problem->conditions[facet];
  const bool slips = condition->flow && !IsWall(condition->flow);
  InputCheck(!slips && !(condition->heat && condition->heat->heat == HEAT_FLUX),
             "%s: all corners of its face %s lie on its free rim, so that can only be a wall, insulated or of given "
             "temperature; mesh the corner of the wall with two faces",
             Where(problem, slips ? condition->flow : condition->heat), HpSpellFacet(problem->mesh, facet));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckCovered(const Problem *problem, int facet)
{
  const HpMesh *mesh = problem->mesh;
  const int part = mesh->facets[facet].part;
  InputCheck(problem->conditions[facet].flow || part >= 0,
             "%s: the boundary %s has no condition and no name; put it in a %s, or choose it by `where`",
             CaseWhere(problem->settings, "boundaries"), HpSpellFacet(mesh, facet), PhysicalWord(mesh));
  InputCheck(problem->conditions[facet].flow,
             "%s: the boundary '%s' has no flow condition %s; give it a type or a velocity",
             CaseWhere(problem->settings, "boundaries"), mesh->parts[part].name, HpSpellFacet(mesh, facet));
  return PETSC_SUCCESS;
}

static void SetKinds(const Problem *problem, HpPatch *patch, int facet)
{
  FacetCondition *condition = &problem->conditions[facet];
  condition->flowKind = condition->flow ? condition->flow->flow : FLOW_NONE;
  condition->heatKind = condition->heat ? condition->heat->heat : HEAT_NONE;
  if (condition->flowKind != FLOW_FAR) return;
  condition->flowKind = Enters(problem, patch, facet, grazing) ? FLOW_VELOCITY : FLOW_OPEN;
  if (condition->flowKind == FLOW_OPEN && condition->heat == condition->flow) condition->heatKind = HEAT_NONE;
}

static PetscErrorCode Settle(const Problem *problem, HpPatch *patch, int f)
{
  const HpFacet *facet = &problem->mesh->facets[f];
  FacetCondition *condition = &problem->conditions[f];
  const bool outer = HpOnBoundary(facet);
  const bool periodic = condition->flow && condition->flow->flow == FLOW_PERIODIC;
  condition->normal = -1;
  if (!outer && !condition->interface && !condition->flow && !condition->heat) return PETSC_SUCCESS;

  const bool wet = !ProblemRegion(problem, facet->cell[0])->solid;
  InputCheck(!periodic || !condition->heat, "%s: its %s %s is periodic, and so takes no heat condition",
             Where(problem, condition->heat), FacetWord(problem->mesh), HpSpellFacet(problem->mesh, f));
  if (outer) Orient(problem, patch, facet, condition);
  if (condition->interface) PetscCall(SettleInterface(problem, f));
  else if (!outer) PetscCall(CheckUnopened(problem, f));
  if (!wet && !periodic) condition->flow = NULL;
  if (condition->axis) PetscCall(SettleAxis(problem, f));
  if (wet && PhysicsFlows(&problem->physics)) PetscCall(CheckCovered(problem, f));
  SetKinds(problem, patch, f);
  if (!wet && condition->flowKind != FLOW_PERIODIC) condition->flowKind = FLOW_NONE;
  if (condition->interface) condition->side = wet;
  else condition->side = outer ? !condition->axis : HpMeshOwns(problem->mesh, HpFacetPoint(problem->mesh, f));
  return PETSC_SUCCESS;
}

static PetscErrorCode SettleAll(const Problem *problem)
{
  PetscErrorCode code = PETSC_SUCCESS;
  HpPatch *patch;
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int f = 0; f < problem->mesh->facetCount && !code; f++) code = Settle(problem, patch, f);
  PetscCall(HpPatchDestroy(&patch));
  return code;
}

/* On a curved slip boundary only the full stress leaves no shear. */
static PetscErrorCode ChooseStress(Problem *problem)
{
  double curved = 0;
  for (int f = 0; f < problem->mesh->facetCount && PhysicsFlows(&problem->physics); f++)
    curved += ConditionOfFlow(problem, f) == FLOW_SLIP && problem->conditions[f].normal < 0;
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &curved));
  if (curved > 0) problem->physics.momentum.laplace = false;
  return PETSC_SUCCESS;
}

typedef struct {
  double facets, interfaces, inlets, wettedArea;
} Census;

/* The parts that are cut come last, so a facet's last part tells whether one has taken it. */
static PetscErrorCode ListOwnFacets(const Problem *problem, HpPatch *patch, Boundary *boundary, Census *census)
{
  const HpGroup *part = &problem->mesh->parts[boundary->part];
  PetscCall(PetscFree(boundary->facets));
  PetscCall(PetscMalloc1(part->count + 1, &boundary->facets));
  boundary->count = 0;
  for (const int *facet = part->members; facet < part->members + part->count; facet++) {
    const FacetCondition *condition = &problem->conditions[*facet];
    if (!condition->side && !condition->axis) continue;
    if (!boundary->cut && problem->mesh->facets[*facet].part >= problem->ownParts) continue;
    boundary->facets[boundary->count++] = *facet;
    census->facets++;
    census->interfaces += condition->interface;
    if (boundary->temperature && condition->flowKind == FLOW_VELOCITY && census->inlets == 0)
      census->inlets = BoundaryIsMetered(condition->flow) || Enters(problem, patch, *facet, feeding);
  }
  for (int k = 0; k < part->count && BoundaryIsMetered(boundary); k++) {
    const int facet = part->members[k];
    if (problem->conditions[facet].flow != boundary) continue;
    ConditionSamplePatch(patch, facet);
    for (int q = 0; q < patch->count && !ProblemRegion(problem, patch->cell)->solid; q++)
      census->wettedArea += ProblemTurn(problem) * patch->weight[q];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ListFacets(Problem *problem)
{
  Census *counts;
  HpPatch *patch;
  PetscCall(PetscCalloc1(problem->boundaryCount + 1, &counts));
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int b = 0; b < problem->boundaryCount; b++)
    PetscCall(ListOwnFacets(problem, patch, &problem->boundaries[b], &counts[b]));
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshReduce(problem->mesh, problem->boundaryCount * (int)(sizeof(Census) / sizeof(double)), MPI_SUM,
                         (double *)counts));
  for (int b = 0; b < problem->boundaryCount; b++) {
    Boundary *boundary = &problem->boundaries[b];
    boundary->total = (int)counts[b].facets;
    boundary->wettedArea = counts[b].wettedArea;
    boundary->feeds = counts[b].inlets > 0;
    if (boundary->flow || !boundary->total || counts[b].interfaces < counts[b].facets) continue;
    boundary->wetsSolid = true;
    boundary->flow = PhysicsFlows(&problem->physics) ? FLOW_WALL : FLOW_NONE;
  }
  return PetscFree(counts);
}

static PetscErrorCode CheckWetted(const Problem *problem)
{
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++)
    InputCheck(!BoundaryIsMetered(boundary) || boundary->wettedArea > 0,
               "%s: no fluid touches it, or other boundaries have taken all of it", Where(problem, boundary));
  return PETSC_SUCCESS;
}

PetscErrorCode ConditionsBind(Problem *problem)
{
  PetscCall(HpSpaceDestroy(&problem->geometry));
  PetscCall(HpSpaceCreate(problem->mesh, &(HpLayout){.radial = problem->physics.radial}, 1, NULL, &problem->geometry));
  PetscCall(PetscFree(problem->conditions));
  PetscCall(PetscCalloc1(problem->mesh->facetCount + 1, &problem->conditions));
  PetscCall(ErrorAgree(problem->comm, ClaimAll(problem)));
  if (problem->solids) PetscCall(FindInterfaces(problem));
  PetscCall(ErrorAgree(problem->comm, SettleAll(problem)));
  PetscCall(ChooseStress(problem));
  PetscCall(ListFacets(problem));
  PetscCall(ElasticFindCorners(problem));
  if (problem->physics.model == MODEL_FLOW_HEAT) PetscCall(UpstreamBind(problem));
  return CheckWetted(problem);
}

bool ConditionFixes(const Problem *problem, int facet, int field)
{
  const Physics *physics = &problem->physics;
  const FacetCondition *condition = &problem->conditions[facet];
  const FlowCondition flow = condition->flowKind;
  if (field == PhysicsHeatField(physics)) return condition->heatKind == HEAT_TEMPERATURE;
  if (field == PhysicsPressureField(physics)) return flow == FLOW_OPEN && physics->momentum.pressureless;
  if (field >= PhysicsVelocities(physics)) return false;
  if (flow == FLOW_SLIP && PhysicsFlows(physics))
    return condition->normal == field || (condition->axis && field == FIELD_SWIRL);
  return flow == FLOW_WALL || flow == FLOW_VELOCITY;
}

Formula *ConditionEnteringTemperature(const Problem *problem, int facet)
{
  const FacetCondition *condition = &problem->conditions[facet];
  if (condition->heatKind == HEAT_TEMPERATURE) return condition->heat->temperature;
  return condition->flowKind == FLOW_OPEN ? condition->flow->backflowTemperature : NULL;
}
