/* A patch is a set of points in one cell: its Gauss points, those of one side, a single point or a lattice.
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

#include "hp/element/fit.h"

/* A patch has the first patch->slots of these. The Laplacian is the Cartesian one, also on a radial space. */
enum { HP_VALUE, HP_DX, HP_DY, HP_DZ, HP_LAPLACIAN, HP_DXX, HP_DYY, HP_DZZ, HP_DXY, HP_DXZ, HP_DYZ, HP_SLOTS };
/* How far they go. There are no second derivatives on a moved mesh. */
typedef enum { HP_GRADIENTS, HP_LAPLACIANS, HP_HESSIANS } HpDerivatives;

static inline int HpHessianSlot(int i, int j)
{
  return i == j ? HP_DXX + i : HP_DXY + i + j - 1;
}

enum { HP_PATCH_POINTS = HP_MAX_POINTS * HP_MAX_POINTS, HP_SCRATCH_ARRAYS = 256 };

typedef struct HpPatchWork HpPatchWork;

/* The derivatives of one field's fluxes by another field. */
typedef struct {
  unsigned short terms[HP_SLOTS]; /* bit t of terms[s] says whether there is a tangent[s][t] */
  bool any;
  double *tangent[HP_SLOTS][HP_SLOTS];
} HpCoupling;

typedef struct {
  const HpSpace *space;
  int dimension, slots;
  int cell;
  int side, facet; /* -1 unless the patch is a side */
  /* On a quadrilateral or a hexahedron the points are the product of these, with xi fastest; else they are NULL. */
  const HpLine *line[3];
  int count;     /* of points */
  bool inverted; /* the map has turned over at some point */

  /* Arrays over the points. In the plane, the third coordinate and normal are zeros. */
  double *x[3];
  double *jacobian[3][3];             /* as in HpPlace */
  double *weight;                     /* Gauss weight times volume or area, and times y if the space is radial */
  double *normal[3];                  /* on a side: unit, outwards */
  double *depth;                      /* on a side: of the cell, along the normal */
  double *u[HP_MAX_FIELDS][HP_SLOTS]; /* the fields */

  /* During assembly only. The arrays start as zeros. */
  bool linearise; /* whether the Jacobian is wanted too */
  bool coarse;    /* it is wanted for test and trial functions of degree 1, to precondition */
  double *flux[HP_MAX_FIELDS][HP_SLOTS];
  double *change[HP_MAX_FIELDS][HP_SLOTS]; /* for the extras; see below */
  const double *extras;                    /* the values of all extras */
  double *extraResidual;                   /* of all extras: add to those of this cell, with weights applied */

  /* The rest is private. */
  HpCoupling *couplings; /* [g + fieldCount * f] */
  HpPatchWork *work;
} HpPatch;

PetscErrorCode HpPatchCreate(const HpSpace *space, HpDerivatives derivatives, HpPatch **created);
PetscErrorCode HpPatchDestroy(HpPatch **patch);

/* Chooses the cell and takes its coefficients from a solution. Then each of the five below evaluates it. Without a
 * solution there is only the geometry. */
void HpPatchLoad(HpPatch *patch, int cell, const double values[]);
/* With so many points each way, or as many as fit, on a side or for side -1 in the cell. */
void HpPatchOnGauss(HpPatch *patch, int side, int points);
void HpPatchOnLattice(HpPatch *patch, int side, int points);
void HpPatchAtPoint(HpPatch *patch, const double reference[]);
/* On a quadrilateral. */
void HpPatchOnCell(HpPatch *patch, const HpLine *xi, const HpLine *eta);
void HpPatchOnSide(HpPatch *patch, int side, const HpLine *line);

static inline const double *HpPatchPosition(const HpPatch *patch, int q, double x[3])
{
  for (int d = 0; d < 3; d++) x[d] = patch->x[d][q];
  return x;
}

void HpPatchReference(const HpPatch *patch, int q, double reference[3]);
/* Evaluates another patch, loaded with the same cell, at the same points. */
void HpPatchFollow(HpPatch *patch, const HpPatch *leader);

/* These give arrays over the points, good until the patch is next evaluated; at most HP_SCRATCH_ARRAYS in all. */
double *HpPatchZeros(HpPatch *patch);
/* A field's values in another solution on the same space, such as its rate of change. */
double *HpPatchExpand(HpPatch *patch, int field, const double values[]);
/* The tensor G for which (u . G u)^(1/2) is about 2 |u| over the distance between the cell's nodes along u. */
void HpPatchMetric(HpPatch *patch, double *metric[3][3]);

double *HpPatchNewTangent(HpPatch *patch, HpCoupling *coupling, int s, int t);

/* The derivative of flux[f][s] by u[g][t] at each point, to be added to. Only those asked for cost any work. */
static inline double *HpTangent(HpPatch *patch, int f, int s, int g, int t)
{
  HpCoupling *coupling = &patch->couplings[g + patch->space->layout.fieldCount * f];
  return coupling->terms[s] >> t & 1 ? coupling->tangent[s][t] : HpPatchNewTangent(patch, coupling, s, t);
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
  void (*side)(void *context, HpPatch *patch); /* optional: for each facet of the boundary, patch->facet */
  bool (*hasSide)(void *context, int facet);   /* optional: spares the facets that have no terms */
  int (*points)(void *context, int degree);    /* optional: Gauss points each way; by default (3 degree + 2) / 2 */
  HpDerivatives derivatives;
  /* Typical sizes of each field and of its equations' residuals; 0 means 1. The solvers see both divided by these. */
  double unit[HP_MAX_FIELDS], load[HP_MAX_FIELDS];
  void *context;
  bool innerSides; /* facets between cells have terms too, if hasSide says so, once from each cell */
  /* It is stable with every field at degree 1 if patch->coarse is set, so that can precondition an iterative solve. */
  bool coarsens;
  /* A constant may be added to this field, and its equations add up to 0, as for the pressure in a closed domain. A
   * solve then leaves its level open. */
  bool floats[HP_MAX_FIELDS];
} HpForm;

/* The Gauss points each way with which a cell is assembled. A tetrahedron takes one less, for its lower degree. */
int HpFormPoints(const HpForm *form, const HpSpace *space, int cell);

/* A cell's Jacobian, column-major. Coefficient n of the space has the row and column place[n], which is scaled by
 * rowScale[place[n]] and columnScale[place[n]]. Place `size` is a spare one, for whatever is not wanted. */
typedef struct {
  int size, stride;
  double *entries;
  const int *place;
  const double *rowScale, *columnScale;
  bool coarse; /* only the vertices have places */
} HpCellMatrix;

/* Adds the terms of the loaded cell and its sides to `matrix`, or if that is NULL to `residual`, which has
 * space->size entries. If the cell is inverted it stops, with patch->inverted set. */
PetscErrorCode HpPatchAssemble(HpPatch *patch, const HpForm *form, double residual[], const HpCellMatrix *matrix);

/* Collective. The residual of every coefficient; at fixed ones it is the reaction. It is NaN if a cell is inverted. */
PetscErrorCode HpAssemble(const HpSpace *space, const HpForm *form, const double values[], double residual[]);
