/* From Gmsh's elements to a checked mesh. */
#include "hp/mesh/nodes.h"
#include "hp/mesh/sets.h"

enum { MAX_GROUPS = 10000 };

/* An element of the mesh's own dimension. */
typedef struct {
  int corners[HP_MAX_CORNERS]; /* their nodes, sorted, and then -1 */
  const ImportElement *element;
  int firstCell;
} Listed;

typedef struct {
  Import *import;
  HpMesh *mesh;
  int dimension;
  bool split;
  int vertexCount, *vertexOf; /* for each node: its vertex, or -1 */
  size_t count, pairCount;
  Listed *listed;
  int (*pairs)[2]; /* if split: the ends of each side, sorted; the middle of side k is vertex vertexCount + k */
  int *roots;
} Builder;

static int CompareNodes(const void *left, const void *right)
{
  const int64_t a = ((const ImportNode *)left)->tag;
  const int64_t b = ((const ImportNode *)right)->tag;
  return (a > b) - (a < b);
}

/* Replaces the tags in `links` by places in `nodes`. */
static PetscErrorCode ResolveLinks(Import *import)
{
  qsort(import->nodes, import->nodeCount, sizeof(ImportNode), CompareNodes);
  for (size_t n = 1; n < import->nodeCount; n++)
    InputCheck(import->nodes[n].tag != import->nodes[n - 1].tag, "node %lld is defined twice",
               (long long)import->nodes[n].tag);
  for (const ImportElement *element = import->elements; element < import->elements + import->elementCount; element++) {
    if (element > import->elements && element->first == element[-1].first) continue;
    for (int64_t *link = import->links + element->first, k = 0; k < element->kind->nodes; k++) {
      const ImportNode *node =
          bsearch(&(ImportNode){link[k]}, import->nodes, import->nodeCount, sizeof(ImportNode), CompareNodes);
      InputCheck(node, "element %lld uses node %lld, which is not in the file", (long long)element->tag,
                 (long long)link[k]);
      link[k] = node - import->nodes;
    }
  }
  return PETSC_SUCCESS;
}

static int CompareCorners(const void *left, const void *right)
{
  const Listed *a = left;
  const Listed *b = right;
  for (int k = 0; k < HP_MAX_CORNERS; k++)
    if (a->corners[k] != b->corners[k]) return a->corners[k] < b->corners[k] ? -1 : 1;
  return 0;
}

static int CompareListed(const void *left, const void *right)
{
  const ImportElement *a = ((const Listed *)left)->element;
  const ImportElement *b = ((const Listed *)right)->element;
  const int order = CompareCorners(left, right);
  return order ? order : (a > b) - (a < b);
}

static PetscErrorCode SortCorners(const Import *import, const ImportElement *element, Listed *listed)
{
  int *corners = listed->corners;
  *listed = (Listed){{-1, -1, -1, -1, -1, -1, -1, -1}, element};
  for (int k = 0, j; k < element->kind->corners; k++) {
    const int node = (int)import->links[element->first + k];
    for (j = k; j > 0 && corners[j - 1] > node; j--) corners[j] = corners[j - 1];
    InputCheck(j == 0 || corners[j - 1] != node, "the mesh is tangled: element %lld has the same node at two corners",
               (long long)element->tag);
    corners[j] = node;
  }
  return PETSC_SUCCESS;
}

/* Lists the elements that become cells, each once, in an order that does not depend on the file's format. */
static PetscErrorCode ListElements(Builder *builder)
{
  const Import *import = builder->import;
  const ImportElement *end = import->elements + import->elementCount;
  size_t count = 0;
  builder->dimension = 2;
  for (const ImportElement *element = import->elements; element < end; element++)
    builder->dimension = PetscMax(builder->dimension, element->kind->dimension);
  PetscCall(PetscMalloc1(import->elementCount, &builder->listed));
  for (const ImportElement *element = import->elements; element < end; element++) {
    if (element->kind->dimension != builder->dimension) continue;
    PetscCall(SortCorners(import, element, &builder->listed[count++]));
    builder->split |= element->kind->corners == 3;
  }
  InputCheck(count, "it has no triangles or quadrilaterals; mesh it with gmsh -2, and if there are physical groups "
                    "put the domain in a Physical Surface");
  qsort(builder->listed, count, sizeof(Listed), CompareListed);
  for (size_t k = 0; k < count; k++)
    if (k == 0 || CompareCorners(&builder->listed[builder->count - 1], &builder->listed[k]))
      builder->listed[builder->count++] = builder->listed[k];
  return PETSC_SUCCESS;
}

static int ComparePairs(const void *left, const void *right)
{
  const int *a = left;
  const int *b = right;
  return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

static int CornerVertex(const Builder *builder, const ImportElement *element, int k)
{
  return builder->vertexOf[builder->import->links[element->first + k % element->kind->corners]];
}

static PetscErrorCode NumberVertices(Builder *builder)
{
  const Import *import = builder->import;
  size_t count = 0;
  PetscCall(PetscCalloc1(import->nodeCount, &builder->vertexOf));
  for (size_t f = 0; f < builder->count; f++)
    for (int k = 0; k < builder->listed[f].element->kind->corners; k++)
      builder->vertexOf[builder->listed[f].corners[k]] = 1;
  for (size_t n = 0; n < import->nodeCount; n++)
    builder->vertexOf[n] = builder->vertexOf[n] ? builder->vertexCount++ : -1;
  if (!builder->split) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(4 * builder->count, &builder->pairs));
  for (size_t f = 0; f < builder->count; f++)
    for (int k = 0; k < builder->listed[f].element->kind->corners; k++, count++) {
      const int a = CornerVertex(builder, builder->listed[f].element, k);
      const int b = CornerVertex(builder, builder->listed[f].element, k + 1);
      builder->pairs[count][0] = PetscMin(a, b);
      builder->pairs[count][1] = PetscMax(a, b);
    }
  qsort(builder->pairs, count, sizeof builder->pairs[0], ComparePairs);
  for (size_t k = 0; k < count; k++)
    if (k == 0 || ComparePairs(builder->pairs[builder->pairCount - 1], builder->pairs[k]))
      memmove(builder->pairs[builder->pairCount++], builder->pairs[k], sizeof builder->pairs[0]);
  return PETSC_SUCCESS;
}

/* The vertex between two others on a split mesh, or -1. */
static int Middle(const Builder *builder, int a, int b)
{
  int(*found)[2] = bsearch((int[]){PetscMin(a, b), PetscMax(a, b)}, builder->pairs, builder->pairCount,
                           sizeof builder->pairs[0], ComparePairs);
  return found ? builder->vertexCount + (int)(found - builder->pairs) : -1;
}

static PetscErrorCode AddElement(const Builder *builder, size_t index)
{
  const ImportElement *element = builder->listed[index].element;
  const int corners = element->kind->corners;
  HpMesh *mesh = builder->mesh;
  int vertices[HP_MAX_CORNERS] = {0}, middles[4] = {0};
  double x[3];
  InputCheck(mesh->dimension == 2 || element->kind->order == mesh->order,
             "element %lld has the order %d, but others have %d", (long long)element->tag, element->kind->order,
             mesh->order);
  builder->listed[index].firstCell = mesh->cellCount;
  for (int k = 0; k < corners; k++) vertices[k] = CornerVertex(builder, element, k);
  for (int k = 0; k < corners && builder->split; k++)
    middles[k] = Middle(builder, vertices[k], vertices[(k + 1) % corners]);
  const int centre = builder->vertexCount + (int)(builder->pairCount + index);
  PetscCall(builder->split ? ImportAddSplit(builder->import, element, vertices, middles, centre, mesh)
                           : ImportAddWhole(builder->import, element, vertices, mesh));
  const bool curved = mesh->dimension == 3 && mesh->order > 1;
  for (int c = builder->listed[index].firstCell; c < mesh->cellCount; c++)
    InputCheck(!HpMeshTangled(mesh, c, x), "the mesh is tangled: element %lld is flat, concave or folded at %s%s",
               (long long)element->tag, HpSpellPosition(mesh, x),
               curved ? "; use smaller cells where the surface bends, or Mesh.HighOrderOptimize = 2" : "");
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckPlane(const Builder *builder)
{
  const Import *import = builder->import;
  const double *origin = import->nodes[builder->listed[0].corners[0]].x;
  double size = 0;
  double height = 0;
  for (size_t k = 0; k < builder->count; k++) {
    const ImportElement *element = builder->listed[k].element;
    for (int n = 0; n < element->kind->nodes; n++) {
      const double *x = import->nodes[import->links[element->first + n]].x;
      size = fmax(size, fabs(x[0] - origin[0]) + fabs(x[1] - origin[1]));
      height = fmax(height, fabs(x[2] - origin[2]));
    }
  }
  InputCheck(height <= 1e-6 * size,
             "it has only surfaces, which must lie in the x-y plane, but their z varies by %g; for a flow in 3D, mesh "
             "with gmsh -3 and put the domain in a Physical Volume",
             height);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddElements(Builder *builder)
{
  HpShape richest = ImportShape(builder->listed[0].element->kind);
  int order = 1;
  for (size_t k = 0; k < builder->count; k++) {
    const ImportKind *kind = builder->listed[k].element->kind;
    order = PetscMax(order, kind->order);
    if (kind->corners > hpShapes[richest].cornerCount) richest = ImportShape(kind);
  }
  if (builder->dimension == 2) PetscCall(CheckPlane(builder));
  PetscCall(HpMeshCreateFor(richest, order, &builder->mesh));
  for (size_t k = 0; k < builder->count; k++) PetscCall(AddElement(builder, k));
  return HpMeshConnect(builder->mesh);
}

static const char *SpellCell(const HpMesh *mesh, int cell)
{
  const HpPlace centre = HpMeshPlace(mesh, cell, HpCellTopology(mesh, cell)->centre);
  return HpSpellPosition(mesh, centre.x);
}

static PetscErrorCode CheckWhole(Builder *builder)
{
  const HpMesh *mesh = builder->mesh;
  PetscCall(PetscMalloc1(mesh->cellCount, &builder->roots));
  for (int c = 0; c < mesh->cellCount; c++) builder->roots[c] = c;
  for (const HpFacet *facet = mesh->facets; facet < mesh->facets + mesh->facetCount; facet++)
    if (!HpOnBoundary(facet)) HpSetJoin(builder->roots, facet->cell[0], facet->cell[1]);
  for (int c = 1; c < mesh->cellCount; c++)
    InputCheck(HpSetRoot(builder->roots, c) == 0, "the mesh is in pieces: no cells join %s to %s; %s",
               SpellCell(mesh, 0), SpellCell(mesh, c),
               mesh->dimension == 2 ? "surfaces that touch must share their curves"
                                    : "volumes that touch must share their surfaces, as after Coherence");
  return PETSC_SUCCESS;
}

/* A group without a name goes by its number. */
static const char *GroupName(const Import *import, const ImportElement *element, char number[16])
{
  for (const ImportName *name = import->names; name && name < import->names + import->nameCount; name++)
    if (name->dimension == element->kind->dimension && name->group == element->group && name->text[0])
      return name->text;
  snprintf(number, 16, "%d", element->group);
  return number;
}

/* Adds to the last group of the kind, after starting a new one if the element is of another. */
static PetscErrorCode AddToGroup(const Builder *builder, HpGroupKind kind, const ImportElement *element, int member)
{
  HpMesh *mesh = builder->mesh;
  const int count = mesh->groupCounts[kind];
  char number[16];
  if (!count || mesh->groups[kind][count - 1].number != element->group) {
    InputCheck(count < MAX_GROUPS, "it has more than %d physical groups", MAX_GROUPS);
    PetscCall(HpMeshAddGroup(mesh, kind, GroupName(builder->import, element, number), element->group));
  }
  return member < 0 ? PETSC_SUCCESS : HpMeshAddMember(mesh, kind, mesh->groupCounts[kind] - 1, member);
}

/* Every physical group of facets has a part, even if that is empty. */
static PetscErrorCode MarkFacet(const Builder *builder, const ImportElement *element, int count, const int vertices[])
{
  const int facet = HpMeshFindFacet(builder->mesh, count, vertices);
  const bool inner = facet >= 0 && !HpOnBoundary(&builder->mesh->facets[facet]);
  PetscCall(AddToGroup(builder, HP_PART, element, inner ? -1 : facet));
  builder->mesh->parts[builder->mesh->partCount - 1].strays += facet < 0;
  return inner ? AddToGroup(builder, HP_INTERFACE, element, facet) : PETSC_SUCCESS;
}

static PetscErrorCode MarkFacets(const Builder *builder, const ImportElement *element)
{
  int vertices[4] = {0};
  for (int k = 0; k < element->kind->corners; k++) vertices[k] = CornerVertex(builder, element, k);
  if (!builder->split) return MarkFacet(builder, element, element->kind->corners, vertices);
  const int middle = Middle(builder, vertices[0], vertices[1]);
  for (int end = 0; end < 2; end++) PetscCall(MarkFacet(builder, element, 2, (int[]){vertices[end], middle}));
  return PETSC_SUCCESS;
}

static PetscErrorCode MarkCells(const Builder *builder, const ImportElement *element)
{
  Listed key;
  PetscCall(SortCorners(builder->import, element, &key));
  const Listed *found = bsearch(&key, builder->listed, builder->count, sizeof key, CompareCorners);
  for (int k = 0; k < (builder->split ? element->kind->corners : 1); k++)
    PetscCall(AddToGroup(builder, HP_REGION, element, found->firstCell + k));
  return PETSC_SUCCESS;
}

static PetscErrorCode MarkVertex(const Builder *builder, const ImportElement *element)
{
  const int vertex = CornerVertex(builder, element, 0);
  char number[16];
  InputCheck(builder->mesh->markCount < MAX_GROUPS, "it has more than %d physical points", MAX_GROUPS);
  if (vertex < 0) return PETSC_SUCCESS;
  return HpMeshAddMark(builder->mesh, GroupName(builder->import, element, number), element->group, vertex);
}

static int CompareGroups(const void *left, const void *right)
{
  const ImportElement *a = left;
  const ImportElement *b = right;
  return a->group != b->group ? a->group - b->group : (a->first > b->first) - (a->first < b->first);
}

static PetscErrorCode AddGroups(const Builder *builder)
{
  Import *import = builder->import;
  qsort(import->elements, import->elementCount, sizeof(ImportElement), CompareGroups);
  for (const ImportElement *element = import->elements; element < import->elements + import->elementCount; element++) {
    if (!element->group) continue;
    if (element->kind->dimension == 0) PetscCall(MarkVertex(builder, element));
    if (element->kind->dimension == builder->dimension - 1) PetscCall(MarkFacets(builder, element));
    if (element->kind->dimension == builder->dimension) PetscCall(MarkCells(builder, element));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Build(Builder *builder)
{
  PetscCall(ResolveLinks(builder->import));
  PetscCall(ListElements(builder));
  PetscCall(NumberVertices(builder));
  PetscCall(AddElements(builder));
  PetscCall(CheckWhole(builder));
  return AddGroups(builder);
}

PetscErrorCode ImportBuild(Import *import, HpMesh **mesh)
{
  Builder builder = {import};
  const PetscErrorCode code = Build(&builder);
  *mesh = builder.mesh;
  PetscCall(PetscFree(builder.listed));
  PetscCall(PetscFree(builder.vertexOf));
  PetscCall(PetscFree(builder.pairs));
  PetscCall(PetscFree(builder.roots));
  return code;
}
