/* Where the mesh cuts the jet off. Thin-jet theory, for the height f and u = f^-(1 + a), says how the jet would go on:
 *
 *     tension f''' - V f'' + I f' + gravity = 0
 *     V = (4 - a) (1 + a) u / f
 *     I = (1 + a) reynolds u^2 / f + a tension / f^2
 *
 * If 4 tension I < V^2, viscosity confines whatever the end does to a short piece, and the jet ends level and free. If
 * not, as in water, that would send capillary waves far upstream. The end then blends into the solution without waves,
 * f' = -gravity / I, and bears its viscous stress. */
#pragma once

#include "dieswell/case/physics.h"

typedef struct {
  double pull[2];  /* of the surface beyond the end, with the radial weight */
  double pressure; /* on the section: -T_xx */
} JetEnd;

JetEnd JetEndAt(const SwellPhysics *physics, double height);
/* Its derivative by the height. */
JetEnd JetEndChange(const SwellPhysics *physics, double height);
