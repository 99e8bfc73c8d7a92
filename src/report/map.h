/* A figure of a field in colour. map.c keeps its raster and its contours, and map_draw.c puts them on the page. */
#pragma once

#include "base/buffer.h"
#include "report/figure.h"
#include "report/raster.h"
#include "report/report.h"

/* How a Scene becomes a plane: the rows of `axes` give a point's x and y in the map, and its nearness to the eye. */
typedef struct {
  double axes[3][3];
  double lower[3], upper[3];
  double cut; /* of a slice: the nearness of its plane */
} View;

typedef struct {
  Map map; /* its texts are those below */
  char title[LABEL_BYTES], x[LABEL_BYTES], y[LABEL_BYTES], note[LABEL_BYTES];
  bool wide, forFrame;
  double perLength[2]; /* pixels */
  Raster raster;
  Buffer contours;  /* the data of a path, on rank 0 */
  bool contoursCut; /* there were too many to draw all */
  View view;
} MapFigure;

/* The size of the field in a picture, and by how much it is stretched along an axis. */
typedef struct {
  double size[2], stretch;
  int stretchedAxis;
} MapArea;

/* A frame of a playback gets fewer pixels. */
PetscErrorCode MapCreate(const Map *map, bool forFrame, MapFigure **figure);
/* Makes it a view of surfaces, in which nearer shapes hide others. */
PetscErrorCode MapUseNearness(MapFigure *figure);
PetscErrorCode MapDestroy(MapFigure **figure);
MapArea MapFitArea(const MapFigure *map, bool narrow, double leftMargin);

static inline Vertex MapVertex(const MapFigure *figure, const double position[2], double value, double second)
{
  /* Neighbours may round their common side differently, so it must not pass through the centre of a pixel. */
  const double nudge[2] = {1e-5, 1.7e-5};
  return (Vertex){(position[0] - figure->map.lower[0]) * figure->perLength[0] - nudge[0],
                  (position[1] - figure->map.lower[1]) * figure->perLength[1] - nudge[1], value, second};
}

static inline bool MapIsSurface(const MapFigure *figure)
{
  return figure->raster.kind == SECOND_NEARNESS;
}

static inline void ViewProject(const View *view, const double point[3], double projected[3])
{
  for (int r = 0; r < 3; r++)
    projected[r] = view->axes[r][0] * point[0] + view->axes[r][1] * point[1] + view->axes[r][2] * point[2];
}

/* Collective. Adds the contours of the second layer, and clears it. */
PetscErrorCode MapTraceContours(MapFigure *figure, MPI_Comm comm);
/* Collective. Brings all that is painted to rank 0. */
PetscErrorCode MapMerge(MapFigure *figure, MPI_Comm comm);

/* The data of one frame of a playback. */
PetscErrorCode MapRecord(const MapFigure *map, json_t **frame);
PetscErrorCode MapDraw(const MapFigure *map, Figure *figure);
