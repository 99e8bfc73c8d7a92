#include "incompressible/mesh/conditions.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/parts.h"

static PetscErrorCode Claim(const Problem *problem, const Boundary *boundary, int facet, const char *kind,
                            const Boundary **holder)
{
  if (*holder && (*holder)->cut && !boundary->cut) return PETSC_SUCCESS;
  InputCheck(!*holder || (boundary->cut && !(*holder)->cut), "%s: '%s' also sets a %s condition on the %s %s",
             CaseWhere(problem->settings, "boundaries.*", boundary->name), (*holder)->name, kind,
             FacetWord(problem->mesh), HpSpellFacet(problem->mesh, facet));
  *holder = boundary;
  return PETSC_SUCCESS;
}

static void Orient(const Problem *problem, HpPatch *patch, const HpFacet *facet, FacetCondition *condition)
{
  double drift[3] = {0, 0, 0}, start[3];
  HpPatchLoad(patch, facet->cell[0], NULL);
  HpPatchOnLattice(patch, facet->side[0], problem->mesh->order + 1);
  HpPatchPosition(patch, 0, start);
  for (int q = 0; q < patch->count; q++)
    for (int d = 0; d < 3; d++) drift[d] = fmax(drift[d], fabs(patch->x[d][q] - start[d]));
  const double size = fmax(drift[0], fmax(drift[1], drift[2]));
  for (int d = 0; d < patch->dimension; d++)
    if (drift[d] <= 1e-12 * size + 2e-15 * fabs(start[d])) condition->normal = d;
  condition->axis = problem->physics.radial && fabs(start[1]) + drift[1] <= 1e-9 * drift[0];
  if (condition->axis) condition->normal = 1;
}

static PetscErrorCode CheckFacet(const Problem *problem, int facet)
{
  static const Boundary axis = {"axis", .flow = FLOW_SLIP};
  const HpMesh *mesh = problem->mesh;
  const int part = mesh->facets[facet].part;
  FacetCondition *condition = &problem->conditions[facet];
  if (condition->axis) {
    const Boundary *flow = condition->flow;
    const Boundary *heat = condition->heat;
    const bool fixes = (flow && flow->flow != FLOW_SLIP) || (heat && heat->heat == HEAT_TEMPERATURE);
    InputCheck(!fixes, "%s: its edge %s lies on the axis, which takes `type: symmetry` or nothing",
               CaseWhere(problem->settings, "boundaries.*", (flow && flow->flow != FLOW_SLIP ? flow : heat)->name),
               HpSpellFacet(mesh, facet));
    condition->flow = &axis;
    condition->heat = NULL;
  }
  if (!PhysicsFlows(&problem->physics)) return PETSC_SUCCESS;
  InputCheck(condition->flow || part >= 0,
             "%s: the boundary %s has no condition and no name; put it in a %s, or choose it by `where`",
             CaseWhere(problem->settings, "boundaries"), HpSpellFacet(mesh, facet), PhysicalWord(mesh));
  InputCheck(condition->flow, "%s: the boundary '%s' has no flow condition %s; give it a type or a velocity",
             CaseWhere(problem->settings, "boundaries"), mesh->parts[part].name, HpSpellFacet(mesh, facet));
  return PETSC_SUCCESS;
}

static PetscErrorCode SetConditions(const Problem *problem, HpPatch *patch)
{
  const HpMesh *mesh = problem->mesh;
  for (int b = 0; b < problem->boundaryCount; b++) {
    const Boundary *boundary = &problem->boundaries[b];
    for (int k = 0; k < mesh->parts[boundary->part].count; k++) {
      const int facet = mesh->parts[boundary->part].members[k];
      if (boundary->flow) PetscCall(Claim(problem, boundary, facet, "flow", &problem->conditions[facet].flow));
      if (boundary->heat) PetscCall(Claim(problem, boundary, facet, "heat", &problem->conditions[facet].heat));
    }
  }
  for (int f = 0; f < mesh->facetCount; f++) {
    problem->conditions[f].normal = -1;
    if (!HpOnBoundary(&mesh->facets[f])) continue;
    Orient(problem, patch, &mesh->facets[f], &problem->conditions[f]);
    PetscCall(CheckFacet(problem, f));
  }
  return PETSC_SUCCESS;
}

/* What follows from the conditions on all ranks. On a curved slip boundary only the full stress leaves no shear. */
static PetscErrorCode Conclude(Problem *problem)
{
  double open = 0;
  double curved = 0;
  for (int f = 0; f < problem->mesh->facetCount && PhysicsFlows(&problem->physics); f++) {
    open += ConditionOfFlow(problem, f) == FLOW_OPEN;
    curved += ConditionOfFlow(problem, f) == FLOW_SLIP && problem->conditions[f].normal < 0;
  }
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &open));
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &curved));
  problem->closed = open == 0;
  if (curved > 0) problem->physics.momentum.laplace = false;
  return PETSC_SUCCESS;
}

/* The parts that are cut come last, so a facet's last part tells whether one has taken it. */
static PetscErrorCode ListFacets(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  int firstCut = mesh->partCount;
  double *totals;
  PetscCall(PetscMalloc1(problem->boundaryCount + 1, &totals));
  for (int b = 0; b < problem->boundaryCount; b++) firstCut -= problem->boundaries[b].cut;
  for (int b = 0; b < problem->boundaryCount; b++) {
    Boundary *boundary = &problem->boundaries[b];
    const HpGroup *part = &mesh->parts[boundary->part];
    PetscCall(PetscFree(boundary->facets));
    PetscCall(PetscMalloc1(part->count + 1, &boundary->facets));
    boundary->count = 0;
    for (int k = 0; k < part->count; k++)
      if (boundary->cut || mesh->facets[part->members[k]].part < firstCut)
        boundary->facets[boundary->count++] = part->members[k];
    totals[b] = boundary->count;
  }
  PetscCall(HpMeshReduce(mesh, problem->boundaryCount, MPI_SUM, totals));
  for (int b = 0; b < problem->boundaryCount; b++) problem->boundaries[b].total = (int)totals[b];
  return PetscFree(totals);
}

PetscErrorCode ConditionsBind(Problem *problem)
{
  HpPatch *patch;
  PetscCall(HpSpaceDestroy(&problem->geometry));
  PetscCall(HpSpaceCreate(problem->mesh, &(HpLayout){.radial = problem->physics.radial}, 1, NULL, &problem->geometry));
  PetscCall(PetscFree(problem->conditions));
  PetscCall(PetscCalloc1(problem->mesh->facetCount + 1, &problem->conditions));
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  const PetscErrorCode code = SetConditions(problem, patch);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(ErrorAgree(problem->comm, code));
  PetscCall(Conclude(problem));
  return ListFacets(problem);
}

bool ConditionFixes(const Problem *problem, int facet, int field)
{
  const Physics *physics = &problem->physics;
  const FacetCondition *condition = &problem->conditions[facet];
  const FlowCondition flow = ConditionOfFlow(problem, facet);
  if (field == PhysicsHeatField(physics)) return condition->heat && condition->heat->heat == HEAT_TEMPERATURE;
  if (field == PhysicsPressureField(physics)) return flow == FLOW_OPEN && physics->momentum.pressureless;
  if (field >= PhysicsVelocities(physics)) return false;
  return flow == FLOW_WALL || flow == FLOW_VELOCITY ||
         (flow == FLOW_SLIP && PhysicsFlows(physics) && condition->normal == field);
}
