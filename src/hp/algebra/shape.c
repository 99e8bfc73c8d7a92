#include "hp/algebra/shape.h"

/* clang-format off */
const HpTopology hpShapes[HP_SHAPES] = {
    [HP_QUADRILATERAL] = {"quadrilateral", 2, 0, 4, 4, 4, {0, 0, 0},
        .corners = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}},
        .edges = {{2, {0, 1}}, {2, {1, 2}}, {2, {3, 2}}, {2, {0, 3}}},
        .sides = {{2, {0, 1}}, {2, {1, 2}}, {2, {3, 2}}, {2, {0, 3}}}},
    [HP_HEXAHEDRON] = {"hexahedron", 3, 0, 8, 12, 6, {0, 0, 0},
        .corners = {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}},
        .edges = {{2, {0, 1}}, {2, {1, 2}}, {2, {3, 2}}, {2, {0, 3}}, {2, {4, 5}}, {2, {5, 6}}, {2, {7, 6}}, {2, {4, 7}},
                  {2, {0, 4}}, {2, {1, 5}}, {2, {2, 6}}, {2, {3, 7}}},
        .sides = {{4, {0, 3, 7, 4}}, {4, {1, 2, 6, 5}}, {4, {0, 1, 5, 4}}, {4, {3, 2, 6, 7}}, {4, {0, 1, 2, 3}},
                  {4, {4, 5, 6, 7}}}},
    [HP_TETRAHEDRON] = {"tetrahedron", 3, 3, 4, 6, 4, {-0.5, -0.5, -0.5},
        .corners = {{-1, -1, -1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}},
        .edges = {{2, {0, 1}}, {2, {0, 2}}, {2, {1, 2}}, {2, {0, 3}}, {2, {1, 3}}, {2, {2, 3}}},
        .sides = {{3, {0, 1, 2}}, {3, {0, 1, 3}}, {3, {0, 2, 3}}, {3, {1, 2, 3}}}},
    [HP_PRISM] = {"prism", 3, 2, 6, 9, 5, {-1. / 3, -1. / 3, 0},
        .corners = {{-1, -1, -1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {-1, 1, 1}},
        .edges = {{2, {0, 1}}, {2, {0, 2}}, {2, {1, 2}}, {2, {3, 4}}, {2, {3, 5}}, {2, {4, 5}}, {2, {0, 3}}, {2, {1, 4}},
                  {2, {2, 5}}},
        .sides = {{3, {0, 1, 2}}, {3, {3, 4, 5}}, {4, {0, 1, 4, 3}}, {4, {0, 2, 5, 3}}, {4, {1, 2, 5, 4}}}},
};
/* clang-format on */

/* Of any entity but the interior. */
static HpOutline OutlineOf(HpShape shape, int entity)
{
  const HpTopology *topology = &hpShapes[shape];
  const int edge = entity - topology->cornerCount;
  if (edge < 0) return (HpOutline){1, {entity}};
  return edge < topology->edgeCount ? topology->edges[edge] : topology->sides[edge - topology->edgeCount];
}

HpFrame HpEntityFrame(HpShape shape, int entity)
{
  const HpTopology *topology = &hpShapes[shape];
  if (entity == HpInteriorEntity(shape)) {
    HpFrame frame = {topology->dimension, topology->simplex, .axes = {{1}, {0, 1}, {0, 0, 1}}};
    memcpy(frame.origin, topology->corners[0], sizeof frame.origin);
    return frame;
  }

  const HpOutline outline = OutlineOf(shape, entity);
  const int ends[2] = {outline.corners[1], outline.corners[outline.count - 1]};
  HpFrame frame = {PetscMin(outline.count - 1, 2), outline.count == 3 ? 2 : 0};
  for (int d = 0; d < 3; d++) {
    frame.origin[d] = topology->corners[outline.corners[0]][d];
    for (int k = 0; k < frame.dimension; k++) frame.axes[k][d] = (topology->corners[ends[k]][d] - frame.origin[d]) / 2;
  }
  return frame;
}

unsigned HpEntityCorners(HpShape shape, int entity)
{
  if (entity == HpInteriorEntity(shape)) return (1U << hpShapes[shape].cornerCount) - 1;
  const HpOutline outline = OutlineOf(shape, entity);
  unsigned corners = 0;
  for (int k = 0; k < outline.count; k++) corners |= 1U << outline.corners[k];
  return corners;
}

int HpSideNormal(HpShape shape, int side, double normal[3])
{
  HpFrame frame = HpEntityFrame(shape, HpSideEntity(shape, side));
  double outward = 0;
  if (frame.dimension == 1) frame.axes[1][2] = 1;
  for (int d = 0; d < 3; d++) {
    const int next = (d + 1) % 3;
    const int last = (d + 2) % 3;
    normal[d] = frame.axes[0][next] * frame.axes[1][last] - frame.axes[0][last] * frame.axes[1][next];
    outward += normal[d] * (frame.origin[d] - hpShapes[shape].centre[d]);
  }
  for (int d = 0; d < 3 && outward < 0; d++) normal[d] = -normal[d];
  return outward < 0 ? -1 : 1;
}

void HpSideCentre(HpShape shape, int side, double reference[3])
{
  const HpOutline *outline = &hpShapes[shape].sides[side];
  for (int d = 0; d < 3; d++) {
    reference[d] = 0;
    for (int k = 0; k < outline->count; k++) reference[d] += hpShapes[shape].corners[outline->corners[k]][d];
    reference[d] /= outline->count;
  }
}

void HpSidePoint(int side, double s, double reference[])
{
  reference[side % 2] = s;
  reference[1 - side % 2] = side == 1 || side == 2 ? 1 : -1;
}

/* Of the coordinates that span the simplex, each counted from -1. It is 2 on the slanted side. */
static double SimplexSum(const HpTopology *topology, const double reference[])
{
  double sum = 0;
  for (int d = 0; d < topology->simplex; d++) sum += reference[d] + 1;
  return sum;
}

double HpShapeDistance(HpShape shape, const double reference[])
{
  double distance = SimplexSum(&hpShapes[shape], reference) - 2;
  for (int d = 0; d < hpShapes[shape].dimension; d++) distance = fmax(distance, fabs(reference[d]) - 1);
  return distance;
}

void HpShapeClamp(HpShape shape, double reference[])
{
  const HpTopology *topology = &hpShapes[shape];
  for (int d = 0; d < topology->dimension; d++) reference[d] = fmax(-1, fmin(1, reference[d]));
  const double sum = SimplexSum(topology, reference);
  for (int d = 0; d < topology->simplex && sum > 2; d++) reference[d] = 2 * (reference[d] + 1) / sum - 1;
}

static int TriangleSize(int order)
{
  return (order + 1) * (order + 2) / 2;
}

int HpLatticeSize(HpShape shape, int order)
{
  if (shape == HP_TETRAHEDRON) return TriangleSize(order) * (order + 3) / 3;
  if (shape == HP_PRISM) return TriangleSize(order) * (order + 1);
  return (order + 1) * (order + 1) * (shape == HP_HEXAHEDRON ? order + 1 : 1);
}

static bool OnLattice(HpShape shape, int order, const int point[3])
{
  int sum = 0;
  for (int d = 0; d < 3; d++) {
    if (point[d] < 0 || point[d] > (d < hpShapes[shape].dimension ? order : 0)) return false;
    if (d < hpShapes[shape].simplex) sum += point[d];
  }
  return sum <= order;
}

int HpLatticePlace(HpShape shape, int order, const int point[3])
{
  if (!OnLattice(shape, order, point)) return -1;
  if (!hpShapes[shape].simplex) return point[0] + (order + 1) * (point[1] + (order + 1) * point[2]);
  const int layer = shape == HP_PRISM ? order : order - point[2];
  const int below =
      shape == HP_PRISM ? TriangleSize(order) * point[2] : HpLatticeSize(shape, order) - HpLatticeSize(shape, layer);
  return below + TriangleSize(layer) - TriangleSize(layer - point[1]) + point[0];
}

bool HpLatticeNext(HpShape shape, int order, int point[3])
{
  for (int d = 0; d < 3; d++) {
    point[d]++;
    if (OnLattice(shape, order, point)) return true;
    point[d] = 0;
  }
  return false;
}
