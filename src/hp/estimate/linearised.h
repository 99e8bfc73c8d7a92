/* A form's tangents, cell by cell, without a matrix. Extras are held fixed. */
#pragma once

#include "hp/element/patch.h"

typedef struct {
  const HpForm *form;
  HpPatch *patch;
  HpCellMatrix nowhere; /* takes what a form says of its extras */
  int *places;
  double spare[2], *extraResidual;
} HpLinearised;

/* Local. It must not move. */
PetscErrorCode HpLinearisedCreate(const HpSpace *space, const HpForm *form, HpLinearised *linearised);
PetscErrorCode HpLinearisedDestroy(HpLinearised *linearised);

/* Local. Calls `visit` for the Gauss patch of the loaded cell, and for that of each side with terms, once its couplings
 * are set. */
typedef PetscErrorCode HpTangentVisitor(void *context, HpPatch *patch);
PetscErrorCode HpLinearisedVisit(HpLinearised *linearised, int points, HpTangentVisitor *visit, void *context);

/* Collective. product = J^T weights, with the Jacobian at `values`, for every coefficient. */
PetscErrorCode HpMultiplyTransposed(const HpSpace *space, const HpForm *form, const double values[],
                                    const double weights[], double product[]);
