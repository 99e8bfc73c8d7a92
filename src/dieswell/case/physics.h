/* The flow without dimensions. Lengths are in H, the die's half-width or radius at the lip; speeds in the mean U there;
 * stresses in mu U / H, where mu is the viscosity at the shear rate U / H.
 *
 *     reynolds (u . grad) u = div T + gravity e_x,    div u = 0,    T = -p I + 2 viscosity D
 */
#pragma once

#include "fluid/viscosity.h"

typedef struct {
  bool radial;
  double reynolds;
  double tension; /* 1 / Ca */
  double gravity; /* rho g H^2 / (mu U), along the jet */
  double slip;    /* the fluid slides at this length times its shear rate at the wall */
  ViscosityLaw law;
} SwellPhysics;

/* Developed flow in a straight die of some half-width or radius, at the flow rate that gives the lip its mean of 1. */
typedef struct {
  const SwellPhysics *physics;
  double width, wallRate, wallStress;
} Developed;

Developed DevelopedFlow(const SwellPhysics *physics, double width);
/* At y = share * width. */
double DevelopedSpeed(const Developed *flow, double share);
/* -dp/dx */
double DevelopedGradient(const Developed *flow);
