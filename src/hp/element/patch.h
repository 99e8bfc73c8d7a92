/* A patch is a tensor product of points in one cell: its Gauss points, those of one side, a single point or a lattice.
 * It holds the geometry and the fields there, and turns pointwise terms into a residual and its Jacobian:
 *
 *     R(w) = sum_q weight[q] sum_(f, s) flux[f][s][q] * (slot s of the test function w of field f)
 *
 * For -div(k grad T) = 1 a form's callback does, at each point q and for s = HP_DX and HP_DY:
 *     patch->flux[0][HP_VALUE][q] = -1;
 *     patch->flux[0][s][q] = k * patch->u[0][s][q];
 *     if (patch->linearise) HpTangent(patch, 0, s, 0, s)[q] += k;
 */
#pragma once

#include "hp/element/space.h"

/* A patch has the first patch->slots of these. The Laplacian is the Cartesian one, also on a radial space. */
enum { HP_VALUE, HP_DX, HP_DY, HP_DZ, HP_LAPLACIAN, HP_SLOTS };
enum { HP_PATCH_POINTS = HP_MAX_POINTS * HP_MAX_POINTS };

typedef struct HpPatchWork HpPatchWork;

/* The derivatives of one field's fluxes by another field. */
typedef struct {
  bool any;
  double *tangent[HP_SLOTS][HP_SLOTS];
} HpCoupling;

typedef struct {
  const HpSpace *space;
  int dimension, slots;
  int cell;
  int side, edge;        /* -1 unless the patch is a side */
  const HpLine *line[2]; /* point q is at xi = line[0]->position[q % line[0]->count], eta = ...[q / line[0]->count] */
  int count;             /* of points */
  bool inverted;         /* the map's determinant is not positive at some point */

  /* Arrays over the points. */
  double *x[3];
  double *jacobian[2][2];             /* as in HpPlace */
  double *weight;                     /* Gauss weight times area or length, and times y if the space is radial */
  double *normal[3];                  /* on a side: unit, outwards */
  double *u[HP_MAX_FIELDS][HP_SLOTS]; /* the fields */

  /* During assembly only. The arrays start as zeros. */
  bool linearise; /* whether the Jacobian is wanted too */
  double *flux[HP_MAX_FIELDS][HP_SLOTS];
  double *change[HP_MAX_FIELDS][HP_SLOTS]; /* for the extras; see below */
  const double *extras;                    /* the values of all extras */
  double *extraResidual;                   /* of all extras: add to those of this cell, with weights applied */

  /* The rest is private. */
  HpCoupling *couplings; /* [g + fieldCount * f] */
  HpPatchWork *work;
} HpPatch;

/* HP_LAPLACIAN exists only if asked for, and not on a moved mesh. */
PetscErrorCode HpPatchCreate(const HpSpace *space, bool laplacian, HpPatch **created);
PetscErrorCode HpPatchDestroy(HpPatch **patch);

/* Chooses the cell and takes its coefficients from a solution. Then each of the three below evaluates it. */
void HpPatchLoad(HpPatch *patch, int cell, const double values[]);
void HpPatchOnCell(HpPatch *patch, const HpLine *xi, const HpLine *eta);
void HpPatchOnSide(HpPatch *patch, int side, const HpLine *line);
void HpPatchAtPoint(HpPatch *patch, const double reference[2]);

double *HpPatchNewTangent(HpPatch *patch, HpCoupling *coupling, int s, int t);

/* The derivative of flux[f][s] by u[g][t] at each point, to be added to. Only those asked for cost any work. */
static inline double *HpTangent(HpPatch *patch, int f, int s, int g, int t)
{
  HpCoupling *coupling = &patch->couplings[g + patch->space->layout.fieldCount * f];
  return coupling->tangent[s][t] ? coupling->tangent[s][t] : HpPatchNewTangent(patch, coupling, s, t);
}

/* The Jacobian's entries for the extras, when patch->linearise is set. `extra`, `row` and `column` count from the
 * space's first extra and must be among the cell's. The first three use patch->change and clear it again. */

/* change[f][s] is the derivative of flux[f][s] by the extra. */
void HpPatchAddColumn(HpPatch *patch, int extra);
/* The same for an extra that moves the mesh; call it once flux and the tangents are complete. motion[d][s] is the
 * derivative of x[d] by the extra at a fixed reference position (s = HP_VALUE), and the gradient of that in x and y
 * (HP_DX, HP_DY); NULL is zero. This accounts for the weights, the radius in them, and the gradients of fields and
 * test functions. `change` holds only what is left: flux's own use of x, of the normal and of the extra. */
void HpPatchAddMotion(HpPatch *patch, int extra, const double *motion[2][3]);
/* For an extra's equation sum_q weight[q] g[q]: change[f][s] is the derivative of g by u[f][s]. */
void HpPatchAddRow(HpPatch *patch, int extra);
/* The derivative of one extra's equation by another extra. */
void HpPatchAddEntry(HpPatch *patch, int row, int column, double value);

/* The equations. The callbacks fill flux and, if patch->linearise, the tangents. */
typedef struct {
  void (*cell)(void *context, HpPatch *patch);
  void (*side)(void *context, HpPatch *patch); /* optional: for each boundary edge, patch->edge */
  bool (*hasSide)(void *context, int edge);    /* optional: spares the edges that have no terms */
  int (*points)(void *context, int degree);    /* optional: Gauss points each way; by default (3 degree + 2) / 2 */
  bool laplacian;
  /* Typical sizes of each field and of its equations' residuals; 0 means 1. The solvers see both divided by these. */
  double unit[HP_MAX_FIELDS], load[HP_MAX_FIELDS];
  void *context;
} HpForm;

/* A cell's Jacobian, row-major. Coefficient n of the space has the row and column place[n], which is scaled by
 * rowScale[place[n]] and columnScale[place[n]]. Place `size` is a spare one, for whatever is not wanted. */
typedef struct {
  int size, stride;
  double *entries;
  const int *place;
  const double *rowScale, *columnScale;
} HpCellMatrix;

/* Adds the terms of the loaded cell and its boundary sides to `residual`, which has space->size entries, and to
 * `matrix` unless that is NULL. If the cell is inverted it stops, with patch->inverted set. */
PetscErrorCode HpPatchAssemble(HpPatch *patch, const HpForm *form, double residual[], const HpCellMatrix *matrix);
