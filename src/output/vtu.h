/* VTU files, listed in solution.pvd. All ranks write one file, each its own piece, through small buffers.
 * Between Create and Finish (both collective) a rank adds exactly what it announced, in any interleaving. */
#pragma once

#include "output/fields.h"

enum { VTK_LINE = 3, VTK_QUAD = 9, VTK_HEXAHEDRON = 12, VTK_LAGRANGE_QUADRILATERAL = 70 };

typedef OutputField VtuField;

typedef struct {
  int64_t points, cells, links; /* on this rank; links are the points of all its cells, added up */
  int fieldCount;
  const VtuField *fields;
} VtuPiece;

typedef struct Vtu Vtu;

/* Starts the next file of the series. */
PetscErrorCode VtuCreate(Folder *folder, double time, const VtuPiece *piece, Vtu **created);
void VtuAddPoint(Vtu *vtu, const double position[3]);
/* The points are numbered from 0 on each rank. */
void VtuAddCell(Vtu *vtu, int type, int count, const int64_t points[]);
void VtuAddValues(Vtu *vtu, int field, size_t count, const double values[]);
PetscErrorCode VtuFinish(Vtu **finished);
