/* Developed flow through inlets of any shape. On the inlet, with the gradient along it, the speed w solves
 *
 *     -div(mu(|grad w|) grad w) = G,     with the G that gives the flow rate,
 *
 * in the flow's own polynomials. On its rim it takes the velocity of any wall, and is free elsewhere. All is
 * collective.
 */
#pragma once

#include "incompressible/case/problem.h"

/* The coefficients of the velocity that an inlet sets, on this rank. */
typedef struct {
  const Boundary *boundary;
  int count;
  PetscInt *indices;
  double *shape;
  double flowRate; /* of the shape; 0 if the space has no room for one */
} Inlet;

static inline bool BoundaryIsDeveloped(const Boundary *boundary)
{
  return boundary->flow == FLOW_VELOCITY && BoundaryIsMetered(boundary);
}

/* `data` has the fitted data of the other boundaries. The shape is that of the greatest flow rate in time. */
PetscErrorCode InletCreate(const Problem *problem, const Boundary *boundary, const HpSpace *space, const double data[],
                           Inlet *inlet);
PetscErrorCode InletDestroy(Inlet *inlet);
/* Puts into the data the multiple of the shape that gives the flow rate at the problem's time exactly. */
PetscErrorCode InletImpose(const Problem *problem, const Inlet *inlet, const HpSpace *space, double data[]);

/* Local. Adds the outflow by a facet, as the elements integrate it, to *outflow. It loads the patch. */
void InletAddOutflow(HpPatch *patch, int facet, const double values[], double *outflow);
