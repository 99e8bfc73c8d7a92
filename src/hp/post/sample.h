/* A solution at any point. */
#pragma once

#include "hp/element/patch.h"
#include "hp/mesh/boxes.h"

typedef struct {
  const double *values;
  HpPatch *patch; /* after HpSample: the fields and their gradients, as patch->u[field][slot][0] */
  HpBoxTree boxes;
  int cell; /* of the last point */
  double reference[3];
  double outside; /* how far that lay outside its cell, in reference coordinates; 0 if inside */
} HpSampler;

/* Local. `values` must outlive it, and the mesh must not move meanwhile. Without values it only locates. */
PetscErrorCode HpSamplerCreate(const HpSpace *space, const double values[], HpSampler *sampler);
PetscErrorCode HpSamplerDestroy(HpSampler *sampler);
/* Local. False if the point lies outside this rank's cells. A point of a curved boundary may miss the cells' own curve
 * by a little, so one within a thousandth of a cell's width is taken to the nearest side. Between cells, the one with
 * all the fields wins, and then that with the lowest number. */
bool HpSample(HpSampler *sampler, const double x[]);

/* Where a point lies: `cell` is -1 on all ranks but one, and on all if it is not `found`. */
typedef struct {
  bool found;
  int cell;
  double reference[3];
} HpLocation;

/* Collective. The answer does not depend on the ranks. */
PetscErrorCode HpLocate(HpSampler *sampler, int count, double points[][3], HpLocation locations[]);

/* Sets `width` numbers from point q of a patch. */
typedef void HpReading(void *context, const HpPatch *patch, int q, double out[]);
/* Collective. Every rank gets a row for each location; those of points outside are NaN. */
PetscErrorCode HpRead(HpPatch *patch, const double values[], int count, const HpLocation locations[],
                      HpReading *reading, void *context, int width, double table[]);

/* The box around a cell. It loads the patch. */
HpBox HpCellBox(HpPatch *patch, int cell, const double values[]);
/* Collective. The box around the mesh, as `values` move it (NULL if nothing does). */
PetscErrorCode HpMeshBox(const HpSpace *space, const double values[], HpBox *box);
