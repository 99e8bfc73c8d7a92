/* What a run tells of its flow. */
#pragma once

#include "duct/state.h"

/* results.c: the summary, and the outline for -check */
PetscErrorCode DuctSummarise(Duct *duct);
void DuctOutlineFlow(const Duct *duct, struct Outline *outline);
/* files.c. DuctTrace adds the present nodes to the trajectories, in place of any rows of the same iteration. */
PetscErrorCode DuctTrace(Duct *duct);
PetscErrorCode DuctWrite(Run *run, void *state);
