/* Marching squares. The nodes are the centres of the cells that were painted as rectangles, else those of the pixels,
 * so a line is the linear interpolation of the solver's own values however coarse or uneven its grid. */
#include "report/contour.h"

#include "base/memory.h"
#include "report/encode.h"

enum { UNPAINTED = 255 };
static const double tolerance = 1.5; /* by which a line may be straightened, out of CONTOUR_SPAN */

/* The nodes along one axis. The first and the last repeat their neighbours on the edge of the raster. */
typedef struct {
  int count;
  int *pixel;
  double *at;
} Nodes;

typedef struct {
  double x, y;
} Point;

typedef struct {
  const Raster *raster;
  const float *levels;
  Nodes nodes[2];
  uint8_t *bands;    /* for each node, the number of levels at or below its value */
  uint64_t *visited; /* for each square, two bits a level: a saddle is crossed twice */
  Point *line;
  size_t length, capacity;
} Tracer;

/* A square is named by its lower left node. Side k runs anticlockwise from corner k to corner k + 1. */
typedef struct {
  int i, j, side;
} Entrance;
static const int cornerSteps[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
static const int sideSteps[4][2] = {{0, -1}, {1, 0}, {0, 1}, {-1, 0}};

static PetscErrorCode PlaceNodes(int pixels, const double centres[], Nodes *nodes)
{
  PetscCall(PetscMalloc2(pixels + 2, &nodes->pixel, pixels + 2, &nodes->at));
  nodes->pixel[0] = 0;
  nodes->at[0] = 0;
  nodes->count = 1;
  for (int i = 0; i < pixels; i++) {
    const bool ofRectangle = centres[i] > -INFINITY;
    if (ofRectangle && i > 0 && centres[i] == centres[i - 1]) continue;
    nodes->pixel[nodes->count] = i;
    nodes->at[nodes->count++] = CONTOUR_SPAN * (ofRectangle ? centres[i] : i + 0.5) / pixels;
  }
  nodes->pixel[nodes->count] = pixels - 1;
  nodes->at[nodes->count++] = CONTOUR_SPAN;
  return PETSC_SUCCESS;
}

static inline float ValueAt(const Tracer *tracer, int i, int j)
{
  return tracer->raster->second[tracer->nodes[1].pixel[j] * tracer->raster->width + tracer->nodes[0].pixel[i]];
}

static void FindBands(Tracer *tracer, int count)
{
  uint8_t *next = tracer->bands;
  int band = 0;
  for (int j = 0; j < tracer->nodes[1].count; j++)
    for (int i = 0; i < tracer->nodes[0].count; i++) {
      const float value = ValueAt(tracer, i, j);
      while (band < count && value >= tracer->levels[band]) band++;
      while (band > 0 && value < tracer->levels[band - 1]) band--;
      *next++ = value == -INFINITY ? UNPAINTED : (uint8_t)band;
    }
}

static inline int BandAt(const Tracer *tracer, int i, int j, int corner)
{
  const int *step = cornerSteps[corner % 4];
  return tracer->bands[(j + step[1]) * tracer->nodes[0].count + i + step[0]];
}

static bool IsSquare(const Tracer *tracer, int i, int j)
{
  if (i < 0 || j < 0 || i + 1 >= tracer->nodes[0].count || j + 1 >= tracer->nodes[1].count) return false;
  for (int corner = 0; corner < 4; corner++)
    if (BandAt(tracer, i, j, corner) == UNPAINTED) return false;
  return true;
}

/* Marks an entrance, and tells whether it was new. */
static bool Visit(Tracer *tracer, Entrance at, int level)
{
  uint64_t *visited = &tracer->visited[at.j * tracer->nodes[0].count + at.i];
  const uint64_t bit = (uint64_t)1 << (2 * level + at.side / 2), before = *visited;
  *visited |= bit;
  return !(before & bit);
}

static PetscErrorCode AddCrossing(Tracer *tracer, int i, int j, int side, int level)
{
  const int *from = cornerSteps[side], *to = cornerSteps[(side + 1) % 4];
  const double start = ValueAt(tracer, i + from[0], j + from[1]), end = ValueAt(tracer, i + to[0], j + to[1]);
  const double share = (tracer->levels[level] - start) / (end - start);
  const double *x = tracer->nodes[0].at + i, *y = tracer->nodes[1].at + j;
  const Point point = {x[from[0]] + share * (x[to[0]] - x[from[0]]), y[from[1]] + share * (y[to[1]] - y[from[1]])};
  PetscCall(MemoryGrow(&tracer->line, &tracer->capacity, tracer->length + 1, sizeof point));
  tracer->line[tracer->length++] =
      (Point){PetscClipInterval(point.x, 0, CONTOUR_SPAN), PetscClipInterval(point.y, 0, CONTOUR_SPAN)};
  return PETSC_SUCCESS;
}

/* A line enters a square by a side along which the values fall through the level, and leaves by one on which they rise.
 */
static PetscErrorCode Follow(Tracer *tracer, Entrance at, int level)
{
  tracer->length = 0;
  PetscCall(AddCrossing(tracer, at.i, at.j, at.side, level));
  do {
    int exit = (at.side + 1) % 4;
    while (BandAt(tracer, at.i, at.j, exit + 1) <= level) exit = (exit + 1) % 4;
    PetscCall(AddCrossing(tracer, at.i, at.j, exit, level));
    at = (Entrance){at.i + sideSteps[exit][0], at.j + sideSteps[exit][1], (exit + 2) % 4};
  } while (IsSquare(tracer, at.i, at.j) && Visit(tracer, at, level));
  return PETSC_SUCCESS;
}

/* Whether the points between two others lie within the tolerance of the segment that joins them. */
static bool IsStraight(const Point *from, const Point *to)
{
  const Point chord = {to->x - from->x, to->y - from->y};
  const double squared = chord.x * chord.x + chord.y * chord.y;
  for (const Point *point = from + 1; point < to; point++) {
    const Point offset = {point->x - from->x, point->y - from->y};
    const double along = offset.x * chord.x + offset.y * chord.y, across = offset.x * chord.y - offset.y * chord.x;
    if (along < 0 || along >= squared || across * across > tolerance * tolerance * squared) return false;
  }
  return true;
}

static void PutLine(const Tracer *tracer, FILE *stream)
{
  enum { LONGEST_RUN = 32 }; /* of points that one segment stands for; it bounds the work */
  const Point *from = tracer->line, *last = from + tracer->length - 1;
  EncodePathStep(stream, 'M', lround(from->x), lround(from->y));
  while (from < last) {
    const Point *to = from + 1;
    while (to < last && to - from < LONGEST_RUN && IsStraight(from, to + 1)) to++;
    EncodePathStep(stream, 'l', lround(to->x) - lround(from->x), lround(to->y) - lround(from->y));
    from = to;
  }
}

/* Starts the lines that enter a square and are not drawn yet; with `open`, only those that have their end there. */
static PetscErrorCode StartLines(Tracer *tracer, int i, int j, bool open, FILE *stream)
{
  for (int side = 0; side < 4; side++) {
    const Entrance at = {i, j, side};
    if (open && IsSquare(tracer, i + sideSteps[side][0], j + sideSteps[side][1])) continue;
    const int end = PetscMin(BandAt(tracer, i, j, side), MAX_CONTOUR_LEVELS);
    for (int level = BandAt(tracer, i, j, side + 1); level < end; level++) {
      if (!Visit(tracer, at, level)) continue;
      PetscCall(Follow(tracer, at, level));
      PutLine(tracer, stream);
    }
  }
  return PETSC_SUCCESS;
}

/* Lines with ends come first, so that each is followed from its start. Those that remain are loops. */
static PetscErrorCode TraceAll(Tracer *tracer, FILE *stream, long mostBytes, bool *cut)
{
  const int columns = tracer->nodes[0].count;
  for (int open = 1; open >= 0; open--)
    for (int j = 0; j + 1 < tracer->nodes[1].count; j++) {
      const uint8_t *low = tracer->bands + j * columns, *high = low + columns;
      for (int i = 0; i + 1 < columns; i++) {
        if ((low[i] == low[i + 1] && low[i] == high[i] && low[i] == high[i + 1]) || !IsSquare(tracer, i, j)) continue;
        *cut = *cut || ftell(stream) > mostBytes;
        if (*cut) return PETSC_SUCCESS;
        PetscCall(StartLines(tracer, i, j, open, stream));
      }
    }
  return PETSC_SUCCESS;
}

PetscErrorCode ContourTrace(const Raster *raster, int count, const float levels[], FILE *stream, long mostBytes,
                            bool *cut)
{
  Tracer tracer = {raster, levels};
  PetscCall(PlaceNodes(raster->width, raster->centres[0], &tracer.nodes[0]));
  PetscCall(PlaceNodes(raster->height, raster->centres[1], &tracer.nodes[1]));
  const size_t size = (size_t)tracer.nodes[0].count * tracer.nodes[1].count;
  PetscCall(PetscCalloc2(size, &tracer.visited, size, &tracer.bands));
  FindBands(&tracer, count);
  PetscCall(TraceAll(&tracer, stream, mostBytes, cut));

  PetscCall(PetscFree2(tracer.visited, tracer.bands));
  for (int d = 0; d < 2; d++) PetscCall(PetscFree2(tracer.nodes[d].pixel, tracer.nodes[d].at));
  return PetscFree(tracer.line);
}
