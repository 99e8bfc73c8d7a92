/* The solve: the speeds on the first grid, then moving the nodes by Newton's method or by sweeps. */
#pragma once

#include "duct/case/settings.h"
#include "duct/nodes/newton.h"

typedef struct {
  DuctGrid *grid;
  Method method;
  SweepSettings sweep;
  Mat matrix;
  DuctNewton speeds, moves; /* the method `fixed` has no moves */
  Vec best;                 /* for `newton`: each piece's best nodes so far */
  double *bestErrors, *errors;
  PetscInt keepBestAfter; /* iterations after which nodes that still move are no failure, and the best grid is kept */

  /* Sees each iterate in grid->nodes, the first as iteration 0, and may ask to stop. */
  PetscErrorCode (*observe)(void *context, double residual, bool mayStop, bool *stop);
  void *context;

  /* With grid->nodes, the state that a run resumes from. */
  PetscInt iterations;
  double movement;   /* in the latest iteration */
  double *deletions; /* the nodes deleted, each by its index at the time */
  bool resumed;

  PetscInt fixedIterations;
  bool interpolates; /* some piece has too few nodes for the equations, and keeps its exact speeds */
  bool settled, stopped;
  double error; /* from DuctJudge: the relative L2 error of the speed */
} DuctSolver;

/* Collective, like all of these. Reads PETSc's options. */
PetscErrorCode DuctSolverCreate(DuctGrid *grid, const DuctSettings *settings, const Case *input, DuctSolver *solver);
PetscErrorCode DuctSolverDestroy(DuctSolver *solver);
/* Solves for the speeds on the grid in grid->all. */
PetscErrorCode DuctSolveSpeeds(DuctSolver *solver);
/* Deletes a node from grid->all, and notes it. */
void DuctDeleteNode(DuctSolver *solver, PetscInt node);
/* Moves the nodes on from grid->nodes. */
PetscErrorCode DuctMoveNodes(DuctSolver *solver);
/* Fails unless the speeds in grid->nodes solve the equations, whatever the solvers have said. */
PetscErrorCode DuctJudge(DuctSolver *solver);
