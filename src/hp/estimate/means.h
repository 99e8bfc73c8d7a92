/* Means of products of modes over a reference cell or one of its sides; private to src/hp. Local. */
#pragma once

#include "hp/element/space.h"

/* Some of a field's modes on a cell. */
typedef struct {
  HpShape shape;
  HpFamily family;
  int twist, degree, count;
  uint64_t hash; /* of all the rest */
  short modes[HP_CELL_MODES];
} HpModeList;

void HpModeListSeal(HpModeList *list);

/* The means that have been asked for. It starts as NULL. */
typedef struct HpMeans HpMeans;

/* For each test mode (fastest) and trial mode, the mean over a side, or for side -1 the cell, of reference derivative a
 * of the one times b of the other. It is good until the next call. */
PetscErrorCode HpMeansGet(HpMeans **known, const HpModeList *test, const HpModeList *trial, int side, int a, int b,
                          const double **means);
PetscErrorCode HpMeansDestroy(HpMeans **known);
