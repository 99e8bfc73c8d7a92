/* A report and its open figure; private to src/report. */
#pragma once

#include "report/map.h"
#include "report/plot.h"

struct Report {
  MPI_Comm comm;
  PlotFigure *plot; /* at most one of these two is open */
  MapFigure *map;

  /* Rank 0 keeps what the figures become: the HTML of a page, or else the data of one frame of a playback. */
  Buffer figures, diagnostics;
  json_t *frame;      /* {title: data}; on every rank, but empty on the others */
  Moment moment;      /* of the figures being drawn */
  size_t staticBytes; /* of the page so far, without its frames */
  int drawn, leftOut;
  bool first; /* this is rank 0 */
};

/* Collective. Draws and frees the open figure, if there is one. */
PetscErrorCode ReportEndFigure(Report *report);
