/* A solution at any point of the plane. Local. */
#pragma once

#include "hp/element/patch.h"

typedef struct {
  const double *values;
  HpPatch *patch;     /* after HpSample: the fields and their gradients, as patch->u[field][slot][0] */
  double (*boxes)[4]; /* around each cell: least x and y, greatest x and y */
  int cell;           /* of the last point, and the first to be tried for the next */
  double reference[2];
} HpSampler;

/* `values` must outlive it, and the mesh must not move meanwhile. */
PetscErrorCode HpSamplerCreate(const HpSpace *space, const double values[], HpSampler *sampler);
PetscErrorCode HpSamplerDestroy(HpSampler *sampler);
/* False if the point lies outside the mesh. A point of a curved boundary may miss the cells' own curve by a little, so
 * one within a thousandth of a cell's width is taken to the nearest side. */
bool HpSample(HpSampler *sampler, const double x[2]);
