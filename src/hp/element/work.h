/* What evaluation and integration on a patch share; private to src/hp. */
#pragma once

#include "hp/algebra/dense.h"
#include "hp/element/patch.h"

/* Derivatives in the reference cell: 1, xi, eta, xi xi, xi eta, eta eta. */
enum { HP_DERIVATIVES = 6 };
static const int hpOrders[HP_DERIVATIVES][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};

/* Products of a trial and a test function along a line: values[trial + trialModes * (test + testModes * point)]. */
typedef struct {
  const HpLine *line;
  int testModes, trialModes;
  double *values;
  size_t capacity;
} HpPairs;

struct HpPatchWork {
  int derivatives; /* 3, or 6 with the Laplacian */
  HpModes *modes;  /* this and the next for each field */
  double (*coefficients)[HP_CELL_MODES];
  int kinds, kind[HP_MAX_FIELDS]; /* fields of one family and degree are of one kind */
  HpLine point[2];
  /* Slot s is the sum over a of chain[s][a] times reference derivative a. NULL stands for zero. */
  double *chain[HP_SLOTS][HP_DERIVATIVES];
  double *reference[HP_DERIVATIVES];
  double *pool, *free; /* arrays over the points are cut from the pool */
  double *half, *block;
  double *tangents, *nextTangent; /* a pool for these alone */
  size_t tangentCapacity;
  HpPairs (*pairs)[2][3][3]; /* by the kinds of test and trial field, the direction, and their derivatives */
  const HpCellMatrix *matrix;
};

static inline double *HpPatchTake(HpPatch *patch)
{
  double *array = patch->work->free;
  patch->work->free += patch->count;
  return array;
}
