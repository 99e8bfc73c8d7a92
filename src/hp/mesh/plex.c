#include "hp/mesh/plex.h"

#include "hp/mesh/facet.h"
#include <petscdmplex.h>

/* PETSc's corners of a right-handed and of a left-handed cell among ours, and its faces by its own corners. */
static const struct {
  DMPolytopeType type;
  int corners[2][HP_MAX_CORNERS];
  HpOutline faces[HP_MAX_SIDES];
} polytopes[HP_SHAPES] = {
    [HP_QUADRILATERAL] = {DM_POLYTOPE_QUADRILATERAL,
                          {{0, 1, 2, 3}},
                          {{2, {0, 1}}, {2, {1, 2}}, {2, {2, 3}}, {2, {3, 0}}}},
    [HP_HEXAHEDRON] = {DM_POLYTOPE_HEXAHEDRON,
                       {{0, 3, 2, 1, 4, 5, 6, 7}, {0, 1, 2, 3, 4, 7, 6, 5}},
                       {{4, {0, 1, 2, 3}},
                        {4, {4, 5, 6, 7}},
                        {4, {0, 3, 5, 4}},
                        {4, {2, 1, 7, 6}},
                        {4, {3, 2, 6, 5}},
                        {4, {0, 4, 7, 1}}}},
    [HP_TETRAHEDRON] = {DM_POLYTOPE_TETRAHEDRON,
                        {{1, 0, 2, 3}, {0, 1, 2, 3}},
                        {{3, {0, 1, 2}}, {3, {0, 3, 1}}, {3, {0, 2, 3}}, {3, {2, 1, 3}}}},
    [HP_PRISM] = {DM_POLYTOPE_TRI_PRISM,
                  {{0, 2, 1, 3, 4, 5}, {0, 1, 2, 3, 5, 4}},
                  {{3, {0, 1, 2}}, {3, {3, 4, 5}}, {4, {0, 2, 4, 3}}, {4, {2, 1, 5, 4}}, {4, {1, 0, 3, 5}}}},
};

static const DMPolytopeType facetTypes[5] = {
    [2] = DM_POLYTOPE_SEGMENT, [3] = DM_POLYTOPE_TRIANGLE, [4] = DM_POLYTOPE_QUADRILATERAL};

static PetscErrorCode SetCone(DM plex, int point, const PetscInt cone[], const PetscInt orientations[])
{
  PetscCall(DMPlexSetCone(plex, point, cone));
  return DMPlexSetConeOrientation(plex, point, orientations);
}

static PetscErrorCode SetCellCone(const HpMesh *mesh, int c)
{
  const HpCell *cell = &mesh->cells[c];
  PetscInt cone[HP_MAX_SIDES] = {0}, orientations[HP_MAX_SIDES] = {0};
  for (int k = 0; k < hpShapes[cell->shape].sideCount; k++) {
    const HpOutline *face = &polytopes[cell->shape].faces[k];
    PetscInt own[4], seen[4];
    unsigned corners = 0;
    int side = 0;
    for (int n = 0; n < face->count; n++) {
      const int corner = polytopes[cell->shape].corners[cell->mirrored][face->corners[n]];
      corners |= 1U << corner;
      seen[n] = cell->vertex[corner];
    }
    while (HpEntityCorners(cell->shape, HpSideEntity(cell->shape, side)) != corners) side++;
    for (int n = 0; n < face->count; n++) own[n] = mesh->facets[cell->facet[side]].vertex[n];
    cone[k] = HpFacetPoint(mesh, cell->facet[side]);
    PetscCall(DMPolytopeGetVertexOrientation(facetTypes[face->count], own, seen, &orientations[k]));
  }
  return SetCone(mesh->plex, c, cone, orientations);
}

/* The point of the cell's edge between two vertices, whose cone it also sets. */
static PetscErrorCode SetEdgeCone(const HpMesh *mesh, const HpCell *cell, int from, int to, PetscInt *point)
{
  const PetscInt ends[2] = {HpVertexPoint(mesh, PetscMin(from, to)), HpVertexPoint(mesh, PetscMax(from, to))};
  for (int k = 0; k < hpShapes[cell->shape].edgeCount; k++) {
    const int a = cell->vertex[hpShapes[cell->shape].edges[k].corners[0]];
    const int b = cell->vertex[hpShapes[cell->shape].edges[k].corners[1]];
    if ((a == from && b == to) || (a == to && b == from)) *point = HpEdgePoint(mesh, cell->edge[k]);
  }
  return DMPlexSetCone(mesh->plex, *point, ends);
}

static PetscErrorCode SetFacetCone(const HpMesh *mesh, int f)
{
  const HpFacet *facet = &mesh->facets[f];
  const int count = HpFacetCorners(facet);
  PetscInt cone[4] = {0}, orientations[4] = {0};
  for (int n = 0; n < (count == 2 ? 1 : count); n++) {
    const int from = facet->vertex[n];
    const int to = facet->vertex[(n + 1) % count];
    PetscCall(SetEdgeCone(mesh, &mesh->cells[facet->cell[0]], from, to, &cone[n]));
    orientations[n] = from < to ? 0 : -1;
  }
  return count == 2 ? PETSC_SUCCESS : SetCone(mesh->plex, HpFacetPoint(mesh, f), cone, orientations);
}

static DMPolytopeType TypeOf(const HpMesh *mesh, int point)
{
  if (point < mesh->cellCount) return polytopes[mesh->cells[point].shape].type;
  if (point < HpFacetPoint(mesh, 0)) return DM_POLYTOPE_POINT;
  if (point >= HpEdgePoint(mesh, 0)) return DM_POLYTOPE_SEGMENT;
  return facetTypes[HpFacetCorners(&mesh->facets[point - HpFacetPoint(mesh, 0)])];
}

static PetscErrorCode SetTopology(const HpMesh *mesh)
{
  DM plex = mesh->plex;
  PetscCall(DMSetDimension(plex, mesh->dimension));
  PetscCall(DMPlexSetChart(plex, 0, mesh->pointCount));
  for (int p = 0; p < mesh->pointCount; p++)
    PetscCall(DMPlexSetConeSize(plex, p, DMPolytopeTypeGetConeSize(TypeOf(mesh, p))));
  PetscCall(DMSetUp(plex));
  for (int c = 0; c < mesh->cellCount; c++) PetscCall(SetCellCone(mesh, c));
  for (int f = 0; f < mesh->facetCount; f++) PetscCall(SetFacetCone(mesh, f));
  PetscCall(DMPlexSymmetrize(plex));
  PetscCall(DMPlexStratify(plex));
  PetscCall(DMCreateLabel(plex, "celltype"));
  for (int p = 0; p < mesh->pointCount; p++) PetscCall(DMPlexSetCellType(plex, p, TypeOf(mesh, p)));
  return PETSC_SUCCESS;
}

static PetscErrorCode SetCoordinates(const HpMesh *mesh)
{
  const int dimension = mesh->dimension;
  PetscSection section;
  Vec coordinates;
  double *x;
  PetscCall(DMSetCoordinateDim(mesh->plex, dimension));
  PetscCall(DMGetCoordinateSection(mesh->plex, &section));
  PetscCall(PetscSectionSetNumFields(section, 1));
  PetscCall(PetscSectionSetFieldComponents(section, 0, dimension));
  PetscCall(PetscSectionSetChart(section, HpVertexPoint(mesh, 0), HpFacetPoint(mesh, 0)));
  for (int p = HpVertexPoint(mesh, 0); p < HpFacetPoint(mesh, 0); p++) {
    PetscCall(PetscSectionSetDof(section, p, dimension));
    PetscCall(PetscSectionSetFieldDof(section, p, 0, dimension));
  }
  PetscCall(PetscSectionSetUp(section));

  PetscCall(VecCreateSeq(PETSC_COMM_SELF, (PetscInt)dimension * mesh->vertexCount, &coordinates));
  PetscCall(VecSetBlockSize(coordinates, dimension));
  PetscCall(PetscObjectSetName((PetscObject)coordinates, "coordinates"));
  PetscCall(VecGetArray(coordinates, &x));
  for (int v = 0; v < mesh->vertexCount; v++) memcpy(x + dimension * v, mesh->vertices[v], dimension * sizeof(double));
  PetscCall(VecRestoreArray(coordinates, &x));
  PetscCall(DMSetCoordinatesLocal(mesh->plex, coordinates));
  return VecDestroy(&coordinates);
}

/* The kind goes into the name, since PETSc keeps "depth" and "celltype" for itself. */
static PetscErrorCode SetLabel(const HpMesh *mesh, HpGroupKind kind, const HpGroup *group)
{
  static const char *const kinds[HP_GROUP_KINDS] = {"boundary", "interface", "region"};
  char name[HP_NAME_SIZE + 16];
  DMLabel label;
  snprintf(name, sizeof name, "%s %s", kinds[kind], group->name);
  PetscCall(DMCreateLabel(mesh->plex, name));
  PetscCall(DMGetLabel(mesh->plex, name, &label));
  for (int k = 0; k < group->count; k++)
    PetscCall(DMLabelSetValue(label, HpMemberPoint(mesh, kind, group->members[k]), 1));
  return PETSC_SUCCESS;
}

PetscErrorCode HpPlexCreate(HpMesh *mesh, PetscSF points)
{
  PetscCall(DMPlexCreate(mesh->comm, &mesh->plex));
  PetscCall(PetscObjectSetName((PetscObject)mesh->plex, "mesh"));
  PetscCall(SetTopology(mesh));
  PetscCall(DMSetPointSF(mesh->plex, points));
  PetscCall(SetCoordinates(mesh));
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
    for (int g = 0; g < mesh->groupCounts[kind]; g++) PetscCall(SetLabel(mesh, kind, &mesh->groups[kind][g]));
  return PETSC_SUCCESS;
}
