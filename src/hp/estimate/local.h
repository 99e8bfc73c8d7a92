/* The error in the modes that a richer space adds, from small problems in the cells, as in Bank and Weiser's estimator.
 *
 * It is one step of the Neumann-Neumann method. Each cell condenses its interior. It then takes a share of what is left
 * of the residual on its sides, by its stiffness, solves for the modes there, and gives that share of its answer. The
 * interiors follow. No coarse problem is needed, since the vertices take no part. */
#pragma once

#include "hp/element/patch.h"

typedef struct {
  const HpSpace *space;
  const HpForm *form;
  const double *values, *residual;
  const bool *added, *fixed; /* the problems have the coefficients that are added and not fixed */
  const double *emphases;    /* for each cell, a further factor on its scattered parts */
} HpDefect;

/* Collective. Sets changes[0] to what would remove the residual of the added modes, and to 0 in the others. It is NaN
 * if a cell's problem is singular.
 *
 * The next `scatters` arrays get the same with each cell's two parts, inner and outer, multiplied by numbers that are
 * as good as random, and whose mean square over each two arrays is 1. These follow from the size of the part, so they
 * do not depend on the ranks or the numbering, and mirror images get the same. */
PetscErrorCode HpSolveLocally(const HpDefect *defect, int scatters, double *const changes[]);
