/* A patch is one field in the cells of a block's elements and in one layer of cells all round, for compact stencils. */
#pragma once

#include "twophase/kernel/block.h"

enum { PATCH = DIM == 1 ? 5 : DIM == 2 ? 25 : 125 };
typedef Real Patch[PATCH];

INLINE int PatchStride(int d)
{
  return d == 0 ? 1 : d == 1 ? 5 : 25;
}

/* The place of a cell along an axis of its element. */
INLINE int CellPlace(int c, int d)
{
  return c / CellStride(d) % 3;
}

/* The place of an element's cell in the patch. */
INLINE int PatchPlace(int c)
{
  int place = 0;
  UNROLL for (int d = 0; d < DIM; d++) place += (1 + CellPlace(c, d)) * PatchStride(d);
  return place;
}

/* One field of an array, with the distances to the blocks below and above along each axis. */
typedef struct {
  ptrdiff_t fields, below[3], above[3];
} Strides;

/* Five values along x from the line of three that starts at `first`. */
INLINE void LoadRow(const Real *first, const Strides *strides, Real row[5])
{
  const ptrdiff_t last = 2 * strides->fields;
  row[0] = Previous(first[strides->below[0] + last], first[last], 0);
  UNROLL for (int i = 0; i < 3; i++) row[1 + i] = first[i * strides->fields];
  row[4] = Next(first[0], first[strides->above[0]], 0);
}

/* The lanes of a part of the patch come from the block itself and from the one beyond it along d. */
INLINE void JoinLanes(int d, int side, int count, const Real own[], Real beyond[])
{
  for (int i = 0; i < count; i++) beyond[i] = side ? Next(own[i], beyond[i], d) : Previous(beyond[i], own[i], d);
}

static __attribute__((noinline, unused)) void LoadPlane(const Real *first, const Strides *strides, Real plane[25])
{
  const ptrdiff_t step = 3 * strides->fields;
  for (int j = 0; j < 3; j++) LoadRow(first + j * step, strides, plane + 5 * (1 + j));
  LoadRow(first + strides->below[1] + 2 * step, strides, plane);
  LoadRow(first + strides->above[1], strides, plane + 20);
  JoinLanes(1, 0, 5, plane + 15, plane);
  JoinLanes(1, 1, 5, plane + 5, plane + 20);
}

static __attribute__((noinline)) void LoadPatch(const double array[], int fields, int f, const Place *place,
                                                Real patch[])
{
  const Real *first = CellsAt(array, fields, place->index) + f;
  Strides strides = {fields};
  UNROLL for (int d = 0; d < DIM; d++)
  {
    strides.below[d] = (place->below[d] - place->index) * CELLS * fields;
    strides.above[d] = (place->above[d] - place->index) * CELLS * fields;
  }
  if (DIM == 1) LoadRow(first, &strides, patch);
  else if (DIM == 2) LoadPlane(first, &strides, patch);
  else {
    for (int k = 0; k < 3; k++) LoadPlane(first + 9 * k * fields, &strides, patch + 25 * (1 + k));
    LoadPlane(first + strides.below[2] + 18 * fields, &strides, patch);
    LoadPlane(first + strides.above[2], &strides, patch + 100);
    JoinLanes(2, 0, 25, patch + 75, patch);
    JoinLanes(2, 1, 25, patch + 25, patch + 100);
  }
}
