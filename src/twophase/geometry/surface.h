/* A closed surface of triangles, and what lies inside it. A ray along x counts the triangles that it crosses, and bins
 * in y and z list those that it may cross. All of it is local. */
#pragma once

#include "twophase/geometry/interval.h"
#include "twophase/geometry/stl.h"

typedef struct {
  size_t count;
  Triangle *triangles;
  Box bounds;
  bool oriented; /* neighbours agree on which side is out; then shells may overlap */
  int bins;      /* along y and along z */
  size_t *starts, *members;
  /* The crossings of the latest ray, since bisection asks for many points on one. */
  double ray[2];
  size_t crossingCount, crossingCapacity;
  struct Crossing *crossings;
} Surface;

/* For a surface that has its triangles: joins their corners, refuses it unless it is closed, and fills the bins. */
PetscErrorCode SurfaceSetUp(const char *path, Surface *surface);
PetscErrorCode SurfaceDestroy(Surface *surface);

PetscErrorCode SurfaceEncloses(Surface *surface, const double point[3], bool *inside);
/* False only if no triangle reaches into the box. */
bool SurfaceMayCross(const Surface *surface, const Box *box);
