/* A figure of curves. curve.c collects them on rank 0, and plot.c draws them there. */
#pragma once

#include "report/figure.h"
#include "report/report.h"

typedef struct {
  double x, y; /* logarithms on a log axis; NaN at a gap */
} CurvePoint;

typedef struct {
  char label[LABEL_BYTES];
  CurveStyle style;
  const char *colour;
  size_t first, count; /* among the figure's points */
} PlotCurve;

typedef struct {
  Plot plot; /* its texts are those below */
  char title[LABEL_BYTES], x[LABEL_BYTES], y[LABEL_BYTES], note[LABEL_BYTES];
  PlotCurve *curves;
  CurvePoint *points;
  size_t curveCount, curveCapacity, pointCount, pointCapacity, coloursUsed;
  int buckets;  /* into which a long curve is cut */
  bool crowded; /* curves were left out */
} PlotFigure;

/* This rank's part of a curve, as ReportCurve takes it. */
typedef struct {
  size_t count;
  const double *x, *y;
  size_t stride;
} CurveSource;

/* A frame of a playback gets fewer points. */
PetscErrorCode PlotCreate(const Plot *plot, bool forFrame, PlotFigure **figure);
PetscErrorCode PlotDestroy(PlotFigure **figure);
/* Collective. */
PetscErrorCode PlotAddCurve(PlotFigure *figure, MPI_Comm comm, const char *label, CurveStyle style,
                            const CurveSource *source);

/* Narrows the axis if narrow peaks would flatten all else, and then says so in the note. */
PetscErrorCode PlotClip(const PlotFigure *plot, Scale *y, char note[LABEL_BYTES]);

/* The data of one frame of a playback, or NULL if there is nothing to play. */
PetscErrorCode PlotRecord(const PlotFigure *plot, json_t **frame);
PetscErrorCode PlotDraw(const PlotFigure *plot, Figure *figure);
