/* Moves data between the ranks that hold some numbered items, such as the points of a mesh, and slices in which the
 * items follow their numbers. That order does not depend on the ranks, so files are written in it. All is collective.
 *
 * On both sides an array has the entries of one item after those of another. */
#pragma once

#include "base/error.h"
#include <petscsf.h>

typedef struct {
  int total;          /* of items on all ranks; each is held by one rank or more */
  int count;          /* held here */
  const int *numbers; /* of those */
  const int *sizes;   /* their numbers of entries, or NULL for one each */
  bool gathered;      /* rank 0's slice has all items; else the slices are even */
} HpItems;

typedef struct {
  int first, count;           /* the items of this rank's slice */
  int *sizes;                 /* of those, if the items have any */
  int64_t start, size, total; /* its entries, and those of all slices */
  PetscSF forest;             /* from the slices to the holders */
} HpSlices;

PetscErrorCode HpSlicesCreate(MPI_Comm comm, const HpItems *items, HpSlices *slices);
PetscErrorCode HpSlicesDestroy(HpSlices *slices);
/* An entry is `width` numbers of the type. The holders of an item must agree on it. */
PetscErrorCode HpSlicesCollect(const HpSlices *slices, MPI_Datatype type, int width, const void *held, void *slice);
PetscErrorCode HpSlicesSpread(const HpSlices *slices, MPI_Datatype type, int width, const void *slice, void *held);
/* From the holders of one to those of another, through slices that are alike. It destroys both. */
PetscErrorCode HpSlicesRelay(HpSlices *source, HpSlices *target, MPI_Datatype type, const void *from, void *to);
