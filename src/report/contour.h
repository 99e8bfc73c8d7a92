/* Contour lines of a raster's second layer, as the data of an SVG path. */
#pragma once

#include "report/raster.h"

/* Coordinates run from 0 to CONTOUR_SPAN across the raster, rightwards and upwards. */
enum { CONTOUR_SPAN = 10000, MAX_CONTOUR_LEVELS = 32 };

/* The levels rise. It starts no further line once the stream holds `mostBytes`, and then sets *cut. */
PetscErrorCode ContourTrace(const Raster *raster, int count, const float levels[], FILE *stream, long mostBytes,
                            bool *cut);
