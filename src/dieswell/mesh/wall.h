/* What the mesh needs to know about a contoured wall. Lengths are in H.
 *
 * The mesh's columns join a `station` on the axis to a point of the wall. Usually that point lies straight above. Near
 * a step the columns tilt, so that its face too has one point for each station:  x = station + tilt(x) y.
 *
 *         ___________
 *         |  /   /  /|
 *         | /   /  / |________
 *         |/   /  / / /  |  |
 *         +---+--+-+-+---+--+      */
#pragma once

#include "dieswell/case/problem.h"

enum { WALL_MAX_STEEP_PARTS = 32, WALL_MAX_KNOTS = 2 * WALL_MAX_STEEP_PARTS + 2, WALL_MAX_CORNERS = 32 };

typedef struct {
  const SwellProblem *problem;
  int knots; /* between which the tilt is linear; none if no column tilts */
  double x[WALL_MAX_KNOTS], tilt[WALL_MAX_KNOTS];
  bool fine; /* even samples along the die do not resolve its steps, so it is sampled at its marks too */
} Wall;

/* The problem must outlive it. */
Wall WallOf(const SwellProblem *problem);
/* The point (x, y) of a station from -dieLength to 0. */
void WallAt(const Wall *wall, double station, double point[2]);
/* The length of the straight part at the lip, or at the inlet. */
double WallStraightLength(const SwellProblem *problem, bool atLip);

typedef struct {
  bool fits;    /* a polynomial follows it closely enough, and it does not widen much */
  double slope; /* the steepest, of the height by the station */
} WallPiece;

/* Between two stations, at Gauss points and at all marks. Refuses a height outside the limits. */
PetscErrorCode WallExamine(const Wall *wall, double from, double to, WallPiece *piece);

typedef struct {
  double station;
  double cell; /* the size that the cells should have there */
  bool juts;   /* into the flow */
} WallCorner;

typedef struct {
  int count;
  WallCorner at[WALL_MAX_CORNERS];
  double slipError; /* what they leave in the swell if the fluid slips round them */
} WallCorners;

/* If there are too many, those nearest the lip. It misses slight corners, and those closer than a thousandth of the die
 * unless they are marks of a fine wall. */
void WallFindCorners(const Wall *wall, WallCorners *corners);
