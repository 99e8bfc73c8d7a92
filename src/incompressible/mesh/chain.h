/* Following the boundary of a plane mesh, always with the fluid on the left. */
#pragma once

#include "incompressible/case/problem.h"

/* The vertex at which a boundary edge starts (0) or ends (1). */
static inline int ChainVertex(const HpMesh *mesh, int edge, int end)
{
  return mesh->cells[mesh->facets[edge].cell[0]].vertex[(mesh->facets[edge].side[0] + end) % 4];
}

/* 1 if the edge's side of its cell runs the same way, and else -1. */
static inline int ChainSense(const HpMesh *mesh, int edge)
{
  return mesh->facets[edge].side[0] < 2 ? 1 : -1;
}

/* The point s in [-1, 1] of a boundary edge, and the unit tangent there. */
void ChainPoint(const HpMesh *mesh, int edge, double s, double x[3], double tangent[2]);
/* The angle by which the boundary turns left from one tangent to the next. */
double ChainTurn(const double in[2], const double out[2]);

typedef struct {
  int number, ends[2];   /* of the edge and its vertices, in the whole mesh */
  double tangents[2][2]; /* at its ends */
  int place;             /* of its record */
} Link;

/* A boundary's edges from all ranks: first the chains that have a start, then the loops. */
typedef struct {
  int count; /* 0 on all ranks but the first */
  Link *links;
  char *records;
  size_t recordSize;
} Chain;

/* Collective. Each rank brings a record of `size` bytes for each of its edges of the boundary. */
PetscErrorCode ChainGather(const Problem *problem, const Boundary *boundary, size_t size, const void *records,
                           Chain *chain);
PetscErrorCode ChainDestroy(Chain *chain);

static inline void *ChainRecord(const Chain *chain, int k)
{
  return chain->records + chain->recordSize * chain->links[k].place;
}

/* Whether link `next` starts where link k ends. */
static inline bool ChainJoins(const Chain *chain, int k, int next)
{
  return next < chain->count && chain->links[k].ends[1] == chain->links[next].ends[0];
}
