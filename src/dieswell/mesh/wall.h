/* What the mesh needs to know about a contoured wall. Lengths are in H. */
#pragma once

#include "dieswell/case/settings.h"

typedef struct {
  bool fits;    /* a polynomial follows it closely enough, and it does not widen much */
  double slope; /* the steepest */
} WallPiece;

/* Refuses a height outside the limits. */
PetscErrorCode WallExamine(const SwellProblem *problem, double from, double to, WallPiece *piece);

enum { WALL_MAX_CORNERS = 32 };

typedef struct {
  int count;
  struct {
    double x;
    double cell; /* the size that the cells should have there */
  } at[WALL_MAX_CORNERS];
  double slipError; /* the error that they leave in the swell if the fluid slips round them */
} WallCorners;

/* Where the slope jumps, from the lip upstream. It misses slight corners and those closer than a thousandth of the die.
 */
void WallFindCorners(const SwellProblem *problem, WallCorners *corners);
