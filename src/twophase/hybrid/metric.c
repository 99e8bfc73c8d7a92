/* An element's quadratic lives on [-1, 1], with the weight r^n of the volume element. A cell mean is a weighted mean,
 * and three Gauss points integrate the weighted quadratic exactly, so nodes and cells agree on every total. */
#include "twophase/hybrid/metric.h"

#include "base/gauss.h"

typedef struct {
  double centre, half; /* r = centre + half * xi; a mirror image has half < 0 */
  int power;
} Radius;

static double Weight(Radius radius, double xi)
{
  const double r = radius.centre + radius.half * xi;
  return radius.power == 0 ? 1 : radius.power == 1 ? r : r * r;
}

static double Lagrange(int i, double xi)
{
  return i == 1 ? 1 - xi * xi / 0.6 : xi * (xi + gauss3Nodes[i]) / 1.2;
}

static double LagrangeSlope(int i, double xi)
{
  return i == 1 ? -xi / 0.3 : (2 * xi + gauss3Nodes[i]) / 1.2;
}

static void Invert(double a[3][3], double inverse[3][3])
{
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      inverse[j][i] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                      a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
  const double determinant = a[0][0] * inverse[0][0] + a[0][1] * inverse[1][0] + a[0][2] * inverse[2][0];
  for (int i = 0; i < 9; i++) inverse[i / 3][i % 3] /= determinant;
}

static void SetCells(Radius radius, Metric *metric)
{
  double toMeans[3][3] = {{0}};
  double toNodes[3][3];
  for (int c = 0; c < 3; c++) {
    const double middle = 2. * (c - 1) / 3;
    double mean = 0;
    for (int g = 0; g < 3; g++) mean += 0.5 * gauss3Weights[g] * Weight(radius, middle + gauss3Nodes[g] / 3);
    for (int g = 0; g < 3; g++)
      for (int i = 0; i < 3; i++)
        toMeans[c][i] += 0.5 * gauss3Weights[g] * Weight(radius, middle + gauss3Nodes[g] / 3) *
                         Lagrange(i, middle + gauss3Nodes[g] / 3) / mean;
    metric->highArea[c] = metric->inverseWidth * (radius.power ? Weight(radius, middle + 1. / 3) / mean : 1);
    metric->cellHoop[c] =
        metric->inverseWidth * (Weight(radius, middle + 1. / 3) - Weight(radius, middle - 1. / 3)) / mean;
  }
  Invert(toMeans, toNodes);
  for (int i = 0; i < 3; i++)
    for (int end = 0; end < 2; end++) {
      metric->toMeans[i][end] = toMeans[i][2 * end];
      metric->toNodes[i][end] = toNodes[i][2 * end];
      for (int side = 0; side < 2; side++)
        metric->toFaces[side][end] += Lagrange(i, 2 * side - 1) * toNodes[i][2 * end];
    }
}

/* (div F)_i = ([r^n l_i F*] - sum_j w_j r_j^n l_i'(xi_j) F_j) / (w_i r_i^n half) */
static void SetDivergence(Radius radius, Metric *metric)
{
  for (int i = 0; i < 3; i++) {
    const double mass = gauss3Weights[i] * Weight(radius, gauss3Nodes[i]) * fabs(radius.half);
    metric->divergence[i][0] = -Weight(radius, -1) * Lagrange(i, -1) / mass;
    metric->divergence[i][3] = Weight(radius, 1) * Lagrange(i, 1) / mass;
    for (int j = 0; j < 3; j += 2)
      metric->divergence[i][1 + j / 2] =
          -gauss3Weights[j] * Weight(radius, gauss3Nodes[j]) * LagrangeSlope(i, gauss3Nodes[j]) / mass;
    metric->nodeHoop[i] = radius.power ? radius.power / (radius.centre + radius.half * gauss3Nodes[i]) : 0;
  }
}

/* A cell as the element sees it, which beyond a side is a mirror image. */
typedef struct {
  double width, sign;
  double radius, shift; /* of its centroid, and how far that lies above its centre */
} Image;

static Image ImageOf(const Grid *grid, int d, PetscInt cell, bool periodic)
{
  bool mirrored;
  const PetscInt i = GridImage(grid, d, cell, periodic, &mirrored);
  const int power = GridPower(grid, d);
  const double r = GridCentre(grid, d, i);
  Image image = {GridWidth(grid, d, i), mirrored ? -1 : 1};
  const double spread = image.width * image.width / 12;
  const double shift = power == 1 ? spread / r : power == 2 ? 2 * r * spread / (r * r + spread) : 0;
  image.radius = r + shift;
  image.shift = image.sign * shift;
  return image;
}

static void SetNeighbours(const Grid *grid, int d, PetscInt element, bool periodic, double gravity, Metric *metric)
{
  Image cells[6]; /* -1 to 4 */
  double gaps[4];
  for (int i = 0; i < 6; i++) {
    cells[i] = ImageOf(grid, d, 3 * element + i - 1, periodic);
    metric->head[i] = cells[i].sign * gravity * cells[i].width / 2;
  }
  for (int i = 0; i < 4; i++) {
    gaps[i] = (cells[i].width + cells[i + 1].width) / 2 + (cells[i + 1].shift - cells[i].shift);
    metric->inverseGap[i] = 1 / gaps[i];
  }
  for (int i = 0; i < 3; i++) {
    metric->inverseSpan[i] = 1 / (gaps[i] + gaps[i + 1]);
    if (GridPower(grid, d)) metric->inverseRadius[i] = 1 / cells[1 + i].radius;
  }
}

Metric MetricOf(const Grid *grid, int d, PetscInt element, bool periodic, double gravity)
{
  bool mirrored;
  const PetscInt first = GridImage(grid, d, 3 * element + 1, periodic, &mirrored) - 1;
  const double width = GridWidth(grid, d, first);
  const Radius radius = {GridCentre(grid, d, first + 1), (mirrored ? -1.5 : 1.5) * width, GridPower(grid, d)};
  Metric metric = {.inverseWidth = 1 / width};
  SetCells(radius, &metric);
  SetDivergence(radius, &metric);
  SetNeighbours(grid, d, element, periodic, gravity, &metric);
  for (int c = 0; c < 3; c++) metric.volume[c] = GridMeasure(grid, d, first + (mirrored ? 2 - c : c));
  for (int i = 0; i < 4 && radius.power; i++) {
    const double r = GridFace(grid, d, first + (mirrored ? 3 - i : i));
    metric.inverseRadius[FIRST_FACE_RADIUS + i] = r > 0 ? 1 / r : 0;
  }
  return metric;
}
