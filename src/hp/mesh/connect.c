/* From the cells' vertices to facets and edges, each numbered in the order of its vertices. */
#include "hp/mesh/mesh.h"

/* Puts a facet's vertices in their standard order. Returns 1 if that goes round it the same way, and else -1. */
static int OrderVertices(int count, const int vertices[], int ordered[4])
{
  int lowest = 0;
  for (int k = 1; k < count; k++)
    if (vertices[k] < vertices[lowest]) lowest = k;
  const bool forwards =
      count == 2 ? lowest == 0 : vertices[(lowest + 1) % count] < vertices[(lowest + count - 1) % count];
  for (int k = 0; k < 4; k++) ordered[k] = k < count ? vertices[(lowest + (forwards ? k : count - k)) % count] : -1;
  return forwards ? 1 : -1;
}

/* A side's vertices in their standard order. Returns 1 if they go round its outward normal, and else -1. */
static int SideVertices(const HpCell *cell, int side, int ordered[4])
{
  static int senses[HP_SHAPES][HP_MAX_SIDES];
  const HpOutline *outline = &hpShapes[cell->shape].sides[side];
  int vertices[4] = {0};
  double normal[3];
  if (!senses[cell->shape][side]) senses[cell->shape][side] = HpSideNormal(cell->shape, side, normal);
  for (int k = 0; k < outline->count; k++) vertices[k] = cell->vertex[outline->corners[k]];
  return OrderVertices(outline->count, vertices, ordered) * senses[cell->shape][side] * (cell->mirrored ? -1 : 1);
}

static int CompareVertices(const void *left, const void *right)
{
  const int *a = ((const HpFacet *)left)->vertex;
  const int *b = ((const HpFacet *)right)->vertex;
  for (int k = 0; k < 4; k++)
    if (a[k] != b[k]) return a[k] - b[k];
  return 0;
}

static int CompareSides(const void *left, const void *right)
{
  const int order = CompareVertices(left, right);
  return order ? order : ((const HpFacet *)left)->cell[0] - ((const HpFacet *)right)->cell[0];
}

/* Two neighbours lie on opposite sides of their facet, so they go round it in opposite senses. */
static PetscErrorCode Join(const HpMesh *mesh, HpFacet *facet, const HpFacet *side)
{
  int ordered[4];
  const int first = SideVertices(&mesh->cells[facet->cell[0]], facet->side[0], ordered);
  const int second = SideVertices(&mesh->cells[side->cell[0]], side->side[0], ordered);
  InputCheck(HpOnBoundary(facet) && first != second, "the mesh is tangled: cells overlap at %s",
             HpSpellPosition(mesh, mesh->vertices[facet->vertex[0]]));
  facet->cell[1] = side->cell[0];
  facet->side[1] = side->side[0];
  return PETSC_SUCCESS;
}

static PetscErrorCode FindFacets(HpMesh *mesh)
{
  size_t sides = 0;
  for (int c = 0; c < mesh->cellCount; c++) sides += HpCellTopology(mesh, c)->sideCount;
  PetscCall(PetscMalloc1(sides + 1, &mesh->facets));
  HpFacet *next = mesh->facets;
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < HpCellTopology(mesh, c)->sideCount; k++, next++) {
      *next = (HpFacet){.cell = {c, HP_OUTSIDE}, .side = {k, -1}, .part = -1};
      SideVertices(&mesh->cells[c], k, next->vertex);
    }
  qsort(mesh->facets, sides, sizeof(HpFacet), CompareSides);

  for (size_t s = 0; s < sides; s++) {
    const HpFacet side = mesh->facets[s];
    const bool known = mesh->facetCount && CompareVertices(&mesh->facets[mesh->facetCount - 1], &side) == 0;
    if (known) PetscCall(Join(mesh, &mesh->facets[mesh->facetCount - 1], &side));
    else mesh->facets[mesh->facetCount++] = side;
    mesh->cells[side.cell[0]].facet[side.side[0]] = mesh->facetCount - 1;
  }
  return PetscRealloc((mesh->facetCount + 1) * sizeof(HpFacet), &mesh->facets);
}

typedef struct {
  int ends[2], cell, edge;
} EdgeUse;

static int CompareEnds(const void *left, const void *right)
{
  const int *a = ((const EdgeUse *)left)->ends;
  const int *b = ((const EdgeUse *)right)->ends;
  return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

static PetscErrorCode FindEdges(HpMesh *mesh)
{
  EdgeUse *uses;
  size_t count = 0;
  for (int c = 0; c < mesh->cellCount; c++) count += HpCellTopology(mesh, c)->edgeCount;
  PetscCall(PetscMalloc1(count + 1, &uses));
  EdgeUse *next = uses;
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < HpCellTopology(mesh, c)->edgeCount; k++) {
      const int *corners = HpCellTopology(mesh, c)->edges[k].corners;
      const int a = mesh->cells[c].vertex[corners[0]];
      const int b = mesh->cells[c].vertex[corners[1]];
      *next++ = (EdgeUse){{PetscMin(a, b), PetscMax(a, b)}, c, k};
    }
  qsort(uses, count, sizeof(EdgeUse), CompareEnds);
  for (size_t n = 0; n < count; n++) {
    mesh->edgeCount += n == 0 || CompareEnds(&uses[n - 1], &uses[n]) != 0;
    mesh->cells[uses[n].cell].edge[uses[n].edge] = mesh->edgeCount - 1;
  }
  return PetscFree(uses);
}

PetscErrorCode HpMeshConnect(HpMesh *mesh)
{
  PetscCall(PetscCalloc1(mesh->vertexCount + 1, &mesh->vertices));
  for (int c = 0; c < mesh->cellCount; c++) {
    const HpCell *cell = &mesh->cells[c];
    const HpModeMap *map = HpModeMapOf(cell->shape, mesh->order);
    mesh->total.shapes[cell->shape] = true;
    for (int k = 0; k < hpShapes[cell->shape].cornerCount; k++)
      for (int d = 0; d < mesh->dimension; d++)
        mesh->vertices[cell->vertex[k]][d] = HpMeshShape(mesh, c, d)[map->modes[k]];
  }

  PetscCall(FindFacets(mesh));
  if (mesh->dimension == 3) PetscCall(FindEdges(mesh));
  else mesh->edgeCount = mesh->facetCount;
  for (int c = 0; c < mesh->cellCount && mesh->dimension == 2; c++)
    memcpy(mesh->cells[c].edge, mesh->cells[c].facet, 4 * sizeof(int));
  mesh->pointCount = HpFacetPoint(mesh, mesh->facetCount) + (mesh->dimension == 3 ? mesh->edgeCount : 0);
  mesh->total.cells = mesh->cellCount;
  mesh->total.vertices = mesh->vertexCount;
  mesh->total.points = mesh->pointCount;
  return PETSC_SUCCESS;
}

int HpMeshFindFacet(const HpMesh *mesh, int count, const int vertices[])
{
  HpFacet key;
  OrderVertices(count, vertices, key.vertex);
  const HpFacet *found = bsearch(&key, mesh->facets, mesh->facetCount, sizeof key, CompareVertices);
  return found ? (int)(found - mesh->facets) : -1;
}
