/* The maps from the reference cells, held as coefficients of the modes. */
#include "base/memory.h"
#include "hp/algebra/dense.h"
#include "hp/algebra/rule.h"
#include "hp/mesh/mesh.h"
#include <petscblaslapack.h>

/* Replaces values at equally spaced points by the coefficients of the polynomial through them. */
static void LineToModes(int order, double values[], int stride)
{
  const HpLine *gauss = HpLineGauss(order);
  const double first = values[0];
  const double ends[2] = {first, values[order * stride]};
  double data[HP_MAX_ORDER], modes[HP_MAX_ORDER + 1];
  for (int q = 0; q < order; q++) {
    const double t = (gauss->position[q] + 1) / 2 * order;
    data[q] = first;
    for (int i = 1; i <= order; i++) {
      double lagrange = 1;
      for (int k = 0; k <= order; k++) lagrange *= k == i ? 1 : (t - k) / (i - k);
      data[q] += lagrange * (values[i * stride] - first);
    }
  }
  HpFit(gauss, ends, data, order + 1, modes);
  for (int i = 0; i <= order; i++) values[i * stride] = modes[i];
}

static void TensorToModes(int dimension, int order, double values[])
{
  const int m = order + 1;
  const int count = dimension == 2 ? m * m : m * m * m;
  for (int stride = 1; stride < count && order > 1; stride *= m)
    for (int n = 0; n < count; n++)
      if (n / stride % m == 0) LineToModes(order, values + n, stride);
}

/* The matrix that takes values on the lattice to coefficients. */
static const double *InverseVandermonde(HpShape shape, int order)
{
  static double *inverses[HP_SHAPES][HP_MAX_ORDER + 1];
  if (inverses[shape][order]) return inverses[shape][order];

  const HpTable *table = HpRuleTable(HpRuleOf(shape, HpInteriorEntity(shape), HP_EVEN, order + 1), 0, order);
  const PetscBLASInt size = table->modes;
  PetscBLASInt pivots[HP_MAX_NODES], info;
  double scratch[HP_MAX_NODES];
  double *inverse = inverses[shape][order] = HpLastingMemory((size_t)size * size, sizeof(double));
  for (int n = 0; n < size; n++)
    memcpy(inverse + size * n, table->values + size * HP_DERIVATIVES * n, size * sizeof(double));
  LAPACKgetrf_(&size, &size, inverse, &size, pivots, &info);
  LAPACKgetri_(&size, inverse, &size, pivots, scratch, &size, &info);
  return inverse;
}

static int CornerNode(HpShape shape, int order, int corner)
{
  const double *at = hpShapes[shape].corners[corner];
  return HpLatticePlace(shape, order, (int[]){order * (at[0] > 0), order * (at[1] > 0), order * (at[2] > 0)});
}

/* The corners keep their values to the last bit. */
static void SimplexToModes(HpShape shape, int order, double values[])
{
  const HpModeMap *map = HpModeMapOf(shape, order);
  double corners[HP_MAX_CORNERS] = {0};
  double offsets[HP_MAX_NODES];
  for (int k = 0; k < hpShapes[shape].cornerCount; k++) corners[k] = values[CornerNode(shape, order, k)];
  for (int n = 0; n < map->count; n++) offsets[n] = values[n] - values[0];
  DenseMultiply('N', map->count, 1, map->count, InverseVandermonde(shape, order), map->count, offsets, map->count,
                false, values);
  for (int k = 0; k < hpShapes[shape].cornerCount; k++) values[map->modes[k]] = corners[k];
}

/* Sorts the corners of a tetrahedron, or of a prism's base, by their vertices. sources[n] is where node n then lies in
 * the list as it was given. */
static void SortCorners(HpShape shape, int order, const int vertices[], int sorted[], int sources[])
{
  const HpTopology *topology = &hpShapes[shape];
  const int count = topology->simplex + 1;
  PetscAssume(topology->simplex <= 3);
  int ranks[4] = {0}, point[3] = {0, 0, 0};
  for (int k = 0; k < count; k++)
    for (int j = 0; j < count; j++) ranks[k] += vertices[j] < vertices[k];
  for (int k = 0; k < topology->cornerCount; k++) sorted[k - k % count + ranks[k % count]] = vertices[k];
  do {
    int weights[4] = {order, point[0], point[1], point[2]}, given[3] = {point[0], point[1], point[2]};
    for (int d = 0; d < topology->simplex; d++) weights[0] -= point[d];
    for (int d = 0; d < topology->simplex; d++) given[d] = weights[ranks[1 + d]];
    *sources++ = HpLatticePlace(shape, order, given);
  } while (HpLatticeNext(shape, order, point));
}

PetscErrorCode HpMeshAddShape(HpMesh *mesh, HpShape shape, const int vertices[], double nodes[][3])
{
  const HpTopology *topology = &hpShapes[shape];
  const int limit = mesh->dimension == 2 ? HP_MAX_CELLS : HP_MAX_SOLID_CELLS;
  const int count = HpLatticeSize(shape, mesh->order);
  const size_t index = mesh->cellCount;
  int sources[HP_MAX_NODES] = {0};
  double inverse[3][3];
  InputCheck(mesh->cellCount < limit, "the mesh has more than %d cells, which is the limit", limit);
  PetscCall(MemoryGrow(&mesh->cells, &mesh->cellCapacity, index + 1, sizeof(HpCell)));
  PetscCall(MemoryGrow(&mesh->shape, &mesh->shapeCapacity, index + 1, sizeof(double) * mesh->dimension * mesh->stride));
  HpCell *cell = &mesh->cells[mesh->cellCount++];
  *cell = (HpCell){.shape = shape};
  SortCorners(shape, mesh->order, vertices, cell->vertex, sources);
  for (int k = 0; k < topology->cornerCount; k++) mesh->vertexCount = PetscMax(mesh->vertexCount, vertices[k] + 1);

  for (int d = 0; d < mesh->dimension; d++) {
    double *modes = mesh->shape + (mesh->dimension * index + d) * mesh->stride;
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the caller has set `count` nodes */
    for (int n = 0; n < mesh->stride; n++) modes[n] = n < count ? nodes[sources[n]][d] : 0;
    if (topology->simplex) SimplexToModes(shape, mesh->order, modes);
    else TensorToModes(mesh->dimension, mesh->order, modes);
  }
  if (mesh->dimension == 2) return PETSC_SUCCESS;
  const HpPlace centre = HpMeshPlace(mesh, (int)index, topology->centre);
  cell->mirrored = HpPlaceInvert(&centre, 3, inverse) < 0;
  return PETSC_SUCCESS;
}

PetscErrorCode HpMeshAddCell(HpMesh *mesh, const int vertices[4], double nodes[][2])
{
  double inSpace[HP_MAX_NODES][3];
  for (int n = 0; n < mesh->stride; n++) memcpy(inSpace[n], nodes[n], sizeof nodes[n]);
  return HpMeshAddShape(mesh, HP_QUADRILATERAL, vertices, inSpace);
}

static HpPlace PlaceInPlane(const HpMesh *mesh, int cell, const double reference[])
{
  const int m = mesh->order + 1;
  double a[3][HP_MAX_MODES], b[3][HP_MAX_MODES];
  HpPlace place = {{0}};
  HpBasis(HP_CONTINUOUS, m, reference[0], a);
  HpBasis(HP_CONTINUOUS, m, reference[1], b);
  for (int d = 0; d < 2; d++) {
    const double *shape = HpMeshShape(mesh, cell, d);
    for (int j = 0; j < m; j++) {
      double value = 0;
      double slope = 0;
      for (int i = 0; i < m; i++) {
        value += shape[i + m * j] * a[0][i];
        slope += shape[i + m * j] * a[1][i];
      }
      place.x[d] += value * b[0][j];
      place.jacobian[d][0] += slope * b[0][j];
      place.jacobian[d][1] += value * b[1][j];
    }
  }
  return place;
}

/* Derivative a of mode n is modes[a * byDerivative + n * byMode]. */
static HpPlace PlaceByModes(const HpMesh *mesh, int cell, const double modes[], size_t byDerivative, size_t byMode)
{
  const int count = HpLatticeSize(mesh->cells[cell].shape, mesh->order);
  HpPlace place = {{0}};
  for (int d = 0; d < mesh->dimension; d++) {
    const double *shape = HpMeshShape(mesh, cell, d);
    for (int n = 0; n < count; n++) {
      place.x[d] += shape[n] * modes[n * byMode];
      for (int a = 0; a < 3; a++) place.jacobian[d][a] += shape[n] * modes[(1 + a) * byDerivative + n * byMode];
    }
  }
  return place;
}

HpPlace HpMeshPlace(const HpMesh *mesh, int cell, const double reference[])
{
  double modes[HP_FIRST_DERIVATIVES * HP_MAX_NODES];
  if (mesh->dimension == 2) return PlaceInPlane(mesh, cell, reference);
  HpModeValues(mesh->cells[cell].shape, 0, mesh->order, reference, HP_FIRST_DERIVATIVES, modes);
  return PlaceByModes(mesh, cell, modes, 1, HP_FIRST_DERIVATIVES);
}

double HpPlaceInvert(const HpPlace *place, int dimension, double inverse[3][3])
{
  double j[3][3];
  double determinant = 0;
  memcpy(j, place->jacobian, sizeof j);
  if (dimension == 2) j[2][2] = 1;
  for (int a = 0; a < 3; a++)
    for (int d = 0; d < 3; d++)
      inverse[a][d] = j[(d + 1) % 3][(a + 1) % 3] * j[(d + 2) % 3][(a + 2) % 3] -
                      j[(d + 1) % 3][(a + 2) % 3] * j[(d + 2) % 3][(a + 1) % 3];
  for (int d = 0; d < 3; d++) determinant += j[d][0] * inverse[0][d];
  for (int n = 0; n < 9; n++) inverse[n / 3][n % 3] /= determinant;
  return determinant;
}

/* The determinant over the product of the columns' lengths: 1 for a right angle, and 0 or less for a flat cell. */
static double Squareness(const HpPlace *place, int dimension)
{
  double inverse[3][3];
  double squares = 1;
  for (int a = 0; a < dimension; a++) {
    double square = 0;
    for (int d = 0; d < dimension; d++) square += place->jacobian[d][a] * place->jacobian[d][a];
    squares *= square;
  }
  return squares > 0 ? HpPlaceInvert(place, dimension, inverse) / sqrt(squares) : 0;
}

/* The determinant is sampled on a lattice finer than its degree. On the edges of a cell in space, and at the corners of
 * any, it may vanish: two sides may be in line. */
bool HpMeshTangled(const HpMesh *mesh, int cell, double x[3])
{
  const HpCell *own = &mesh->cells[cell];
  const int points = mesh->order == 1 ? 3 : 2 * mesh->order + (mesh->dimension == 2 ? 3 : 1);
  HpRule *rule = HpRuleOf(own->shape, HpInteriorEntity(own->shape), HP_EVEN, points);
  const HpTable *table = HpRuleTable(rule, 0, mesh->order);
  const double sign = own->mirrored ? -1 : 1;
  HpPlace at = HpMeshPlace(mesh, cell, hpShapes[own->shape].centre);
  bool tangled = !(sign * Squareness(&at, mesh->dimension) > 1e-12);
  for (int q = 0; q < rule->count && !tangled; q++) {
    const double *reference = rule->position[q];
    const bool rim =
        mesh->dimension == 2 ? fabs(reference[0] * reference[1]) == 1 : HpShapeDistance(own->shape, reference) > -1e-9;
    at = PlaceByModes(mesh, cell, table->turned + table->modes * q, (size_t)table->modes * rule->count, 1);
    tangled = !(sign * Squareness(&at, mesh->dimension) > (rim ? -1e-9 : 1e-12));
  }
  memcpy(x, at.x, sizeof at.x);
  return tangled;
}

void HpMeshScale(HpMesh *mesh, double factor)
{
  for (size_t n = 0; n < (size_t)mesh->dimension * mesh->cellCount * mesh->stride; n++) mesh->shape[n] *= factor;
  for (int v = 0; v < mesh->vertexCount; v++)
    for (int d = 0; d < 3; d++) mesh->vertices[v][d] *= factor;
}
