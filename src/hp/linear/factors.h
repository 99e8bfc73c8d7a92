/* The factors of a forest of fronts, and the sweeps of a solve through them; private to src/hp. Local. */
#pragma once

#include "hp/algebra/front.h"

/* A front is a dense matrix: that of a cell, or the sum of what two earlier fronts have left. Its inner unknowns occur
 * nowhere else and are eliminated, and its outer ones are passed on. */
typedef struct {
  int inner, outer;
  int children[2];    /* -1 for a leaf */
  bool last;          /* no later front takes its outer unknowns */
  PetscInt *unknowns; /* the inner, then the outer */
  int *places;        /* of its outer unknowns among those of the front that takes them */
} HpFront;

typedef struct {
  int count;
  HpFront *fronts; /* each directly after those that it is made from */
} HpTree;

PetscErrorCode HpTreeDestroy(HpTree *tree);

typedef struct {
  const HpTree *tree;
  const FrontKernels *kernels;
  DenseFront *fronts;
  size_t *rests; /* where each front's lies in the workspace */
  size_t workBytes;
  char *store, *workspace;
  int *pivots;
  void *room;
} HpFactors;

/* The tree must outlive them. */
PetscErrorCode HpFactorsCreate(const HpTree *tree, bool single, HpFactors *factors);
PetscErrorCode HpFactorsDestroy(HpFactors *factors);

/* Between these two, the fronts are set and eliminated in their order. The rest of a last front is good until the next
 * front is set. */
PetscErrorCode HpFactorsBegin(HpFactors *factors);
PetscErrorCode HpFactorsEnd(HpFactors *factors);
/* Sets a front to the sum of what its children have left, or a leaf to zero. */
void HpFactorsSum(const HpFactors *factors, int front);

/* Between the two sweeps, x needs the solution at the outer unknowns of the last fronts. */
void HpFactorsForward(const HpFactors *factors, bool transposed, double x[]);
void HpFactorsBackward(const HpFactors *factors, bool transposed, double x[]);
/* Adds to y the product of x with the matrix, less the rests of the last fronts. */
void HpFactorsMultiply(const HpFactors *factors, const double x[], double y[]);
