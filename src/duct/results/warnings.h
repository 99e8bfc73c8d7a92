/* Where a result is beyond the range of the model or of the grid. */
#pragma once

#include "duct/state.h"

/* About the case and its exact flow. */
void DuctWarnOfFlow(const Duct *duct);
/* About the profile on the nodes, after DuctSummarise. */
void DuctWarnOfNodes(const Duct *duct);
