/* A form's solution followed in time by a TS: multistep.h on the equations of implicit.h. Collective. */
#pragma once

#include "hp/time/implicit.h"
#include "hp/time/settings.h"
#include "output/checkpoint.h"

/* It must not move. The caller runs TSSolve, and sees each step by TSSetPostStep and each part of a divided step by
 * TSSetPostStage. In both, `implicit` has the new solution, its rates and its residual. */
typedef struct {
  TS ts;
  HpGauge gauge;
  HpImplicit implicit;
  HpMultistep method;
} HpEvolution;

/* `tolerance` is as in HpImplicit. */
PetscErrorCode HpEvolutionCreate(const HpTransient *transient, const HpTimeSettings *settings, double end,
                                 double tolerance, HpEvolution *evolution);
PetscErrorCode HpEvolutionDestroy(HpEvolution *evolution);

/* Starts from fields that need meet neither the constraints nor the data. `implicit` then has the solution an instant
 * later, unless the TS has diverged. */
PetscErrorCode HpEvolutionStart(HpEvolution *evolution, double time, const double values[]);
/* The solution at a time within the last step. */
PetscErrorCode HpEvolutionAt(HpEvolution *evolution, double time, double values[]);
/* Why the TS has diverged, in words; good until the next call. NULL if it has not. */
PetscErrorCode HpEvolutionFailure(const HpEvolution *evolution, const char **failure);

/* All that is needed to go on as if there had been no break. Loading takes the place of a start. */
PetscErrorCode HpEvolutionSave(HpEvolution *evolution, Checkpoint *checkpoint);
PetscErrorCode HpEvolutionLoad(HpEvolution *evolution, Restart *restart, double time);
