#include "hp/mesh/nodes.h"

/* Gmsh lists an element's corners, the nodes along each edge, those inside each face as a smaller triangle or
 * quadrilateral, and last those inside as a smaller element. */
typedef struct {
  int cornerCount, edgeCount, faceCount;
  int shrinkage; /* by which the order of the element inside is lower */
  int corners[HP_MAX_CORNERS][3], edges[HP_MAX_EDGES][2];
  HpOutline faces[HP_MAX_SIDES];
} Numbering;

/* clang-format off */
static const Numbering triangle = {3, 3, 0, 3, {{0, 0}, {1, 0}, {0, 1}}, {{0, 1}, {1, 2}, {2, 0}}};
static const Numbering square = {4, 4, 0, 2, {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}};
static const Numbering solids[HP_SHAPES] = {
    [HP_HEXAHEDRON] = {8, 12, 6, 2,
        {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
        {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
        {{4, {0, 3, 2, 1}}, {4, {0, 1, 5, 4}}, {4, {0, 4, 7, 3}}, {4, {1, 2, 6, 5}}, {4, {2, 3, 7, 6}}, {4, {4, 5, 6, 7}}}},
    [HP_TETRAHEDRON] = {4, 6, 4, 4,
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
        {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
        {{3, {0, 2, 1}}, {3, {0, 1, 3}}, {3, {0, 3, 2}}, {3, {3, 1, 2}}}},
    [HP_PRISM] = {6, 9, 5, 0,
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
        {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
        {{3, {0, 2, 1}}, {3, {3, 4, 5}}, {4, {0, 1, 4, 3}}, {4, {0, 3, 5, 2}}, {4, {1, 2, 5, 4}}}},
};
/* clang-format on */

/* Where the nodes lie on the element's lattice. */
typedef struct {
  int count, at[HP_MAX_NODES][3];
} Places;

static void ListNodes(const Numbering *numbering, int order, Places *places);

/* Lists a smaller element, one step in from corner `from` along each of the edges to the `count` corners `to`. */
static void ListInside(const Numbering *outer, int order, int from, int count, const int to[], const Numbering *inner,
                       Places *places)
{
  const int first = places->count;
  ListNodes(inner, order - inner->shrinkage, places);
  for (int n = first; n < places->count; n++) {
    int own[3];
    memcpy(own, places->at[n], sizeof own);
    for (int d = 0; d < 3; d++) {
      places->at[n][d] = order * outer->corners[from][d];
      for (int k = 0; k < count; k++)
        places->at[n][d] += (1 + own[k]) * (outer->corners[to[k]][d] - outer->corners[from][d]);
    }
  }
}

/* A column for each node of the inner triangle; like a line, it starts with its ends. */
static void ListInsidePrism(int order, Places *places)
{
  Places base = {0};
  ListInside(&triangle, order, 0, 2, (int[]){1, 2}, &triangle, &base);
  for (int n = 0; n < base.count; n++)
    for (int k = 0; k < order - 1; k++) {
      memcpy(places->at[places->count], base.at[n], sizeof base.at[n]);
      places->at[places->count++][2] = k == 0 ? 1 : k == 1 ? order - 1 : k;
    }
}

static void ListNodes(const Numbering *numbering, int order, Places *places)
{
  for (int k = 0; k < (order > 0 ? numbering->cornerCount : order == 0); k++, places->count++)
    for (int d = 0; d < 3; d++) places->at[places->count][d] = order * numbering->corners[k][d];
  if (order < 2) return;
  for (int e = 0; e < numbering->edgeCount; e++) {
    const int *from = numbering->corners[numbering->edges[e][0]];
    const int *to = numbering->corners[numbering->edges[e][1]];
    for (int step = 1; step < order; step++, places->count++)
      for (int d = 0; d < 3; d++) places->at[places->count][d] = order * from[d] + step * (to[d] - from[d]);
  }
  for (const HpOutline *face = numbering->faces; face < numbering->faces + numbering->faceCount; face++)
    ListInside(numbering, order, face->corners[0], 2, (int[]){face->corners[1], face->corners[face->count - 1]},
               face->count == 3 ? &triangle : &square, places);
  const bool boxy = numbering == &square || numbering == &solids[HP_HEXAHEDRON];
  if (numbering == &solids[HP_PRISM]) ListInsidePrism(order, places);
  else ListInside(numbering, order, 0, numbering->faceCount ? 3 : 2, (int[]){1, 2 + boxy, 3 + boxy}, numbering, places);
}

static const double *NodeOf(const Import *import, const ImportElement *element, int n)
{
  return import->nodes[import->links[element->first + n]].x;
}

/* An element of order 2 may lack the centres of its quadrilateral faces and its own. The serendipity functions give
 * them from the corners and the middles of the edges. */
static void FillCentre(const Import *import, const ImportElement *element, int entity, double nodes[][3])
{
  const HpShape shape = ImportShape(element->kind);
  const Numbering *numbering = &solids[shape];
  const unsigned corners = HpEntityCorners(shape, entity);
  const HpFrame frame = HpEntityFrame(shape, entity);
  int point[3];
  if (frame.simplex) return;
  for (int d = 0; d < 3; d++)
    point[d] = (int)(1 + frame.origin[d] + frame.axes[0][d] + frame.axes[1][d] + frame.axes[2][d]);
  double *centre = memset(nodes[HpLatticePlace(shape, 2, point)], 0, sizeof nodes[0]);
  for (int n = 0; n < element->kind->nodes; n++) {
    const int edge = n - numbering->cornerCount;
    const unsigned own = edge < 0 ? 1U << n : 1U << numbering->edges[edge][0] | 1U << numbering->edges[edge][1];
    const double weight = edge < 0 ? -0.25 : frame.dimension == 2 ? 0.5 : 0.25;
    for (int d = 0; d < 3 && (own & corners) == own; d++) centre[d] += weight * NodeOf(import, element, n)[d];
  }
}

static PetscErrorCode AddSolid(const Import *import, const ImportElement *element, const int vertices[], HpMesh *mesh)
{
  const HpShape shape = ImportShape(element->kind);
  double nodes[HP_MAX_NODES][3];
  Places places = {0};
  ListNodes(&solids[shape], mesh->order, &places);
  for (int n = 0; n < element->kind->nodes; n++)
    memcpy(nodes[HpLatticePlace(shape, mesh->order, places.at[n])], NodeOf(import, element, n), sizeof nodes[0]);
  for (int entity = HpSideEntity(shape, 0); entity <= HpInteriorEntity(shape); entity++)
    if (element->kind->nodes < places.count) FillCentre(import, element, entity, nodes);
  return HpMeshAddShape(mesh, shape, vertices, nodes);
}

/* A surface element's nodes on the lattice (i, j), 0 <= i, j <= order; a triangle's have i + j <= order. */
typedef struct {
  int corners, order;
  double x[HP_MAX_ORDER + 1][HP_MAX_ORDER + 1][2];
} Lattice;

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

static Lattice LatticeOf(const Import *import, const ImportElement *element)
{
  Lattice lattice = {element->kind->corners, element->kind->order};
  Places places = {0};
  ListNodes(lattice.corners == 3 ? &triangle : &square, lattice.order, &places);
  for (int n = 0; n < element->kind->nodes; n++)
    memcpy(lattice.x[places.at[n][0]][places.at[n][1]], NodeOf(import, element, n), sizeof lattice.x[0][0]);
  if (element->kind->nodes < places.count) FillInside(&lattice);
  return lattice;
}

PetscErrorCode ImportAddWhole(const Import *import, const ImportElement *element, const int vertices[], HpMesh *mesh)
{
  if (mesh->dimension == 3) return AddSolid(import, element, vertices, mesh);
  const Lattice lattice = LatticeOf(import, element);
  return AddCell(mesh, &lattice, (double[][2]){{0, 0}, {1, 0}, {1, 1}, {0, 1}}, vertices);
}

PetscErrorCode ImportAddSplit(const Import *import, const ImportElement *element, const int vertices[],
                              const int middles[], int centre, HpMesh *mesh)
{
  const Lattice lattice = LatticeOf(import, element);
  const int count = lattice.corners;
  const int(*unit)[3] = count == 3 ? triangle.corners : square.corners;
  for (int k = 0; k < count; k++) {
    const int next = (k + 1) % count;
    const int last = (k + count - 1) % count;
    double at[4][2];
    for (int d = 0; d < 2; d++) {
      at[0][d] = unit[k][d];
      at[1][d] = (unit[k][d] + unit[next][d]) / 2.0;
      at[2][d] = count == 4 ? 0.5 : 1.0 / 3;
      at[3][d] = (unit[k][d] + unit[last][d]) / 2.0;
    }
    PetscCall(AddCell(mesh, &lattice, at, (int[]){vertices[k], middles[k], centre, middles[last]}));
  }
  return PETSC_SUCCESS;
}
