/* A TS type for F(t, u, u') = 0 with constraints: backward differences (BDF) of order 1 to 5, or the theta method.
 *
 * PETSc's own BDF keeps its history to itself, so that a resumed run differs, and starts in a way that leaves it of
 * second order. This one has a fixed leading coefficient (Brenan, Campbell and Petzold 1995, section 5.2): with P the
 * polynomial through the last k + 1 solutions,
 *
 *     u' = P'(t) + (1 + 1/2 + ... + 1/k) / h (u - P(t)),
 *
 * so the Jacobian changes only when the step does. It starts with two tiny steps of backward Euler, of which the first
 * makes the state meet the constraints, and lengthens the steps by stages. A fixed step is divided for that. */
#pragma once

#include "hp/time/gauge.h"
#include <petscts.h>

#define TSMULTISTEP "multistep"

enum { HP_MAX_TIME_ORDER = 5, HP_TIME_LEVELS = HP_MAX_TIME_ORDER + 1 };

typedef struct {
  int order;
  double theta;     /* 0 for BDF */
  double fixedStep; /* 0 for error control */
  double rtol, atol;
  double timeScale; /* of the fastest change to be expected */
} HpStepping;

/* Plain numbers, so that a checkpoint can hold them. */
typedef struct {
  double levels, times[HP_TIME_LEVELS]; /* of the solutions that are kept, the latest first */
  double last, next, held;              /* the last step, the next one, and how many in a row have been alike */
  double starter, started;              /* the length of the two steps of a start, and when the last start ended */
  double roughness;                     /* the last step's error over its change; 1 while the order is still low */
  double rejected;
  double change[HP_MAX_GROUPS];                         /* in the last step */
  double errors[HP_MAX_GROUPS], changes[HP_MAX_GROUPS]; /* sums over the steps */
} HpStepState;

typedef struct {
  HpStepping stepping;
  HpGauge *gauge;
  /* Called before each solve, to put what is known of the new solution into the guess. */
  PetscErrorCode (*amend)(void *context, double time, bool starting, Vec guess);
  void *context;

  HpStepState state;
  Vec solutions[HP_TIME_LEVELS], rate; /* the rate is that of the latest */
  double error;                        /* of the last step, relative to the solution's size */

  /* The step at hand. */
  double time, step, shift;
  int order; /* of its predictor */
  bool blended;
  double errorFactor, errors[HP_MAX_GROUPS], changes[HP_MAX_GROUPS];
  Vec trial, predicted, slope, trialRate; /* trialRate = slope + shift (trial - predicted) */
} HpMultistep;

PetscErrorCode HpMultistepRegister(void);
/* Gives the TS this type. The method must have its first four members set, and the TS its solution. */
PetscErrorCode HpMultistepAttach(TS ts, HpMultistep *method);
PetscErrorCode HpMultistepDestroy(HpMultistep *method);
/* Starts from the TS's time and solution, which it leaves as they are. It may set a reason of divergence. */
PetscErrorCode HpMultistepStart(TS ts);
/* Unlike TSInterpolate, it works within a divided step too. */
PetscErrorCode HpMultistepInterpolate(TS ts, PetscReal time, Vec solution);
/* The sum of the steps' errors over that of their changes: about the relative error of a frequency or a rate. */
double HpMultistepError(const HpMultistep *method);
