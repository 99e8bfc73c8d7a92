/* The figures of report.html, drawn by a solver's `report` hook. Starting a figure ends the one before.
 * What returns an error code is collective; painting is local. No rank holds more than a picture's worth of data.
 *
 *     PetscCall(ReportPlot(report, &(Plot){"Density", "x [m]", "density [kg/m^3]"}));
 *     PetscCall(ReportCurve(report, "exact", CURVE_REFERENCE, rows, table, table + 2, columns));
 *     PetscCall(ReportCurve(report, "Runnel", CURVE_LINE, rows, table, table + 1, columns));
 *
 *     PetscCall(ReportMap(report, &(Map){"Speed [m/s]", {0, 0}, {1, 1}, .contours = CONTOURS_STREAMLINES}));
 *     for (each of my cells) ReportQuad(report, corners, speeds, streamFunction);
 */
#pragma once

#include "output/series.h"

typedef struct Report Report;

/* Texts are copied. Units go in brackets, with ^2 and ^3 for powers. */
typedef struct {
  const char *title, *x, *y;
  bool logX, logY;
  bool wide; /* the whole width of the page */
} Plot;

typedef enum {
  CURVE_LINE,
  CURVE_MARKERS,
  CURVE_MARKED_LINE,
  CURVE_REFERENCE, /* dark and dashed, for an exact solution */
  CURVE_THIN,      /* one of many, such as trajectories; with a NULL label they share a colour */
} CurveStyle;

/* A plot that gets no point is left out. */
PetscErrorCode ReportPlot(Report *report, const Plot *plot);
/* Each rank brings its own points (perhaps none), `stride` doubles apart; they follow each other in rank order. Data
 * that every rank holds are passed by rank 0 alone. Long curves are thinned, keeping their peaks. A value that is not
 * finite, or not positive on a log axis, breaks the line. A NULL label stays out of the legend; a NULL x counts from 0.
 */
PetscErrorCode ReportCurve(Report *report, const char *label, CurveStyle style, size_t count, const double x[],
                           const double y[], size_t stride);
/* One column of a series against another. */
PetscErrorCode ReportSeries(Report *report, const char *label, CurveStyle style, const Series *series, int xColumn,
                            int yColumn);

/* What is drawn from the second scalar that comes with each cell. */
typedef enum { CONTOURS_NONE, CONTOURS_INTERFACE /* where it is 1/2 */, CONTOURS_STREAMLINES } Contours;

/* A scalar field in colour, to scale. */
typedef struct {
  const char *title;         /* with the unit */
  double lower[2], upper[2]; /* the window, the same on every rank; what lies outside is cut off */
  Contours contours;
  const char *x, *y; /* "x" and "y" if NULL */
  bool centred;      /* blue to red about zero, for a signed field */
  bool clipped;      /* the colours leave out the most extreme 1% at each end, for a singular field */
  bool mirrored;     /* also shows the mirror image in y = lower[1] */
} Map;

PetscErrorCode ReportMap(Report *report, const Map *map);
/* A cell of one colour. Contours of `second` are smoothed over the size of a cell. */
void ReportRectangle(Report *report, const double lower[2], const double upper[2], double value, double second);
/* A straight-sided patch, its corners in order round it, shaded between their values. `second` may be NULL. */
void ReportQuad(Report *report, double corners[4][2], const double values[4], const double second[4]);
/* A piece of a mesh line. */
void ReportLine(Report *report, const double from[2], const double to[2]);

/* The rest is for src/run. */
PetscErrorCode ReportCreate(MPI_Comm comm, Report **report);
/* Ends the last figure, and gives rank 0 the HTML of all so far. It belongs to the report. */
PetscErrorCode ReportFinish(Report *report, const char **html);
PetscErrorCode ReportDestroy(Report **report);
