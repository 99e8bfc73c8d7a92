/* How a box of elements is cut among the ranks: by planes across each axis, as in a DMDA, with x running fastest. */
#pragma once

#include "base/compat.h"

typedef struct {
  PetscInt parts[3];
  PetscInt *cuts[3]; /* the first element of each part, and then the end */
} Split;

/* The parts with the smallest largest box, its margin included; false if every choice leaves a rank without elements,
 * as PETSc's own choice can. */
bool SplitChoose(const PetscInt elements[3], const int margins[3], int ranks, PetscInt parts[3]);
/* Leaves the cuts to be set. */
PetscErrorCode SplitCreate(const PetscInt parts[3], Split *split);
PetscErrorCode SplitDestroy(Split *split);
void SplitEvenly(Split *split, const PetscInt elements[3]);
/* A rank's elements, [from, to). */
void SplitBox(const Split *split, int rank, PetscInt from[3], PetscInt to[3]);
/* The part that holds an element along axis d. */
PetscInt SplitFind(const Split *split, int d, PetscInt element);
