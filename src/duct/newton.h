/* Newton's method on the grid's equations, with each piece's step cut short as far as it needs. */
#pragma once

#include "duct/grid.h"
#include <petscsnes.h>

typedef struct {
  Grid *grid;
  SNES snes;
  Vec previous;    /* the iterate before */
  double *shares;  /* for each piece: how much of the latest step it took; 0 once it has run into a bound */
  double *changes; /* for each piece, from NewtonMeasure */
} Newton;

typedef enum {
  CHANGE_SPEED,  /* relative */
  CHANGE_LENGTH, /* of an element, relative */
  CHANGE_X
} Change;

/* The caller sets the convergence test and calls SNESSetFromOptions. -snes_stol is the tolerance on the change. */
PetscErrorCode NewtonCreate(Grid *grid, Mat matrix, const char *prefix, double tolerance, PetscInt most,
                            Newton *newton);
PetscErrorCode NewtonDestroy(Newton *newton);
/* Solves for grid->nodes, from their present values. */
PetscErrorCode NewtonSolve(Newton *newton, bool frozen, SNESConvergedReason *reason);
/* The greatest change since the last call, in each piece and overall. A step that was cut short counts as large. */
PetscErrorCode NewtonMeasure(Newton *newton, Change kind, double *greatest);
/* PETSc's tests of the residual, and then the change against -snes_stol. */
PetscErrorCode NewtonJudge(SNES snes, PetscInt iteration, double residual, double change, SNESConvergedReason *reason);
