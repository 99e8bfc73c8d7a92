/* Files of fields, one for each frame, in the format that the case asks for; docs/results.md describes them.
 *
 * All ranks write one file, each its own piece. Between Open and Close, which are collective, a rank adds exactly the
 * points and values of its piece, in any interleaving. The arrays that a piece points to must last until Close. */
#pragma once

#include "output/folder.h"
#include "output/formats/lattice.h"

/* A vector NAME should have the same values as the fields NAME_x, NAME_y and NAME_z, where those exist, and zeros for
 * the others: XDMF then stores them only once. */
typedef struct {
  const char *name;
  int components;
  bool onCells;   /* else on points */
  bool onRequest; /* it is written only if output.fields names it */
} OutputField;

/* For a solver's set-up: refuses a name in output.fields that is none of these. */
PetscErrorCode FieldsOffer(const Folder *folder, int count, const OutputField fields[]);
/* Values of a field that is not chosen are dropped, so a costly one need not be computed. Give the components of a
 * chosen vector in any case. */
bool FieldIsChosen(const Folder *folder, const OutputField *field);

/* A rank's cells. Each has points of its own. */
typedef struct {
  int64_t count;
  const FieldCell *cells;
  int fieldCount;
  const OutputField *fields;
} CellPiece;

/* A rank's box of a rectilinear grid. Its fields lie on the cells, x fastest. */
typedef struct {
  int dimension;
  int64_t cells[3], first[3], count[3]; /* 1, 0 and 1 past the dimension */
  double (*face)(const void *context, int axis, int64_t index);
  const void *context;
  int fieldCount;
  const OutputField *fields;
} GridPiece;

typedef struct FieldFile FieldFile;

/* These start the folder's next frame. */
PetscErrorCode FieldFileOpenCells(Folder *folder, double time, const CellPiece *piece, FieldFile **file);
PetscErrorCode FieldFileOpenGrid(Folder *folder, double time, const GridPiece *piece, FieldFile **file);
/* For cells only: the points of each in turn, in the order of its lattice. */
void FieldFileAddPoint(FieldFile *file, const double position[3]);
/* `count` numbers: all components, at one or more points or cells. */
void FieldFileAddValues(FieldFile *file, int field, size_t count, const double values[]);
PetscErrorCode FieldFileClose(FieldFile **closed);
