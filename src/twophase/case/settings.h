/* A case, as the solver needs it. */
#pragma once

#include "twophase/case/bodies.h"
#include "twophase/case/sides.h"

typedef enum { SCHEME_HYBRID, SCHEME_RKDG, SCHEME_CENTRAL } SchemeKind;

typedef struct {
  SchemeKind scheme;
  Grid grid;
  Fluids fluids;
  SurfaceTension tension;
  PhaseChange phaseChange;
  Regions regions;
  Side sides[3][2];
  Bodies bodies;
  Formula *heatSource; /* or NULL */
  double gravity[3], endTime;
  bool rounded; /* the grid has more cells than were asked for */
} TwophaseProblem;

/* Collective. */
PetscErrorCode TwophaseProblemRead(MPI_Comm comm, const Case *settings, TwophaseProblem *problem);
PetscErrorCode TwophaseProblemDestroy(TwophaseProblem *problem);

static inline bool ProblemHasGravity(const TwophaseProblem *problem)
{
  return problem->gravity[0] != 0 || problem->gravity[1] != 0 || problem->gravity[2] != 0;
}

static inline bool ProblemDiffuses(const TwophaseProblem *problem)
{
  return problem->fluids.mix.viscous || problem->fluids.mix.conducts;
}

/* Whether nothing but waves and gravity acts on the fluids. */
static inline bool ProblemIsIdeal(const TwophaseProblem *problem)
{
  return !ProblemDiffuses(problem) && !problem->heatSource && !problem->tension.count &&
         !problem->phaseChange.enabled && !problem->bodies.count;
}

/* Whether, beyond that, they are one or two stiffened gases. */
static inline bool ProblemIsPlain(const TwophaseProblem *problem)
{
  return ProblemIsIdeal(problem) && problem->fluids.mix.stiffened && problem->fluids.count <= 2;
}
