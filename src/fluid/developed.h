/* Developed flow of any fluid in a straight slit or pipe. The shear stress rises linearly from the axis to the wall. */
#pragma once

#include "fluid/fluid.h"

typedef struct {
  const Fluid *fluid;
  bool radial;
  double width; /* the half-width or radius */
  double slip;  /* the fluid slides at this length times its shear rate at the wall */
} Conduit;

typedef struct {
  Conduit conduit;
  double wallRate, wallStress;
} Developed;

/* The greatest mean speed at which the stress still rises with the rate up to the wall, and the wall's rate is at most
 * `mostRate`. DevelopedFlow must not be asked for more. */
double DevelopedSpeedLimit(Conduit conduit, double mostRate);
Developed DevelopedFlow(Conduit conduit, double meanSpeed);
/* At y = share * width: the shear rate, which is -du/dy, and the speed. */
double DevelopedRate(const Developed *flow, double share);
double DevelopedSpeed(const Developed *flow, double share);
/* The -dp/dx that friction needs. */
double DevelopedGradient(const Developed *flow);
