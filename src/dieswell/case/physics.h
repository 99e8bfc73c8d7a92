/* The flow without dimensions. Lengths are in H, the die's half-width or radius at the lip; speeds in the mean U there;
 * stresses in mu U / H, where mu is the viscosity in steady shear at the rate U / H.
 *
 *     reynolds (u . grad) u = div T + gravity e_x,    div u = 0,    with T as in fluid/fluid.h
 */
#pragma once

#include "fluid/developed.h"

typedef struct {
  bool radial;
  double reynolds;
  double tension; /* 1 / Ca */
  double gravity; /* rho g H^2 / (mu U), along the jet */
  double slip;    /* the fluid slides at this length times its shear rate at the wall */
  Fluid fluid;
} SwellPhysics;

/* A straight die of some half-width or radius. It and its flow point to the physics' fluid. */
Conduit SwellPhysicsConduit(const SwellPhysics *physics, double width);
/* The developed flow in it, at the flow rate that gives the lip its mean of 1. */
Developed SwellPhysicsDeveloped(const SwellPhysics *physics, double width);
/* -dp/dx of that flow. */
double SwellPhysicsGradient(const SwellPhysics *physics, double width);

/* The way from a creeping Newtonian jet to one of any viscous fluid. Until the last stage the viscosity levels off
 * below the shear rate U / H, which makes it smooth. Inertia comes before tension, since a slow round jet under strong
 * tension is close to breaking up. */
typedef enum { STAGE_THINNING, STAGE_INERTIA, STAGE_TENSION, STAGE_GRAVITY, STAGE_CUTOFF, STAGES } SwellStage;
bool SwellPhysicsHasStage(const SwellPhysics *goal, SwellStage stage);
SwellPhysics SwellPhysicsAtStage(const SwellPhysics *goal, SwellStage stage, double share);

/* A share of the way between two flows of elastic fluids with equally many modes; their times change geometrically. */
SwellPhysics SwellPhysicsBetween(const SwellPhysics *from, const SwellPhysics *to, double share);
