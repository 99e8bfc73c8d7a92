/* What a run says of its flow: the summary, and the outline for -check. */
#pragma once

#include "duct/state.h"

PetscErrorCode DuctSummarise(Duct *duct);
void DuctOutlineFlow(const Duct *duct, struct Outline *outline);
