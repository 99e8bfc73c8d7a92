/* A box of cells, uniform or stretched along each axis. It is a formula, not an array, so it costs no memory. */
#pragma once

#include "base/compat.h"

typedef enum { GEOMETRY_CARTESIAN, GEOMETRY_AXISYMMETRIC, GEOMETRY_SPHERICAL } Geometry;

/* Cells have the width `finest` between `from` and `to`, and finest + rate * distance outside. */
typedef struct {
  PetscInt cells;
  double lower, upper;
  double from, to, finest, rate; /* rate 0: uniform */
} Axis;

typedef struct {
  int dimension;
  int span; /* cells of an element along an axis; they are equally wide */
  Geometry geometry;
  Axis axis[3]; /* those past the dimension have one cell */
} Grid;

/* Stretches an axis so that outside [from, to] each cell is `growth` times as wide as the one before. */
void AxisStretch(Axis *axis, double from, double to, double growth);

/* The low face of cell i. */
double GridFace(const Grid *grid, int d, PetscInt i);
double GridCentre(const Grid *grid, int d, PetscInt i);
double GridWidth(const Grid *grid, int d, PetscInt i);
/* The cell that holds x, or the nearest. */
PetscInt GridLocate(const Grid *grid, int d, double x);
/* The power of the coordinate in the volume element: 0, 1 or 2. */
int GridPower(const Grid *grid, int d);
/* The axis' factor of a cell's volume; a radius brings the whole ring or shell. */
double GridMeasure(const Grid *grid, int d, PetscInt i);
