/* Integrals of a solution. */
#pragma once

#include "hp/element/patch.h"

/* Collective. Calls `add` with each cell's Gauss patch of degree + extraPoints points each way, on the rank that has
 * the cell or else on one of `comm`, and gives every rank the `count` sums. */
typedef void HpIntegrand(void *context, HpPatch *patch, double sums[]);
PetscErrorCode HpIntegrate(MPI_Comm comm, const HpSpace *space, const double values[], int extraPoints,
                           HpIntegrand *add, void *context, int count, double sums[]);
