/* A form's residual and Jacobian on global vectors; private to src/hp. */
#pragma once

#include "hp/linear/condense.h"

typedef struct {
  HpForm form;
  HpNumbering numbering;
  HpCondensed jacobian;
  HpPatch *patch;
  double unit[HP_MAX_FIELDS + 1], load[HP_MAX_FIELDS + 1]; /* the last are the extras' */
  double *values, *residual; /* laid out as the space is, but current only where this rank's cells need them */
  double *local, *entries, *rowScale, *columnScale;
  int *place;
  bool *fixed;   /* with any vertex that pins a floating field */
  bool inverted; /* some cell was, at the last residual */
} HpEquations;

PetscErrorCode HpEquationsCreate(MPI_Comm comm, const HpSpace *space, const HpForm *form, const bool fixed[],
                                 const char *prefix, HpEquations *equations);
PetscErrorCode HpEquationsDestroy(HpEquations *equations);
/* Takes a solution: its fixed values for the evaluations to come, and the rest into x. */
PetscErrorCode HpEquationsPut(HpEquations *equations, const double values[], Vec x);
/* Writes x into the free coefficients of a solution. */
PetscErrorCode HpEquationsGet(HpEquations *equations, Vec x, double values[]);
/* The same for any array on the space, with one factor for each field: x = values / scales[field] and the reverse. */
PetscErrorCode HpEquationsToVector(const HpEquations *equations, const double values[], const double scales[], Vec x);
PetscErrorCode HpEquationsFromVector(HpEquations *equations, Vec x, const double scales[], double values[]);
/* f is infinite if a cell is inverted. */
PetscErrorCode HpEquationsResidual(HpEquations *equations, Vec x, Vec f);
/* The unscaled residual of a solution, from all cells or only from those with a fixed vertex. It is NaN if a cell is
 * inverted. */
PetscErrorCode HpEquationsAssemble(HpEquations *equations, bool reactions, const double values[], double residual[]);
PetscErrorCode HpEquationsLinearise(HpEquations *equations, Vec x);
