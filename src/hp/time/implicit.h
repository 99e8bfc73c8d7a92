/* A form in time as a TS's IFunction, and Newton's method on it with factors that last for many steps. The TS's vector
 * holds every coefficient; the fixed ones have the equation u - data = 0. Collective. */
#pragma once

#include "hp/solve/system.h"
#include "hp/time/gauge.h"
#include <petscts.h>

typedef struct {
  const HpSpace *space;
  const HpForm *form;
  HpSystem *system;
  const bool *fixed;
  const double *data; /* the values of the fixed coefficients */
  /* Brings the form and `data` to a time. The form is then to take du/dt from `rates`, and d(du/dt)/du as `shift`. */
  PetscErrorCode (*prepare)(void *context, double time, const double rates[], double shift);
  void *context;
  HpGaugeFields fields;
} HpTransient;

/* Plain numbers, so that a checkpoint can hold them. */
typedef struct {
  double time, shift;     /* of the factors; the shift is 0 if there are none */
  double stale;           /* whether they are to be replaced */
  double cheapest, extra; /* the fewest iterations that a step has needed with them, and the sum of those beyond */
  double ratio;           /* by which an iteration is expected to lower the error */
  double first;           /* the first correction of the last step */
  double precise;         /* the last shift at which factors in single precision proved too poor, or 0 */
  double iterations, factorisations, linearIterations;
} HpImplicitState;

typedef struct {
  HpTransient transient;
  HpGauge *gauge;
  double share;       /* of a step's correction that the iteration may leave */
  double tolerance;   /* if above 0, it may leave this share of the solution's size instead */
  bool userTolerance; /* -snes_rtol and the like decide */
  bool oneIteration;  /* so every step needs a Jacobian of its own */
  bool watched;       /* the user looks at the residuals, so the last one of a step must be whole */

  HpImplicitState state;
  double *values, *rates, *residual; /* at the last evaluation; of the residual, only the reactions are sure */
  double *linearised, *linearisedRates;
  const char *failure; /* of the linear solver in the last solve, or NULL */

  double *units, *scales, *right, *update;
  double *constant, *mean; /* of a floating field: its coefficients if it is 1, and their weights in its mean */
  bool factorised, starting;
  bool blurred;                       /* the last correction was too large for single precision */
  int iteration, born;                /* of the step at hand, and that in which its factors were made, or -1 */
  SNESConvergedReason verdict;        /* on the last correction */
  double last, totals[HP_MAX_GROUPS]; /* the last correction, and the sum of them in each group */
} HpImplicit;

/* The first two members must be set. The TS's options are still to be read. */
PetscErrorCode HpImplicitAttach(TS ts, HpImplicit *implicit);
PetscErrorCode HpImplicitDestroy(HpImplicit *implicit);
/* After the TS has read its options. */
PetscErrorCode HpImplicitSetUp(TS ts, HpImplicit *implicit);
/* Puts the data into the guess for a step, with the HpImplicit as `context`. A start is solved to rounding, since the
 * next step divides what it leaves by a tiny time. */
PetscErrorCode HpImplicitAmend(void *context, double time, bool starting, Vec guess);
