/* Single steps of a TwophaseFlow by TS: the choice of method, and what it takes to undo a step. */
#pragma once

#include "twophase/scheme/flow.h"
#include <petscts.h>

/* The first cell of a step that a stage left inadmissible. */
typedef struct {
  bool found;
  int stage;
  PetscInt cell[3]; /* of the whole grid */
  Primitive state;
} Breakdown;

typedef struct {
  TwophaseFlow *flow;
  TS ts;
  Vec work[3];
  bool petscSsp;                /* PETSc's TSSSP takes the steps */
  double sspCoefficient;        /* a step over one of its Euler steps */
  double courant, courantLimit; /* of an Euler step: the default, and the limit of stability */
  double middle;                /* the time halfway through the step under way */
  bool firstOrder;
  int stage;
  Breakdown breakdown;
} Stepper;

PetscErrorCode StepperCreate(TwophaseFlow *flow, Stepper *stepper);
PetscErrorCode StepperDestroy(Stepper *stepper);

/* Create the state, set its owned cells, then start. It must be dropped before the layout changes. */
PetscErrorCode StepperCreateState(Stepper *stepper, double **state);
PetscErrorCode StepperStart(Stepper *stepper);
PetscErrorCode StepperDropState(Stepper *stepper);

/* Call these around each step. The second makes the phases change; after it, flow->reduction covers the step on this
 * rank. */
PetscErrorCode StepperBegin(Stepper *stepper, double middle, bool firstOrder);
PetscErrorCode StepperEnd(Stepper *stepper);
/* Brings back the state from before the step, but not its time. */
PetscErrorCode StepperUndo(Stepper *stepper);

/* The state's array, which is ours and stays valid until the next step. Its ghost cells may be written to. */
PetscErrorCode StepperState(const Stepper *stepper, double **state);
