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
  bool crowded; /* curves were left out */
} PlotFigure;

/* This rank's part of a curve, as ReportCurve takes it. */
typedef struct {
  size_t count;
  const double *x, *y;
  size_t stride;
} CurveSource;

PetscErrorCode PlotCreate(const Plot *plot, PlotFigure **figure);
PetscErrorCode PlotDestroy(PlotFigure **figure);
/* Collective. */
PetscErrorCode PlotAddCurve(PlotFigure *figure, MPI_Comm comm, const char *label, CurveStyle style,
                            const CurveSource *source);

/* The data of one frame of a playback, or NULL if there is nothing to play. */
PetscErrorCode PlotRecord(const PlotFigure *plot, json_t **frame);
PetscErrorCode PlotDraw(const PlotFigure *plot, Figure *figure);
