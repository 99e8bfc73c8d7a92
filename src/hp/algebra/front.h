/* A dense matrix of which the first unknowns are eliminated, in single or double precision; private to src/hp. Local.
 *
 * With i for its inner unknowns and o for the outer ones, elimination leaves the LU factors of A_ii, the multipliers
 * Z = A_oi A_ii^-1, A_io as it was, and the rest A_oo - Z A_io. Most fronts have about a hundred inner unknowns. At
 * that size OpenBLAS's getrf and trsm are slower than these kernels, which still give large products to BLAS. */
#pragma once

#include "base/error.h"

/* Each block is column-major and has no gaps. */
typedef struct {
  int inner, outer;
  void *lu;    /* A_ii; then L and U, with the inverses of U's diagonal */
  void *lower; /* A_oi; then Z */
  void *upper; /* A_io */
  void *rest;  /* A_oo */
  int *pivots; /* row n was exchanged with row pivots[n] */
} DenseFront;

/* The rest of an earlier front, and the places of its unknowns in a later one. */
typedef struct {
  const DenseFront *front;
  const int *places;
} DenseRest;

/* A vector x has the front's entries at x[unknowns[n]]. `room` takes FRONT_ROOM bytes for each unknown of the front. */
enum { FRONT_ROOM = 32 };
typedef void FrontSweep(const DenseFront *front, const PetscInt unknowns[], double x[], void *room);

typedef struct {
  size_t bytes; /* of an entry */
  /* Each of these two sets the whole matrix: to a column-major one, or to the sum of at most two rests. */
  void (*load)(const DenseFront *front, const double entries[], size_t stride);
  void (*sum)(const DenseFront *front, int count, const DenseRest rests[], void *room);
  /* False if A_ii is singular. */
  bool (*eliminate)(const DenseFront *front, void *room);
  /* A solve sweeps forward through the fronts, solves for what the last rests hold, and sweeps backward. The second of
   * each pair is for the transposed matrix. */
  FrontSweep *forward[2], *backward[2];
  /* Adds to y the product of x with the matrix less its rest. */
  void (*multiply)(const DenseFront *front, const PetscInt unknowns[], const double x[], double y[], void *room);
} FrontKernels;

const FrontKernels *FrontKernelsOf(bool single);
