/* Curves: thinned on the ranks that hold them, drawn on rank 0. */
#include "base/memory.h"
#include "report/figure.h"

enum { BUCKETS = 600, BUCKET_POINTS = 4, FIGURE_POINTS = 60000, LEGEND_ENTRIES = 16 };

typedef struct {
  double x, y; /* logarithms on a log axis; y is NaN at a gap */
} Point;

typedef struct {
  char label[LABEL_SIZE];
  CurveStyle style;
  const char *colour;
  size_t first, count;
} Curve;

struct PlotFigure {
  char title[LABEL_SIZE], x[LABEL_SIZE], y[LABEL_SIZE];
  bool logX, logY, wide;
  Curve *curves;
  Point *points;
  size_t curveCount, curveCapacity, pointCount, pointCapacity, coloursUsed;
  bool crowded; /* curves were left out */
};

PetscErrorCode PlotOpen(Report *report, const Plot *plot)
{
  PetscCall(PetscNew(&report->plot));
  PlotFigure *figure = report->plot;
  *figure = (PlotFigure){.logX = plot->logX, .logY = plot->logY, .wide = plot->wide};
  snprintf(figure->title, LABEL_SIZE, "%s", plot->title);
  snprintf(figure->x, LABEL_SIZE, "%s", plot->x ? plot->x : "");
  snprintf(figure->y, LABEL_SIZE, "%s", plot->y ? plot->y : "");
  return PETSC_SUCCESS;
}

PetscErrorCode PlotDestroy(PlotFigure **figure)
{
  if (*figure) {
    PetscCall(PetscFree((*figure)->curves));
    PetscCall(PetscFree((*figure)->points));
  }
  return PetscFree(*figure);
}

typedef struct {
  const PlotFigure *figure;
  const double *x, *y;
  size_t stride;
  int64_t before; /* points on lower ranks */
} Source;

static Point PointAt(const Source *source, size_t i)
{
  Point p = {source->x ? source->x[i * source->stride] : (double)source->before + (double)i,
             source->y[i * source->stride]};
  if (source->figure->logX) p.x = log10(p.x);
  if (source->figure->logY) p.y = log10(p.y);
  return fabs(p.x) < 1e300 && fabs(p.y) < 1e300 ? p : (Point){NAN, NAN};
}

/* Keeps the ends and the extremes of points [first, end), in their order; across a gap, only the ends. */
static int ThinBucket(const Source *source, size_t first, size_t end, Point kept[BUCKET_POINTS])
{
  size_t lowest = first, highest = first;
  double low = INFINITY, high = -INFINITY;
  int count = 0;
  for (size_t i = first; i < end; i++) {
    const double y = PointAt(source, i).y;
    if (y < low) {
      low = y;
      lowest = i;
    }
    if (y > high) {
      high = y;
      highest = i;
    }
    if (!isnan(y)) continue;
    lowest = highest = i;
    break;
  }
  const size_t picks[BUCKET_POINTS] = {first, PetscMin(lowest, highest), PetscMax(lowest, highest), end - 1};
  for (int k = 0; k < BUCKET_POINTS; k++)
    if (k == 0 || picks[k] != picks[k - 1]) kept[count++] = PointAt(source, picks[k]);
  return count;
}

static PetscErrorCode Gather(Report *report, const Point kept[], int count, size_t *total)
{
  PlotFigure *figure = report->plot;
  int *sizes, *starts, size = 2 * count;
  PetscCall(PetscCalloc2(report->ranks, &sizes, report->ranks + 1, &starts));
  PetscCallMPI(MPI_Gather(&size, 1, MPI_INT, sizes, 1, MPI_INT, 0, report->comm));
  for (int r = 0; r < report->ranks; r++) starts[r + 1] = starts[r] + sizes[r];
  *total = starts[report->ranks] / 2;
  PetscCall(MemoryGrow(&figure->points, &figure->pointCapacity, figure->pointCount + *total + 1, sizeof(Point)));
  PetscCallMPI(MPI_Gatherv(kept, size, MPI_DOUBLE, figure->points + figure->pointCount, sizes, starts, MPI_DOUBLE, 0,
                           report->comm));
  return PetscFree2(sizes, starts);
}

static PetscErrorCode AddCurve(PlotFigure *figure, const char *label, CurveStyle style, size_t count)
{
  static const char *const colours[] = {"#1668b8", "#d9541e", "#1a9469", "#9a4fb5",
                                        "#c79500", "#3aaed8", "#c23b6d", "#6b7280"};
  figure->crowded = figure->crowded || (figure->pointCount > FIGURE_POINTS && count > 0);
  if (figure->crowded || count == 0) return PETSC_SUCCESS;
  const Curve *previous = figure->curveCount ? &figure->curves[figure->curveCount - 1] : NULL;
  Curve curve = {.style = style, .colour = "#1c232b", .first = figure->pointCount, .count = count};
  if (style == CURVE_THIN && !label && previous && previous->style == CURVE_THIN) curve.colour = previous->colour;
  else if (style != CURVE_REFERENCE) curve.colour = colours[figure->coloursUsed++ % (sizeof colours / sizeof *colours)];
  snprintf(curve.label, LABEL_SIZE, "%s", label ? label : "");
  PetscCall(MemoryGrow(&figure->curves, &figure->curveCapacity, figure->curveCount + 1, sizeof curve));
  figure->curves[figure->curveCount++] = curve;
  figure->pointCount += count;
  return PETSC_SUCCESS;
}

PetscErrorCode ReportCurve(Report *report, const char *label, CurveStyle style, size_t count, const double x[],
                           const double y[], size_t stride)
{
  Source source = {report->plot, x, y, stride, 0};
  Point kept[BUCKETS * BUCKET_POINTS];
  int64_t own = (int64_t)count, total;
  size_t gathered = 0;
  int used = 0;
  ErrorCheck(PETSC_ERR_ORDER, report->plot, "ReportCurve needs ReportPlot first");
  PetscCallMPI(MPI_Scan(&own, &source.before, 1, MPI_INT64_T, MPI_SUM, report->comm));
  PetscCallMPI(MPI_Allreduce(&own, &total, 1, MPI_INT64_T, MPI_SUM, report->comm));
  source.before -= own;
  const size_t bucket = total <= BUCKETS * BUCKET_POINTS ? 1 : (size_t)(total + BUCKETS - 1) / BUCKETS;
  for (size_t i = 0; i < count; i += bucket) used += ThinBucket(&source, i, PetscMin(i + bucket, count), kept + used);
  PetscCall(Gather(report, kept, used, &gathered));
  return AddCurve(report->plot, label, style, gathered);
}

PetscErrorCode ReportSeries(Report *report, const char *label, CurveStyle style, const Series *series, int xColumn,
                            int yColumn)
{
  return ReportCurve(report, label, style, series->rows, series->values + xColumn, series->values + yColumn,
                     series->columns);
}

/* Returns false if there is nothing to show. */
static bool FitAxes(const PlotFigure *figure, Axis *x, Axis *y)
{
  if (!figure->pointCount) return false;
  *x = (Axis){INFINITY, -INFINITY, figure->logX};
  *y = (Axis){INFINITY, -INFINITY, figure->logY};
  for (const Point *p = figure->points; p < figure->points + figure->pointCount; p++) {
    x->low = fmin(x->low, p->x);
    x->high = fmax(x->high, p->x);
    y->low = fmin(y->low, p->y);
    y->high = fmax(y->high, p->y);
  }
  if (x->low > x->high) return false;
  AxisSeparate(&x->low, &x->high);
  AxisSeparate(&y->low, &y->high);
  const double xMargin = 0.02 * (x->high - x->low), yMargin = 0.05 * (y->high - y->low);
  x->low -= xMargin;
  x->high += xMargin;
  y->low -= yMargin;
  y->high += yMargin;
  return true;
}

/* Paths are written in whole tenths of a pixel, which are short and quick to print. A marker is a round dot. */
static void DrawPath(FILE *stream, const Curve *curve, const Point points[], const Axis *x, const Axis *y, bool dots)
{
  const int width = dots                              ? (curve->count > 300  ? 28
                                                         : curve->count > 60 ? 42
                                                                             : 62)
                    : curve->style == CURVE_THIN      ? 8
                    : curve->style == CURVE_REFERENCE ? 12
                                                      : 18;
  long lastX = -1, lastY = -1;
  fprintf(stream, "<path stroke=\"%s\" stroke-width=\"%d\"%s d=\"", curve->colour, width,
          curve->style == CURVE_REFERENCE ? " stroke-dasharray=\"50 40\"" : "");
  for (const Point *p = points; p < points + curve->count; p++) {
    if (isnan(p->y)) {
      lastX = -1;
      continue;
    }
    const long atX = lround(10 * AxisPlace(x, p->x)), atY = lround(10 * AxisPlace(y, p->y));
    if (atX == lastX && atY == lastY) continue;
    if (dots || lastX < 0) fprintf(stream, "M%ld %ldh0", atX, atY);
    else fprintf(stream, "l%ld %ld", atX - lastX, atY - lastY);
    lastX = atX;
    lastY = atY;
  }
  fputs("\"/>\n", stream);
}

static void DrawCurve(FILE *stream, const Curve *curve, const Point points[], const Axis *x, const Axis *y)
{
  fputs("<g transform=\"scale(.1)\" fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">", stream);
  if (curve->style != CURVE_MARKERS) DrawPath(stream, curve, points, x, y, false);
  if (curve->style == CURVE_MARKERS || (curve->style == CURVE_MARKED_LINE && curve->count <= 300) || curve->count == 1)
    DrawPath(stream, curve, points, x, y, true);
  fputs("</g>", stream);
}

/* Lays the legend out in rows above the axes, and draws it if there is a stream. Returns its height. */
static double Legend(const PlotFigure *figure, double left, double right, FILE *stream)
{
  const Axis pixels = {.low = 0, .high = 1, .start = 0, .end = 1};
  double x = left, y = 12;
  int entries = 0;
  for (const Curve *curve = figure->curves; curve < figure->curves + figure->curveCount; curve++) {
    if (!curve->label[0] || ++entries > LEGEND_ENTRIES) continue;
    const double width = 42 + FigureTextWidth(curve->label);
    if (x + width > right && x > left) {
      x = left;
      y += 18;
    }
    Curve sample = *curve;
    sample.count = curve->style == CURVE_MARKERS ? 1 : 2;
    if (stream) {
      DrawCurve(stream, &sample, (Point[]){{x + (sample.count == 1 ? 14 : 2), y}, {x + 22, y}}, &pixels, &pixels);
      FigureText(stream, x + 29, y + 4, "start", curve->label);
    }
    x += width;
  }
  return entries ? y + 12 : 10;
}

PetscErrorCode PlotDraw(const PlotFigure *figure, FILE *stream)
{
  const double width = figure->wide ? 1040 : 500, height = 320;
  Axis x, y;
  if (!stream || !FitAxes(figure, &x, &y)) return PETSC_SUCCESS;
  x.start = fmax(AxisChooseTicks(&y, 5) + 32, 62);
  x.end = width - 18;
  const double labelWidth = AxisChooseTicks(&x, figure->wide ? 10 : 6);
  if (x.ticks * (labelWidth + 12) > x.end - x.start) AxisChooseTicks(&x, 3);
  y.end = Legend(figure, x.start, x.end, NULL);
  y.start = fmax(height - 44, y.end + 200);
  FigureOpen(stream, figure->title, figure->crowded ? "the first curves only" : "", figure->wide, width, y.start + 44);
  FigureAxes(stream, &x, &y, figure->x, figure->y, true);
  for (int reference = 0; reference < 2; reference++) /* thin dashes must lie on top to be seen */
    for (const Curve *curve = figure->curves; curve < figure->curves + figure->curveCount; curve++)
      if ((curve->style == CURVE_REFERENCE) == reference)
        DrawCurve(stream, curve, figure->points + curve->first, &x, &y);
  Legend(figure, x.start, x.end, stream);
  FigureClose(stream);
  return PETSC_SUCCESS;
}
