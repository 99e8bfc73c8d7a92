/* Where each cell lives. A DMDA deals out the elements; a rank keeps its box of them, with a margin of ghost cells, in
 * one vector of blocks (see sweep.h). The margin is filled in place, so a stage copies nothing but the halo. */
#pragma once

#include "base/error.h"
#include "twophase/grid/grid.h"
#include "twophase/grid/split.h"
#include <petscdmda.h>
#include <petscsf.h>

enum { LAYOUT_MAX_FIELDS = 15 };

typedef struct {
  int fields;   /* per cell */
  int ghosts;   /* elements of margin */
  int lanes[3]; /* elements of a block */
} Storage;

typedef struct {
  MPI_Comm comm;
  int rank;
  Split split;
  DM dm;
  PetscSF halo;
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

/* `where` names the grid in messages. The memory check counts `vectors` vectors. */
PetscErrorCode LayoutCreate(MPI_Comm comm, const Grid *grid, const bool periodic[3], Storage storage, int vectors,
                            const char *where, Layout *layout);
PetscErrorCode LayoutDestroy(Layout *layout);
/* Swaps the layout's split with the one given. Its vectors must have been destroyed. */
PetscErrorCode LayoutRedistribute(Layout *layout, Split *split);
/* The size that this rank's vector has under a split. */
double LayoutSizeIn(const Layout *layout, const Split *split);
/* An aligned vector, whose memory lasts as long as the layout. */
PetscErrorCode LayoutCreateVector(Layout *layout, Vec *vector);
/* Fills the ghost cells that are some rank's own cells. */
PetscErrorCode LayoutExchange(const Layout *layout, double array[]);

/* The cells of an element along axis d. */
static inline int LayoutSpan(const Layout *layout, int d)
{
  return d < layout->dimension ? layout->span : 1;
}

static inline ptrdiff_t LayoutOffset(const Layout *layout, const PetscInt cell[3])
{
  return layout->offset[0][cell[0]] + layout->offset[1][cell[1]] + layout->offset[2][cell[2]];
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

/* Runs the statement that follows for each cell[3] of the box [from, to), x fastest. */
#define FOR_BOX(cell, from, to)                                                \
  for (PetscInt z_ = (from)[2], (cell)[3]; (cell)[2] = z_, z_ < (to)[2]; z_++) \
    for ((cell)[1] = (from)[1]; (cell)[1] < (to)[1]; (cell)[1]++)              \
      for ((cell)[0] = (from)[0]; (cell)[0] < (to)[0]; (cell)[0]++)

#define FOR_OWNED(cell, layout) FOR_BOX(cell, ((const PetscInt[3]){0, 0, 0}), (layout)->count)
