/* What plots and maps share on the page. A <figure> holds the same picture twice, as SVG for a wide and for a narrow
 * screen, and then its numbers as JSON. The first SVG can stand alone. The class names are those of report.js. */
#pragma once

#include "base/error.h"
#include "report/scale.h"
#include <jansson.h>
#include <stdio.h>

/* Widths in pixels: of a telephone, and of half and all of the page. report.css leaves just this much room. */
enum { NARROW_WIDTH = 360, HALF_WIDTH = 506, FULL_WIDTH = 1050 };
/* Room around the axes, for the ticks and the labels. */
enum { LEFT_MARGIN = 62, RIGHT_MARGIN = 18, BOTTOM_MARGIN = 44 };

/* When a figure of a run in time was drawn. */
typedef struct {
  bool timed;
  double time;
  json_t *frames; /* those recorded earlier */
} Moment;

typedef struct {
  FILE *stream;
  int id; /* unique on the page */
  Moment moment;
  bool wide;
  bool narrow; /* which of the two pictures is being drawn */
} Figure;

static inline double FigureWidth(const Figure *figure)
{
  return figure->narrow ? NARROW_WIDTH : figure->wide ? FULL_WIDTH : HALF_WIDTH;
}

/* The caption is for readers that cannot see the picture. */
void FigureOpen(const Figure *figure, const char *caption);
/* Writes the numbers, with `present` as the last frame. It takes over both objects. */
PetscErrorCode FigureClose(const Figure *figure, json_t *data, json_t *present);
/* What the script needs of an axis. */
json_t *FigureDescribeScale(const Scale *scale);

/* The height that the title and the note take at the top of a picture. */
double FigureHeadingHeight(const char *note);
void FigureOpenPicture(const Figure *figure, const char *title, const char *note, double height);
void FigureClosePicture(const Figure *figure);

/* Chooses the ticks of y, which has its start and end. Returns the margin that they and the label need. */
double FigureLeftMargin(Scale *y);
/* The frame with its ticks and labels. A plot has a grid, and a y axis that follows the frames of a playback. */
void FigureAxes(const Figure *figure, const Scale *x, const Scale *y, bool plot);
/* The rectangle within which the pointer reads values. */
void FigureArea(const Figure *figure, const Scale *x, const Scale *y, bool framed);
/* `attributes` are written as they are. Text that is wider than `room` gets a smaller font. */
void FigureText(const Figure *figure, double x, double y, const char *attributes, double room, const char *text);
