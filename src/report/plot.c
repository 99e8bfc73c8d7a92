/* Drawing a figure of curves. */
#include "report/plot.h"

#include "output/summary.h"
#include "report/encode.h"
#include "report/pack.h"

enum { LEGEND_ENTRIES = 16, LEGEND_LINE = 18, MOST_MARKS_ON_A_LINE = 300 };
enum { AREA_HEIGHT = 250, NARROW_AREA_HEIGHT = 200 };
enum { SUBPIXELS = 10 }; /* paths are written in whole tenths of a pixel, which are short and quick to print */

/* Steps over a curve's range in which its numbers are kept for the pointer. */
static const double presentLevels = 1e6, frameLevels = 1e5;

static bool HasZeroLine(const PlotFigure *plot)
{
  return plot->plot.zeroLine && !plot->plot.logY;
}

/* Returns false if there is nothing to show. */
static bool FitScales(const PlotFigure *plot, Scale *x, Scale *y)
{
  *x = (Scale){INFINITY, -INFINITY, plot->plot.logX};
  *y = (Scale){INFINITY, -INFINITY, plot->plot.logY};
  for (const CurvePoint *point = plot->points; point < plot->points + plot->pointCount; point++) {
    if (isnan(point->y)) continue;
    x->low = PetscMin(x->low, point->x);
    x->high = PetscMax(x->high, point->x);
    y->low = PetscMin(y->low, point->y);
    y->high = PetscMax(y->high, point->y);
  }
  if (x->low > x->high) return false;
  if (HasZeroLine(plot)) {
    y->low = fmin(y->low, 0);
    y->high = fmax(y->high, 0);
  }

  Scale *const scales[] = {x, y};
  const double margins[] = {0.02, 0.05};
  for (int d = 0; d < 2; d++) {
    const double size = fmax(fabs(scales[d]->low), fabs(scales[d]->high));
    /* The centres of the cells of a tube 1 m long end just short of 1 m, and yet it is not to be shown in mm. */
    scales[d]->label = LabelFor(d == 0 ? plot->x : plot->y, scales[d]->log ? 0 : (1 + margins[d]) * size);
    ScaleSeparate(&scales[d]->low, &scales[d]->high);
    const double margin = margins[d] * (scales[d]->high - scales[d]->low);
    scales[d]->low -= margin;
    scales[d]->high += margin;
  }
  return true;
}

static PetscErrorCode PackFrame(const PlotFigure *plot, const Scale *y, double levels, json_t **frame)
{
  json_t *curves = json_array();
  *frame = json_pack("{sf sf so}", "low", y->low, "high", y->high, "curves", curves);
  for (size_t k = 0; k < plot->curveCount; k++) {
    const PlotCurve *curve = &plot->curves[k];
    const CurvePoint *points = plot->points + curve->first;
    json_t *xs, *ys;
    PetscCall(PackList(curve->count, &points->x, 2, levels, &xs));
    PetscCall(PackList(curve->count, &points->y, 2, levels, &ys));
    json_array_append_new(curves, json_pack("{so so so}", "label", JsonText(curve->label), "x", xs, "y", ys));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode PlotRecord(const PlotFigure *plot, json_t **frame)
{
  Scale x, y;
  if (plot->plot.logY || !FitScales(plot, &x, &y)) return PETSC_SUCCESS; /* the script draws even ticks only */
  return PackFrame(plot, &y, frameLevels, frame);
}

/* In subpixels. A marker is a round dot, and smaller where there are many. */
static int StrokeWidth(const PlotCurve *curve, bool dots)
{
  if (dots) return curve->count > MOST_MARKS_ON_A_LINE ? 28 : curve->count > 60 ? 42 : 62;
  return curve->style == CURVE_THIN ? 8 : curve->style == CURVE_REFERENCE ? 12 : 18;
}

static void PutPath(FILE *stream, const PlotCurve *curve, const CurvePoint points[], const Scale *x, const Scale *y,
                    bool dots)
{
  long last[2] = {0, 0};
  bool joined = false;
  fprintf(stream, "<path class=\"%s\" stroke-width=\"%d\"%s d=\"", dots ? "dots" : "line", StrokeWidth(curve, dots),
          curve->style == CURVE_REFERENCE ? " stroke-dasharray=\"50 40\"" : "");
  for (const CurvePoint *point = points; point < points + curve->count; point++) {
    if (isnan(point->y)) {
      joined = false;
      continue;
    }
    const double height = PetscClipInterval(point->y, y->low, y->high);
    const long at[2] = {lround(SUBPIXELS * ScalePlace(x, point->x)), lround(SUBPIXELS * ScalePlace(y, height))};
    if (joined && at[0] == last[0] && at[1] == last[1]) continue;
    if (dots || !joined) {
      EncodePathStep(stream, 'M', at[0], at[1]);
      fputs("h0", stream);
    } else EncodePathStep(stream, 'l', at[0] - last[0], at[1] - last[1]);
    memcpy(last, at, sizeof last);
    joined = true;
  }
  fputs("\"/>", stream);
}

/* `index` is the curve's place in the data, or -1 for a sample in the legend. */
static void PutCurve(FILE *stream, const PlotCurve *curve, long index, const CurvePoint points[], const Scale *x,
                     const Scale *y)
{
  const bool marked = curve->style == CURVE_MARKED_LINE && curve->count <= MOST_MARKS_ON_A_LINE;
  fprintf(stream, "<g transform=\"scale(%g)\" fill=\"none\" stroke=\"%s\"", 1.0 / SUBPIXELS, curve->colour);
  if (index >= 0) fprintf(stream, " data-curve=\"%ld\"", index);
  fputs(" stroke-linecap=\"round\" stroke-linejoin=\"round\">", stream);
  if (curve->style != CURVE_MARKERS) PutPath(stream, curve, points, x, y, false);
  if (curve->style == CURVE_MARKERS || marked || curve->count == 1) PutPath(stream, curve, points, x, y, true);
  fputs("</g>\n", stream);
}

/* Lays the legend out in rows from `top` down, and draws it if asked to. Returns where it ends. */
static double Legend(const PlotFigure *plot, const Figure *figure, double top, bool draws)
{
  enum { SAMPLE_WIDTH = 29, GAP = 14 };
  const Scale pixels = {.low = 0, .high = FULL_WIDTH, .start = 0, .end = FULL_WIDTH};
  const double left = figure->narrow ? 4 : LEFT_MARGIN, right = FigureWidth(figure);
  double x = left, y = top + LEGEND_LINE / 2.0;
  int entries = 0;
  for (size_t k = 0; k < plot->curveCount; k++) {
    PlotCurve sample = plot->curves[k];
    if (!sample.label[0] || ++entries > LEGEND_ENTRIES) continue;
    const double width = SAMPLE_WIDTH + TextWidth(sample.label);
    if (x + width > right && x > left) {
      x = left;
      y += LEGEND_LINE;
    }
    sample.count = sample.style == CURVE_MARKERS ? 1 : 2;
    if (draws) {
      const CurvePoint ends[] = {{x + (sample.count == 1 ? 14 : 2), y}, {x + 22, y}};
      PutCurve(figure->stream, &sample, -1, ends, &pixels, &pixels);
      FigureText(figure, x + SAMPLE_WIDTH, y + 4, "", right - x - SAMPLE_WIDTH, sample.label);
    }
    x += width + GAP;
  }
  return entries ? y + 13 : top + 4;
}

static void PutPicture(const PlotFigure *plot, const Figure *figure, const char *note, Scale *x, Scale *y)
{
  const double top = FigureHeadingHeight(note);
  y->end = Legend(plot, figure, top, false);
  y->start = y->end + (figure->narrow ? NARROW_AREA_HEIGHT : AREA_HEIGHT);
  x->start = fmax(FigureLeftMargin(y), LEFT_MARGIN);
  x->end = FigureWidth(figure) - RIGHT_MARGIN;
  ScaleFitTicks(x);

  FigureOpenPicture(figure, plot->title, note, y->start + BOTTOM_MARGIN);
  FigureAxes(figure, x, y, true);
  if (HasZeroLine(plot))
    fprintf(figure->stream,
            "<path class=\"zero\" stroke=\"#39424e\" transform=\"translate(0 %.1f)\" d=\"M%g 0H%g\"/>\n",
            ScalePlace(y, 0), x->start, x->end);
  for (int reference = 0; reference < 2; reference++) /* thin dashes must lie on top to be seen */
    for (size_t k = 0; k < plot->curveCount; k++) {
      const PlotCurve *curve = &plot->curves[k];
      if ((curve->style == CURVE_REFERENCE) == reference)
        PutCurve(figure->stream, curve, (long)k, plot->points + curve->first, x, y);
    }
  Legend(plot, figure, top, true);
  FigureClosePicture(figure);
}

PetscErrorCode PlotDraw(const PlotFigure *plot, Figure *figure)
{
  Scale x, y;
  json_t *present;
  if (!FitScales(plot, &x, &y)) return PETSC_SUCCESS;
  char note[LABEL_BYTES];
  snprintf(note, sizeof note, "%s", plot->crowded ? "the first curves only" : plot->note);
  if (plot->plot.clipped && !plot->plot.logY && !figure->moment.timed) PetscCall(PlotClip(plot, &y, note));
  figure->wide = plot->plot.wide;
  FigureOpen(figure, plot->title);
  for (int narrow = 0; narrow < 2; narrow++) {
    figure->narrow = narrow;
    PutPicture(plot, figure, note, &x, &y);
  }
  PetscCall(PackFrame(plot, &y, presentLevels, &present));
  json_t *data = json_pack("{ss so so}", "kind", "plot", "x", FigureDescribeScale(&x), "y", FigureDescribeScale(&y));
  return FigureClose(figure, data, present);
}
