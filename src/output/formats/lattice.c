#include "output/formats/lattice.h"

#include <stdbool.h>

typedef struct {
  int i, j, k;
} Node;

typedef struct {
  FieldCell cell;
  int *next; /* in the list that is being filled */
} Lister;

/* The parts of a shape in VTK's order. A face is a corner and its two neighbours, the first along the fast axis. */
typedef struct {
  int cornerCount, edgeCount, faceCount;
  Node corners[8];
  int edges[12][2], faces[6][3];
} Shape;

static const Shape shapes[CELL_SHAPES] = {
    [CELL_QUADRILATERAL] =
        {4, 4, 1, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1}, {1, 2}, {3, 2}, {0, 3}}, {{0, 1, 3}}},
    [CELL_HEXAHEDRON] =
        {8,
         12,
         6,
         {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
         {{0, 1}, {1, 2}, {3, 2}, {0, 3}, {4, 5}, {5, 6}, {7, 6}, {4, 7}, {0, 4}, {1, 5}, {3, 7}, {2, 6}},
         {{0, 3, 4}, {1, 2, 5}, {0, 1, 4}, {3, 2, 7}, {0, 1, 3}, {4, 5, 7}}},
    [CELL_TETRAHEDRON] = {4,
                          6,
                          4,
                          {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                          {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
                          {{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}}},
    [CELL_PRISM] = {6,
                    9,
                    3,
                    {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
                    {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}},
                    {{0, 1, 3}, {1, 2, 4}, {2, 0, 5}}},
};

static int TrianglePoints(int order)
{
  return (order + 1) * (order + 2) / 2;
}

static int TetrahedronPoints(int order)
{
  return TrianglePoints(order) * (order + 3) / 3;
}

int LatticePoints(FieldCell cell)
{
  const int side = cell.order + 1;
  if (cell.shape == CELL_TETRAHEDRON) return TetrahedronPoints(cell.order);
  if (cell.shape == CELL_PRISM) return TrianglePoints(cell.order) * side;
  return side * side * (cell.shape == CELL_HEXAHEDRON ? side : 1);
}

static int PlaceInTriangle(int order, Node node)
{
  return TrianglePoints(order) - TrianglePoints(order - node.j) + node.i;
}

static void List(Lister *lister, Node node)
{
  const int n = lister->cell.order;
  int place = node.i + (n + 1) * (node.j + (n + 1) * node.k);
  if (lister->cell.shape == CELL_PRISM) place = TrianglePoints(n) * node.k + PlaceInTriangle(n, node);
  if (lister->cell.shape == CELL_TETRAHEDRON)
    place = TetrahedronPoints(n) - TetrahedronPoints(n - node.k) + PlaceInTriangle(n - node.k, node);
  *lister->next++ = place;
}

/* Moves a node by so many steps along the edge between two corners, which is `order` steps long. */
static Node Move(Node node, int steps, Node from, Node to, int order)
{
  return (Node){node.i + steps * (to.i - from.i) / order, node.j + steps * (to.j - from.j) / order,
                node.k + steps * (to.k - from.k) / order};
}

static void ListInsideEdge(Lister *lister, Node from, Node to, int order)
{
  for (int step = 1; step < order; step++) List(lister, Move(from, step, from, to, order));
}

static void ListInsideSquare(Lister *lister, Node corner, Node fast, Node slow, int order)
{
  for (int row = 1; row < order; row++)
    ListInsideEdge(lister, Move(corner, row, corner, slow, order), Move(fast, row, corner, slow, order), order);
}

/* Moves the corners of a triangle or tetrahedron to those of its inner points, and returns the order of these. */
static int Shrink(int count, Node corners[], int order)
{
  Node outer[4];
  for (int a = 0; a < count; a++) outer[a] = corners[a];
  for (int a = 0; a < count && order >= count; a++)
    for (int b = 0; b < count; b++) corners[a] = Move(corners[a], 1, outer[a], outer[b], order);
  return order - count;
}

/* VTK goes through triangles and tetrahedra shell by shell, from the outside in. */
static void ListInsideTriangle(Lister *lister, Node corners[3], int order)
{
  while ((order = Shrink(3, corners, order)) > 0) {
    for (int a = 0; a < 3; a++) List(lister, corners[a]);
    for (int a = 0; a < 3; a++) ListInsideEdge(lister, corners[a], corners[(a + 1) % 3], order);
  }
  if (order == 0) List(lister, corners[0]);
}

static void ListCornersAndEdges(Lister *lister, const Node corners[], int order)
{
  const Shape *shape = &shapes[lister->cell.shape];
  for (int a = 0; a < shape->cornerCount; a++) List(lister, corners[a]);
  for (int e = 0; e < shape->edgeCount; e++)
    ListInsideEdge(lister, corners[shape->edges[e][0]], corners[shape->edges[e][1]], order);
}

static void ListTetrahedron(Lister *lister, Node corners[4], int order)
{
  const Shape *shape = &shapes[CELL_TETRAHEDRON];
  for (; order > 0; order = Shrink(4, corners, order)) {
    ListCornersAndEdges(lister, corners, order);
    for (int f = 0; f < shape->faceCount; f++) {
      const int *face = shape->faces[f];
      ListInsideTriangle(lister, (Node[]){corners[face[0]], corners[face[1]], corners[face[2]]}, order);
    }
  }
  if (order == 0) List(lister, corners[0]);
}

/* The inner points at height k of a hexahedron or a prism. */
static void ListInsideLayer(Lister *lister, int k)
{
  const int n = lister->cell.order;
  for (int j = 1; j < n; j++)
    for (int i = 1; i < (lister->cell.shape == CELL_PRISM ? n - j : n); i++) List(lister, (Node){i, j, k});
}

void LatticeListForVtk(FieldCell cell, int points[])
{
  const Shape *shape = &shapes[cell.shape];
  const int n = cell.order;
  Lister lister = {.cell = cell};
  Node corners[8] = {{0}};
  lister.next = points;
  for (int a = 0; a < shape->cornerCount; a++)
    corners[a] = (Node){n * shape->corners[a].i, n * shape->corners[a].j, n * shape->corners[a].k};
  if (cell.shape == CELL_TETRAHEDRON) {
    ListTetrahedron(&lister, corners, n);
    return;
  }

  ListCornersAndEdges(&lister, corners, n);
  if (cell.shape == CELL_PRISM) {
    ListInsideLayer(&lister, 0);
    ListInsideLayer(&lister, n);
  }
  for (int f = 0; f < shape->faceCount; f++)
    ListInsideSquare(&lister, corners[shape->faces[f][0]], corners[shape->faces[f][1]], corners[shape->faces[f][2]], n);
  for (int k = 1; k < n && cell.shape != CELL_QUADRILATERAL; k++) ListInsideLayer(&lister, k);
}

int LatticePieces(FieldCell cell)
{
  return cell.order * cell.order * (cell.shape == CELL_QUADRILATERAL ? 1 : cell.order);
}

int LatticeCorners(CellShape shape)
{
  return shapes[shape].cornerCount;
}

/* The pieces that fill a cube of the lattice, with bits 0, 1 and 2 of a corner for a step in i, j and k. Those of
 * tetrahedra are the two at opposite corners, and four around a diagonal of the octahedron that is left. The base of
 * VTK's linear wedge faces outwards. */
static const struct {
  int count, corners[6][8];
} fillings[CELL_SHAPES] = {
    [CELL_QUADRILATERAL] = {1, {{0, 1, 3, 2}}},
    [CELL_HEXAHEDRON] = {1, {{0, 1, 3, 2, 4, 5, 7, 6}}},
    [CELL_TETRAHEDRON] = {6, {{0, 1, 2, 4}, {2, 5, 1, 3}, {2, 5, 3, 6}, {2, 5, 6, 4}, {2, 5, 4, 1}, {7, 5, 6, 3}}},
    [CELL_PRISM] = {2, {{0, 2, 1, 4, 6, 5}, {1, 2, 3, 5, 6, 7}}},
};

static bool Holds(FieldCell cell, Node node)
{
  if (cell.shape == CELL_TETRAHEDRON) return node.i + node.j + node.k <= cell.order;
  return cell.shape != CELL_PRISM || node.i + node.j <= cell.order;
}

/* Lists a piece of the cube at `low`, if it lies in the cell. */
static void ListPiece(Lister *lister, Node low, const int bits[])
{
  const int count = LatticeCorners(lister->cell.shape);
  Node nodes[8];
  for (int a = 0; a < count; a++) {
    nodes[a] = (Node){low.i + (bits[a] & 1), low.j + (bits[a] >> 1 & 1), low.k + (bits[a] >> 2)};
    if (!Holds(lister->cell, nodes[a])) return;
  }
  for (int a = 0; a < count; a++) List(lister, nodes[a]);
}

void LatticeListPieces(FieldCell cell, int corners[])
{
  const int n = cell.order, layers = cell.shape == CELL_QUADRILATERAL ? 1 : n;
  Lister lister = {.cell = cell};
  lister.next = corners;
  for (int cube = 0; cube < n * n * layers; cube++)
    for (int piece = 0; piece < fillings[cell.shape].count; piece++)
      ListPiece(&lister, (Node){cube % n, cube / n % n, cube / (n * n)}, fillings[cell.shape].corners[piece]);
}
