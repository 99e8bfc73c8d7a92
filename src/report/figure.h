/* What the figures of a report share; private to src/report. A figure is an SVG element that can stand alone. */
#pragma once

#include "report/report.h"

enum { LABEL_SIZE = 256, MAX_TICKS = 16, TICK_SIZE = 32 };

typedef struct {
  double low, high; /* on a log axis, the logarithms */
  bool log;
  double start, end; /* where they are drawn */
  int ticks;
  double at[MAX_TICKS];
  char labels[MAX_TICKS][TICK_SIZE];
} Axis;

/* Widens a range that is empty or mere rounding noise. */
void AxisSeparate(double *low, double *high);
/* Chooses about `wanted` round values. Returns the width of the longest label. */
double AxisChooseTicks(Axis *axis, int wanted);
static inline double AxisPlace(const Axis *axis, double value)
{
  return axis->start + (axis->end - axis->start) * ((value - axis->low) / (axis->high - axis->low));
}

/* The figure's caption and the start of its picture. */
void FigureOpen(FILE *stream, const char *title, const char *note, bool wide, double width, double height);
void FigureAxes(FILE *stream, const Axis *x, const Axis *y, const char *xLabel, const char *yLabel, bool grid);
void FigureText(FILE *stream, double x, double y, const char *anchor, const char *text);
double FigureTextWidth(const char *text);
void FigureClose(FILE *stream);

typedef struct PlotFigure PlotFigure;
typedef struct MapFigure MapFigure;

struct Report {
  MPI_Comm comm;
  int rank, ranks;
  PlotFigure *plot; /* at most one of these two is open */
  MapFigure *map;
  FILE *stream; /* on rank 0 */
  char *html;
  size_t size;
  int figures, leftOut;
};

PetscErrorCode PlotOpen(Report *report, const Plot *plot);
PetscErrorCode MapOpen(Report *report, const Map *map);
/* Rank 0 alone has a stream, and none once the page is full. */
PetscErrorCode PlotDraw(const PlotFigure *figure, FILE *stream);
PetscErrorCode MapDraw(const Report *report, FILE *stream);
PetscErrorCode PlotDestroy(PlotFigure **figure);
PetscErrorCode MapDestroy(MapFigure **figure);
