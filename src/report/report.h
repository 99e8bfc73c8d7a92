/* The figures of report.html, drawn by a solver's `report` hook. Starting a figure ends the one before.
 * What returns an error code is collective; painting is local. No rank holds more than a picture's worth of data.
 *
 *     PetscCall(ReportPlot(report, &(Plot){"Density", "x [m]", "density [kg/m^3]"}));
 *     PetscCall(ReportCurve(report, "exact", CURVE_REFERENCE, rows, table, table + 2, columns));
 *     PetscCall(ReportCurve(report, "Runnel", CURVE_LINE, rows, table, table + 1, columns));
 *
 *     PetscCall(ReportMap(report, &(Map){"Speed [m/s]", {0, 0}, {1, 1}, .contours = CONTOURS_STREAMLINES}));
 *     for (each of my cells) ReportQuad(report, corners, speeds, streamFunction);
 *
 * Numbers are in SI, and a label names its unit in brackets, with ^2 and ^3 for powers. The figure then chooses mm, kPa
 * and the like for itself. Texts are copied. playback.h lets the figures of a run in time be played through.
 */
#pragma once

#include "output/series.h"

typedef struct Report Report;

/* ---- Curves ---- */

typedef struct {
  const char *title, *x, *y;
  bool logX, logY;
  bool wide;        /* the whole width of the page */
  bool diagnostic;  /* about the solver and not the flow, as a convergence history is; it is folded away */
  bool zeroLine;    /* y = 0 is drawn and kept in view, for a value whose sign matters */
  const char *note; /* a line under the title, or NULL */
  bool clipped;     /* for curves that may be singular: narrow peaks that would flatten the rest are cut off */
} Plot;

typedef enum {
  CURVE_LINE,
  CURVE_MARKERS,
  CURVE_MARKED_LINE,
  CURVE_REFERENCE, /* dark and dashed, for an exact solution */
  CURVE_THIN,      /* one of many, such as trajectories; with a NULL label they share a colour */
  CURVE_MEASURED,  /* markers in the colour of the curve before: the data to which that was fitted */
  CURVE_BARS,      /* thin, in the colour of the curve before: its errors, as pairs of points with gaps between */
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

/* ---- Fields in a plane ---- */

/* What is drawn from the second scalar that comes with each cell. */
typedef enum { CONTOURS_NONE, CONTOURS_INTERFACE /* where it is 1/2 */, CONTOURS_STREAMLINES } Contours;

/* A scalar field in colour, with its true range. It is to scale, unless it is long and thin. */
typedef struct {
  const char *title;         /* with the unit */
  double lower[2], upper[2]; /* the window, the same on every rank; what lies outside is cut off */
  Contours contours;
  const char *x, *y; /* "x" and "y" if NULL */
  bool centred;      /* blue to red about zero, for a signed field */
  bool clipped;      /* for a field that may be singular: if its extremes would wash out the rest, they get no shades */
  bool mirrored;     /* also shows the mirror image in y = lower[1] */
  bool grey;         /* black at 0 and white at 1, for schlieren */
  bool diagnostic;   /* as in a Plot */
  int64_t cells[2];  /* along an axis on which equal rectangles fill the window, their number: a pixel each will do */
  const char *note;  /* under the title, as "blank: solid"; or NULL */
} Map;

PetscErrorCode ReportMap(Report *report, const Map *map);
/* A cell of a rectilinear grid, in one colour. Contours take `second` to be the value at its centre. A value that is
 * NaN leaves the cell blank, as for a solid. */
void ReportRectangle(Report *report, const double lower[2], const double upper[2], double value, double second);
/* A straight-sided patch, its corners in order round it, shaded between their values. `second` may be NULL. NaN
 * values leave it blank, but still give its `second` to the contours. */
void ReportQuad(Report *report, double corners[4][2], const double values[4], const double second[4]);
/* A piece of a mesh line, or of the outline of a body. */
void ReportLine(Report *report, const double from[2], const double to[2]);
/* Draws the contours of what is painted so far, so that the cells can be painted again with another `second`. */
PetscErrorCode ReportContours(Report *report);

/* ---- Fields in space ---- */

typedef struct {
  const char *title;         /* with the unit; the plane or the side of the view is added to it */
  double lower[3], upper[3]; /* in metres, the same on every rank */
  bool centred, clipped;     /* as in a Map */
} Scene;

/* A map of the plane on which coordinate `axis` is `at`. The plane may be a face of the box. */
PetscErrorCode ReportSlice(Report *report, const Scene *scene, int axis, double at);
/* Paints what the slice cuts of a straight-edged brick. Corner i + 2 j + 4 k is at (i, j, k). Corners may coincide: a
 * tetrahedron abcd is a b c c d d d d, and a prism abc def is a b c c d e f f. */
void ReportBrick(Report *report, double corners[8][3], const double values[8]);

/* A map on the walls, seen at a slant with y upwards. Only the wetted side of a wall is shown, so one looks through the
 * near side of a duct at its far side and at the bodies in it. The view from `behind` shows the other half. */
PetscErrorCode ReportSurface(Report *report, const Scene *scene, bool behind);
/* A piece of a wall, its corners in order round it; two may coincide. The normal points out of the fluid. */
void ReportFacet(Report *report, double corners[4][3], const double values[4], const double normal[3]);

/* ---- For src/run ---- */

PetscErrorCode ReportCreate(MPI_Comm comm, Report **report);
/* Ends the last figure, and gives rank 0 the HTML of all so far but the diagnostic ones. It belongs to the report. */
PetscErrorCode ReportFinish(Report *report, const char **html);
/* Local. After ReportFinish, the HTML of the diagnostic figures. */
const char *ReportDiagnostics(const Report *report);
PetscErrorCode ReportDestroy(Report **report);
