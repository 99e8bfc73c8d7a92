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

PetscErrorCode PartFind(const HpMesh *mesh, int ownParts, const char *name, const char *where, int *part)
{
  char known[700] = "";
  *part = HpMeshFindGroup(mesh, HP_PART, name);
  for (int p = 0; p < ownParts; p++)
    if (mesh->parts[p].total)
      snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", known[0] ? ", " : "", mesh->parts[p].name);
  if (!known[0]) snprintf(known, sizeof known, "none, so name them with %s", PhysicalWord(mesh));
  InputCheck(*part >= 0 && *part < ownParts, "%s: the mesh has no boundary '%s'; it has %s", where, name, known);
  InputCheck(mesh->parts[*part].total, "%s: the %s '%s' does not lie on the boundary of the mesh", where,
             mesh->dimension == 2 ? "curve" : "surface", name);
  return PETSC_SUCCESS;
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

static PetscErrorCode CutPart(const Problem *problem, int ownParts, const char *name)
{
  const Case *settings = problem->settings;
  const char *within = CaseText(settings, "boundaries.*.part", name);
  HpMesh *mesh = problem->mesh;
  const int part = mesh->partCount;
  int from = HpMeshFindGroup(mesh, HP_PART, name);
  InputCheck(!problem->layout.lineal, "%s: burgers takes xmin and xmax, without `where` or `part`",
             CaseWhere(settings, "boundaries.*", name));
  if (within) PetscCall(PartFind(mesh, ownParts, within, CaseWhere(settings, "boundaries.*.part", name), &from));
  PetscCall(HpMeshAddGroup(mesh, HP_PART, name, 0));
  for (int k = 0; k < (from < 0 ? mesh->facetCount : mesh->parts[from].count); k++) {
    const int facet = from < 0 ? k : mesh->parts[from].members[k];
    bool holds = false;
    if (HpOnBoundary(&mesh->facets[facet])) PetscCall(Holds(problem, name, facet, &holds));
    if (holds) PetscCall(HpMeshAddMember(mesh, HP_PART, part, facet));
  }
  InputCheck(mesh->parts[part].count, "%s: it holds on no %s of the boundary",
             CaseWhere(settings, "boundaries.*.where", name), FacetWord(mesh));
  return PETSC_SUCCESS;
}

PetscErrorCode PartsCut(const Problem *problem)
{
  const int ownParts = problem->mesh->partCount;
  const char *name;
  for (int b = 0; (name = CaseName(problem->settings, b, "boundaries.*")); b++)
    if (PartIsCut(problem->settings, name)) PetscCall(CutPart(problem, ownParts, name));
  return PETSC_SUCCESS;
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
