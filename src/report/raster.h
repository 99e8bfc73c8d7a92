/* A grid of pixels that each rank paints its own cells into. Coordinates count pixels from the lower left corner. */
#pragma once

#include "base/error.h"

/* What the second number of a pixel is. */
typedef enum { SECOND_NONE, SECOND_CONTOURED, SECOND_NEARNESS /* the nearer shape hides the other */ } SecondLayer;

typedef struct {
  int width, height;
  SecondLayer kind;
  float *values, *second; /* -INFINITY where nothing is painted */
  uint8_t *ink;           /* the opacity of the lines or the shadow on top */
  double *centres[2];     /* of the rectangles that cover each column and each row; -INFINITY where none does */
  float least, most;      /* of all values within the raster, even those of shapes too small to cover a pixel */
  bool inked;
} Raster;

typedef struct {
  double x, y, value, second;
} Vertex;

PetscErrorCode RasterCreate(int width, int height, SecondLayer kind, Raster *raster);
PetscErrorCode RasterDestroy(Raster *raster);

/* A shape paints the pixels whose centres it covers. A rectangle has the values of its lower corner. */
void RasterRectangle(Raster *raster, Vertex lower, Vertex upper);
/* A convex polygon. The shadow, from 0 to 1, counts only where shapes hide each other. */
void RasterPolygon(Raster *raster, int count, const Vertex corners[], double shadow);
void RasterLine(Raster *raster, Vertex from, Vertex to);

/* Collective. These lay the rasters of all ranks over that of rank 0: what contours need, and all else. */
PetscErrorCode RasterMergeSecond(Raster *raster, MPI_Comm comm);
PetscErrorCode RasterMerge(Raster *raster, MPI_Comm comm);
void RasterClearSecond(Raster *raster);

/* Widens a range to take in the painted ones among `size` pixels. */
void RasterExtremes(const float values[], int size, float *least, float *most);
