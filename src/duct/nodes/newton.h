/* Newton's method on the grid's equations, with each piece's step cut short as far as it needs. */
#pragma once

#include "duct/nodes/grid.h"
#include <petscsnes.h>

typedef struct {
  DuctGrid *grid;
  SNES snes;
  Vec previous;    /* the iterate before */
  double *damping; /* for each piece: the share of the latest step that it took; 0 once it has run into a bound */
  double *changes; /* for each piece, from DuctNewtonMeasure */
  bool tuned;      /* the user has chosen how it solves, so that a short step proves nothing */
} DuctNewton;

typedef enum {
  CHANGE_SPEED,  /* relative */
  CHANGE_LENGTH, /* of an element, relative */
  CHANGE_X
} Change;

typedef enum { TASK_SPEEDS, TASK_MOVES, TASK_SWEEPS } Task;

/* The caller sets the convergence test and calls DuctNewtonSetFromOptions. -snes_stol is the tolerance on the change.
 */
PetscErrorCode DuctNewtonCreate(DuctGrid *grid, Mat matrix, const char *prefix, double tolerance, PetscInt most,
                                DuctNewton *newton);
/* SNESSetFromOptions, and then whatever the chosen solvers need in order to converge. */
PetscErrorCode DuctNewtonSetFromOptions(DuctNewton *newton, Task task);
PetscErrorCode DuctNewtonDestroy(DuctNewton *newton);
/* Solves for grid->nodes, from their present values. */
PetscErrorCode DuctNewtonSolve(DuctNewton *newton, bool frozen, SNESConvergedReason *reason);
/* The greatest change since the last call, in each piece and overall. A step that was cut short counts as large. */
PetscErrorCode DuctNewtonMeasure(DuctNewton *newton, Change kind, double *greatest);
/* PETSc's tests of the residual, and then the change against -snes_stol. */
PetscErrorCode DuctNewtonJudge(SNES snes, PetscInt iteration, double residual, double change,
                               SNESConvergedReason *reason);
