/* A rank's cells, halved again and again across the axis that cuts the fewest facets; private to src/hp. Local. */
#pragma once

#include "hp/mesh/mesh.h"

typedef struct {
  const HpMesh *mesh;
  int *cells;     /* in the order in which every half is a range */
  int *positions; /* of each cell in that order */
  int *splits;    /* where each range is halved: first the whole, then all within its first half, then the second */
} HpDissection;

PetscErrorCode HpDissectionCreate(const HpMesh *mesh, HpDissection *dissection);
PetscErrorCode HpDissectionDestroy(HpDissection *dissection);

/* A range of cells, and the place of its split in the list. */
typedef struct {
  int from, to, node;
} HpRange;

static inline HpRange HpRangeHalf(const HpDissection *dissection, HpRange range, int half)
{
  const int split = dissection->splits[range.node];
  return half ? (HpRange){split, range.to, range.node + split - range.from}
              : (HpRange){range.from, split, range.node + 1};
}
