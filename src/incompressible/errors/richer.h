/* The problem at higher degrees than the solution's, solved roughly and without a matrix of its own: cell by cell in
 * the added modes, and with the solution's kept factors in the others. All is collective. */
#pragma once

#include "hp/estimate/local.h"
#include "incompressible/errors/functionals.h"

typedef struct {
  const Problem *problem;
  const Discrete *solved;
  const double *solution, *reactions; /* the second from FiguresAssemble */
  Discrete discrete;                  /* has no system */
  PetscInt *places;                   /* of the solution's coefficients among these */
  bool *added;
  double *start, *residual; /* the solution with the richer boundary data, and its residual */
  double *work;
  double *right, *step; /* in the solution's space */
  bool failed;          /* a linear solve has */
} Richer;

/* Whether every cell's degree can still rise. */
bool RicherExists(const HpSpace *space);
/* It must not move, and is destroyed after an error too. The solver must be at its solution. */
PetscErrorCode RicherCreate(Incompressible *solver, const double reactions[], Richer *richer);
PetscErrorCode RicherDestroy(Richer *richer);

/* HpSolveLocally, at the start. */
PetscErrorCode RicherSolveLocally(Richer *richer, const double emphases[], int scatters, double *const changes[]);
/* Solves with the kept factors, from richer->right to richer->step. */
PetscErrorCode RicherSubstitute(Richer *richer, bool transposed);
/* Changes the solution's own modes in an adjoint so that their residual vanishes. */
PetscErrorCode RicherSettleAdjoint(Richer *richer, const double residual[], double adjoint[]);
/* Changes the solution's own modes in `values` so that their residual becomes `wanted`, or for NULL zero, and gives the
 * figures of that state. */
PetscErrorCode RicherSettle(Richer *richer, const double wanted[], double values[], Figures figures[]);
