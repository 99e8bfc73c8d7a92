#include "dieswell/mesh/wall.h"

#include "dieswell/mesh/grid.h"

enum { SAMPLES = 4000, HALVINGS = 52 };
enum { LIP_SAMPLES = 8 }; /* between a step and the lip, for its corners to show */
enum { FIT_DEGREE = 5 };

static const double steepSlope = 1.5; /* columns tilt at such parts, if the wall anywhere has a slope beyond: */
static const double uprightSlope = 10, uprightElasticSlope = 2;
static const double fullTilt = 0.75; /* parts the angle at either end of a step about evenly */
static const double mostSqueeze =
    0.5; /* the share of its width that a column may lose on the axis by the tilt's change */
static const double lipRoom = 0.5, leastLipRoom = 5e-3; /* the columns are upright so far from the lip */
static const double leastTurnRoom = 1e-4;               /* if the tilt reverses within less, cells collapse */

static const double leastHeight = 0.01, mostHeight = 100;
static const double leastTurn = 0.05; /* of a corner, in radians */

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

/* The steep parts that a row of samples shows, away from the inlet and the lip. */
typedef struct {
  Wall wall;      /* two knots for each */
  double upright; /* the slope beyond which a part is a step, and needs tilted columns */
  int steps;
  double stepEnd; /* of the last step */
} SteepParts;

static SteepParts StartParts(const SwellProblem *problem, bool fine)
{
  const bool eager = problem->physics.fluid.modeCount || problem->settings->barrel.width;
  SteepParts parts = {{problem, .fine = fine}, (eager ? uprightElasticSlope : uprightSlope) * (1 + 1e-6), 0, -INFINITY};
  AddKnot(&parts.wall, -problem->dieLength, 0);
  return parts;
}

static void AddIfSteep(SteepParts *parts, double from, double to)
{
  Wall *wall = &parts->wall;
  if (to > -leastLipRoom) return;
  const double slope = SteepestSlope(wall->problem, from, to), tilt = slope < 0 ? fullTilt : -fullTilt;
  const int last = wall->knots - 1;
  if (!isgreater(fabs(slope), steepSlope)) return;
  if (wall->fine && wall->tilt[last] == -tilt && from - wall->x[last] < leastTurnRoom) return;
  if (wall->x[last] == from && wall->tilt[last] == tilt) wall->x[last] = to;
  else if (wall->x[last] < from && wall->knots + 2 < WALL_MAX_KNOTS) {
    AddKnot(wall, from, tilt);
    AddKnot(wall, to, tilt);
  } else return;
  if (fabs(slope) <= parts->upright) return;
  parts->steps += parts->stepEnd < wall->x[wall->knots - 2];
  parts->stepEnd = to;
}

static SteepParts SampleEvenly(const SwellProblem *problem)
{
  const double length = problem->dieLength, step = length / SAMPLES;
  SteepParts parts = StartParts(problem, false);
  for (int i = 1; i < SAMPLES; i++) AddIfSteep(&parts, -length + i * step, -length + (i + 1) * step);
  return parts;
}

/* Leaves out the halves that are not steep, so that the two faces of a thin plate come apart. */
static void AddSteepShare(SteepParts *parts, double from, double to)
{
  const SwellProblem *problem = parts->wall.problem;
  if (!isgreater(fabs(SteepestSlope(problem, from, to)), steepSlope)) return;
  while (to - from > leastTurnRoom) {
    const double middle = (from + to) / 2;
    if (fabs(SteepestSlope(problem, from, middle)) <= steepSlope) from = middle;
    else if (fabs(SteepestSlope(problem, middle, to)) <= steepSlope) to = middle;
    else break;
  }
  AddIfSteep(parts, from, to);
}

/* Also beside each mark, and ever closer towards the lip. */
static SteepParts SampleFinely(const SwellProblem *problem)
{
  double room[2];
  const Marks marks = ProblemMarks(problem, room);
  SteepParts parts = StartParts(problem, true);
  size_t next = 0;
  for (double from = -problem->dieLength; from < -leastLipRoom;) {
    double to = from + fmin(problem->dieLength / SAMPLES, -from / LIP_SAMPLES);
    if (next < MarksSampleCount(&marks) && MarksSample(&marks, next) / problem->size <= to)
      to = fmax(from, MarksSample(&marks, next++) / problem->size);
    if (to > from) AddSteepShare(&parts, from, to);
    from = to;
  }
  return parts;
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

/* Even samples leave a margin round each step, over which the tilt is level, so they are preferred where they suffice.
 */
Wall WallOf(const SwellProblem *problem)
{
  if (!ProblemIsContoured(problem)) return (Wall){problem};
  const SteepParts even = SampleEvenly(problem), fine = SampleFinely(problem);
  const bool misses = fine.steps > even.steps || fine.stepEnd > -LIP_SAMPLES * problem->dieLength / SAMPLES;
  if (!misses && !even.steps) return (Wall){problem};
  Wall wall = misses ? fine.wall : even.wall;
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

static double StationOf(const Wall *wall, double x, double height)
{
  return wall->knots && x < wall->x[wall->knots - 1] ? x - TiltAt(wall, x) * height : x;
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
  const double end = atLip ? 0 : -problem->dieLength, inwards = atLip ? -1 : 1, step = problem->dieLength / SAMPLES;
  double room[2];
  const Marks marks = ProblemMarks(problem, room);
  int samples = 1;
  while (samples <= SAMPLES && IsLevel(problem, end, end + inwards * samples * step)) samples++;
  double beyond = samples * step;
  for (size_t k = 0; k < MarksSampleCount(&marks); k++) {
    const double x = MarksSample(&marks, k) / problem->size;
    if (fabs(x - end) < beyond && !IsLevel(problem, end, x)) beyond = fabs(x - end);
  }
  if (samples > SAMPLES && beyond > problem->dieLength) return problem->dieLength;

  double level = fmax(0, beyond - step);
  for (int k = 0; k < HALVINGS; k++) {
    const double middle = (level + beyond) / 2;
    if (IsLevel(problem, end, end + inwards * middle)) level = middle;
    else beyond = middle;
  }
  return level >= fmin(step, leastLipRoom) ? level : 0;
}

/* The polynomials that stand for the wall between two stations. */
typedef struct {
  double from, to;
  double shift[FIT_DEGREE + 1], height[FIT_DEGREE + 1];
} Fit;

/* The distance from the fit of a wall point with that shift and height less 1, at a position from -1 to 1. */
static double Misfit(const Wall *wall, const Fit *fit, double position, double shift, double height, double *slope)
{
  const double half = (fit->to - fit->from) / 2;
  double run, rise;
  const double dx = OutlineAt(FIT_DEGREE, fit->shift, position, &run) - 1 - shift;
  const double dy = OutlineAt(FIT_DEGREE, fit->height, position, &rise) - 1 - height;
  *slope = fabs(rise / half);
  return wall->knots ? fabs(dy * (half + run) - dx * rise) / hypot(half + run, rise) : fabs(dy);
}

static bool FitsMarks(const Wall *wall, const Fit *fit, double allowed)
{
  const SwellProblem *problem = wall->problem;
  double room[2], slope;
  const Marks marks = ProblemMarks(problem, room);
  size_t first = 0;
  for (size_t beyond = MarksSampleCount(&marks); first < beyond;) {
    const size_t middle = (first + beyond) / 2;
    const double x = MarksSample(&marks, middle) / problem->size;
    if (StationOf(wall, x, ProblemWall(problem, x)) <= fit->from) first = middle + 1;
    else beyond = middle;
  }
  for (size_t k = first; k < MarksSampleCount(&marks); k++) {
    const double x = MarksSample(&marks, k) / problem->size, height = ProblemWall(problem, x);
    const double station = StationOf(wall, x, height);
    if (station >= fit->to) break;
    const double position = 2 * (station - fit->from) / (fit->to - fit->from) - 1;
    if (!(Misfit(wall, fit, position, x - station, height - 1, &slope) <= allowed)) return false;
  }
  return true;
}

PetscErrorCode WallExamine(const Wall *wall, double from, double to, WallPiece *piece)
{
  enum { POINTS = 24 };
  const SwellProblem *problem = wall->problem;
  const HpLine *gauss = HpLineGauss(POINTS);
  double shifts[POINTS + 2], heights[POINTS + 2], least = INFINITY, most = 0;
  Fit fit = {from, to};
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
  OutlineFit(FIT_DEGREE, gauss, shifts, fit.shift);
  OutlineFit(FIT_DEGREE, gauss, heights, fit.height);

  /* The misfit costs about its own share of the pressure drop. What the wall does further than a width or two from the
   * lip hardly reaches the jet. */
  const double misfitShare = 2e-4, mostWidening = wall->knots ? 2.5 : 1.5;
  const double markAllowance = 4; /* at a corner the misfit peaks, over a short length */
  const double allowed = fmin(misfitShare * least, problem->settings->accuracy * exp(fmin(-2 * to / most, 50)));
  *piece = (WallPiece){most <= mostWidening * least};
  for (int q = 0; q < POINTS; q++) {
    double slope;
    const double misfit = Misfit(wall, &fit, gauss->position[q], shifts[q + 2], heights[q + 2], &slope);
    piece->fits = piece->fits && misfit <= allowed;
    piece->slope = fmax(piece->slope, slope);
  }
  piece->fits = piece->fits && FitsMarks(wall, &fit, markAllowance * allowed);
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

/* One corner at a mark where the wall turns, or one at each end of a step's face. */
static void FindCornersAtMarks(const Wall *wall, WallCorners *corners)
{
  const SwellProblem *problem = wall->problem;
  double room[2];
  const Marks marks = ProblemMarks(problem, room);
  for (size_t k = marks.count; k-- > 0 && corners->count + 2 <= WALL_MAX_CORNERS;) {
    const double x = marks.x[k] / problem->size, gap = MarksOffset(&marks, k) / problem->size;
    const double before = ProblemWall(problem, x - gap), after = ProblemWall(problem, x + gap);
    const double left = before - ProblemWall(problem, x - 2 * gap), right = ProblemWall(problem, x + 2 * gap) - after;
    const bool jumps = fabs(after - before) > 2 * (fabs(left) + fabs(right) + gap);
    const double face = jumps ? copysign(M_PI / 2, after - before) : atan2(left, gap);
    const double turns[2] = {atan2(right, gap) - face, face - atan2(left, gap)};
    const double heights[2] = {after - right, before + left};
    for (int end = 0; end < 2; end++)
      if (fabs(turns[end]) > leastTurn) AddCorner(wall, StationOf(wall, x, heights[end]), turns[end], corners);
  }
}

static bool HasCornerNear(const WallCorners *corners, int count, double station, double distance)
{
  for (int k = 0; k < count; k++)
    if (fabs(corners->at[k].station - station) < distance) return true;
  return false;
}

void WallFindCorners(const Wall *wall, WallCorners *corners)
{
  const double contrast = 8;     /* against the turns on either side */
  const double narrowing = 0.03; /* of each further search for the corner */
  const double step = wall->problem->dieLength / SAMPLES;
  double angles[SAMPLES], after[2], before[2]; /* angles[i] lies between the stations -(i + 1) step and -i step */
  corners->count = 0;
  corners->slipError = 0;
  if (!ProblemIsContoured(wall->problem)) return;
  if (wall->fine) FindCornersAtMarks(wall, corners);
  const int marked = corners->count;
  WallAt(wall, 0, before);
  for (int i = 0; i < SAMPLES; i++) {
    memcpy(after, before, sizeof after);
    WallAt(wall, -(i + 1) * step, before);
    angles[i] = atan2(after[1] - before[1], after[0] - before[0]);
  }

  for (int i = 3; i < SAMPLES - 3 && corners->count < WALL_MAX_CORNERS; i++) {
    const double turn = angles[i - 2] - angles[i + 1];
    const double bend = fabs(angles[i + 1] - angles[i + 2]) + fabs(angles[i - 3] - angles[i - 2]);
    if (!isgreater(fabs(turn), leastTurn + contrast * bend) || HasCornerNear(corners, marked, -i * step, 3 * step))
      continue;
    double station = -i * step;
    for (int k = 0; k < 3; k++) station = Meet(wall, station, step * pow(narrowing, k));
    AddCorner(wall, station, turn, corners);
    i += 3;
  }
}
