/* An elastic fluid's terms. The momentum equations hold a Newtonian fluid of the viscosity at rest, and these add what
 * the real stress has beyond that. For a fluid without modes they do nothing. `physics` may be an easier one than the
 * problem's. */
#pragma once

#include "incompressible/case/problem.h"

/* A typical shear rate at the walls: that of a slit, whose scales->length is twice its gap. */
static inline double ElasticWallRate(const Scales *scales)
{
  return 8 * scales->speed / scales->length;
}

void ElasticCell(const Problem *problem, const Physics *physics, HpPatch *patch);
bool ElasticHasSide(const Problem *problem, int facet);
void ElasticSide(const Problem *problem, const Physics *physics, HpPatch *patch);
/* Sets the units and loads of its fields, once those of the velocity are set. */
void ElasticSetUnits(const Problem *problem, HpForm *form);

/* At point q of a side: the traction beyond the Newtonian one, and the part of that which the side's terms bear. */
void ElasticSideTractions(const Problem *problem, const HpPatch *patch, int q, double whole[], double borne[]);
