/* The order in which a rank condenses its unknowns; private to src/hp.
 *
 * A front is a dense matrix: that of a cell, or the sum of what two earlier fronts have left. Its inner unknowns occur
 * nowhere else and are eliminated, and its outer ones are passed on. Halving the cells again and again gives the
 * fronts of nested dissection. */
#pragma once

#include "hp/linear/numbering.h"

typedef struct {
  int inner, outer;
  int children[2];    /* -1 for a cell */
  bool last;          /* its outer unknowns go to the KSP */
  PetscInt *unknowns; /* local ones: the inner, then the outer by rising row */
  int *places;        /* of its outer unknowns among those of the front that takes them */
} HpFront;

typedef struct {
  int count;
  HpFront *fronts; /* each directly after those that it is made from, and so the cells' in their order */
} HpTree;

/* Collective. Unless `nested`, there are only the cells' fronts. */
PetscErrorCode HpTreeCreate(const HpNumbering *numbering, bool nested, HpTree *tree);
PetscErrorCode HpTreeDestroy(HpTree *tree);
