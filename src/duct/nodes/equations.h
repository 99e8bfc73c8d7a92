/* Wixcey's stationary principle on piecewise linear speeds with moving nodes.
 *
 * L = integral of (Q v + p(v)) dx, with Q(x) the flux that the mass flow asks for, is stationary where the defect
 * Q - q(v) is orthogonal to each half of each free node's hat function, and to the whole hat of a node that is held. */
#pragma once

#include "duct/nodes/grid.h"
#include <petscsnes.h>

/* The mean of the defect times the hat of each end j, and its derivatives by the speed and the position of end k. */
typedef struct {
  double defect[2], bySpeed[2][2], byX[2][2];
} Element;

Element DuctElementAt(const DuctFlow *flow, Stream stream, const Node ends[2]);

/* The callbacks of SNES; the context is the DuctGrid. */
PetscErrorCode DuctResidual(SNES snes, Vec nodes, Vec residual, void *context);
PetscErrorCode DuctJacobian(SNES snes, Vec nodes, Mat jacobian, Mat preconditioner, void *context);

/* Collective. For each piece, the integral of the squared error of the speed; and the relative L2 error of the whole.
 * Nodes that have crossed give NaN. */
PetscErrorCode DuctSpeedError(const DuctGrid *grid, Vec nodes, double squares[], double *relative);
/* Collective. How far the speeds are from solving the equations with the nodes where they are: the relative L2 size of
 * each node's residual over its own derivative. It rests on no solver. */
PetscErrorCode DuctSpeedDefect(const DuctGrid *grid, Vec nodes, double *relative);
