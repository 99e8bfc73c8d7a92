/* A plane solution in the report. */
#pragma once

#include "hp/post/output.h"
#include "report/report.h"

typedef struct {
  Map map;
  /* Places among the numbers that the output's `sample` gives: for the colour, and for map.contours if it has any. */
  int colour, contour;
  bool mesh; /* draws the cells' edges too */
} HpPicture;

/* Collective. */
PetscErrorCode HpDraw(MPI_Comm comm, Report *report, const HpSpace *space, const double values[],
                      const HpOutput *output, const HpPicture *picture);
