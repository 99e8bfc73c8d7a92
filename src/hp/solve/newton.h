/* The SNES on a form's equations; private to src/hp.
 *
 * Newton's method with a line search is judged by its steps. Any other method sees the residual multiplied by the
 * inverse of a kept Jacobian, since none converges on a saddle point unaided, and its answer is judged afterwards. */
#pragma once

#include "hp/solve/equations.h"
#include "hp/solve/system.h"

enum { HP_MAX_SECANTS = 20 };

typedef struct {
  HpEquations *equations;
  SNES snes;
  Mat jacobian;
  Vec x, f;
  Vec work, leading;
  bool factorised;
  bool tested, precise; /* factors in single precision have had a test; they have failed one */

  /* From the user's options, at the first solve. */
  bool configured;
  bool userTolerance, userSteps, userSearch;
  bool lineSearch;     /* the method is Newton's with a line search */
  bool preconditioned; /* the SNES sees J^-1 F, and the identity for a Jacobian */
  bool matrixFree;
  bool trusted; /* each step comes from one checked solve with our own factors, so its length measures the error */
  bool undamped;

  /* During a solve. */
  const HpControl *control;
  HpOutcome *outcome;
  PetscInt followerCount, *followers; /* the entries of a vector that control->follows leaves out */
  bool refresh, fresh;                /* the next step needs a new Jacobian; the last step had one */
  bool limited;                       /* control->limit shortened the last step */
  bool proven;                        /* trusted steps have shown that the iterate solves the equations */
  double lastStep;
  double share;              /* of the step that the line search is about to try, else 0 */
  double *whole[2];          /* the iterate and the step, for control->limit */
  int secants;               /* whole steps in a row with the present factors */
  Vec steps[HP_MAX_SECANTS]; /* those steps, and their squared lengths */
  double squares[HP_MAX_SECANTS];
} HpNewton;

PetscErrorCode HpNewtonCreate(HpEquations *equations, const char *prefix, HpNewton *newton);
PetscErrorCode HpNewtonDestroy(HpNewton *newton);
/* Reads the options if that is still to do, and resets the counts. */
PetscErrorCode HpNewtonBegin(HpNewton *newton, const HpControl *control, HpOutcome *outcome);
/* One SNESSolve from newton->x. */
PetscErrorCode HpNewtonIterate(HpNewton *newton, SNESConvergedReason *reason);
/* The largest change that the last step asked of a leading field. */
PetscErrorCode HpNewtonStepLength(HpNewton *newton, double *length);
/* The same for a Newton step from newton->x with the true residual and a new Jacobian, which the next iteration keeps.
 * It is infinite if the residual is, or if the linear solve fails. */
PetscErrorCode HpNewtonErrorLeft(HpNewton *newton, double *error);
/* Counts a step and shows it to control->watch. */
PetscErrorCode HpNewtonCountStep(HpNewton *newton, double residualNorm);
