#include "incompressible/flow/discrete.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/mesh/conditions.h"

static const Boundary *Setter(const Problem *problem, int facet, int field)
{
  const FacetCondition *condition = &problem->conditions[facet];
  return field == PhysicsHeatField(&problem->physics) ? condition->heat : condition->flow;
}

/* At a corner the axis wins, then walls, and among equals the first in the case. But an inlet's temperature wins over a
 * wall's, or the fluid would bring in heat that nothing has given it. */
static int Priority(void *context, int facet, int field)
{
  static const int ranks[] = {
      [FLOW_OPEN] = 1, [FLOW_FAR] = 2, [FLOW_VELOCITY] = 2, [FLOW_NONE] = 3, [FLOW_SLIP] = 4, [FLOW_WALL] = 5};
  const Problem *problem = context;
  if (!ConditionFixes(problem, facet, field)) return 0;
  if (problem->conditions[facet].axis) return INT_MAX;
  const Boundary *boundary = Setter(problem, facet, field);
  const bool heat = field == PhysicsHeatField(&problem->physics);
  int rank = ranks[boundary->flow];
  if (heat && boundary->feeds) rank = ranks[FLOW_WALL] + 1;
  if (!heat && BoundaryIsDeveloped(boundary)) rank = 0;
  return (rank + 1) * problem->boundaryCount - boundary->order;
}

static Formula *FormulaOf(const Problem *problem, int facet, int field)
{
  const Boundary *boundary = Setter(problem, facet, field);
  if (field == PhysicsHeatField(&problem->physics)) return boundary->temperature;
  return field == PhysicsPressureField(&problem->physics) ? boundary->pressure : boundary->velocity[field];
}

static bool IsUniform(void *context, int facet, int field)
{
  return !FormulaUses(FormulaOf(context, facet, field), "xyz");
}

static PetscErrorCode Value(void *context, int facet, int field, const double x[3], double *value)
{
  const Problem *problem = context;
  PetscCall(FormulaValue(FormulaOf(problem, facet, field), x, problem->time, value));
  if (field == PhysicsPressureField(&problem->physics)) *value -= problem->scales.datum;
  return PETSC_SUCCESS;
}

HpBoundaryData DiscreteData(const Problem *problem)
{
  return (HpBoundaryData){Priority, Value, IsUniform, (void *)problem};
}

static bool HasClosedFlow(const Problem *problem)
{
  bool closed = false;
  for (int body = 0; body < problem->bodyCount; body++) closed |= problem->bodies[body].closed;
  return closed && PhysicsFlows(&problem->physics);
}

/* Fitted data miss the balance by a little. Left alone, all of that would flow out at one vertex. */
static PetscErrorCode Balance(Discrete *discrete)
{
  const Problem *problem = discrete->terms.problem;
  const HpMesh *mesh = problem->mesh;
  HpPatch *patch;
  if (!HasClosedFlow(problem)) return PETSC_SUCCESS;

  PetscCall(PetscArrayzero(discrete->dilations, problem->bodyCount));
  PetscCall(HpPatchCreate(discrete->space, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++) {
    const int body = ProblemBody(problem, mesh->facets[f].cell[0]);
    const bool bounds = HpOnBoundary(&mesh->facets[f]) || problem->conditions[f].interface;
    if (ConditionOfFlow(problem, f) == FLOW_VELOCITY && bounds && problem->bodies[body].closed)
      InletAddOutflow(patch, f, discrete->data, &discrete->dilations[body]);
  }
  PetscCall(HpMeshReduce(mesh, problem->bodyCount, MPI_SUM, discrete->dilations));
  for (int body = 0; body < problem->bodyCount; body++) discrete->dilations[body] /= problem->bodies[body].volume;
  return HpPatchDestroy(&patch);
}

static PetscErrorCode FixData(Discrete *discrete)
{
  const HpBoundaryData data = DiscreteData(discrete->terms.problem);
  return HpSpaceFix(discrete->space, &data, discrete->data, discrete->fixed);
}

static PetscErrorCode CompleteData(Discrete *discrete)
{
  for (int k = 0; k < discrete->inletCount; k++)
    PetscCall(InletImpose(discrete->terms.problem, &discrete->inlets[k], discrete->space, discrete->data));
  return Balance(discrete);
}

static PetscErrorCode CreateInlets(Discrete *discrete)
{
  const Problem *problem = discrete->terms.problem;
  PetscCall(PetscCalloc1(problem->boundaryCount + 1, &discrete->inlets));
  for (int b = 0; b < problem->boundaryCount; b++)
    if (BoundaryIsDeveloped(&problem->boundaries[b]))
      PetscCall(InletCreate(problem, &problem->boundaries[b], discrete->space, discrete->data,
                            &discrete->inlets[discrete->inletCount++]));
  return PETSC_SUCCESS;
}

PetscErrorCode DiscreteFit(const Problem *problem, const int degrees[], int cap, Discrete *discrete)
{
  int *capped;
  *discrete = (Discrete){{problem, problem->physics}};
  PetscCall(PetscCalloc1(problem->bodyCount, &discrete->dilations));
  discrete->terms.dilations = discrete->dilations;
  discrete->form = TermsForm(&discrete->terms);
  PetscCall(PetscMalloc1(problem->mesh->cellCount + 1, &capped));
  for (int c = 0; c < problem->mesh->cellCount; c++) capped[c] = PetscMin(degrees[c], cap);
  const PetscErrorCode code = HpSpaceCreate(problem->mesh, &problem->layout, 0, capped, &discrete->space);
  PetscCall(PetscFree(capped));
  PetscCall(code);

  PetscCall(PetscCalloc2(discrete->space->size + 1, &discrete->data, discrete->space->size + 1, &discrete->fixed));
  PetscCall(FixData(discrete));
  if (problem->bodyCount > 1 && PhysicsFlows(&problem->physics))
    PetscCall(BodiesPinPressure(problem, discrete->space, discrete->fixed));
  PetscCall(CreateInlets(discrete));
  return CompleteData(discrete);
}

static bool DataVary(const Problem *problem)
{
  bool varies = false;
  for (const Boundary *own = problem->boundaries; own < problem->boundaries + problem->boundaryCount; own++) {
    Formula *const formulas[] = {own->velocity[0], own->velocity[1], own->velocity[2], own->temperature,
                                 own->pressure,    own->flowRate,    own->meanSpeed};
    for (size_t k = 0; k < sizeof formulas / sizeof formulas[0]; k++) varies |= FormulaUses(formulas[k], "t");
  }
  return varies;
}

PetscErrorCode DiscreteRefit(Discrete *discrete)
{
  const Problem *problem = discrete->terms.problem;
  if (!DataVary(problem)) return PETSC_SUCCESS;
  PetscCall(FixData(discrete));
  if (HasClosedFlow(problem)) PetscCall(BodiesCheckBalance(problem, problem->time));
  return CompleteData(discrete);
}

PetscErrorCode DiscreteCreate(const Problem *problem, const int degrees[], int cap, Discrete *discrete)
{
  PetscCall(DiscreteFit(problem, degrees, cap, discrete));
  for (const Inlet *inlet = discrete->inlets; inlet < discrete->inlets + discrete->inletCount; inlet++)
    InputCheck(inlet->flowRate != 0, "%s: at degree %d all its unknowns lie on its rim; mesh it with more cells across",
               CaseWhere(problem->settings, "boundaries.*", inlet->boundary->name), discrete->space->maxDegree);
  return HpSystemCreate(problem->comm, discrete->space, &discrete->form, discrete->fixed, NULL, &discrete->system);
}

PetscErrorCode DiscreteDestroy(Discrete *discrete)
{
  for (int k = 0; k < discrete->inletCount; k++) PetscCall(InletDestroy(&discrete->inlets[k]));
  discrete->inletCount = 0;
  PetscCall(PetscFree(discrete->inlets));
  PetscCall(PetscFree(discrete->dilations));
  PetscCall(HpSystemDestroy(&discrete->system));
  PetscCall(PetscFree2(discrete->data, discrete->fixed));
  return HpSpaceDestroy(&discrete->space);
}

void DiscreteImpose(const Discrete *discrete, double values[])
{
  for (PetscInt n = 0; n < discrete->space->size; n++)
    if (discrete->fixed[n]) values[n] = discrete->data[n];
}

void DiscreteTransfer(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[])
{
  HpSpaceTransfer(from, fromValues, to, toValues);
  for (int k = 0; k < to->layout.extras.count; k++)
    toValues[to->firstExtra + k] = k < from->layout.extras.count ? fromValues[from->firstExtra + k] : 0;
}
