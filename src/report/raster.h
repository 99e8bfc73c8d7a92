/* A grid of pixels that each rank paints its own cells into. Coordinates count pixels from the lower left corner. */
#pragma once

#include "base/error.h"

typedef struct {
  int width, height;
  float *values, *second; /* -INFINITY where nothing is painted; `second` may be NULL */
  uint8_t *ink;           /* the opacity of the lines on top */
  double cell[2];         /* the size of the largest rectangle */
} Raster;

typedef struct {
  double x, y, value, second;
} Vertex;

PetscErrorCode RasterCreate(int width, int height, bool second, Raster *raster);
PetscErrorCode RasterDestroy(Raster *raster);

/* A shape paints the pixels whose centres it covers. A rectangle has the values of its lower corner. */
void RasterRectangle(Raster *raster, Vertex lower, Vertex upper);
void RasterTriangle(Raster *raster, Vertex a, Vertex b, Vertex c);
void RasterLine(Raster *raster, Vertex from, Vertex to, double opacity);

/* Collective. Lays the rasters of all ranks over that of rank 0. */
PetscErrorCode RasterMerge(Raster *raster, MPI_Comm comm);
/* Inks the lines on which `second` has one of the levels, which rise. */
PetscErrorCode RasterContours(Raster *raster, int count, const float levels[], float lineWidth);
