#include "dieswell/case/physics.h"

Conduit SwellPhysicsConduit(const SwellPhysics *physics, double width)
{
  return (Conduit){&physics->fluid, physics->radial, width, physics->slip};
}

Developed SwellPhysicsDeveloped(const SwellPhysics *physics, double width)
{
  return DevelopedFlow(SwellPhysicsConduit(physics, width), physics->radial ? 1 / (width * width) : 1 / width);
}

double SwellPhysicsGradient(const SwellPhysics *physics, double width)
{
  const Developed flow = SwellPhysicsDeveloped(physics, width);
  return DevelopedGradient(&flow) - physics->gravity;
}

bool SwellPhysicsHasStage(const SwellPhysics *goal, SwellStage stage)
{
  if (stage == STAGE_THINNING || stage == STAGE_CUTOFF) return goal->fluid.law.model != VISCOSITY_NEWTONIAN;
  return (stage == STAGE_TENSION ? goal->tension : stage == STAGE_INERTIA ? goal->reynolds : goal->gravity) != 0;
}

SwellPhysics SwellPhysicsAtStage(const SwellPhysics *goal, SwellStage stage, double share)
{
  double shares[STAGES];
  for (SwellStage k = 0; k < STAGES; k++) shares[k] = k < stage ? 1 : k == stage ? share : 0;
  SwellPhysics physics = *goal;
  physics.tension *= shares[STAGE_TENSION];
  physics.reynolds *= shares[STAGE_INERTIA];
  physics.gravity *= shares[STAGE_GRAVITY];
  physics.fluid.law = ViscosityEase(goal->fluid.law, 1, shares[STAGE_THINNING], shares[STAGE_CUTOFF]);
  return physics;
}

/* Geometric if both have the same sign, else linear. */
static double Between(double from, double to, double share)
{
  return from * to > 0 ? from * pow(to / from, share) : from + share * (to - from);
}

SwellPhysics SwellPhysicsBetween(const SwellPhysics *from, const SwellPhysics *to, double share)
{
  SwellPhysics physics = *to;
  if (share == 1) return physics;
  physics.reynolds = Between(from->reynolds, to->reynolds, share);
  physics.tension = Between(from->tension, to->tension, share);
  physics.gravity = Between(from->gravity, to->gravity, share);
  physics.fluid.law.scale = Between(from->fluid.law.scale, to->fluid.law.scale, share);
  for (int m = 0; m < to->fluid.modeCount; m++) {
    const ElasticMode *first = &from->fluid.modes[m], *last = &to->fluid.modes[m];
    physics.fluid.modes[m] =
        (ElasticMode){Between(first->viscosity, last->viscosity, share), Between(first->time, last->time, share),
                      Between(first->parameter, last->parameter, share)};
  }
  return physics;
}
