/* Judges each solution, and chooses the next degree, layers and length. Local. */
#pragma once

#include "dieswell/mesh/plan.h"
#include "dieswell/solve/search.h"

/* The next solve is the first of a new mesh. */
void RefineRestart(SwellSearch *search);
/* The degree at which a solution is likely to be the last. */
int RefineLikelyDegree(const SwellSettings *settings);
/* The next solve is the first of a mesh with that lean. */
void RefineChangeLean(SwellSearch *search, PlanLean lean);
/* After a failed solve: chooses a mesh that may do better, and tells whether there is one. `solved` says that
 * search->jet solves this problem, and the slope is that of the last lip that converged. */
bool RefineRetreat(SwellSearch *search, bool solved, double lipSlope);
/* Whether that would try fewer layers. */
bool RefineMayCoarsen(const SwellSearch *search, bool solved);
/* Counts a new solution, before it replaces search->jet. Returns the change that the solve before had made. */
double RefineCount(SwellSearch *search, const Jet *jet);
/* Doubles the jet's length if its far half still changes by too much, and tells whether it did. */
bool RefineLength(SwellSearch *search);
/* Sets the estimate, and tells whether this die and flow rate are solved. If not, it sets the next solve. */
bool RefineJudge(SwellSearch *search, double changeBefore);
/* The lean to go on to if on a mesh with this one the lip has that slope, by the station. It may be the same. */
PlanLean RefineLean(PlanLean lean, double lipSlope);
