/* The error of the fields, as their highest modes show it. A cell's indicator is the size of its highest orthogonal
 * terms. */
#pragma once

#include "incompressible/state.h"

typedef struct {
  double square; /* of the indicator */
  double decay;  /* of the terms from one degree to the next */
} Indicator;

/* The solution may be singular where the boundary turns or its condition changes. At a re-entrant corner, or where a
 * flat boundary changes from given values to given fluxes, the error there also spreads through the domain. */
typedef enum { VERTEX_SMOOTH, VERTEX_CORNER, VERTEX_SINGULAR } VertexKind;

typedef struct {
  Indicator *indicators; /* for this rank's cells */
  VertexKind *kinds;     /* for its vertices; in space all count as smooth */
  double sum;            /* of the squares on all ranks: that of the relative error */
} Estimate;

PetscErrorCode EstimateCreate(const Incompressible *solver, Estimate *estimate);
PetscErrorCode EstimateDestroy(Estimate *estimate);
/* The relative error that the indicators alone show. */
PetscErrorCode IncompressibleEstimate(const Incompressible *solver, double *error);
/* The size of the difference between the solution and `values` in its space, in the norm of the estimate. */
PetscErrorCode IncompressibleDistance(const Incompressible *solver, const double values[], double *distance);

/* Of a plane cell. */
static inline double CellDiagonal(const HpMesh *mesh, int cell)
{
  const double *a = mesh->vertices[mesh->cells[cell].vertex[0]];
  const double *b = mesh->vertices[mesh->cells[cell].vertex[2]];
  return hypot(a[0] - b[0], a[1] - b[1]);
}
