/* What a run says of its flow: the summary, the warnings, and the outline for -check. */
#pragma once

#include "duct/state.h"

PetscErrorCode DuctSummarise(Duct *duct);
/* About the case and its exact flow. */
void DuctWarnOfFlow(const Duct *duct);
/* About the profile on the nodes, after DuctSummarise. */
void DuctWarnOfNodes(const Duct *duct);
void DuctOutlineFlow(const Duct *duct, struct Outline *outline);
