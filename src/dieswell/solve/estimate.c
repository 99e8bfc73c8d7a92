#include "dieswell/solve/estimate.h"

#include "dieswell/mesh/plan.h"
#include "dieswell/mesh/wall.h"

static const double nearField = 2;        /* in H; errors of the surface within it die out on the way */
static const double thickeningPower = 4;  /* of the index; measured for indices of 1.5 and 2 */
static const double turnAllowance = 0.03; /* about twice what a slipping lip's turn was measured to do */

/* Ratios of the changes by one layer and the one before. Jets with a limit have about 0.35, and less than that of a
 * Newtonian jet is chance. */
static const double leastRatio = 0.25, convergentRatio = 0.5, mostRatio = 0.75;
static const double negligibleShare = 0.1; /* of the accuracy */

double EstimateChange(const Jet *before, const Jet *after)
{
  const JetGrid *grid = after->grid;
  double change = 0;
  for (const double *x = grid->x + grid->elements; *x >= fmin(nearField, grid->x[grid->elements] / 2); x--)
    change = fmax(change, fabs(JetHeight(after, *x) - JetHeight(before, *x)));
  return change;
}

/* At a corner of the surface's first cell; along x, unless the surface is steep. */
static double LipCellSpeed(const Jet *jet, int corner)
{
  const JetGrid *grid = jet->grid;
  const int vertex = grid->mesh->cells[grid->topCell[grid->lip]].vertex[corner];
  const double u = jet->values[HpSpaceVertex(jet->space, vertex, FIELD_U)];
  return grid->plan.lean ? hypot(u, jet->values[HpSpaceVertex(jet->space, vertex, FIELD_V)]) : u;
}

/* The cells at the lip leave an error in proportion to their size h, which the degree lowers only slowly. The power
 * that they dissipate tells how strong the singularity is: it is 2 h in a creeping Newtonian jet. Where it is less, the
 * swell may still be as sensitive to it, so only half of that gain, in the logarithm, is counted. */
double EstimateLipError(const Jet *jet)
{
  const double h = PlanLipCell(&jet->grid->plan);
  const double gain = LipCellSpeed(jet, 2) - LipCellSpeed(jet, 3);
  const double power = ViscosityAt(&jet->physics.fluid.law, gain * gain / (h * h)).value * gain * gain / 2;
  const double thickening = pow(fmax(1, jet->physics.fluid.law.index), thickeningPower);
  return thickening * JetSwell(jet) * fmax(power, sqrt(power * h)) / (jet->kind.degree * jet->kind.degree);
}

double EstimateLipRatio(const double changes[2])
{
  const double last = fabs(changes[0]), before = fabs(changes[1]);
  return last < mostRatio * before ? fmax(leastRatio, last / before) : mostRatio;
}

/* If each layer changes the swell by q times as much as the one before, the rest add up to q / (1 - q) times the last.
 */
double EstimateElasticLipError(const double changes[2])
{
  const double last = fabs(changes[0]), before = fabs(changes[1]);

  if (isinf(before)) return last;
  const double ratio = EstimateLipRatio(changes);
  return fmax(last * fmax(1, ratio / (1 - ratio)), leastRatio * before);
}

bool EstimateLipConverges(const Jet *jet, const double changes[2], double accuracy)
{
  const double last = fabs(changes[0]), before = fabs(changes[1]);
  if (FluidIsUnbounded(&jet->physics.fluid) || isinf(before)) return false;
  return last <= convergentRatio * before || fmax(last, before) <= negligibleShare * accuracy;
}

/* A surface that fluid enters must start along the wall, but under tension it turns away over more decades of distance
 * than a mesh can have. The force of that turn is missing. */
double EstimateSlipError(const Jet *jet, const SwellProblem *problem)
{
  if (jet->physics.slip == 0) return 0;
  const double before = jet->grid->x[jet->grid->lip - 1];
  const double turn = JetLipAngle(jet) - atan((JetHeight(jet, before) - 1) / before);
  const Wall wall = WallOf(problem);
  WallCorners corners;
  WallFindCorners(&wall, &corners);
  return corners.slipError + turnAllowance * jet->physics.tension * turn * turn * fabs(LipCellSpeed(jet, 3));
}

double EstimateTail(const Jet *jet)
{
  return fabs(JetSwell(jet) - JetHeight(jet, jet->grid->x[jet->grid->elements] / 2));
}
