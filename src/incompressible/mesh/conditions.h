/* The boundaries' place on the distributed mesh. */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Finds each boundary's facets and each facet's conditions. Call it whenever the mesh changes. */
PetscErrorCode ConditionsBind(Problem *problem);
/* Whether the data set this field on the facet. */
bool ConditionFixes(const Problem *problem, int facet, int field);

static inline FlowCondition ConditionOfFlow(const Problem *problem, int facet)
{
  return problem->conditions[facet].flowKind;
}

static inline HeatCondition ConditionOfHeat(const Problem *problem, int facet)
{
  return problem->conditions[facet].heatKind;
}

/* A facet of the boundary off the axis, or of a wall inside the mesh. Just one rank has it as such. */
static inline bool ConditionIsSide(const Problem *problem, int facet)
{
  return problem->conditions[facet].side;
}

/* Integrals of a given velocity over facets. */
typedef struct {
  double inflow, outflow, sliding; /* inwards, outwards, and its size */
  double area;
} Tally;

/* The temperature that is given to fluid which enters by the facet, or NULL. */
Formula *ConditionEnteringTemperature(const Problem *problem, int facet);
/* Puts a patch on a facet of its cell[0], with enough points to integrate any data. */
void ConditionSamplePatch(HpPatch *patch, int facet);
/* The velocity that a boundary gives at a point of such a patch, unchecked. A developed inlet gives its mean. */
void ConditionVelocity(const Boundary *boundary, const HpPatch *patch, int q, double time, double u[3]);
/* Adds the facet of such a patch. */
void ConditionTally(const Problem *problem, const HpPatch *patch, double time, Tally *tally);
