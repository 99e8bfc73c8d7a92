/* Finds, among many boxes, those that hold a point. Local. */
#pragma once

#include "base/error.h"

typedef struct {
  double lower[3], upper[3];
} HpBox;

static const HpBox hpEmptyBox = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static inline void HpBoxWiden(HpBox *box, const double x[3])
{
  for (int d = 0; d < 3; d++) {
    box->lower[d] = PetscMin(box->lower[d], x[d]);
    box->upper[d] = PetscMax(box->upper[d], x[d]);
  }
}

typedef struct {
  HpBox box;
  int number;
} HpBoxEntry;

/* The entries are halved again and again. hulls[k] holds the range that is halved at k. */
typedef struct {
  int count;
  HpBoxEntry *entries;
  HpBox *hulls;
} HpBoxTree;

/* Between these two, fill the entries. */
PetscErrorCode HpBoxTreeCreate(int count, HpBoxTree *tree);
void HpBoxTreeSort(HpBoxTree *tree);
PetscErrorCode HpBoxTreeDestroy(HpBoxTree *tree);
void HpBoxTreeVisit(const HpBoxTree *tree, const double x[3], void (*visit)(void *context, int number), void *context);
