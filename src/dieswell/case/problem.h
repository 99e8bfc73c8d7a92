/* The problem without dimensions that follows from a case, for one size of the die and one flow rate. */
#pragma once

#include "dieswell/case/physics.h"
#include "dieswell/case/settings.h"

typedef struct {
  const SwellSettings *settings;
  SwellPhysics physics;
  double dieLength;           /* in H, from the inlet to the lip, with any barrel */
  double jetLength;           /* in H; 0 if it is to be chosen */
  double flowRate;            /* in the user's units */
  double size, speed, stress; /* the user's values of H, U and the unit of stress */
  /* As the user defines them: by the viscosity at rest, or for a power law by that at U / H without any yield stress.
   */
  double reynolds, capillary, stokes;
} SwellProblem;

/* For a die whose half-width or radius at the lip is `size`. A case without units has no use for the flow rate. */
SwellProblem ProblemOf(const SwellSettings *settings, double size, double flowRate);
/* For the case's own size and flow rate, or the first guesses at them. */
SwellProblem ProblemOfCase(const SwellSettings *settings);
/* Refuses numbers outside the limits, and a fluid that has no developed flow. */
PetscErrorCode ProblemCheck(const SwellProblem *problem, const Case *input);
/* The fluid in the user's units. */
Fluid ProblemFluid(const SwellProblem *problem);
/* The shear rate of developed flow at the lip's wall, in the user's units. */
double ProblemWallRate(const SwellProblem *problem);

bool ProblemIsContoured(const SwellProblem *problem);
/* The height of the wall at x <= 0. It may jump. */
double ProblemWall(const SwellProblem *problem, double x);
/* Where the wall may have a narrow feature, in the user's units. It needs no MarksDestroy; a barrel's lie in `room`. */
Marks ProblemMarks(const SwellProblem *problem, double room[2]);
/* The pressure drop, in the user's units, if the flow were developed at every x and had no weight. */
double ProblemFriction(const SwellProblem *problem);
/* What the fluid's weight in the die adds to the pressure that drives it; never below 0. */
double ProblemHead(const SwellProblem *problem);
/* The flow rate through a die of that size at which ProblemFriction has a value. */
double ProblemFlowRateFor(const SwellSettings *settings, double size, double friction);
