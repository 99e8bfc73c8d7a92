#include "incompressible/mesh/parts.h"

#include "hp/post/sample.h"

/* The share of the way from a facet's centre to its corners at which `where` is tried, so that it may change there. */
static const double nearCorner = 0.98;
/* By this share of its distance from the cell's centre, a point beyond a facet must find no cell. */
static const double crackWidth = 0.004;

bool PartIsCut(const Case *settings, const char *name)
{
  return CaseHas(settings, "boundaries.*.where", name) || CaseHas(settings, "boundaries.*.part", name);
}

int PartOfName(const Problem *problem, const char *name)
{
  const char *other;
  int part = problem->ownParts;
  for (int b = 0; (other = CaseName(problem->settings, b, "boundaries.*")); b++) {
    if (!PartIsCut(problem->settings, other)) continue;
    if (strcmp(other, name) == 0) return part;
    part++;
  }
  part = HpMeshFindGroup(problem->mesh, HP_PART, name);
  return part < problem->ownParts ? part : -1;
}

static PetscErrorCode CheckOwnPart(const Problem *problem, const char *name, const char *where, int part)
{
  const HpMesh *mesh = problem->mesh;
  char known[700] = "";
  for (int p = 0; p < problem->ownParts; p++)
    if (mesh->parts[p].total)
      snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", known[0] ? ", " : "", mesh->parts[p].name);
  if (!known[0]) snprintf(known, sizeof known, "none, so name them with %s", PhysicalWord(mesh));
  InputCheck(part >= 0 && part < problem->ownParts, "%s: the mesh has no boundary '%s'; it has %s", where, name, known);
  InputCheck(
      mesh->parts[part].total,
      "%s: the %s '%s' does not lie on the boundary of the mesh; one that is embedded in the fluid becomes a thin "
      "wall if it has a condition",
      where, mesh->dimension == 2 ? "curve" : "surface", name);
  return PETSC_SUCCESS;
}

PetscErrorCode PartOfBoundary(const Problem *problem, const char *name, const char *where, int *part)
{
  *part = PartOfName(problem, name);
  return *part >= problem->ownParts ? PETSC_SUCCESS : CheckOwnPart(problem, name, where, *part);
}

static PetscErrorCode Holds(const Problem *problem, const char *name, int index, bool *holds)
{
  const HpMesh *mesh = problem->mesh;
  const HpFacet *facet = &mesh->facets[index];
  const HpTopology *topology = HpCellTopology(mesh, facet->cell[0]);
  const HpOutline *side = &topology->sides[facet->side[0]];
  Formula *where = CaseFormula(problem->settings, "boundaries.*.where", name);
  int count = 0;
  for (int k = 0; k <= side->count; k++) {
    double reference[3], value = 1;
    HpSideCentre(mesh->cells[facet->cell[0]].shape, facet->side[0], reference);
    for (int d = 0; d < 3 && k < side->count; d++)
      reference[d] += nearCorner * (topology->corners[side->corners[k]][d] - reference[d]);
    const HpPlace place = HpMeshPlace(mesh, facet->cell[0], reference);
    if (where) PetscCall(FormulaValue(where, place.x, 0, &value));
    count += value != 0;
  }
  *holds = count > 0;
  InputCheck(count == 0 || count > side->count, "%s: it holds on only some of the %s %s; put %s where it changes",
             CaseWhere(problem->settings, "boundaries.*.where", name), FacetWord(mesh), HpSpellFacet(mesh, index),
             mesh->dimension == 2 ? "a vertex" : "edges of the mesh");
  return PETSC_SUCCESS;
}

/* A facet between cells waits in an interface of the same name until the mesh is opened, unless it lies on a solid. */
static PetscErrorCode CutInside(const Problem *problem, const char *name)
{
  const char *where = CaseWhere(problem->settings, "boundaries.*", name);
  HpMesh *mesh = problem->mesh;
  bool found = false;
  InputCheck(!CaseHas(problem->settings, "boundaries.*.part", name), "%s: `inside` takes no `part`", where);
  InputCheck(HpMeshFindGroup(mesh, HP_PART, name) < 0, "%s: the mesh has that name already; choose another", where);
  PetscCall(HpMeshAddGroup(mesh, HP_PART, name, 0));
  PetscCall(HpMeshAddGroup(mesh, HP_INTERFACE, name, 0));
  for (int f = 0; f < mesh->facetCount; f++) {
    bool holds = false;
    if (!HpOnBoundary(&mesh->facets[f])) PetscCall(Holds(problem, name, f, &holds));
    const HpGroupKind kind = ProblemWetsSolid(problem, &mesh->facets[f]) ? HP_PART : HP_INTERFACE;
    if (holds) PetscCall(HpMeshAddMember(mesh, kind, mesh->groupCounts[kind] - 1, f));
    found |= holds;
  }
  InputCheck(found, "%s: it holds on no %s inside the mesh", CaseWhere(problem->settings, "boundaries.*.where", name),
             FacetWord(mesh));
  return PETSC_SUCCESS;
}

static PetscErrorCode CutPart(const Problem *problem, const char *name)
{
  const Case *settings = problem->settings;
  const char *within = CaseText(settings, "boundaries.*.part", name);
  HpMesh *mesh = problem->mesh;
  const int part = mesh->partCount;
  const int from = HpMeshFindGroup(mesh, HP_PART, within ? within : name);
  if (within) PetscCall(CheckOwnPart(problem, within, CaseWhere(settings, "boundaries.*.part", name), from));
  PetscCall(HpMeshAddGroup(mesh, HP_PART, name, 0));
  for (int k = 0; k < (from < 0 ? mesh->facetCount : mesh->parts[from].count); k++) {
    const int facet = from < 0 ? k : mesh->parts[from].members[k];
    bool holds = false;
    if (from >= 0 || HpOnBoundary(&mesh->facets[facet])) PetscCall(Holds(problem, name, facet, &holds));
    if (holds) PetscCall(HpMeshAddMember(mesh, HP_PART, part, facet));
  }
  InputCheck(mesh->parts[part].count, "%s: it holds on no %s of the boundary; for a thin wall add `inside: true`",
             CaseWhere(settings, "boundaries.*.where", name), FacetWord(mesh));
  return PETSC_SUCCESS;
}

PetscErrorCode PartsCut(const Problem *problem)
{
  const Case *settings = problem->settings;
  const char *name;
  for (int b = 0; (name = CaseName(settings, b, "boundaries.*")); b++) {
    if (!PartIsCut(settings, name)) continue;
    InputCheck(!problem->layout.lineal, "%s: burgers takes xmin and xmax, without `where` or `part`",
               CaseWhere(settings, "boundaries.*", name));
    PetscCall(CaseBool(settings, "boundaries.*.inside", name) ? CutInside(problem, name) : CutPart(problem, name));
  }
  return PETSC_SUCCESS;
}

void PartsNoteStrays(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  for (int p = 0; p < mesh->partCount; p++)
    if (mesh->parts[p].strays)
      ProblemNote(problem,
                  "%d %ss of '%s' belong to no cell and are left out; if they lie in the fluid, embed them in the mesh "
                  "with Gmsh's `%s`",
                  mesh->parts[p].strays, FacetWord(mesh), mesh->parts[p].name,
                  mesh->dimension == 2 ? "Curve{...} In Surface{...}" : "Surface{...} In Volume{...}");
}

static HpPlace Beyond(const HpMesh *mesh, const HpFacet *facet)
{
  const double *centre = HpCellTopology(mesh, facet->cell[0])->centre;
  const double share = mesh->dimension == 2 ? crackWidth : 3 * crackWidth; /* a tetrahedron's centre lies low */
  double reference[3];
  HpSideCentre(mesh->cells[facet->cell[0]].shape, facet->side[0], reference);
  for (int d = 0; d < 3; d++) reference[d] += share * (reference[d] - centre[d]);
  return HpMeshPlace(mesh, facet->cell[0], reference);
}

static bool IsUnnamed(const HpFacet *facet)
{
  return HpOnBoundary(facet) && facet->part < 0;
}

/* Cells that touch without sharing their nodes leave a crack, which would pass for an insulated wall. So there must be
 * no cell just beyond a facet that has no name. */
PetscErrorCode PartsCheckCracks(const Problem *problem)
{
  HpMesh *mesh = problem->mesh;
  const HpFacet *facet = mesh->facets;
  const HpFacet *end = mesh->facets + mesh->facetCount;
  HpSpace *space;
  HpSampler sampler;
  HpPlace beyond = {{0}};
  while (facet < end && !IsUnnamed(facet)) facet++;
  if (facet == end) return PETSC_SUCCESS;

  PetscCall(HpSpaceCreate(mesh, &(HpLayout){0}, 1, NULL, &space));
  PetscCall(HpSamplerCreate(space, NULL, &sampler));
  for (; facet < end; facet++) {
    if (!IsUnnamed(facet)) continue;
    beyond = Beyond(mesh, facet);
    if (HpSample(&sampler, beyond.x) && sampler.cell != facet->cell[0]) break;
  }
  PetscCall(HpSamplerDestroy(&sampler));
  PetscCall(HpSpaceDestroy(&space));
  InputCheck(
      facet == end,
      "%s: the mesh has a crack near %s: cells touch there without sharing their nodes; join the %s, or name the "
      "crack with a %s",
      CaseWhere(problem->settings, "mesh.file"), HpSpellPosition(mesh, beyond.x),
      mesh->dimension == 2 ? "surfaces" : "volumes", PhysicalWord(mesh));
  return PETSC_SUCCESS;
}
