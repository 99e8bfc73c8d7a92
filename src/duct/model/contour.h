/* The duct's cross-section along its axis, and the landmarks that decide the flow. Every rank holds a copy. */
#pragma once

#include "case/contour.h"
#include "duct/model/kinks.h"

typedef struct {
  double x, area;
} Station;

typedef struct {
  /* The shape: a formula or, if that is NULL, a table; the area is factor * shape^power. */
  Formula *formula;
  ContourTable table;
  double factor, from, to;
  int power;
  double scale; /* of the areas, against those given; the factor includes it */

  /* Found by DuctContourFindLandmarks. */
  size_t stationCount;
  Station *stations; /* between two of them the area is monotone */
  Places corners;    /* in rising order: where the wall has a kink or, in a smooth table, its curvature jumps */
  double throatArea; /* the least */
  double throatFrom, throatTo; /* the first place that has it; they differ if the throat is flat */
  double step;                 /* the place of a jump in area that draws only a warning, or NaN */
} DuctContour;

/* Local. Refuses an area that is not positive or that jumps; `where` starts the message. */
PetscErrorCode DuctContourFindLandmarks(DuctContour *contour, const char *where);
PetscErrorCode DuctContourDestroy(DuctContour *contour);

/* Makes all areas so many times those given. */
void DuctContourScale(DuctContour *contour, double scale);

double DuctContourArea(const DuctContour *contour, double x);
/* The first place past the throat where the duct is as wide as this, or NaN. */
double DuctContourReach(const DuctContour *contour, double area);
/* The first place past x to which the duct narrows again, or NaN. */
double DuctContourNextThroat(const DuctContour *contour, double x);
