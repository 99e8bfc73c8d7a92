#include "twophase/geometry/surface.h"

#include "base/memory.h"

/* Corners are one if they are closer than this share of the surface's size: a few digits of single precision. */
static const double joinDistance = 5e-7;

typedef struct Crossing {
  double x;
  int sign; /* of the normal's x */
} Crossing;

static Box BoundsOf(size_t count, const Triangle triangles[])
{
  Box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (size_t t = 0; t < count; t++)
    for (int n = 0; n < 9; n++) {
      box.low[n % 3] = PetscMin(box.low[n % 3], triangles[t].corner[n / 3][n % 3]);
      box.high[n % 3] = PetscMax(box.high[n % 3], triangles[t].corner[n / 3][n % 3]);
    }
  return box;
}

/* ---- Is it closed? ---- */

static int CompareValues(const void *a, const void *b)
{
  const double one = **(double *const *)a;
  const double other = **(double *const *)b;
  return (one > other) - (one < other);
}

/* Programs write one corner as 0 here and as 1e-17 there. So along each axis, values that nearly agree become equal. */
static PetscErrorCode JoinCorners(Surface *surface)
{
  const size_t count = 3 * surface->count;
  const Box *bounds = &surface->bounds;
  double size = 0;
  double **values;
  for (int d = 0; d < 3; d++) size = fmax(size, bounds->high[d] - bounds->low[d]);
  PetscCall(PetscMalloc1(count, &values));
  for (int d = 0; d < 3; d++) {
    for (size_t i = 0; i < count; i++) values[i] = &surface->triangles[i / 3].corner[i % 3][d];
    qsort(values, count, sizeof *values, CompareValues);
    for (size_t i = 1; i < count; i++)
      if (*values[i] - *values[i - 1] <= joinDistance * size) *values[i] = *values[i - 1];
  }
  return PetscFree(values);
}

static int ComparePoints(const double a[3], const double b[3])
{
  for (int d = 0; d < 3; d++)
    if (a[d] != b[d]) return a[d] < b[d] ? -1 : 1;
  return 0;
}

typedef struct {
  const double *ends[2]; /* the lesser first */
  int turn;              /* 1 if its triangle runs that way, else -1 */
} Edge;

static int CompareEdges(const void *a, const void *b)
{
  const Edge *one = a;
  const Edge *other = b;
  const int first = ComparePoints(one->ends[0], other->ends[0]);
  return first ? first : ComparePoints(one->ends[1], other->ends[1]);
}

/* On a closed surface, every edge has an even number of triangles. */
static PetscErrorCode CheckClosed(const char *path, Surface *surface)
{
  size_t count = 0;
  size_t open = 0;
  const double *hole = NULL;
  Edge *edges;
  PetscCall(PetscMalloc1(3 * surface->count, &edges));
  for (size_t i = 0; i < 3 * surface->count; i++) {
    const double *a = surface->triangles[i / 3].corner[i % 3];
    const double *b = surface->triangles[i / 3].corner[(i + 1) % 3];
    const int order = ComparePoints(a, b);
    if (order) edges[count++] = order < 0 ? (Edge){{a, b}, 1} : (Edge){{b, a}, -1};
  }
  qsort(edges, count, sizeof *edges, CompareEdges);

  surface->oriented = true;
  for (size_t first = 0, end = 0; first < count; first = end) {
    int turns = 0;
    while (end < count && CompareEdges(&edges[first], &edges[end]) == 0) turns += edges[end++].turn;
    surface->oriented &= turns == 0;
    if (turns % 2 && open++ == 0) hole = edges[first].ends[0];
  }
  PetscCall(PetscFree(edges));
  InputCheck(!hole,
             "%s: the surface is not closed, so it has no inside: %zu edges border a hole, the first at (%g, %g, %g); "
             "export the body as a watertight solid",
             path, open, hole[0], hole[1], hole[2]);
  return PETSC_SUCCESS;
}

/* ---- Bins ---- */

static int BinOf(const Surface *surface, int d, double x)
{
  const double place =
      (x - surface->bounds.low[d]) / (surface->bounds.high[d] - surface->bounds.low[d]) * surface->bins;
  return place > 0 ? (int)fmin(place, surface->bins - 1) : 0;
}

/* Runs the statement that follows for each bin that a box reaches. */
#define FOR_BINS(bin, surface, box)                                                                                 \
  for (int row_ = BinOf(surface, 2, (box)->low[2]), lastRow_ = BinOf(surface, 2, (box)->high[2]); row_ <= lastRow_; \
       row_++)                                                                                                      \
    for (int(bin) = row_ * (surface)->bins + BinOf(surface, 1, (box)->low[1]),                                      \
        lastBin_ = row_ * (surface)->bins + BinOf(surface, 1, (box)->high[1]);                                      \
         (bin) <= lastBin_; (bin)++)

static size_t CountMembers(const Surface *surface)
{
  size_t members = 0;
  for (size_t t = 0; t < surface->count; t++) {
    const Box box = BoundsOf(1, &surface->triangles[t]);
    members += (size_t)(1 + BinOf(surface, 1, box.high[1]) - BinOf(surface, 1, box.low[1])) *
               (1 + BinOf(surface, 2, box.high[2]) - BinOf(surface, 2, box.low[2]));
  }
  return members;
}

/* Long, slanting triangles reach many bins, and then there are fewer. */
static PetscErrorCode FillBins(Surface *surface)
{
  enum { BINS_PER_TRIANGLE = 32 };
  surface->bins = 1 + (int)sqrt((double)surface->count);
  while (CountMembers(surface) > BINS_PER_TRIANGLE * surface->count) surface->bins = (surface->bins + 1) / 2;
  const int bins = surface->bins * surface->bins;
  PetscCall(PetscCalloc2(bins + 1, &surface->starts, CountMembers(surface), &surface->members));
  for (int pass = 0; pass < 2; pass++) {
    for (size_t t = 0; t < surface->count; t++) {
      const Box box = BoundsOf(1, &surface->triangles[t]);
      FOR_BINS(bin, surface, &box)
      {
        if (pass == 0) surface->starts[bin]++;
        else surface->members[--surface->starts[bin]] = t;
      }
    }
    for (int bin = 0; bin < bins && pass == 0; bin++) surface->starts[bin + 1] += surface->starts[bin];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SurfaceSetUp(const char *path, Surface *surface)
{
  surface->bounds = BoundsOf(surface->count, surface->triangles);
  surface->ray[0] = NAN;
  PetscCall(JoinCorners(surface));
  PetscCall(CheckClosed(path, surface));
  return FillBins(surface);
}

PetscErrorCode SurfaceDestroy(Surface *surface)
{
  PetscCall(PetscFree2(surface->starts, surface->members));
  PetscCall(PetscFree(surface->crossings));
  return PetscFree(surface->triangles);
}

/* ---- Questions ---- */

/* Twice the area of (a, b, point) seen along x, and in *sign its sign. Both triangles at an edge get the same numbers
 * with opposite signs, and a point on the edge counts as moved off it a little, so that a ray passes through just one.
 */
static double EdgeArea(const double a[3], const double b[3], const double point[3], int *sign)
{
  const int turn = a[1] < b[1] || (a[1] == b[1] && a[2] < b[2]) ? 1 : -1;
  const double *from = turn > 0 ? a : b;
  const double *to = turn > 0 ? b : a;
  const double area = (to[1] - from[1]) * (point[2] - from[2]) - (to[2] - from[2]) * (point[1] - from[1]);
  const double decider = area != 0 ? area : from[2] != to[2] ? from[2] - to[2] : to[1] - from[1];
  *sign = turn * ((decider > 0) - (decider < 0));
  return turn * area;
}

static PetscErrorCode CastRay(Surface *surface, const double point[3])
{
  const int bin = BinOf(surface, 2, point[2]) * surface->bins + BinOf(surface, 1, point[1]);
  surface->ray[0] = point[1];
  surface->ray[1] = point[2];
  surface->crossingCount = 0;
  for (size_t m = surface->starts[bin]; m < surface->starts[bin + 1]; m++) {
    const Triangle *triangle = &surface->triangles[surface->members[m]];
    double area = 0;
    double moment = 0;
    int signs[3];
    for (int c = 0; c < 3; c++) {
      const double part = EdgeArea(triangle->corner[(c + 1) % 3], triangle->corner[(c + 2) % 3], point, &signs[c]);
      area += part;
      moment += part * (triangle->corner[c][0] - triangle->corner[0][0]);
    }
    if (signs[0] != signs[1] || signs[1] != signs[2] || area == 0) continue;
    PetscCall(
        MemoryGrow(&surface->crossings, &surface->crossingCapacity, surface->crossingCount + 1, sizeof(Crossing)));
    surface->crossings[surface->crossingCount++] = (Crossing){triangle->corner[0][0] + moment / area, signs[0]};
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SurfaceEncloses(Surface *surface, const double point[3], bool *inside)
{
  int winding = 0;
  *inside = false;
  for (int d = 0; d < 3; d++)
    if (point[d] < surface->bounds.low[d] || point[d] > surface->bounds.high[d]) return PETSC_SUCCESS;
  if (point[1] != surface->ray[0] || point[2] != surface->ray[1]) PetscCall(CastRay(surface, point));
  for (size_t c = 0; c < surface->crossingCount; c++)
    if (surface->crossings[c].x > point[0]) winding += surface->crossings[c].sign;
  *inside = surface->oriented ? winding != 0 : winding % 2 != 0;
  return PETSC_SUCCESS;
}

static bool BoxesMeet(const Box *one, const Box *other)
{
  for (int d = 0; d < 3; d++)
    if (one->low[d] > other->high[d] || one->high[d] < other->low[d]) return false;
  return true;
}

static bool PlaneMeets(const Triangle *triangle, const Box *box)
{
  const double(*corner)[3] = triangle->corner;
  double distance = 0;
  double reach = 0;
  for (int d = 0; d < 3; d++) {
    const int e = (d + 1) % 3;
    const int f = (d + 2) % 3;
    const double normal = (corner[1][e] - corner[0][e]) * (corner[2][f] - corner[0][f]) -
                          (corner[1][f] - corner[0][f]) * (corner[2][e] - corner[0][e]);
    distance += normal * (0.5 * (box->low[d] + box->high[d]) - corner[0][d]);
    reach += fabs(normal) * 0.5 * (box->high[d] - box->low[d]);
  }
  return fabs(distance) <= reach;
}

bool SurfaceMayCross(const Surface *surface, const Box *box)
{
  if (!BoxesMeet(&surface->bounds, box)) return false;
  FOR_BINS(bin, surface, box)
  for (size_t m = surface->starts[bin]; m < surface->starts[bin + 1]; m++) {
    const Triangle *triangle = &surface->triangles[surface->members[m]];
    const Box bounds = BoundsOf(1, triangle);
    if (BoxesMeet(&bounds, box) && PlaneMeets(triangle, box)) return true;
  }
  return false;
}
