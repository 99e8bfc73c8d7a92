/* The way to an elastic jet: continuation in the logarithm of the Weissenberg number. Collective. */
#pragma once

#include "dieswell/mesh/wall.h"
#include "dieswell/solve/newton.h"

/* Solves on *jet, which holds no solution yet. It starts from the flow of `guess` if that is not NULL and suits this
 * die, and else from a Newtonian jet. Fewer layers at the lip reach further, so after a stall *jet is replaced by one
 * with fewer, if `mayDropLayers`. An error names the last Weissenberg number that converged, and its swell. */
PetscErrorCode WeissenbergContinue(Newton *newton, const Wall *wall, const Jet *guess, bool mayDropLayers, Jet **jet);

/* Solves the same flow with one layer fewer at the lip. *coarser is NULL if that fails. */
PetscErrorCode WeissenbergDropLayer(Newton *newton, const Wall *wall, const Jet *jet, double tolerance, Jet **coarser);
