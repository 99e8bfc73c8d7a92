#include "incompressible/flow/discrete.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"

static const Boundary *Setter(const Problem *problem, int facet, int field)
{
  const FacetCondition *condition = &problem->conditions[facet];
  return field == PhysicsHeatField(&problem->physics) ? condition->heat : condition->flow;
}

/* At a corner the axis wins, then walls, and among equals the first in the case. */
static int Priority(void *context, int facet, int field)
{
  static const int ranks[] = {[FLOW_OPEN] = 0, [FLOW_VELOCITY] = 1, [FLOW_NONE] = 2, [FLOW_SLIP] = 3, [FLOW_WALL] = 4};
  const Problem *problem = context;
  if (!ConditionFixes(problem, facet, field)) return 0;
  if (problem->conditions[facet].axis) return INT_MAX;
  const Boundary *boundary = Setter(problem, facet, field);
  return (ranks[boundary->flow] + 1) * problem->boundaryCount - (int)(boundary - problem->boundaries);
}

static Formula *FormulaOf(const Problem *problem, int facet, int field)
{
  const Boundary *boundary = Setter(problem, facet, field);
  if (field == PhysicsHeatField(&problem->physics)) return boundary->temperature;
  return field == PhysicsPressureField(&problem->physics) ? boundary->pressure : boundary->velocity[field];
}

static bool IsUniform(void *context, int facet, int field)
{
  const Formula *formula = FormulaOf(context, facet, field);
  return !formula || FormulaIsConstant(formula);
}

static PetscErrorCode Value(void *context, int facet, int field, const double x[3], double *value)
{
  const Problem *problem = context;
  PetscCall(FormulaValue(FormulaOf(problem, facet, field), x, 0, value));
  if (field == PhysicsPressureField(&problem->physics)) *value -= problem->scales.datum;
  return PETSC_SUCCESS;
}

/* Fitted data miss the balance by a little. Left alone, all of that would flow out at one vertex. */
static PetscErrorCode Balance(Discrete *discrete)
{
  const Problem *problem = discrete->terms.problem;
  double outflow = 0;
  HpPatch *patch;
  PetscCall(HpPatchCreate(discrete->space, HP_GRADIENTS, &patch));
  for (int f = 0; f < problem->mesh->facetCount; f++) {
    const HpFacet *facet = &problem->mesh->facets[f];
    if (ConditionOfFlow(problem, f) != FLOW_VELOCITY) continue;
    HpPatchLoad(patch, facet->cell[0], discrete->data);
    HpPatchOnGauss(patch, facet->side[0], discrete->space->degrees[facet->cell[0]] + HP_MAX_ORDER);
    for (int q = 0; q < patch->count; q++)
      for (int d = 0; d < patch->dimension; d++)
        outflow += patch->weight[q] * patch->u[d][HP_VALUE][q] * patch->normal[d][q];
  }
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &outflow));
  discrete->terms.dilation = outflow / problem->scales.volume;
  return HpPatchDestroy(&patch);
}

PetscErrorCode DiscreteFit(const Problem *problem, const int degrees[], int cap, Discrete *discrete)
{
  int *capped;
  *discrete = (Discrete){{problem, problem->physics}};
  discrete->form = TermsForm(&discrete->terms);
  PetscCall(PetscMalloc1(problem->mesh->cellCount + 1, &capped));
  for (int c = 0; c < problem->mesh->cellCount; c++) capped[c] = PetscMin(degrees[c], cap);
  const PetscErrorCode code = HpSpaceCreate(problem->mesh, &problem->layout, 0, capped, &discrete->space);
  PetscCall(PetscFree(capped));
  PetscCall(code);

  PetscCall(PetscCalloc2(discrete->space->size + 1, &discrete->data, discrete->space->size + 1, &discrete->fixed));
  PetscCall(HpSpaceFix(discrete->space, &(HpBoundaryData){Priority, Value, IsUniform, (void *)problem}, discrete->data,
                       discrete->fixed));
  return PhysicsFlows(&problem->physics) && problem->closed ? Balance(discrete) : PETSC_SUCCESS;
}

PetscErrorCode DiscreteCreate(const Problem *problem, const int degrees[], int cap, Discrete *discrete)
{
  PetscCall(DiscreteFit(problem, degrees, cap, discrete));
  return HpSystemCreate(problem->comm, discrete->space, &discrete->form, discrete->fixed, NULL, &discrete->system);
}

PetscErrorCode DiscreteDestroy(Discrete *discrete)
{
  PetscCall(HpSystemDestroy(&discrete->system));
  PetscCall(PetscFree2(discrete->data, discrete->fixed));
  return HpSpaceDestroy(&discrete->space);
}

void DiscreteImpose(const Discrete *discrete, double values[])
{
  for (PetscInt n = 0; n < discrete->space->size; n++)
    if (discrete->fixed[n]) values[n] = discrete->data[n];
}
