/* Where each cell lives. A Split deals out the elements, because PETSc's own choice can leave a rank without any and
 * does not follow the work; the DMDA only repeats its cuts, and shows them to -dm_view. A rank keeps its box, with a
 * margin of ghost cells, in one vector of blocks (see kernel/sweep.h), an order that a DMDA's vectors cannot have. The
 * margin is filled in place, so a stage copies nothing but the halo. */
#pragma once

#include "base/error.h"
#include "twophase/grid/grid.h"
#include "twophase/grid/split.h"
#include <petscdmda.h>
#include <petscsf.h>

enum { LAYOUT_MAX_FIELDS = 15 };

typedef struct {
  int fields;    /* per cell */
  int ghosts;    /* elements of margin */
  int lanes[3];  /* elements of a block */
  int reach;     /* the halo has the elements that are at most so many steps along the axes away */
  int depth;     /* of the ghost cells that are filled beyond a side of the domain */
  bool corners;  /* also beyond two sides at once */
  bool thins;    /* a stage that keeps the tests of its faces needs a reach of 1 only */
  int allFields; /* per cell, over all vectors and arrays */
} Storage;

/* An array in the layout of the state, with a number of fields of its own. */
typedef struct {
  int fields;
  double *values; /* NULL without fields */
} CellArray;

typedef struct {
  MPI_Comm comm;
  int rank;
  Split split;
  DM dm;
  PetscSF halo, thinHalo; /* the second is NULL unless the storage thins */
  Storage storage;
  int dimension, span, width;
  bool periodic[3];
  PetscInt cells[3];           /* of the whole grid */
  PetscInt first[3], count[3]; /* this rank's cells */
  int blocks[3], before[3];    /* all of this rank's blocks, and those before its first cell */
  size_t size;                 /* of its vector */
  ptrdiff_t *offset[3];        /* by cell, counted from `first`, the margin included; the three add up */
  ptrdiff_t *tables;
  double *arrays[4];
  int vectorCount;
} Layout;

/* `where` names the grid in messages. */
PetscErrorCode LayoutCreate(MPI_Comm comm, const Grid *grid, const bool periodic[3], Storage storage, const char *where,
                            Layout *layout);
PetscErrorCode LayoutDestroy(Layout *layout);
/* Swaps the layout's split with the one given. Its vectors must have been destroyed. */
PetscErrorCode LayoutRedistribute(Layout *layout, Split *split);
/* The size that this rank's vector has under a split. */
double LayoutSizeIn(const Layout *layout, const Split *split);
/* An aligned vector, whose memory lasts as long as the layout. */
PetscErrorCode LayoutCreateVector(Layout *layout, Vec *vector);
/* The halo of an array with so many fields; the layout has that of the state. */
PetscErrorCode LayoutCreateHalo(const Layout *layout, int fields, int reach, PetscSF *halo);
/* Fills the ghost cells that are some rank's own cells. */
PetscErrorCode HaloExchange(PetscSF halo, double array[]);

/* Zeros for vector instructions, in *pointer. Free them with free. */
PetscErrorCode AlignedCreate(size_t bytes, void *pointer);
PetscErrorCode CellArrayCreate(const Layout *layout, int fields, CellArray *array);
/* It keeps the number of fields. */
void CellArrayDestroy(CellArray *array);

/* The cells of an element along axis d. */
static inline int LayoutSpan(const Layout *layout, int d)
{
  return d < layout->dimension ? layout->span : 1;
}

static inline ptrdiff_t LayoutOffset(const Layout *layout, const PetscInt cell[3])
{
  return layout->offset[0][cell[0]] + layout->offset[1][cell[1]] + layout->offset[2][cell[2]];
}

/* A cell's first field; the others follow layout->width apart. */
static inline double *LayoutCell(const Layout *layout, const CellArray *array, const PetscInt cell[3])
{
  const ptrdiff_t offset = LayoutOffset(layout, cell);
  const ptrdiff_t lane = offset & (layout->width - 1);
  return array->values + (offset - lane) / layout->storage.fields * array->fields + lane;
}

static inline void LayoutGet(const Layout *layout, const double array[], const PetscInt cell[3], double values[])
{
  const double *from = array + LayoutOffset(layout, cell);
  for (int f = 0; f < layout->storage.fields; f++) values[f] = from[f * layout->width];
}

static inline void LayoutSet(const Layout *layout, double array[], const PetscInt cell[3], const double values[])
{
  double *to = array + LayoutOffset(layout, cell);
  for (int f = 0; f < layout->storage.fields; f++) to[f * layout->width] = values[f];
}

#define FOR_OWNED(cell, layout) FOR_BOX(cell, ((const PetscInt[3]){0, 0, 0}), (layout)->count)
