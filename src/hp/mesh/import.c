/* From Gmsh's elements to a checked mesh of anticlockwise quadrilaterals. */
#include "hp/mesh/import.h"

enum { MAX_GROUPS = 10000 };

typedef struct {
  Import *import;
  HpMesh *mesh;
  bool split;
  int vertexCount, *vertexOf; /* for each node: its vertex, or -1 */
  size_t faceCount, pairCount;
  struct Face {
    int64_t corners[4]; /* sorted */
    const ImportElement *element;
  } * faces;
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

static int CompareCorners(const struct Face *a, const struct Face *b)
{
  for (int k = 0; k < 4; k++)
    if (a->corners[k] != b->corners[k]) return a->corners[k] < b->corners[k] ? -1 : 1;
  return 0;
}

static int CompareFaces(const void *left, const void *right)
{
  const struct Face *a = left;
  const struct Face *b = right;
  return CompareCorners(a, b) ? CompareCorners(a, b) : (a->element > b->element) - (a->element < b->element);
}

/* Lists the surface elements, each once, in an order that does not depend on the file's format. */
static PetscErrorCode ListFaces(Builder *builder)
{
  const Import *import = builder->import;
  size_t count = 0;
  PetscCall(PetscMalloc1(import->elementCount, &builder->faces));
  for (const ImportElement *element = import->elements; element < import->elements + import->elementCount; element++) {
    if (element->kind->dimension != 2) continue;
    int64_t *corners = builder->faces[count].corners;
    builder->faces[count++] = (struct Face){{-1, -1, -1, -1}, element};
    for (int k = 0, j; k < element->kind->corners; k++) {
      const int64_t node = import->links[element->first + k];
      for (j = k; j > 0 && corners[j - 1] > node; j--) corners[j] = corners[j - 1];
      InputCheck(j == 0 || corners[j - 1] != node, "the mesh is tangled: element %lld has the same node at two corners",
                 (long long)element->tag);
      corners[j] = node;
    }
    builder->split |= element->kind->corners == 3;
  }
  InputCheck(count, "it has no triangles or quadrilaterals; mesh it with gmsh -2, and if there are physical groups "
                    "put the domain in a Physical Surface");
  qsort(builder->faces, count, sizeof(struct Face), CompareFaces);
  for (size_t k = 0; k < count; k++)
    if (k == 0 || CompareCorners(&builder->faces[builder->faceCount - 1], &builder->faces[k]))
      builder->faces[builder->faceCount++] = builder->faces[k];
  InputCheck(builder->faceCount <= HP_MAX_CELLS, "it has more than %d cells, which is the limit", HP_MAX_CELLS);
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
  for (size_t f = 0; f < builder->faceCount; f++)
    for (int k = 0; k < builder->faces[f].element->kind->corners; k++)
      builder->vertexOf[builder->faces[f].corners[k]] = 1;
  for (size_t n = 0; n < import->nodeCount; n++)
    builder->vertexOf[n] = builder->vertexOf[n] ? builder->vertexCount++ : -1;
  if (!builder->split) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(4 * builder->faceCount, &builder->pairs));
  for (size_t f = 0; f < builder->faceCount; f++)
    for (int k = 0; k < builder->faces[f].element->kind->corners; k++, count++) {
      const int a = CornerVertex(builder, builder->faces[f].element, k);
      const int b = CornerVertex(builder, builder->faces[f].element, k + 1);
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

/* An element's nodes on the lattice (i, j), 0 <= i, j <= order; a triangle's have i + j <= order. */
typedef struct {
  int corners, order;
  double x[HP_MAX_ORDER + 1][HP_MAX_ORDER + 1][2];
} Lattice;

/* Gmsh lists the corners, then the nodes along each side in turn, and then those inside as a smaller element. */
static void PlaceNodes(const Import *import, const ImportElement *element, Lattice *lattice)
{
  const int corners = element->kind->corners;
  const int unit[4][2] = {{0, 0}, {1, 0}, {corners == 4, 1}, {0, 1}};
  int places[HP_MAX_NODES + 4][2] = {{0}};
  int count = 0;
  for (int ring = 0, size = element->kind->order; size >= 0; ring++, size -= corners == 4 ? 2 : 3) {
    for (int k = 0; k < corners; k++, count++)
      for (int d = 0; d < 2; d++) places[count][d] = ring + size * unit[k][d];
    for (int n = 0; n < corners * (size - 1); n++, count++) {
      const int *from = unit[n / (size - 1)];
      const int *to = unit[(n / (size - 1) + 1) % corners];
      for (int d = 0; d < 2; d++) places[count][d] = ring + size * from[d] + (n % (size - 1) + 1) * (to[d] - from[d]);
    }
  }
  *lattice = (Lattice){corners, element->kind->order};
  for (int n = 0; n < element->kind->nodes; n++)
    memcpy(lattice->x[places[n][0]][places[n][1]], import->nodes[import->links[element->first + n]].x,
           sizeof lattice->x[0][0]);
}

/* A quadrilateral with nodes on its sides alone: the Coons patch through them. */
static void FillInside(Lattice *lattice)
{
  const int m = lattice->order;
  double(*x)[HP_MAX_ORDER + 1][2] = lattice->x;
  for (int i = 1; i < m; i++)
    for (int j = 1; j < m; j++)
      for (int d = 0; d < 2; d++) {
        const double s = (double)i / m;
        const double t = (double)j / m;
        x[i][j][d] = (1 - s) * (x[0][j][d] - (1 - t) * x[0][0][d] - t * x[0][m][d]) +
                     s * (x[m][j][d] - (1 - t) * x[m][0][d] - t * x[m][m][d]) + (1 - t) * x[i][0][d] + t * x[i][m][d];
      }
}

/* The polynomial that vanishes at 0, 1, ..., count - 1 and is 1 at count. */
static double Rising(int count, double s)
{
  double product = 1;
  for (int k = 0; k < count; k++) product *= (s - k) / (count - k);
  return product;
}

/* Lagrange interpolation at a point of the unit square or triangle. */
static void Interpolate(const Lattice *lattice, const double at[2], double x[2])
{
  const int m = lattice->order;
  const double s = m * at[0];
  const double t = m * at[1];
  const double *origin = lattice->x[0][0];
  x[0] = x[1] = 0;
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= (lattice->corners == 4 ? m : m - i); j++) {
      const double far =
          lattice->corners == 4 ? Rising(m - i, m - s) * Rising(m - j, m - t) : Rising(m - i - j, m - s - t);
      const double weight = Rising(i, s) * Rising(j, t) * far;
      for (int d = 0; d < 2; d++) x[d] += weight * (lattice->x[i][j][d] - origin[d]);
    }
  x[0] += origin[0];
  x[1] += origin[1];
}

/* Adds the part of an element between four points of its unit shape, turned anticlockwise. */
static PetscErrorCode AddCell(HpMesh *mesh, const Lattice *lattice, double at[4][2], const int vertices[4])
{
  const int m = mesh->order;
  const int strides[4] = {1, m + 1, -1, -m - 1};
  double nodes[2][HP_MAX_NODES][2] = {{{0}}};
  double area = 0; /* as they come, and transposed */
  for (int j = 0; j <= m; j++)
    for (int i = 0; i <= m; i++) {
      const double s = (double)i / m;
      const double t = (double)j / m;
      double point[2];
      for (int d = 0; d < 2; d++)
        point[d] = (1 - t) * ((1 - s) * at[0][d] + s * at[1][d]) + t * ((1 - s) * at[3][d] + s * at[2][d]);
      Interpolate(lattice, point, nodes[0][i + (m + 1) * j]);
      memcpy(nodes[1][j + (m + 1) * i], nodes[0][i + (m + 1) * j], sizeof point);
    }
  for (int k = 0, n = 0; k < 4 * m; n += strides[k++ / m]) {
    const double *a = nodes[0][n];
    const double *b = nodes[0][n + strides[k / m]];
    const double *origin = nodes[0][0];
    area += (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0]);
  }
  const int turned[4] = {vertices[0], vertices[3], vertices[2], vertices[1]};
  return HpMeshAddCell(mesh, area < 0 ? turned : vertices, nodes[area < 0]);
}

static PetscErrorCode AddFace(const Builder *builder, size_t face)
{
  const ImportElement *element = builder->faces[face].element;
  const int n = element->kind->corners;
  const int first = builder->mesh->cellCount;
  double unit[4][2] = {{0, 0}, {1, 0}, {n == 4, 1}, {0, 1}}, x[2];
  int v[4] = {0};
  Lattice lattice;
  PlaceNodes(builder->import, element, &lattice);
  if (n == 4 && element->kind->nodes == 4 * lattice.order) FillInside(&lattice);
  for (int k = 0; k < n; k++) v[k] = CornerVertex(builder, element, k);
  if (!builder->split) PetscCall(AddCell(builder->mesh, &lattice, unit, v));
  for (int k = 0; k < n && builder->split; k++) {
    const int next = (k + 1) % n;
    const int last = (k + n - 1) % n;
    const int centre = builder->vertexCount + (int)(builder->pairCount + face);
    double at[4][2];
    for (int d = 0; d < 2; d++) {
      at[0][d] = unit[k][d];
      at[1][d] = (unit[k][d] + unit[next][d]) / 2;
      at[2][d] = n == 4 ? 0.5 : 1.0 / 3;
      at[3][d] = (unit[k][d] + unit[last][d]) / 2;
    }
    PetscCall(AddCell(builder->mesh, &lattice, at,
                      (int[]){v[k], Middle(builder, v[k], v[next]), centre, Middle(builder, v[k], v[last])}));
  }
  for (int c = first; c < builder->mesh->cellCount; c++)
    InputCheck(!HpMeshTangled(builder->mesh, c, x),
               "the mesh is tangled: element %lld is flat, concave or folded at (%g, %g)", (long long)element->tag,
               x[0], x[1]);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddFaces(Builder *builder)
{
  const Import *import = builder->import;
  const double *origin = import->nodes[builder->faces[0].corners[0]].x;
  double size = 0;
  double height = 0;
  int order = 1;
  for (size_t f = 0; f < builder->faceCount; f++) {
    const ImportElement *element = builder->faces[f].element;
    order = PetscMax(order, element->kind->order);
    for (int n = 0; n < element->kind->nodes; n++) {
      const double *x = import->nodes[import->links[element->first + n]].x;
      size = fmax(size, fabs(x[0] - origin[0]) + fabs(x[1] - origin[1]));
      height = fmax(height, fabs(x[2] - origin[2]));
    }
  }
  InputCheck(height <= 1e-6 * size, "the mesh must lie in the x-y plane, but its z varies by %g", height);
  PetscCall(HpMeshCreate(order, &builder->mesh));
  for (size_t f = 0; f < builder->faceCount; f++) PetscCall(AddFace(builder, f));
  return HpMeshConnect(builder->mesh);
}

static int Root(int roots[], int cell)
{
  while (roots[cell] != cell) cell = roots[cell] = roots[roots[cell]];
  return cell;
}

static PetscErrorCode CheckWhole(Builder *builder)
{
  const HpMesh *mesh = builder->mesh;
  PetscCall(PetscMalloc1(mesh->cellCount, &builder->roots));
  for (int c = 0; c < mesh->cellCount; c++) builder->roots[c] = c;
  for (const HpEdge *edge = mesh->edges; edge < mesh->edges + mesh->edgeCount; edge++) {
    const int root = Root(builder->roots, edge->cell[0]);
    if (edge->cell[1] >= 0) builder->roots[Root(builder->roots, edge->cell[1])] = root;
  }
  for (int c = 1; c < mesh->cellCount; c++) {
    const HpPlace a = HpMeshPlace(mesh, 0, (double[]){0, 0});
    const HpPlace b = HpMeshPlace(mesh, c, (double[]){0, 0});
    InputCheck(Root(builder->roots, c) == Root(builder->roots, 0),
               "the mesh is in pieces: no cells join (%g, %g) to (%g, %g); surfaces that touch must share their curves",
               a.x[0], a.x[1], b.x[0], b.x[1]);
  }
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

/* A line that is not on the boundary, such as one between two surfaces, marks nothing. */
static PetscErrorCode MarkLine(const Builder *builder, const ImportElement *line)
{
  HpMesh *mesh = builder->mesh;
  const int a = CornerVertex(builder, line, 0);
  const int b = CornerVertex(builder, line, 1);
  const int middle = builder->split ? Middle(builder, a, b) : b;
  for (int half = 0; half < 1 + builder->split; half++) {
    const int edge = HpMeshFindEdge(mesh, half ? b : a, middle);
    if (edge >= 0 && mesh->edges[edge].cell[1] < 0) PetscCall(HpMeshMarkEdge(mesh, mesh->partCount - 1, edge));
  }
  return PETSC_SUCCESS;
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
  HpMesh *mesh = builder->mesh;
  char number[16];
  qsort(import->elements, import->elementCount, sizeof(ImportElement), CompareGroups);
  for (const ImportElement *element = import->elements; element < import->elements + import->elementCount; element++) {
    const int vertex = CornerVertex(builder, element, 0);
    if (!element->group || element->kind->dimension == 2) continue;
    InputCheck(mesh->partCount + mesh->markCount < MAX_GROUPS, "it has more than %d physical curves and points",
               MAX_GROUPS);
    if (element->kind->dimension == 0) {
      if (vertex >= 0) PetscCall(HpMeshAddMark(mesh, GroupName(import, element, number), element->group, vertex));
      continue;
    }
    if (!mesh->partCount || mesh->parts[mesh->partCount - 1].number != element->group)
      PetscCall(HpMeshAddPart(mesh, GroupName(import, element, number), element->group));
    PetscCall(MarkLine(builder, element));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Build(Builder *builder)
{
  PetscCall(ResolveLinks(builder->import));
  PetscCall(ListFaces(builder));
  PetscCall(NumberVertices(builder));
  PetscCall(AddFaces(builder));
  PetscCall(CheckWhole(builder));
  return AddGroups(builder);
}

PetscErrorCode ImportBuild(Import *import, HpMesh **mesh)
{
  Builder builder = {import};
  const PetscErrorCode code = Build(&builder);
  *mesh = builder.mesh;
  PetscCall(PetscFree(builder.faces));
  PetscCall(PetscFree(builder.vertexOf));
  PetscCall(PetscFree(builder.pairs));
  PetscCall(PetscFree(builder.roots));
  return code;
}
