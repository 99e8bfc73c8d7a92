/* A box of cells, uniform or stretched along each axis. It is a formula, not an array, so it costs no memory. */
#pragma once

#include "base/compat.h"

typedef enum { GEOMETRY_CARTESIAN, GEOMETRY_AXISYMMETRIC, GEOMETRY_SPHERICAL } Geometry;

/* Cells have the width `finest` between `from` and `to`, and finest + rate * distance outside. */
typedef struct {
  PetscInt cells;
  double lower, upper;
  double from, to, finest, rate; /* rate 0: uniform */
  double growth;                 /* as it was given; rate is its logarithm */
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
/* The axis' factor of the area of the low face of cell i. */
double GridFaceMeasure(const Grid *grid, int d, PetscInt i);
/* The width of the narrowest cells. */
double GridFinest(const Grid *grid, int d);
/* The cell of which one beyond the ends is the image, by period or by mirror. */
PetscInt GridImage(const Grid *grid, int d, PetscInt i, bool periodic, bool *mirrored);

/* A lattice of cells that stands for the grid where that is too large to visit: its points along each axis, and the
 * centre of the cell at one of them. */
void GridLattice(const Grid *grid, PetscInt points[3]);
void GridLatticePoint(const Grid *grid, const PetscInt point[3], double position[3]);

/* The grid in words, whose form is part of the checkpoint's format; and the reverse, for a grid of the hybrid scheme.
 */
enum { GRID_TEXT_SIZE = 1024 };
const char *GridDescribe(const Grid *grid, char text[GRID_TEXT_SIZE]);
bool GridParse(const char *text, Grid *grid);

/* Runs the statement that follows for each cell[3] of the box [from, to), x fastest. */
#define FOR_BOX(cell, from, to)                                                \
  for (PetscInt z_ = (from)[2], (cell)[3]; (cell)[2] = z_, z_ < (to)[2]; z_++) \
    for ((cell)[1] = (from)[1]; (cell)[1] < (to)[1]; (cell)[1]++)              \
      for ((cell)[0] = (from)[0]; (cell)[0] < (to)[0]; (cell)[0]++)
