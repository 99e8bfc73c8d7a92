/* Forces and heat flows. The residual of a fixed coefficient is the load on the boundary, tested with its function,
 * and converges about twice as fast as a gradient would. The vertex functions add up to 1 on the boundary, so their
 * residuals add up to the whole load. Where two boundaries share a vertex, each gets its own part as the gradients give
 * it, and what is left over is shared by area. On the surface of a solid, the heat flow is likewise the residual of
 * the fluid's cells alone. */
#pragma once

#include "incompressible/state.h"

/* Integrals over a boundary, or one of its facets. */
typedef struct {
  double load[FLOW_MAX_FIELDS]; /* what the surroundings give the fluid: force, and conducted heat */
  double moment[3];             /* of that force, about the origin */
  double area, wettedArea;
  double normal[3], normalMoment[3]; /* of the part on which the fluid presses */
  double unknownInflow;              /* what enters where no temperature is given */
  double flowRate, inflow, convected, pressure, temperature;
} Loads;

/* Sets the loads of each of the problem's boundaries, on every rank. The residual is the solution's, from HpAssemble.
 */
PetscErrorCode LoadsFind(const Discrete *discrete, const double values[], const double residual[], Loads loads[]);
/* The force of the fluid on a boundary, and its torque about the pivot. */
void LoadsForce(const Problem *problem, const Boundary *boundary, const Loads *loads, double force[3],
                double torque[3]);

/* What the summary gives of a boundary. Those that a case lacks are 0. */
enum {
  FIGURE_FORCE,
  FIGURE_TORQUE = FIGURE_FORCE + 3,
  FIGURE_PRESSURE = FIGURE_TORQUE + 3,
  FIGURE_FLOW_RATE,
  FIGURE_HEAT_FLOW,
  FIGURE_CONVECTED,
  FIGURE_TEMPERATURE,
  FIGURES
};
void LoadsFigures(const Problem *problem, const Boundary *boundary, const Loads *loads, double figures[FIGURES]);

PetscErrorCode IncompressibleSummariseBoundaries(Incompressible *solver);
