/* The `ts` keys beside ts.max_time, and what PETSc's options ask of a run in time. Local. */
#pragma once

#include "case/case.h"
#include "hp/time/multistep.h"

extern const Key hpTimeKeys[];

typedef struct {
  HpStepping stepping; /* without its time scale */
  double longestStep;  /* under error control; may be infinite */
  PetscInt mostSteps;
  bool userTolerance, oneIteration, watched; /* as in HpImplicit */
} HpTimeSettings;

/* Refuses what would give a wrong answer. Options that would do nothing are kept from PETSc, with a warning. */
PetscErrorCode HpTimeSettingsRead(const Case *settings, HpTimeSettings *read);
