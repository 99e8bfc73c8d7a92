#include "incompressible/mesh/walls.h"

#include "hp/mesh/sets.h"
#include "hp/mesh/slit.h"
#include "incompressible/mesh/parts.h"

static int PartOfInterface(const HpMesh *mesh, const HpGroup *interface)
{
  for (int p = 0; p < mesh->partCount; p++)
    if (mesh->parts[p].number == interface->number && strcmp(mesh->parts[p].name, interface->name) == 0) return p;
  return -1;
}

static PetscErrorCode MoveSolidFacets(const Problem *problem, HpGroup *interface)
{
  HpMesh *mesh = problem->mesh;
  const int part = PartOfInterface(mesh, interface);
  int kept = 0;
  for (int k = 0; k < interface->count; k++) {
    const int facet = interface->members[k];
    if (ProblemWetsSolid(problem, &mesh->facets[facet])) PetscCall(HpMeshAddMember(mesh, HP_PART, part, facet));
    else interface->members[kept++] = facet;
  }
  interface->count = interface->total = kept;
  return PETSC_SUCCESS;
}

static PetscErrorCode NameSurface(const Problem *problem, const Region *solid)
{
  HpMesh *mesh = problem->mesh;
  const int part = mesh->partCount;
  const bool taken = HpMeshFindGroup(mesh, HP_PART, solid->name) >= 0 || PartIsCut(problem->settings, solid->name);
  char name[HP_NAME_SIZE];
  snprintf(name, sizeof name, "%.110s%s", solid->name, taken ? "_surface" : "");
  for (int f = 0; f < mesh->facetCount; f++) {
    const HpFacet *facet = &mesh->facets[f];
    if (facet->part >= 0 || !ProblemWetsSolid(problem, facet)) continue;
    if (ProblemRegion(problem, facet->cell[0]) != solid && ProblemRegion(problem, facet->cell[1]) != solid) continue;
    if (mesh->partCount == part) PetscCall(HpMeshAddGroup(mesh, HP_PART, name, 0));
    PetscCall(HpMeshAddMember(mesh, HP_PART, part, f));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode WallsNameSolids(Problem *problem)
{
  for (int g = 0; g < problem->mesh->interfaceCount && problem->solids; g++)
    PetscCall(MoveSolidFacets(problem, &problem->mesh->interfaces[g]));
  for (int r = 0; r < problem->regionCount; r++)
    if (problem->regions[r].solid) PetscCall(NameSurface(problem, &problem->regions[r]));
  return PETSC_SUCCESS;
}

/* Whether the case has any of these keys for the part. */
static bool Gives(const Problem *problem, int part, const char *const keys[])
{
  const char *name;
  for (int b = 0; (name = CaseName(problem->settings, b, "boundaries.*")); b++)
    for (const char *const *key = keys; *key && PartOfName(problem, name) == part; key++)
      if (CaseHas(problem->settings, *key, name)) return true;
  return false;
}

/* A group that parts two regions is taken to be no more than their border. */
static void NoteIdle(Problem *problem, const HpGroup *interface)
{
  const HpMesh *mesh = problem->mesh;
  for (int k = 0; k < interface->count; k++) {
    const HpFacet *facet = &mesh->facets[interface->members[k]];
    if (mesh->cells[facet->cell[0]].zone != mesh->cells[facet->cell[1]].zone) continue;
    ProblemNote(problem,
                "'%s' has %ss inside the mesh, such as that %s, but no condition, so they hold nothing back; for a "
                "thin wall give it %s under `boundaries`",
                interface->name, FacetWord(mesh), HpSpellFacet(mesh, interface->members[k]),
                PhysicsFlows(&problem->physics) ? "`type: wall`" : "a temperature or a heat_flux");
    return;
  }
}

/* Keeps of an interface the facets that its conditions can act on: a flow condition means nothing within a solid. */
static void ChooseFacets(Problem *problem, HpGroup *interface)
{
  static const char *const flowKeys[] = {"boundaries.*.type", "boundaries.*.velocity", "boundaries.*.flow_rate",
                                         "boundaries.*.mean_speed", NULL};
  static const char *const heatKeys[] = {"boundaries.*.temperature", "boundaries.*.heat_flux",
                                         "boundaries.*.heat_transfer", NULL};
  const HpMesh *mesh = problem->mesh;
  const int part = PartOfInterface(mesh, interface);
  const bool flow = PhysicsFlows(&problem->physics) && Gives(problem, part, flowKeys);
  const bool heat = PhysicsHeatField(&problem->physics) >= 0 && Gives(problem, part, heatKeys);
  int kept = 0;
  if (!flow && !heat) NoteIdle(problem, interface);
  for (int k = 0; k < interface->count; k++)
    if (heat || (flow && !ProblemRegion(problem, mesh->facets[interface->members[k]].cell[0])->solid))
      interface->members[kept++] = interface->members[k];
  interface->count = interface->total = kept;
}

/* A facet with all its vertices on a wall's free rim cannot part. Refining mends that, except for a triangle in a
 * corner, which stays as a wall with one pressure. */
static PetscErrorCode KeepUnopened(const Problem *problem, HpGroup *interface)
{
  HpMesh *mesh = problem->mesh;
  const int part = PartOfInterface(mesh, interface);
  for (int k = 0; k < interface->count; k++) {
    const HpFacet *facet = &mesh->facets[interface->members[k]];
    InputCheck(facet->vertex[2] >= 0 && facet->vertex[3] < 0,
               "%s: the thin wall '%s' is only one cell across at the %s %s, which leaves its two sides one pressure; "
               "mesh it finer, or add `refine: 1`",
               CaseWhere(problem->settings, "mesh"), interface->name, FacetWord(mesh),
               HpSpellFacet(mesh, interface->members[k]));
    PetscCall(HpMeshAddMember(mesh, HP_PART, part, interface->members[k]));
  }
  interface->count = interface->total = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode WallsOpen(Problem *problem)
{
  int *chosen, count = 0;
  PetscCall(PetscMalloc1(problem->mesh->interfaceCount + 1, &chosen));
  for (int g = 0; g < problem->mesh->interfaceCount; g++) {
    ChooseFacets(problem, &problem->mesh->interfaces[g]);
    if (problem->mesh->interfaces[g].count) chosen[count++] = g;
  }
  const PetscErrorCode code = count ? HpMeshSlit(&problem->mesh, count, chosen) : PETSC_SUCCESS;
  PetscCall(PetscFree(chosen));
  PetscCall(code);
  for (int g = 0; g < problem->mesh->interfaceCount; g++)
    PetscCall(KeepUnopened(problem, &problem->mesh->interfaces[g]));
  return PETSC_SUCCESS;
}

/* Lists in `roots` the sets of cells that heat can pass between, and marks the root of each that has a level. */
static void FindLevels(const Problem *problem, int roots[], bool levelled[])
{
  static const char *const keys[] = {"boundaries.*.temperature", "boundaries.*.heat_transfer",
                                     "boundaries.*.backflow_temperature", NULL};
  const HpMesh *mesh = problem->mesh;
  for (int c = 0; c < mesh->cellCount; c++) roots[c] = c;
  for (int f = 0; f < mesh->facetCount; f++) {
    const HpFacet *twin = &mesh->facets[HpMeshAlias(mesh, HpFacetPoint(mesh, f)) - HpFacetPoint(mesh, 0)];
    HpSetJoin(roots, mesh->facets[f].cell[0], twin->cell[!HpOnBoundary(twin)]);
  }
  for (int p = 0; p < mesh->partCount; p++)
    for (int k = Gives(problem, p, keys) ? mesh->parts[p].count - 1 : -1; k >= 0; k--)
      levelled[HpSetRoot(roots, mesh->facets[mesh->parts[p].members[k]].cell[0])] = true;
}

PetscErrorCode WallsCheckLevels(const Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  int *roots, sealed = -1, pieces = 0;
  bool *levelled;
  if (PhysicsHeatField(&problem->physics) < 0 || problem->transient || !mesh->interfaceCount) return PETSC_SUCCESS;
  PetscCall(PetscCalloc2(mesh->cellCount, &roots, mesh->cellCount, &levelled));
  FindLevels(problem, roots, levelled);
  for (int c = 0; c < mesh->cellCount; c++) {
    pieces += roots[c] == c;
    if (roots[c] == c && !levelled[c]) sealed = c;
  }
  PetscCall(PetscFree2(roots, levelled));
  InputCheck(pieces == 1 || sealed < 0,
             "%s: thin walls seal off the part of the mesh at %s, and nothing there sets the level of the temperature; "
             "give some boundary of it a temperature or heat_transfer, or mesh the walls as solids",
             CaseWhere(problem->settings, "boundaries"),
             HpSpellPosition(mesh, HpMeshPlace(mesh, sealed, HpCellTopology(mesh, sealed)->centre).x));
  return PETSC_SUCCESS;
}
