/* Where the facets of the boundary meet: at a vertex in the plane, and along an edge in space. */
#pragma once

#include "incompressible/case/problem.h"

/* A facet, seen from one of its ridges. There is one for each boundary that has the facet. */
typedef struct {
  int ridge, facet; /* their points in the whole mesh */
  int boundary;
  unsigned fixed;                  /* a bit for each field that formulas set */
  double ends[2][3];               /* of the ridge; in the plane they are the same */
  double normal[3];                /* at the middle of the ridge */
  double centre[3], area;          /* of the flat facet with the same corners */
  double data[3][FLOW_MAX_FIELDS]; /* just inside the facet: at the middle of the ridge, and at its ends */
} Flank;

typedef struct {
  int count;     /* 0 on all ranks but the first */
  Flank *flanks; /* by ridge, then facet; free them with PetscFree */
} Ridges;

/* Collective. The axis and periodic boundaries are left out. */
PetscErrorCode RidgesGather(const Problem *problem, Ridges *ridges);

/* The distance between the unit normals of two flanks of a ridge; positive where the domain is convex. */
double FlanksKink(const Flank *a, const Flank *b);

/* The flank after the last of flank k's ridge. */
static inline int RidgesEnd(const Ridges *ridges, int k)
{
  int end = k;
  while (end < ridges->count && ridges->flanks[end].ridge == ridges->flanks[k].ridge) end++;
  return end;
}

static inline double Dot(const double a[3], const double b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double Distance(const double a[3], const double b[3])
{
  return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}
