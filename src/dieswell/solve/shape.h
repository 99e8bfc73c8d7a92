/* The methods that alternate: solve the flow under a given surface, then correct the surface. */
#pragma once

#include "dieswell/flow/jet.h"
#include "dieswell/solve/log.h"

/* Collective. By the thesis' method if the jet's surface is held, and by the kinematic one if it is loaded. Without
 * a guess it starts flat. */
PetscErrorCode ShapeSolve(Jet *jet, const SwellProblem *problem, const Jet *guess, IterationLog *log);

/* Both iterate on the slope of the surface, in a form of their own. These functions are local. */
typedef struct {
  const char *name;
  int (*size)(const Jet *jet);
  /* From the jet's surface to the slopes, and back to coefficients of a surface. */
  void (*measure)(const Jet *jet, double slopes[]);
  void (*place)(const Jet *jet, const double slopes[], double surface[]);
  /* Optional: what `correct` keeps from pass to pass. */
  PetscErrorCode (*create)(const Jet *jet, const SwellProblem *problem, void **work);
  PetscErrorCode (*destroy)(void **work);
  /* Replaces the slopes by those that the jet's flow calls for. Sets *failure, in words, if it finds none. */
  PetscErrorCode (*correct)(const Jet *jet, void *work, double slopes[], const char **failure);
} Corrector;

extern const Corrector normalStressCorrector, kinematicCorrector;
