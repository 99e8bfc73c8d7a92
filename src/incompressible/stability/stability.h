/* Whether a steady flow would be seen, and whether it is the one that its start leads to. Collective. */
#pragma once

#include "incompressible/stability/modes.h"
#include "incompressible/stability/screen.h"
#include "incompressible/state.h"

typedef enum { ORIGIN_REST, ORIGIN_INITIAL, ORIGIN_EARLIER } Origin; /* earlier: a checkpoint, or a scan's last value */

typedef struct {
  int wanted; /* modes; 0 for no analysis */
  bool checks;
  Origin origin;
  HpSpace *startSpace; /* the solution from which the solve began, unless that was rest */
  double *start;

  bool steered; /* the branch has been looked at */
  int screened; /* the solver's stage to which the verdict belongs, from 1; or 0 */
  Verdict verdict;
  bool wasUnstable; /* at a scan's last value */
  Modes modes;
} Stability;

/* Reads the keys, and refuses what cannot be done. */
PetscErrorCode StabilityPlan(const Incompressible *solver, Stability *stability);
PetscErrorCode StabilityDestroy(Stability *stability);
/* Before the solve, once the solver has its start. */
PetscErrorCode StabilityBegin(const Incompressible *solver, Origin origin, Stability *stability);
/* At PHASE_SOLVED. If the flow is not on the branch of its start, this may put one that is in its place, from which the
 * solver then has to go on. */
PetscErrorCode StabilitySteer(Incompressible *solver, Stability *stability);
/* Warns if the solver's flow is unstable, where that is likely and cheap to find. */
PetscErrorCode StabilityWarn(Incompressible *solver, Stability *stability);
/* Finds the modes that are wanted. It takes the solver's own factors away, to make room. */
PetscErrorCode StabilityAnalyse(Incompressible *solver, Stability *stability);
