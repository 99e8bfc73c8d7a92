/* Cells of any order, given by evenly spaced points (i, j, k), from 0 to the order, with i fastest and k slowest.
 * A tetrahedron has those with i + j + k <= order, and a prism those with i + j <= order. The axes are right-handed. */
#pragma once

typedef enum { CELL_QUADRILATERAL, CELL_HEXAHEDRON, CELL_TETRAHEDRON, CELL_PRISM, CELL_SHAPES } CellShape;

typedef struct {
  CellShape shape;
  int order;
} FieldCell;

int LatticePoints(FieldCell cell);
/* Lists the points in the order of VTK's Lagrange cells, as files of version 1.0 have it. */
void LatticeListForVtk(FieldCell cell, int points[]);

/* A cell cut into linear cells of its own shape, on the same points. */
int LatticePieces(FieldCell cell);
int LatticeCorners(CellShape shape);
/* Lists the corners of each piece, in the order of VTK's linear cells. */
void LatticeListPieces(FieldCell cell, int corners[]);
