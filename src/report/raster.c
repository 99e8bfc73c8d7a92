#include "report/raster.h"

#include <float.h>

PetscErrorCode RasterCreate(int width, int height, bool second, Raster *raster)
{
  const size_t size = (size_t)width * height, layers = second ? 2 : 1;
  *raster = (Raster){width, height};
  PetscCall(PetscMalloc1(layers * size, &raster->values));
  PetscCall(PetscCalloc1(size, &raster->ink));
  for (size_t i = 0; i < layers * size; i++) raster->values[i] = -INFINITY;
  raster->second = second ? raster->values + size : NULL;
  return PETSC_SUCCESS;
}

PetscErrorCode RasterDestroy(Raster *raster)
{
  PetscCall(PetscFree(raster->values));
  return PetscFree(raster->ink);
}

/* The first pixel whose centre is at or past `position`, within 0 to `count`. */
static inline int FirstPixel(double position, int count)
{
  if (!(position > 0.5)) return 0;
  if (position > count) return count;
  const int below = (int)(position - 0.5);
  return below + (below < position - 0.5);
}

static inline float Shade(double value)
{
  return fabs(value) < FLT_MAX ? (float)value : -INFINITY;
}

void RasterRectangle(Raster *raster, Vertex lower, Vertex upper)
{
  const int first = FirstPixel(lower.x, raster->width), end = FirstPixel(upper.x, raster->width);
  if (first >= end) return;
  raster->cell[0] = PetscMax(raster->cell[0], upper.x - lower.x);
  raster->cell[1] = PetscMax(raster->cell[1], upper.y - lower.y);
  for (int j = FirstPixel(lower.y, raster->height), top = FirstPixel(upper.y, raster->height); j < top; j++)
    for (int at = j * raster->width + first; at < j * raster->width + end; at++) {
      raster->values[at] = Shade(lower.value);
      if (raster->second) raster->second[at] = Shade(lower.second);
    }
}

/* With the ends in the order of their height, two triangles that share an edge get the same crossing: no gaps. */
static inline double Crossing(Vertex low, Vertex high, double y)
{
  return low.x + (y - low.y) * (high.x - low.x) / (high.y - low.y);
}

static inline void SortPair(Vertex *low, Vertex *high)
{
  const Vertex first = *low;
  if (first.y > high->y) {
    *low = *high;
    *high = first;
  }
}

void RasterTriangle(Raster *raster, Vertex a, Vertex b, Vertex c)
{
  SortPair(&a, &b);
  SortPair(&b, &c);
  SortPair(&a, &b);
  const Vertex u = {b.x - a.x, b.y - a.y, b.value - a.value, b.second - a.second},
               v = {c.x - a.x, c.y - a.y, c.value - a.value, c.second - a.second};
  const double area = u.x * v.y - u.y * v.x;
  const int bottom = FirstPixel(a.y, raster->height), top = FirstPixel(c.y, raster->height);
  if (bottom >= top || !isnormal(area)) return;
  const double valueX = (u.value * v.y - v.value * u.y) / area, valueY = (v.value * u.x - u.value * v.x) / area,
               secondX = (u.second * v.y - v.second * u.y) / area, secondY = (v.second * u.x - u.second * v.x) / area;
  for (int j = bottom; j < top; j++) {
    const double y = j + 0.5, one = Crossing(a, c, y), other = y < b.y ? Crossing(a, b, y) : Crossing(b, c, y);
    const int first = FirstPixel(PetscMin(one, other), raster->width),
              end = FirstPixel(PetscMax(one, other), raster->width);
    const double value = a.value + valueY * (y - a.y), second = a.second + secondY * (y - a.y), shift = 0.5 - a.x;
    for (int i = first; i < end; i++) raster->values[j * raster->width + i] = Shade(value + valueX * (i + shift));
    for (int i = first; i < end && raster->second; i++)
      raster->second[j * raster->width + i] = Shade(second + secondX * (i + shift));
  }
}

static inline void Ink(Raster *raster, int i, int j, double opacity)
{
  if (i < 0 || i >= raster->width || j < 0 || j >= raster->height || !(opacity > 0)) return;
  uint8_t *ink = &raster->ink[j * raster->width + i];
  const uint8_t level = (uint8_t)(255 * PetscMin(opacity, 1)) & 0xF0; /* 16 shades compress better than 256 */
  if (level > *ink) *ink = level;
}

/* Steps along the longer direction, and shares each step between the two nearest pixels. */
void RasterLine(Raster *raster, Vertex from, Vertex to, double opacity)
{
  const bool steep = fabs(to.y - from.y) > fabs(to.x - from.x);
  const Vertex a = {steep ? from.y : from.x, steep ? from.x : from.y}, b = {steep ? to.y : to.x, steep ? to.x : to.y};
  const int along = steep ? raster->height : raster->width, across = steep ? raster->width : raster->height;
  for (int k = FirstPixel(fmin(a.x, b.x), along), end = FirstPixel(fmax(a.x, b.x), along); k < end; k++) {
    const double at = a.y + (k + 0.5 - a.x) * (b.y - a.y) / (b.x - a.x) - 0.5;
    if (!(at > -1 && at < across)) continue;
    for (int near = (int)(at + 1) - 1, side = 0; side < 2; side++)
      Ink(raster, steep ? near + side : k, steep ? k : near + side, opacity * (1 - fabs(at - near - side)));
  }
}

static PetscErrorCode Overlay(void *data, int count, MPI_Datatype type, MPI_Comm comm)
{
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Reduce(rank == 0 ? MPI_IN_PLACE : data, data, count, type, MPI_MAX, 0, comm));
  return PETSC_SUCCESS;
}

PetscErrorCode RasterMerge(Raster *raster, MPI_Comm comm)
{
  const int size = raster->width * raster->height;
  PetscCall(Overlay(raster->values, raster->second ? 2 * size : size, MPI_FLOAT, comm));
  PetscCall(Overlay(raster->ink, size, MPI_UINT8_T, comm));
  return Overlay(raster->cell, 2, MPI_DOUBLE, comm);
}

/* The sum of the pixels up to a position, which may lie inside one. */
static inline double SumUpTo(const double sums[], int count, double position)
{
  const int whole = PetscMin((int)position, count - 1);
  return sums[whole] + (position - whole) * (sums[whole + 1] - sums[whole]);
}

/* A running mean over one cell's width turns cells of one value each into a ramp from centre to centre. */
static void SmoothLine(float line[], int count, int stride, double cell, double sums[])
{
  const double reach = fmax(cell, 2) / 2;
  sums[0] = 0;
  for (int i = 0; i < count; i++) sums[i + 1] = sums[i] + line[i * stride];
  for (int i = 0; i < count && isfinite(sums[count]); i++) {
    const double from = PetscMax(i + 0.5 - reach, 0), to = PetscMin(i + 0.5 + reach, count);
    line[i * stride] = (float)((SumUpTo(sums, count, to) - SumUpTo(sums, count, from)) / (to - from));
  }
}

static PetscErrorCode Smooth(Raster *raster)
{
  const int width = raster->width, height = raster->height;
  double *sums;
  PetscCall(PetscMalloc1(width + height + 1, &sums));
  for (int j = 0; j < height; j++) SmoothLine(raster->second + j * width, width, 1, raster->cell[0], sums);
  for (int i = 0; i < width; i++) SmoothLine(raster->second + i, height, width, raster->cell[1], sums);
  return PetscFree(sums);
}

/* Centred, or one-sided beside an edge or a hole. */
static inline float Slope(const float *at, int stride, bool hasBefore, bool hasAfter)
{
  const bool before = hasBefore && at[-stride] > -INFINITY, after = hasAfter && at[stride] > -INFINITY;
  return (at[after ? stride : 0] - at[before ? -stride : 0]) * (before && after ? 0.5F : 1);
}

/* A pixel is inked by its distance from the nearest contour, estimated as |second - level| / |gradient|. */
PetscErrorCode RasterContours(Raster *raster, int count, const float levels[], float lineWidth)
{
  const float reach = (lineWidth + 1) / 2;
  if (raster->cell[0] > 0) PetscCall(Smooth(raster));
  for (int j = 0, k = 0; j < raster->height; j++)
    for (int i = 0; i < raster->width; i++) {
      const float *at = &raster->second[j * raster->width + i];
      if (*at == -INFINITY) continue;
      while (k + 1 < count && 2 * *at > levels[k] + levels[k + 1]) k++;
      while (k > 0 && 2 * *at < levels[k - 1] + levels[k]) k--;
      const double x = Slope(at, 1, i > 0, i + 1 < raster->width),
                   y = Slope(at, raster->width, j > 0, j + 1 < raster->height);
      const double steepness = x * x + y * y, miss = *at - levels[k];
      if (miss * miss < reach * reach * steepness) Ink(raster, i, j, reach - fabs(miss) / sqrt(steepness));
    }
  return PETSC_SUCCESS;
}
