/* The boundaries' place on the distributed mesh. */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Finds each boundary's facets and each facet's conditions. Call it whenever the mesh changes. */
PetscErrorCode ConditionsBind(Problem *problem);
/* Whether the data set this field on the facet. */
bool ConditionFixes(const Problem *problem, int facet, int field);

static inline FlowCondition ConditionOfFlow(const Problem *problem, int facet)
{
  return problem->conditions[facet].flow ? problem->conditions[facet].flow->flow : FLOW_NONE;
}
