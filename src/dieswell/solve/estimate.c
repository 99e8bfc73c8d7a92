#include "dieswell/solve/estimate.h"

#include "dieswell/mesh/plan.h"
#include "dieswell/mesh/wall.h"

static const double nearField = 2;        /* in H; errors of the surface within it die out on the way */
static const double thickeningPower = 4;  /* of the index; measured for indices of 1.5 and 2 */
static const double turnAllowance = 0.03; /* about twice what a slipping lip's turn was measured to do */

double EstimateChange(const Jet *before, const Jet *after)
{
  const JetGrid *grid = after->grid;
  double change = 0;
  for (const double *x = grid->x + grid->elements; *x >= fmin(nearField, grid->x[grid->elements] / 2); x--)
    change = fmax(change, fabs(JetHeight(after, *x) - JetHeight(before, *x)));
  return change;
}

/* The velocity along x at a corner of the surface's first cell. */
static double LipCellSpeed(const Jet *jet, int corner)
{
  const JetGrid *grid = jet->grid;
  return jet->values[HpSpaceVertex(jet->space, grid->mesh->cells[grid->topCell[grid->lip]].vertex[corner], FIELD_U)];
}

/* The cells at the lip leave an error in proportion to their size h, which the degree lowers only slowly. The power
 * that they dissipate tells how strong the singularity is: it is 2 h in a creeping Newtonian jet. Where it is less, the
 * swell may still be as sensitive to it, so only half of that gain, in the logarithm, is counted. */
double EstimateLipError(const Jet *jet)
{
  const double h = PlanLipCell(&jet->grid->plan);
  const double gain = LipCellSpeed(jet, 2) - LipCellSpeed(jet, 3);
  const double power = ViscosityAt(&jet->physics.law, gain * gain / (h * h)).value * gain * gain / 2;
  const double thickening = pow(fmax(1, jet->physics.law.index), thickeningPower);
  return thickening * JetSwell(jet) * fmax(power, sqrt(power * h)) / (jet->kind.degree * jet->kind.degree);
}

/* A surface that fluid enters must start along the wall, but under tension it turns away over more decades of distance
 * than a mesh can have. The force of that turn is missing. */
double EstimateSlipError(const Jet *jet, const SwellProblem *problem)
{
  if (jet->physics.slip == 0) return 0;
  const double before = jet->grid->x[jet->grid->lip - 1];
  const double turn = atan(JetLipSlope(jet)) - atan((JetHeight(jet, before) - 1) / before);
  WallCorners corners;
  WallFindCorners(problem, &corners);
  return corners.slipError + turnAllowance * jet->physics.tension * turn * turn * fabs(LipCellSpeed(jet, 3));
}

double EstimateTail(const Jet *jet)
{
  return fabs(JetSwell(jet) - JetHeight(jet, jet->grid->x[jet->grid->elements] / 2));
}
