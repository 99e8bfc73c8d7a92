#include "incompressible/case/regions.h"

static PetscErrorCode ReadHeat(Problem *problem, const char *name, Region *region)
{
  const Case *settings = problem->settings;
  const char *where = CaseWhere(settings, "regions.*", name);
  const bool stores =
      CaseHas(settings, "regions.*.density", name) || CaseHas(settings, "regions.*.heat_capacity", name);
  Formula *conductivity = CaseFormula(settings, "regions.*.conductivity", name);
  InputCheck(conductivity || !region->solid, "%s: a solid needs a conductivity", where);
  InputCheck(!stores || region->solid || region->resistance > 0,
             "%s: only a solid or a porous region has its own density and heat_capacity; add `solid: true`", where);
  if (conductivity) region->conductivity = PropertyOf(conductivity);
  if (CaseHas(settings, "regions.*.heat_source", name))
    region->source = CaseFormula(settings, "regions.*.heat_source", name);
  const double density = region->solid ? 1 : problem->physics.momentum.density;
  const double heatCapacity = region->solid ? 1 : CaseReal(settings, "fluid.heat_capacity");
  region->storage = CaseRealOr(settings, density, "regions.*.density", name) *
                    CaseRealOr(settings, heatCapacity, "regions.*.heat_capacity", name);
  if (problem->transient && region->solid && !stores)
    ProblemNote(problem, "the solid '%s' has no density and no heat_capacity, so both are taken as 1", name);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadRegion(Problem *problem, const char *name, Region *region)
{
  const Case *settings = problem->settings;
  const Physics *physics = &problem->physics;
  InputCheck(!PhysicsHasCellTerms(physics), "%s: burgers, equal-order and upwind take no regions",
             CaseWhere(settings, "regions.*", name));
  *region = problem->regions[0];
  region->name = name;
  region->solid = CaseBool(settings, "regions.*.solid", name);
  region->resistance = 1 / CaseRealOr(settings, INFINITY, "regions.*.permeability", name);
  problem->solids |= region->solid;
  InputCheck(!region->solid || region->resistance == 0, "%s: no fluid passes through a solid; leave out `solid`",
             CaseWhere(settings, "regions.*.permeability", name));
  InputCheck(region->resistance == 0 || !PhysicsThins(physics), "%s: Darcy's law is for a newtonian fluid",
             CaseWhere(settings, "regions.*.permeability", name));
  return PhysicsHeatField(physics) >= 0 ? ReadHeat(problem, name, region) : PETSC_SUCCESS;
}

PetscErrorCode ProblemReadRegions(Problem *problem)
{
  const Case *settings = problem->settings;
  problem->regionCount = 1 + CaseCountNames(settings, "regions.*");
  PetscCall(PetscCalloc1(problem->regionCount, &problem->regions));
  Region *fluid = problem->regions;
  fluid->name = "fluid";
  if (PhysicsHeatField(&problem->physics) >= 0) {
    InputCheck(CaseHas(settings, "fluid.conductivity"), "%s: is missing", CaseWhere(settings, "fluid.conductivity"));
    fluid->storage = problem->physics.capacity;
    fluid->conductivity = PropertyOf(CaseFormula(settings, "fluid.conductivity"));
    fluid->source = CaseFormula(settings, "heat_source");
    InputCheck(!fluid->conductivity.formula || !PhysicsHasCellTerms(&problem->physics),
               "%s: equal-order and upwind need it constant", CaseWhere(settings, "fluid.conductivity"));
  }
  for (int r = 1; r < problem->regionCount; r++)
    PetscCall(ReadRegion(problem, CaseName(settings, r - 1, "regions.*"), &problem->regions[r]));
  for (int r = 0; r < problem->regionCount; r++)
    problem->physics.conductivityVaries |= problem->regions[r].conductivity.formula != NULL;
  return PETSC_SUCCESS;
}

static PetscErrorCode Take(const Problem *problem, int region, int cell)
{
  const HpMesh *mesh = problem->mesh;
  int *zone = &mesh->cells[cell].zone;
  InputCheck(!*zone || *zone == region, "%s: the cell at %s is in '%s' too",
             CaseWhere(problem->settings, "regions.*", problem->regions[region].name),
             HpSpellPosition(mesh, HpMeshPlace(mesh, cell, HpCellTopology(mesh, cell)->centre).x),
             problem->regions[*zone].name);
  *zone = region;
  return PETSC_SUCCESS;
}

/* `where` is tried at the centre and near each corner, so that it may change on the cell's sides. */
static PetscErrorCode Holds(const Problem *problem, const char *name, int cell, bool *holds)
{
  const double nearCorner = 0.98;
  const HpTopology *topology = HpCellTopology(problem->mesh, cell);
  Formula *where = CaseFormula(problem->settings, "regions.*.where", name);
  HpPlace place = {{0}};
  int count = 0;
  for (int k = 0; k <= topology->cornerCount; k++) {
    double reference[3], value;
    memcpy(reference, topology->centre, sizeof reference);
    for (int d = 0; d < 3 && k < topology->cornerCount; d++)
      reference[d] += nearCorner * (topology->corners[k][d] - reference[d]);
    place = HpMeshPlace(problem->mesh, cell, reference);
    PetscCall(FormulaValue(where, place.x, 0, &value));
    count += value != 0;
  }
  *holds = count > 0;
  InputCheck(count == 0 || count > topology->cornerCount,
             "%s: it holds in only some of the cell at %s; put grid lines or sides of cells where it changes",
             CaseWhere(problem->settings, "regions.*.where", name), HpSpellPosition(problem->mesh, place.x));
  return PETSC_SUCCESS;
}

static PetscErrorCode MarkByFormula(const Problem *problem, int region)
{
  const char *name = problem->regions[region].name;
  bool found = false;
  for (int c = 0; c < problem->mesh->cellCount; c++) {
    bool holds = false;
    PetscCall(Holds(problem, name, c, &holds));
    if (holds) PetscCall(Take(problem, region, c));
    found |= holds;
  }
  InputCheck(found, "%s: it holds in no cell", CaseWhere(problem->settings, "regions.*.where", name));
  return PETSC_SUCCESS;
}

/* Lists the mesh's regions, or only those with a cell that the case has given to none. Returns how many. */
static int ListGroups(const HpMesh *mesh, bool leftOnly, char *list, size_t size)
{
  int count = 0;
  list[0] = 0;
  for (int g = 0; g < mesh->regionCount; g++) {
    const HpGroup *group = &mesh->regions[g];
    bool listed = !leftOnly;
    for (int k = 0; k < group->count && !listed; k++) listed = mesh->cells[group->members[k]].zone == 0;
    if (listed) snprintf(list + strlen(list), size - strlen(list), "%s%s", count++ ? ", " : "", group->name);
  }
  return count;
}

static PetscErrorCode MarkByName(const Problem *problem, int region)
{
  const HpMesh *mesh = problem->mesh;
  const char *name = problem->regions[region].name;
  const int group = HpMeshFindGroup(mesh, HP_REGION, name);
  char known[400];
  if (!ListGroups(mesh, false, known, sizeof known))
    snprintf(known, sizeof known, "none, so name it with a Physical %s or choose it by `where`",
             mesh->dimension == 2 ? "Surface" : "Volume");
  InputCheck(group >= 0, "%s: the mesh has no region '%s'; it has %s", CaseWhere(problem->settings, "regions.*", name),
             name, known);
  for (int k = 0; k < mesh->regions[group].count; k++)
    PetscCall(Take(problem, region, mesh->regions[group].members[k]));
  return PETSC_SUCCESS;
}

PetscErrorCode ProblemMarkRegions(Problem *problem)
{
  char left[300];
  bool wet = false;
  for (int r = 1; r < problem->regionCount; r++)
    PetscCall(CaseHas(problem->settings, "regions.*.where", problem->regions[r].name) ? MarkByFormula(problem, r)
                                                                                      : MarkByName(problem, r));
  for (int c = 0; c < problem->mesh->cellCount; c++) wet |= !ProblemRegion(problem, c)->solid;
  InputCheck(wet || !PhysicsFlows(&problem->physics), "%s: every cell is solid; for conduction alone use `model: heat`",
             CaseWhere(problem->settings, "regions"));
  if (ListGroups(problem->mesh, true, left, sizeof left) > 1)
    ProblemNote(problem,
                "the mesh has the regions %s, and all of them are solved as fluid; under `regions`, give each "
                "`solid: true`, a permeability, or `solid: false` if that is right",
                left);
  return PETSC_SUCCESS;
}

bool RegionsLack(void *context, const HpCell *cell, int field)
{
  const Problem *problem = context;
  return problem->regions[cell->zone % problem->regionCount].solid && field != PhysicsHeatField(&problem->physics);
}
