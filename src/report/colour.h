/* The colours of a map, and its colour bar. */
#pragma once

#include "report/figure.h"
#include "report/raster.h"
#include "report/report.h"

enum { RAMP_ANCHORS = 9, COLOUR_BAR_HEIGHT = 56 };

typedef struct {
  uint32_t anchors[RAMP_ANCHORS]; /* evenly spaced */
  uint32_t lines, blank;          /* colours that stand out against these: for contours, and where there is no value */
} ColourRamp;

typedef struct {
  const ColourRamp *ramp;
  Scale bar;          /* the values at the ends of the ramp */
  double least, most; /* the true range */
  bool clipped;       /* it reaches beyond the ramp */
} Colouring;

PetscErrorCode ColouringChoose(const Map *map, const Raster *raster, Colouring *colouring);
/* The raster's values as an image's address. */
PetscErrorCode ColouringPutAddress(FILE *stream, const Colouring *colouring, const Raster *raster);
/* The bar, with the true range above its ends. */
void ColouringPutBar(const Figure *figure, const Colouring *colouring, double top);
