/* The parts of the error in the swell. Every rank holds the whole solution, so these are local. */
#pragma once

#include "dieswell/flow/jet.h"

/* The largest change of height between two solutions, away from the lip. The swell alone may stand still by chance. */
double EstimateChange(const Jet *before, const Jet *after);
/* What the size of the cells at the lip leaves, in a viscous fluid. */
double EstimateLipError(const Jet *jet);
/* The same in an elastic fluid, from the changes of the swell by the last layer and the one before. */
double EstimateElasticLipError(const double changes[2]);
/* The ratio of those changes, within the bounds that are credible. */
double EstimateLipRatio(const double changes[2]);
/* Whether those changes shrink fast enough to tell of a limit, or are too small to matter. */
bool EstimateLipConverges(const Jet *jet, const double changes[2], double accuracy);
/* What slip leaves, whatever the degree: at the die's corners, and at a lip under surface tension. */
double EstimateSlipError(const Jet *jet, const SwellProblem *problem);
/* The far half's change of height. */
double EstimateTail(const Jet *jet);
