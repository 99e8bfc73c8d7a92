/* Curves are thinned on the ranks that hold them, and gathered on rank 0. */
#include "base/memory.h"
#include "report/plot.h"

/* A long curve is cut into about as many buckets as a plot has pixels, and keeps the ends and extremes of each. */
enum { BUCKETS = 600, FRAME_BUCKETS = 150, BUCKET_POINTS = 4, MOST_POINTS = 40000 };
static const double largestDrawn = 1e300; /* so that a range cannot overflow */

PetscErrorCode PlotCreate(const Plot *plot, bool forFrame, PlotFigure **figure)
{
  PetscCall(PetscNew(figure));
  PlotFigure *own = *figure;
  snprintf(own->title, LABEL_BYTES, "%s", plot->title);
  snprintf(own->x, LABEL_BYTES, "%s", plot->x ? plot->x : "");
  snprintf(own->y, LABEL_BYTES, "%s", plot->y ? plot->y : "");
  snprintf(own->note, LABEL_BYTES, "%s", plot->note ? plot->note : "");
  own->buckets = forFrame ? FRAME_BUCKETS : BUCKETS;
  own->plot = *plot;
  own->plot.note = own->note;
  own->plot.title = own->title;
  own->plot.x = own->x;
  own->plot.y = own->y;
  return PETSC_SUCCESS;
}

PetscErrorCode PlotDestroy(PlotFigure **figure)
{
  if (!*figure) return PETSC_SUCCESS;
  PetscCall(PetscFree((*figure)->curves));
  PetscCall(PetscFree((*figure)->points));
  return PetscFree(*figure);
}

typedef struct {
  const Plot *plot;
  CurveSource source;
  int64_t before; /* points on lower ranks */
} Part;

static inline double Coordinate(double value, bool log)
{
  if (!isfinite(value) || fabs(value) > largestDrawn || (log && value <= 0)) return NAN;
  return log ? log10(value) : value;
}

static inline CurvePoint PointAt(const Part *part, size_t i)
{
  const CurveSource *source = &part->source;
  const double x = source->x ? source->x[i * source->stride] : (double)part->before + (double)i;
  const CurvePoint point = {Coordinate(x, part->plot->logX),
                            Coordinate(source->y[i * source->stride], part->plot->logY)};
  return isnan(point.x) || isnan(point.y) ? (CurvePoint){NAN, NAN} : point;
}

/* Keeps the ends and the extremes of points [first, end), in their order; across a gap, only the ends and the gap. */
static int ThinBucket(const Part *part, size_t first, size_t end, CurvePoint kept[BUCKET_POINTS])
{
  size_t lowest = first, highest = first;
  double low = INFINITY, high = -INFINITY;
  for (size_t i = first; i < end; i++) {
    const double y = PointAt(part, i).y;
    if (isnan(y)) {
      lowest = highest = i;
      break;
    }
    if (y < low) lowest = i;
    if (y > high) highest = i;
    low = PetscMin(low, y);
    high = PetscMax(high, y);
  }

  const size_t picks[BUCKET_POINTS] = {first, PetscMin(lowest, highest), PetscMax(lowest, highest), end - 1};
  int count = 0;
  for (int k = 0; k < BUCKET_POINTS; k++)
    if (k == 0 || picks[k] != picks[k - 1]) kept[count++] = PointAt(part, picks[k]);
  return count;
}

/* Puts the points of all ranks behind the figure's. *total is 0 on all but rank 0. */
static PetscErrorCode Gather(PlotFigure *figure, MPI_Comm comm, const CurvePoint kept[], int count, size_t *total)
{
  int *sizes, *starts, ranks, size = 2 * count;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscCalloc2(ranks, &sizes, ranks + 1, &starts));
  PetscCallMPI(MPI_Gather(&size, 1, MPI_INT, sizes, 1, MPI_INT, 0, comm));
  for (int r = 0; r < ranks; r++) starts[r + 1] = starts[r] + sizes[r];
  *total = starts[ranks] / 2;
  PetscCall(MemoryGrow(&figure->points, &figure->pointCapacity, figure->pointCount + *total + 1, sizeof *kept));
  PetscCallMPI(
      MPI_Gatherv(kept, size, MPI_DOUBLE, figure->points + figure->pointCount, sizes, starts, MPI_DOUBLE, 0, comm));
  return PetscFree2(sizes, starts);
}

static const char *NextColour(PlotFigure *figure, const char *label, CurveStyle style)
{
  static const char *const colours[] = {"#1668b8", "#d9541e", "#1a9469", "#9a4fb5",
                                        "#c79500", "#3aaed8", "#c23b6d", "#6b7280"};
  const PlotCurve *previous = figure->curveCount ? &figure->curves[figure->curveCount - 1] : NULL;
  if (style == CURVE_REFERENCE) return "#1c232b";
  if ((style == CURVE_MEASURED || style == CURVE_BARS) && previous) return previous->colour;
  if (style == CURVE_THIN && !label && previous && previous->style == CURVE_THIN) return previous->colour;
  return colours[figure->coloursUsed++ % (sizeof colours / sizeof *colours)];
}

static PetscErrorCode Append(PlotFigure *figure, const char *label, CurveStyle style, size_t count)
{
  if (count == 0) return PETSC_SUCCESS;
  figure->crowded = figure->pointCount > MOST_POINTS;
  if (figure->crowded) return PETSC_SUCCESS;
  PlotCurve curve = {.style = style == CURVE_MEASURED ? CURVE_MARKERS
                              : style == CURVE_BARS   ? CURVE_THIN
                                                      : style,
                     .colour = NextColour(figure, label, style),
                     .first = figure->pointCount,
                     .count = count};
  snprintf(curve.label, LABEL_BYTES, "%s", label ? label : "");
  PetscCall(MemoryGrow(&figure->curves, &figure->curveCapacity, figure->curveCount + 1, sizeof curve));
  figure->curves[figure->curveCount++] = curve;
  figure->pointCount += count;
  return PETSC_SUCCESS;
}

PetscErrorCode PlotAddCurve(PlotFigure *figure, MPI_Comm comm, const char *label, CurveStyle style,
                            const CurveSource *source)
{
  Part part = {&figure->plot, *source, 0};
  int64_t own = (int64_t)source->count, total;
  PetscCallMPI(MPI_Scan(&own, &part.before, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, comm));
  part.before -= own;

  const int64_t buckets = figure->buckets;
  const size_t bucket = total <= buckets * BUCKET_POINTS ? 1 : (size_t)((total + buckets - 1) / buckets);
  CurvePoint kept[BUCKETS * BUCKET_POINTS];
  int used = 0;
  for (size_t i = 0; i < source->count; i += bucket)
    used += ThinBucket(&part, i, PetscMin(i + bucket, source->count), kept + used);

  size_t gathered = 0;
  PetscCall(Gather(figure, comm, kept, used, &gathered));
  return Append(figure, label, style, gathered);
}
