#include "dieswell/mesh/wall.h"

#include "dieswell/mesh/grid.h"

PetscErrorCode WallExamine(const SwellProblem *problem, double from, double to, WallPiece *piece)
{
  enum { DEGREE = 5, POINTS = 24 };
  const HpLine *gauss = HpLineGauss(POINTS);
  double samples[POINTS + 2], coefficients[DEGREE + 1], least = INFINITY, most = 0, slope;
  for (int k = 0; k < POINTS + 2; k++) {
    const double x = k == 0 ? from : k == 1 ? to : from + (to - from) * (gauss->position[k - 2] + 1) / 2;
    const double height = ProblemWall(problem, x);
    InputCheck(height >= 0.01 && height <= 100,
               "%s: at x = %.6g the die is %.4g times as wide as at the lip; it must be from 0.01 to 100 times",
               problem->settings->where[WHERE_CONTOUR], x * problem->size, height);
    samples[k] = height - 1;
    least = fmin(least, height);
    most = fmax(most, height);
  }
  OutlineFit(DEGREE, gauss, samples, coefficients);
  /* What the wall does further than a width or two from the lip hardly reaches the jet. */
  const double allowed = fmin(2e-4 * least, problem->settings->accuracy * exp(-2 * to / most));
  *piece = (WallPiece){most <= 1.5 * least};
  for (int q = 0; q < POINTS; q++) {
    const double height = OutlineAt(DEGREE, coefficients, gauss->position[q], &slope);
    piece->fits = piece->fits && fabs(height - 1 - samples[q + 2]) <= allowed;
    piece->slope = fmax(piece->slope, fabs(2 * slope / (to - from)));
  }
  return PETSC_SUCCESS;
}

static double Slope(const SwellProblem *problem, double from, double step)
{
  return (ProblemWall(problem, from + step) - ProblemWall(problem, from)) / step;
}

/* Where the wall's lines on either side of x - gap .. x + gap meet. */
static double Meet(const SwellProblem *problem, double x, double gap)
{
  const double left = Slope(problem, x - gap, -gap), right = Slope(problem, x + gap, gap);
  const double rise = ProblemWall(problem, x + gap) - ProblemWall(problem, x - gap);
  return x + fmax(-gap, fmin(gap, (rise - gap * (left + right)) / (left - right)));
}

/* A corner that juts into the flow is singular, as the lip is. Its error in the swell goes with the size of its cells
 * and the square of its angle, and fades with the distance from the lip; the pressure drop needs some grading anywhere.
 * With slip the singularity is so strong that no mesh resolves it, and the allowance for that is a measured one. */
void WallFindCorners(const SwellProblem *problem, WallCorners *corners)
{
  enum { SAMPLES = 4000 };
  const double step = problem->dieLength / SAMPLES;
  corners->count = 0;
  corners->slipError = 0;
  for (int i = 3; i < SAMPLES - 3 && corners->count < WALL_MAX_CORNERS && ProblemIsContoured(problem); i++) {
    double x = -i * step, angles[4];
    for (int k = 0; k < 4; k++) angles[k] = atan(Slope(problem, x + (k < 2 ? k - 3 : k - 1) * step, step));
    const double turn = angles[2] - angles[1];
    if (!(fabs(turn) > 0.05 + 8 * (fabs(angles[1] - angles[0]) + fabs(angles[3] - angles[2])))) continue;
    for (int k = 0; k < 3; k++) x = Meet(problem, x, step * pow(0.03, k));
    const double height = ProblemWall(problem, x), distance = -x / height / (1 + problem->physics.reynolds / 10);
    const double cell = 30 * problem->settings->accuracy * exp(3 * distance) / (turn * turn);
    corners->slipError += 0.02 * fmax(turn, 0) * fmin(1, 10 * problem->physics.slip) * exp(-2.5 * distance);
    corners->at[corners->count].x = x;
    corners->at[corners->count++].cell = height * (turn < 0 ? 0.25 : fmax(1e-5, fmin(cell, 0.03 / (turn * turn))));
    i += 3;
  }
}
