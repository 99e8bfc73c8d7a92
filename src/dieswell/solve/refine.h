/* Judges each solution, and chooses the next degree, layers and length. Local. */
#pragma once

#include "dieswell/solve/search.h"

/* The next solve is the first of a new mesh. */
void RefineRestart(SwellSearch *search);
/* The degree at which a solution is likely to be the last. */
int RefineLikelyDegree(const SwellSettings *settings);
/* Counts a new solution, before it replaces search->jet. Returns the change that the solve before had made. */
double RefineCount(SwellSearch *search, const Jet *jet);
/* Doubles the jet's length if its far half still changes by too much, and tells whether it did. */
bool RefineLength(SwellSearch *search);
/* Sets the estimate, and tells whether this die and flow rate are solved. If not, it sets the next solve. */
bool RefineJudge(SwellSearch *search, double changeBefore);
/* The sign of the lean that a lip of this slope calls for, or 0. */
int RefineLean(double lipSlope);
