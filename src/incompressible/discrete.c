#include "incompressible/discrete.h"

typedef struct {
  Formula *formula;
  double datum;
} Data;

static PetscErrorCode Evaluate(void *context, int cell, const double reference[2], const double x[2], double fields[])
{
  const Data *data = context;
  (void)cell;
  (void)reference;
  PetscCall(FormulaValue(data->formula, (double[]){x[0], x[1], 0}, 0, &fields[0]));
  fields[0] -= data->datum;
  for (int f = 1; f < FLOW_MAX_FIELDS; f++) fields[f] = fields[0];
  return PETSC_SUCCESS;
}

static PetscErrorCode FixEdge(Discrete *discrete, const Boundary *boundary, int edge)
{
  const Problem *problem = discrete->problem;
  const EdgeCondition *condition = &problem->conditions[edge];
  for (int f = 0; f < problem->layout.fieldCount; f++) {
    const bool heat = f == PhysicsHeatField(&problem->physics);
    if (!BoundaryFixes(problem, edge, f) || (heat ? condition->heat : condition->flow) != boundary) continue;
    Data data = heat           ? (Data){boundary->temperature}
                : f == FIELD_P ? (Data){boundary->pressure, problem->scales.datum}
                               : (Data){boundary->velocity[f]};
    PetscCall(HpSpaceFixEdge(discrete->space, edge, f, data.formula || data.datum != 0 ? Evaluate : NULL, &data,
                             discrete->data, discrete->fixed));
  }
  return PETSC_SUCCESS;
}

/* At a corner the edge that is fixed first wins: the axis, then walls, and among equals the first in the case. */
static PetscErrorCode FixBoundaries(Discrete *discrete)
{
  static const FlowCondition order[] = {FLOW_WALL, FLOW_SLIP, FLOW_NONE, FLOW_VELOCITY, FLOW_OPEN};
  const Problem *problem = discrete->problem;
  for (int e = 0; e < problem->mesh->edgeCount; e++)
    if (problem->conditions[e].axis && PhysicsFlows(&problem->physics))
      PetscCall(FixEdge(discrete, problem->conditions[e].flow, e));
  for (size_t k = 0; k < sizeof order / sizeof order[0]; k++)
    for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
         boundary++)
      for (int n = 0; n < problem->mesh->parts[boundary->part].count && boundary->flow == order[k]; n++)
        PetscCall(FixEdge(discrete, boundary, problem->mesh->parts[boundary->part].edges[n]));
  return PETSC_SUCCESS;
}

/* A vertex as far inside as any, where the pressure is smooth: that with the longest edges to inner neighbours. */
static PetscErrorCode PinPressure(Discrete *discrete)
{
  const HpMesh *mesh = discrete->space->mesh;
  double *reach;
  int best = 0;
  PetscCall(PetscCalloc1(mesh->vertexCount, &reach));
  for (const HpEdge *edge = mesh->edges; edge < mesh->edges + mesh->edgeCount; edge++) {
    const double *a = mesh->vertices[edge->vertex[0]];
    const double *b = mesh->vertices[edge->vertex[1]];
    for (int k = 0; k < 2 && edge->cell[1] >= 0; k++) reach[edge->vertex[k]] += hypot(a[0] - b[0], a[1] - b[1]);
  }
  for (int v = 0; v < mesh->vertexCount; v++) best = reach[v] > reach[best] ? v : best;
  discrete->fixed[HpSpaceVertex(discrete->space, best, FIELD_P)] = true;
  return PetscFree(reach);
}

/* Fitted data miss the balance by a little. Left alone, all of that would flow out of the pinned vertex. */
static PetscErrorCode Balance(Discrete *discrete)
{
  const Problem *problem = discrete->problem;
  HpPatch *patch;
  PetscCall(HpPatchCreate(discrete->space, false, &patch));
  for (int e = 0; e < problem->mesh->edgeCount; e++) {
    const HpEdge *edge = &problem->mesh->edges[e];
    if (edge->cell[1] >= 0 || problem->conditions[e].flow->flow != FLOW_VELOCITY) continue;
    HpPatchLoad(patch, edge->cell[0], discrete->data);
    HpPatchOnSide(patch, edge->side[0], HpLineGauss(discrete->space->degrees[edge->cell[0]] + HP_MAX_ORDER));
    for (int q = 0; q < patch->count; q++)
      for (int d = 0; d < 2; d++)
        discrete->dilation +=
            patch->weight[q] * patch->u[d][HP_VALUE][q] * patch->normal[d][q] / problem->scales.volume;
  }
  return HpPatchDestroy(&patch);
}

PetscErrorCode DiscreteFit(const Problem *problem, const int degrees[], int cap, Discrete *discrete)
{
  int *capped;
  *discrete = (Discrete){problem, problem->physics};
  PetscCall(PetscMalloc1(problem->mesh->cellCount, &capped));
  for (int c = 0; c < problem->mesh->cellCount; c++) capped[c] = PetscMin(degrees[c], cap);
  const PetscErrorCode code = HpSpaceCreate(problem->mesh, &problem->layout, 0, capped, &discrete->space);
  PetscCall(PetscFree(capped));
  PetscCall(code);
  PetscCall(PetscCalloc2(discrete->space->size, &discrete->data, discrete->space->size, &discrete->fixed));
  return FixBoundaries(discrete);
}

PetscErrorCode DiscreteCreate(const Problem *problem, const int degrees[], int cap, Discrete *discrete)
{
  PetscCall(DiscreteFit(problem, degrees, cap, discrete));
  if (PhysicsFlows(&problem->physics) && problem->closed) {
    PetscCall(PinPressure(discrete));
    PetscCall(Balance(discrete));
  }
  const HpForm form = DiscreteForm(discrete);
  return HpSystemCreate(problem->comm, discrete->space, &form, discrete->fixed, NULL, &discrete->system);
}

PetscErrorCode DiscreteDestroy(Discrete *discrete)
{
  PetscCall(HpSystemDestroy(&discrete->system));
  PetscCall(PetscFree2(discrete->data, discrete->fixed));
  return HpSpaceDestroy(&discrete->space);
}

/* The pinned pressure keeps whatever value it has. */
void DiscreteImpose(const Discrete *discrete, double values[])
{
  const HpSpace *space = discrete->space;
  const bool pinned = PhysicsFlows(&discrete->physics) && discrete->problem->closed;
  for (int point = space->mesh->cellCount; point < HpEdgePoint(space->mesh, space->mesh->edgeCount); point++)
    for (int f = 0; f < space->layout.fieldCount; f++) {
      PetscInt first;
      const int count = HpSpaceRange(space, point, f, &first);
      for (PetscInt n = first; n < first + count && !(pinned && f == FIELD_P); n++)
        if (discrete->fixed[n]) values[n] = discrete->data[n];
    }
}
