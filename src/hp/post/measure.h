/* Integrals of a solution, and how well it is resolved. */
#pragma once

#include "hp/element/patch.h"

/* Collective. Calls `add` with each cell's Gauss patch of degree + extraPoints points each way, on one rank or another,
 * and gives every rank the `count` sums. */
typedef void HpIntegrand(void *context, HpPatch *patch, double sums[]);
PetscErrorCode HpIntegrate(MPI_Comm comm, const HpSpace *space, const double values[], int extraPoints,
                           HpIntegrand *add, void *context, int count, double sums[]);

/* Expands a field in Legendre polynomials L_i(xi) L_j(eta). To shells[k] it adds the mean square of the terms with
 * max(i, j) = k. The patch must be a cell's Gauss points, more each way than its degree. */
void HpAddShells(const HpPatch *patch, int field, double shells[HP_MAX_MODES]);
