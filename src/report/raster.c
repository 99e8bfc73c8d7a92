#include "report/raster.h"

#include <float.h>

static const double lineOpacity = 0.55;
static const double slack = 1e-3; /* what is this near the edge of the raster is on it */

static void Clear(float values[], size_t size)
{
#pragma omp simd
  for (size_t i = 0; i < size; i++) values[i] = -INFINITY;
}

PetscErrorCode RasterCreate(int width, int height, SecondLayer kind, Raster *raster)
{
  const size_t size = (size_t)width * height, layers = kind == SECOND_NONE ? 1 : 2;
  *raster = (Raster){width, height, kind, .least = INFINITY, .most = -INFINITY};
  PetscCall(PetscMalloc1(layers * size, &raster->values));
  PetscCall(PetscCalloc1(size, &raster->ink));
  PetscCall(PetscMalloc1(width + height, &raster->centres[0]));
  Clear(raster->values, layers * size);
  raster->second = kind == SECOND_NONE ? NULL : raster->values + size;
  raster->centres[1] = raster->centres[0] + width;
  for (int i = 0; i < width + height; i++) raster->centres[0][i] = -INFINITY;
  return PETSC_SUCCESS;
}

PetscErrorCode RasterDestroy(Raster *raster)
{
  PetscCall(PetscFree(raster->values));
  PetscCall(PetscFree(raster->centres[0]));
  return PetscFree(raster->ink);
}

void RasterClearSecond(Raster *raster)
{
  Clear(raster->second, (size_t)raster->width * raster->height);
}

/* The first pixel whose centre is at or past `position`, within 0 to `count`. */
static inline int FirstPixel(double position, int count)
{
  if (!isgreater(position, 0.5)) return 0;
  if (position > count) return count;
  const int below = (int)(position - 0.5);
  return below + (below < position - 0.5);
}

static inline float AsPixel(double value)
{
  return isless(fabs(value), FLT_MAX) ? (float)value : -INFINITY;
}

static inline void WidenRange(Raster *raster, float value)
{
  if (value > raster->most) raster->most = value;
  if (value < raster->least && value > -INFINITY) raster->least = value;
}

void RasterRectangle(Raster *raster, Vertex lower, Vertex upper)
{
  const float value = AsPixel(lower.value), second = AsPixel(lower.second);
  if (upper.x < slack || upper.y < slack || lower.x > raster->width - slack || lower.y > raster->height - slack) return;
  WidenRange(raster, value);

  const int left = FirstPixel(lower.x, raster->width), right = FirstPixel(upper.x, raster->width);
  const int bottom = FirstPixel(lower.y, raster->height), top = FirstPixel(upper.y, raster->height);
  for (int i = left; i < right; i++) raster->centres[0][i] = (lower.x + upper.x) / 2;
  for (int j = bottom; j < top; j++) {
    raster->centres[1][j] = (lower.y + upper.y) / 2;
    for (int at = j * raster->width + left; at < j * raster->width + right; at++) {
      raster->values[at] = value;
      if (raster->second) raster->second[at] = second;
    }
  }
}

/* With the ends in the order of their height, two triangles that share a side get the same crossings: no gaps. */
typedef struct {
  double x, y, slope;
} Side;

static inline Side SideBetween(const Vertex *low, const Vertex *high)
{
  return (Side){low->x, low->y, high->y > low->y ? (high->x - low->x) / (high->y - low->y) : 0};
}

static inline double Crossing(const Side *side, double y)
{
  return side->x + (y - side->y) * side->slope;
}

static inline void SortPair(const Vertex **low, const Vertex **high)
{
  const Vertex *first = *low, *second = *high;
  const bool sorted = first->y <= second->y;
  *low = sorted ? first : second;
  *high = sorted ? second : first;
}

/* 16 shades compress better than 256. */
static inline uint8_t AsInk(double opacity)
{
  return (uint8_t)(255 * PetscMin(opacity, 1)) & 0xF0;
}

/* A linear function along a row of pixels. */
typedef struct {
  double atZero, slope;
} Ramp;

static void PaintRow(Raster *raster, int row, int first, int end, Ramp value, Ramp second, uint8_t shadow)
{
  float *values = raster->values + row * raster->width;
  if (raster->kind != SECOND_NEARNESS) {
    for (int i = first; i < end; i++) values[i] = AsPixel(value.atZero + value.slope * i);
    for (int i = first; i < end && raster->second; i++)
      raster->second[row * raster->width + i] = AsPixel(second.atZero + second.slope * i);
    return;
  }
  for (int i = first; i < end; i++) {
    const float nearness = AsPixel(second.atZero + second.slope * i);
    const int at = row * raster->width + i;
    if (nearness <= raster->second[at]) continue;
    values[i] = AsPixel(value.atZero + value.slope * i);
    raster->second[at] = nearness;
    raster->ink[at] = shadow;
    raster->inked = true;
  }
}

static void PaintTriangle(Raster *raster, const Vertex *a, const Vertex *b, const Vertex *c, uint8_t shadow)
{
  SortPair(&a, &b);
  SortPair(&b, &c);
  SortPair(&a, &b);
  const int bottom = FirstPixel(a->y, raster->height), top = FirstPixel(c->y, raster->height);
  if (bottom >= top) return;
  const Vertex u = {b->x - a->x, b->y - a->y, b->value - a->value, b->second - a->second};
  const Vertex v = {c->x - a->x, c->y - a->y, c->value - a->value, c->second - a->second};
  const double area = u.x * v.y - u.y * v.x;
  if (!isnormal(area)) return;

  const double perArea = 1 / area;
  const double valueX = (u.value * v.y - v.value * u.y) * perArea, valueY = (v.value * u.x - u.value * v.x) * perArea;
  const double secondX = (u.second * v.y - v.second * u.y) * perArea;
  const double secondY = (v.second * u.x - u.second * v.x) * perArea;
  const Side longest = SideBetween(a, c), shorter[2] = {SideBetween(a, b), SideBetween(b, c)};
  for (int j = bottom; j < top; j++) {
    const double y = j + 0.5, one = Crossing(&longest, y), other = Crossing(&shorter[y >= b->y], y);
    const Ramp value = {a->value + valueY * (y - a->y) + valueX * (0.5 - a->x), valueX};
    const Ramp second = {a->second + secondY * (y - a->y) + secondX * (0.5 - a->x), secondX};
    PaintRow(raster, j, FirstPixel(PetscMin(one, other), raster->width),
             FirstPixel(PetscMax(one, other), raster->width), value, second, shadow);
  }
}

void RasterPolygon(Raster *raster, int count, const Vertex corners[], double shadow)
{
  for (const Vertex *corner = corners; corner < corners + count; corner++)
    if (corner->x > -slack && corner->y > -slack && corner->x < raster->width + slack &&
        corner->y < raster->height + slack)
      WidenRange(raster, AsPixel(corner->value));
  for (int k = 1; k + 1 < count; k++) PaintTriangle(raster, &corners[0], &corners[k], &corners[k + 1], AsInk(shadow));
}

static inline void Ink(Raster *raster, int i, int j, double opacity)
{
  if (i < 0 || i >= raster->width || j < 0 || j >= raster->height) return;
  uint8_t *ink = &raster->ink[j * raster->width + i];
  *ink = PetscMax(*ink, AsInk(opacity));
  raster->inked = true;
}

/* Steps along the longer direction, and shares each step between the two nearest pixels. */
void RasterLine(Raster *raster, Vertex from, Vertex to)
{
  const bool steep = fabs(to.y - from.y) > fabs(to.x - from.x);
  const Vertex a = steep ? (Vertex){from.y, from.x} : from, b = steep ? (Vertex){to.y, to.x} : to;
  const int along = steep ? raster->height : raster->width, across = steep ? raster->width : raster->height;
  const int end = FirstPixel(fmax(a.x, b.x), along);
  for (int k = FirstPixel(fmin(a.x, b.x), along); k < end; k++) {
    const double at = a.y + (k + 0.5 - a.x) * (b.y - a.y) / (b.x - a.x) - 0.5;
    if (!(at > -1 && at < across)) continue;
    const int below = (int)(at + 1) - 1;
    for (int near = below; near <= below + 1; near++)
      Ink(raster, steep ? near : k, steep ? k : near, lineOpacity * (1 - fabs(at - near)));
  }
}

void RasterExtremes(const float values[], int size, float *least, float *most)
{
  float low = *least, high = *most;
#pragma omp simd reduction(min : low) reduction(max : high)
  for (int i = 0; i < size; i++) {
    const float painted = values[i] == -INFINITY ? INFINITY : values[i];
    low = painted < low ? painted : low;
    high = values[i] > high ? values[i] : high;
  }
  *least = low;
  *most = high;
}

/* What is not painted is less than anything that is. */
static PetscErrorCode Overlay(void *data, int count, MPI_Datatype type, MPI_Comm comm)
{
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Reduce(rank == 0 ? MPI_IN_PLACE : data, data, count, type, MPI_MAX, 0, comm));
  return PETSC_SUCCESS;
}

PetscErrorCode RasterMergeSecond(Raster *raster, MPI_Comm comm)
{
  PetscCall(Overlay(raster->second, raster->width * raster->height, MPI_FLOAT, comm));
  return Overlay(raster->centres[0], raster->width + raster->height, MPI_DOUBLE, comm);
}

/* Blanks the pixels in front of which another rank has painted something. */
static PetscErrorCode RemoveHidden(Raster *raster, MPI_Comm comm)
{
  const int size = raster->width * raster->height;
  float *nearest;
  PetscCall(PetscMalloc1(size, &nearest));
  PetscCallMPI(MPI_Allreduce(raster->second, nearest, size, MPI_FLOAT, MPI_MAX, comm));
  for (int i = 0; i < size; i++) {
    if (raster->second[i] == nearest[i]) continue;
    raster->values[i] = -INFINITY;
    raster->ink[i] = 0;
  }
  return PetscFree(nearest);
}

PetscErrorCode RasterMerge(Raster *raster, MPI_Comm comm)
{
  const int size = raster->width * raster->height;
  float facts[] = {-raster->least, raster->most, raster->inked};
  if (raster->kind == SECOND_NEARNESS) PetscCall(RemoveHidden(raster, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, facts, 3, MPI_FLOAT, MPI_MAX, comm));
  raster->least = -facts[0];
  raster->most = facts[1];
  raster->inked = facts[2] > 0;
  PetscCall(Overlay(raster->values, size, MPI_FLOAT, comm));
  if (raster->inked) PetscCall(Overlay(raster->ink, size, MPI_UINT8_T, comm));
  RasterExtremes(raster->values, size, &raster->least, &raster->most); /* where the window cuts a shape */
  return PETSC_SUCCESS;
}
