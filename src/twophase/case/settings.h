/* A case, as the solver needs it. */
#pragma once

#include "twophase/case/region.h"
#include "twophase/grid/grid.h"

extern const char *const sideNames[3][2];

typedef enum { SCHEME_HYBRID, SCHEME_RKDG, SCHEME_CENTRAL } SchemeKind;
typedef enum { SIDE_OUTFLOW, SIDE_WALL, SIDE_PERIODIC, SIDE_INFLOW, SIDE_SYMMETRY } SideKind;

typedef struct {
  SideKind kind;
  bool symmetry; /* a plane of symmetry, an axis or a centre: its kind is SIDE_WALL, but nothing stands there */
  Region inflow; /* where it does not cover the side, that is a wall */
} Side;

typedef struct {
  SchemeKind scheme;
  Grid grid;
  Fluids fluids;
  Regions regions;
  Side sides[3][2];
  double gravity[3], endTime;
  bool rounded; /* the grid has more cells than were asked for */
} TwophaseProblem;

PetscErrorCode TwophaseProblemRead(const Case *settings, TwophaseProblem *problem);
PetscErrorCode TwophaseProblemDestroy(TwophaseProblem *problem);

static inline bool ProblemHasGravity(const TwophaseProblem *problem)
{
  return problem->gravity[0] != 0 || problem->gravity[1] != 0 || problem->gravity[2] != 0;
}
