/* Integrals over a cell or a face that is divided into parts, such as regions or bodies, of which only the part at a
 * point can be asked. It goes one axis at a time: bisection finds where the lines along the axis change their part, and
 * Gauss points take over in between. That is exact for a flat edge. All of it is local. */
#pragma once

#include "twophase/geometry/interval.h"
#include "twophase/grid/grid.h"

/* Samples keep this far inside a cell, in widths, so that an edge on a face cuts neither neighbour. */
static const double sampleInset = 1e-9;

typedef PetscErrorCode PartFinder(void *context, const double position[3], int *part);

typedef struct {
  const Grid *grid;
  Box box;          /* a face has no width along its normal */
  PartFinder *find; /* NULL: it is all one part */
  /* The weights are in proportion to the volumes, also in curved geometry. */
  PetscErrorCode (*add)(void *context, const double position[3], int part, double weight);
  void *context;
  int part;   /* that one part */
  int slices; /* of its width along each axis, if more than one */
} Quadrature;

/* The cells [from, to) of the grid. */
Box BoxOfCells(const Grid *grid, const PetscInt from[3], const PetscInt to[3]);
Box BoxOfCell(const Grid *grid, const PetscInt cell[3]);

PetscErrorCode QuadratureSum(const Quadrature *quadrature);
/* The part that has the centre and all corners, or -1. */
PetscErrorCode QuadratureSinglePart(const Quadrature *quadrature, int *part);

enum { MAX_BREAKS = 14 };

/* Where the parts change along an axis, as shares of the width: 0, then count - 1 breaks, then 1. */
typedef struct {
  int count;
  double share[MAX_BREAKS + 2];
} Breaks;

/* In 1D. */
PetscErrorCode QuadratureBreaks(const Quadrature *quadrature, Breaks *breaks);

/* Halves a box of cells across its longest axis; false if it is one cell. */
bool CellsHalve(const PetscInt from[3], const PetscInt to[3], PetscInt lowerTo[3], PetscInt upperFrom[3]);
/* How often that can be repeated. */
int CellsHalvings(const PetscInt from[3], const PetscInt to[3]);
