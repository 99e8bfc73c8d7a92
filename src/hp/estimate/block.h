/* A cell's problem for the added modes; private to src/hp. Local. */
#pragma once

#include "hp/estimate/frozen.h"
#include "hp/estimate/local.h"
#include "hp/estimate/means.h"

typedef struct {
  PetscInt index;
  double rowScale, columnScale; /* with the mode's sign; both are 0 if it is fixed */
} HpLocalUnknown;

typedef struct {
  int inner, outer;
  HpLocalUnknown *unknowns; /* the inner first */
  /* Row-major, with a row for each unknown and a spare one. The columns are those of the outer unknowns, and then the
   * right-hand side. The inner rows hold A_ii^-1 times these, and the outer rows what condensation leaves. */
  double *rows;
} HpCondensedCell;

/* What making them needs. Set `defect`, and the rest to zeros. */
typedef struct {
  const HpDefect *defect;
  HpFrozen frozen;
  HpMeans *means;
  HpModeList lists[HP_MAX_FIELDS]; /* the inner modes first */
  struct {
    int inner, firstInner, firstOuter;
  } places[HP_MAX_FIELDS];
  double *matrix; /* row-major; then room for its factors */
  int *pivots;
  size_t capacity, pivotCapacity;
} HpCellWork;

PetscErrorCode HpCondenseCell(HpCellWork *work, int cell, HpCondensedCell *condensed);
PetscErrorCode HpCondensedCellDestroy(HpCondensedCell *condensed);
PetscErrorCode HpCellWorkDestroy(HpCellWork *work);

/* Solves the equations of the outer rows, once their right-hand side is complete. The answer is NaN if they are
 * singular, and is good until the next call. */
const double *HpCondensedCellSolve(HpCellWork *work, const HpCondensedCell *condensed);
