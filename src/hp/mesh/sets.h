/* Disjoint sets of numbered items, joined step by step. */
#pragma once

#include "base/error.h"

/* Each item starts as its own root. The root of a set is its lowest item. */
static inline int HpSetRoot(int roots[], int item)
{
  while (roots[item] != item) item = roots[item] = roots[roots[item]];
  return item;
}

static inline void HpSetJoin(int roots[], int a, int b)
{
  a = HpSetRoot(roots, a);
  b = HpSetRoot(roots, b);
  roots[PetscMax(a, b)] = PetscMin(a, b);
}
