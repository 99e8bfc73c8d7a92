/* Newton's method on velocity, pressure, elastic stress and surface together. Collective. */
#pragma once

#include "dieswell/flow/jet.h"
#include "dieswell/solve/log.h"

/* The tolerance on the way of a continuation. */
#define NEWTON_ROUGH_TOLERANCE 1e-3

/* The solve of one problem on one mesh. */
typedef struct {
  const SwellProblem *problem;
  IterationLog *log;
  double tolerance;
  bool mayLean;      /* a continuation gives up once the lip is steep, so that a leaning mesh can take over */
  double lipSlope;   /* of the last solution that converged */
  HpOutcome outcome; /* of the last iteration */
} Newton;

/* From the jet's values, with at most `maxSteps` Jacobians. Failing to converge is no error. */
PetscErrorCode NewtonIterate(Newton *newton, Jet *jet, double tolerance, int maxSteps);
/* The same to the solve's own tolerance, from a good guess. */
PetscErrorCode NewtonFinish(Newton *newton, Jet *jet);
/* Whether a continuation should give up for a leaning mesh. */
bool NewtonWantsLean(const Newton *newton);
/* For a viscous fluid, from a flat jet. It continues in one parameter after another where that is needed, and an error
 * names the last value that converged. */
PetscErrorCode NewtonStartFlat(Newton *newton, Jet *jet);
