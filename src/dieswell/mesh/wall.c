#include "dieswell/mesh/wall.h"

#include "dieswell/mesh/grid.h"

enum { SAMPLES = 4000, HALVINGS = 52 };

static const double steepSlope = 1.5; /* columns tilt at such parts, if the wall anywhere has a slope beyond: */
static const double uprightSlope = 10, uprightElasticSlope = 2;
static const double fullTilt = 0.75; /* parts the angle at either end of a step about evenly */
static const double mostSqueeze =
    0.5; /* the share of its width that a column may lose on the axis by the tilt's change */
static const double lipRoom = 0.5, leastLipRoom = 5e-3; /* the columns are upright so far from the lip */

static const double leastHeight = 0.01, mostHeight = 100;

/* The steepest slope between two x, found by following the steeper half for as long as the halves differ. */
static double SteepestSlope(const SwellProblem *problem, double from, double to)
{
  enum { DEPTH = 20 };
  const double evenShare = 0.6;
  double left = ProblemWall(problem, from), right = ProblemWall(problem, to);
  for (int k = 0; k < DEPTH; k++) {
    const double x = (from + to) / 2, middle = ProblemWall(problem, x);
    const double first = fabs(middle - left), second = fabs(right - middle);
    if (!isgreater(fmax(first, second), evenShare * (first + second) + 1e-9)) break;
    if (first > second) {
      to = x;
      right = middle;
    } else {
      from = x;
      left = middle;
    }
  }
  return (right - left) / (to - from);
}

static void AddKnot(Wall *wall, double x, double tilt)
{
  wall->x[wall->knots] = x;
  wall->tilt[wall->knots++] = tilt;
}

/* Two knots for each steep part, away from the inlet and the lip. Returns the steepest slope of all. */
static double FindSteepParts(Wall *wall)
{
  const double length = wall->problem->dieLength, step = length / SAMPLES;
  double steepest = 0;
  for (int i = 1; i < SAMPLES; i++) {
    const double from = -length + i * step, to = -length + (i + 1) * step;
    const double slope = SteepestSlope(wall->problem, from, fmin(to, 0)), tilt = slope < 0 ? fullTilt : -fullTilt;
    const int last = wall->knots - 1;
    if (!isgreater(fabs(slope), steepSlope) || to > -leastLipRoom) continue;
    steepest = fmax(steepest, fabs(slope));
    if (wall->x[last] == from && wall->tilt[last] == tilt) wall->x[last] = to;
    else if (wall->x[last] < from && wall->knots + 2 < WALL_MAX_KNOTS) {
      AddKnot(wall, from, tilt);
      AddKnot(wall, to, tilt);
    }
  }
  return steepest;
}

/* A tilt that rises along x narrows the columns on the axis. Lowers the tilts at both ends of such a gap to suit. */
static void LimitRise(Wall *wall, int gap)
{
  double *tilt = wall->tilt + gap;
  const double height = fmax(ProblemWall(wall->problem, wall->x[gap]), ProblemWall(wall->problem, wall->x[gap + 1]));
  const double excess = tilt[1] - tilt[0] - mostSqueeze * (wall->x[gap + 1] - wall->x[gap]) / height;
  if (excess <= 0) return;
  const double before = fmax(0, -tilt[0]), after = fmax(0, tilt[1]), share = 1 - excess / (before + after);
  if (before > 0) tilt[-1] = tilt[0] *= share;
  if (after > 0) tilt[2] = tilt[1] *= share;
}

Wall WallOf(const SwellProblem *problem)
{
  Wall wall = {problem};
  if (!ProblemIsContoured(problem)) return wall;
  AddKnot(&wall, -problem->dieLength, 0);
  const bool eager = problem->physics.fluid.modeCount || problem->settings->barrel.width;
  if (FindSteepParts(&wall) <= (eager ? uprightElasticSlope : uprightSlope) * (1 + 1e-6)) return (Wall){problem};
  AddKnot(&wall, fmax(-lipRoom, wall.x[wall.knots - 1] / 2), 0);
  for (int sweep = 0; sweep < wall.knots; sweep++)
    for (int gap = 0; gap < wall.knots; gap += 2) LimitRise(&wall, gap);
  return wall;
}

static double TiltAt(const Wall *wall, double x)
{
  int k = 0;
  while (k + 2 < wall->knots && wall->x[k + 1] < x) k++;
  return wall->tilt[k] + (wall->tilt[k + 1] - wall->tilt[k]) * (x - wall->x[k]) / (wall->x[k + 1] - wall->x[k]);
}

/* The station rises with x, by a jump at a step. Bisection finds the point, or the step on whose face it lies. */
void WallAt(const Wall *wall, double station, double point[2])
{
  const SwellProblem *problem = wall->problem;
  point[0] = station;
  if (!wall->knots || station <= wall->x[0] || station >= wall->x[wall->knots - 1]) {
    point[1] = ProblemWall(problem, station);
    return;
  }
  double low = wall->x[0], high = wall->x[wall->knots - 1];
  for (int k = 0; k < HALVINGS; k++) {
    point[0] = (low + high) / 2;
    if (point[0] - TiltAt(wall, point[0]) * ProblemWall(problem, point[0]) < station) low = point[0];
    else high = point[0];
  }
  const double tilt = TiltAt(wall, high), height = ProblemWall(problem, high);
  const bool onFace = tilt != 0 && fabs(height - ProblemWall(problem, low)) > 1e-9;
  point[1] = onFace ? (point[0] - station) / tilt : height;
}

static bool IsLevel(const SwellProblem *problem, double end, double x)
{
  return fabs(ProblemWall(problem, x) / ProblemWall(problem, end) - 1) <= 1e-12;
}

double WallStraightLength(const SwellProblem *problem, bool atLip)
{
  const double end = atLip ? 0 : -problem->dieLength, step = (atLip ? -1 : 1) * problem->dieLength / SAMPLES;
  int level = 0;
  while (level < SAMPLES && IsLevel(problem, end, end + (level + 1) * step)) level++;
  if (level == SAMPLES) return problem->dieLength;
  double steps = level, share = 1;
  for (int k = 0; k < HALVINGS; k++) {
    share /= 2;
    if (IsLevel(problem, end, end + (steps + share) * step)) steps += share;
  }
  return level ? steps * fabs(step) : 0;
}

PetscErrorCode WallExamine(const Wall *wall, double from, double to, WallPiece *piece)
{
  enum { DEGREE = 5, POINTS = 24 };
  const SwellProblem *problem = wall->problem;
  const HpLine *gauss = HpLineGauss(POINTS);
  double shifts[POINTS + 2], heights[POINTS + 2], shift[DEGREE + 1], height[DEGREE + 1], least = INFINITY, most = 0;
  for (int k = 0; k < POINTS + 2; k++) {
    double point[2];
    const double station = OutlineSampleStation(gauss, from, to, k);
    WallAt(wall, station, point);
    InputCheck(point[1] >= leastHeight && point[1] <= mostHeight,
               "%s: at x = %.6g the die is %.4g times as wide as at the lip; it must be from %g to %g times",
               problem->settings->where[WHERE_CONTOUR], point[0] * problem->size, point[1], leastHeight, mostHeight);
    shifts[k] = point[0] - station;
    heights[k] = point[1] - 1;
    least = fmin(least, point[1]);
    most = fmax(most, point[1]);
  }
  OutlineFit(DEGREE, gauss, shifts, shift);
  OutlineFit(DEGREE, gauss, heights, height);

  /* The misfit costs about its own share of the pressure drop. What the wall does further than a width or two from the
   * lip hardly reaches the jet. */
  const double misfitShare = 2e-4, mostWidening = wall->knots ? 2.5 : 1.5, half = (to - from) / 2;
  const double allowed = fmin(misfitShare * least, problem->settings->accuracy * exp(fmin(-2 * to / most, 50)));
  *piece = (WallPiece){most <= mostWidening * least};
  for (int q = 0; q < POINTS; q++) {
    double run, rise;
    const double dx = OutlineAt(DEGREE, shift, gauss->position[q], &run) - 1 - shifts[q + 2];
    const double dy = OutlineAt(DEGREE, height, gauss->position[q], &rise) - 1 - heights[q + 2];
    const double across = wall->knots ? fabs(dy * (half + run) - dx * rise) / hypot(half + run, rise) : fabs(dy);
    piece->fits = piece->fits && across <= allowed;
    piece->slope = fmax(piece->slope, fabs(rise / half));
  }
  return PETSC_SUCCESS;
}

static double HeightAt(const Wall *wall, double station)
{
  double point[2];
  WallAt(wall, station, point);
  return point[1];
}

/* The station at which the wall's lines on either side of station - gap .. station + gap meet. */
static double Meet(const Wall *wall, double station, double gap)
{
  const double before = HeightAt(wall, station - gap), after = HeightAt(wall, station + gap);
  const double left = (before - HeightAt(wall, station - 2 * gap)) / gap;
  const double right = (HeightAt(wall, station + 2 * gap) - after) / gap;
  return left == right ? station
                       : station + fmax(-gap, fmin(gap, (after - before - gap * (left + right)) / (left - right)));
}

/* A corner that juts into the flow is singular, as the lip is. Its error in the swell goes with the size of its cells
 * and the square of its angle, and fades with the distance from the lip; the pressure drop needs some grading anywhere.
 * With slip the singularity is so strong that no mesh resolves it. All these factors are measured ones. */
static void AddCorner(const Wall *wall, double station, double turn, WallCorners *corners)
{
  const double swellCell = 30, swellFading = 3, dropCell = 0.03, finestCell = 1e-5, hollowCell = 0.25;
  const double slipAllowance = 0.02, slipFading = 2.5, fullSlip = 0.1, doublingReynolds = 10, farthest = 100;
  const SwellProblem *problem = wall->problem;
  double point[2];
  WallAt(wall, station, point);
  const double distance = fmin(farthest, -point[0] / point[1] / (1 + problem->physics.reynolds / doublingReynolds));
  const double cell =
      fmin(swellCell * problem->settings->accuracy * exp(swellFading * distance), dropCell) / (turn * turn);
  corners->slipError +=
      slipAllowance * fmax(turn, 0) * fmin(1, problem->physics.slip / fullSlip) * exp(-slipFading * distance);
  corners->at[corners->count++] =
      (WallCorner){station, point[1] * (turn < 0 ? hollowCell : fmax(finestCell, cell)), turn > 0};
}

void WallFindCorners(const Wall *wall, WallCorners *corners)
{
  const double leastTurn = 0.05, contrast = 8; /* in radians, and against the turns on either side */
  const double narrowing = 0.03;               /* of each further search for the corner */
  const double step = wall->problem->dieLength / SAMPLES;
  double angles[SAMPLES], after[2], before[2]; /* angles[i] lies between the stations -(i + 1) step and -i step */
  corners->count = 0;
  corners->slipError = 0;
  if (!ProblemIsContoured(wall->problem)) return;
  WallAt(wall, 0, before);
  for (int i = 0; i < SAMPLES; i++) {
    memcpy(after, before, sizeof after);
    WallAt(wall, -(i + 1) * step, before);
    angles[i] = atan2(after[1] - before[1], after[0] - before[0]);
  }

  for (int i = 3; i < SAMPLES - 3 && corners->count < WALL_MAX_CORNERS; i++) {
    const double turn = angles[i - 2] - angles[i + 1];
    const double bend = fabs(angles[i + 1] - angles[i + 2]) + fabs(angles[i - 3] - angles[i - 2]);
    if (!isgreater(fabs(turn), leastTurn + contrast * bend)) continue;
    double station = -i * step;
    for (int k = 0; k < 3; k++) station = Meet(wall, station, step * pow(narrowing, k));
    AddCorner(wall, station, turn, corners);
    i += 3;
  }
}
