#include "incompressible/level.h"

typedef struct {
  Formula *formula;
  double datum;
} Data;

static PetscErrorCode Evaluate(void *context, int cell, const double reference[2], const double x[2], double fields[])
{
  const Data *data = context;
  (void)cell, (void)reference;
  PetscCall(FormulaValue(data->formula, (double[]){x[0], x[1], 0}, 0, &fields[0]));
  fields[0] -= data->datum;
  for (int f = 1; f < FLOW_MAX_FIELDS; f++) fields[f] = fields[0];
  return PETSC_SUCCESS;
}

static PetscErrorCode FixEdge(Level *level, const Boundary *boundary, int edge)
{
  const Problem *problem = level->problem;
  const EdgeCondition *condition = &problem->conditions[edge];
  for (int f = 0; f < problem->layout.fieldCount; f++) {
    const bool heat = f == PhysicsHeatField(&problem->physics);
    if (!BoundaryFixes(problem, edge, f) || (heat ? condition->heat : condition->flow) != boundary) continue;
    Data data = heat           ? (Data){boundary->temperature}
                : f == FIELD_P ? (Data){boundary->pressure, problem->scales.datum}
                               : (Data){boundary->velocity[f]};
    PetscCall(HpSpaceFixEdge(level->space, edge, f, data.formula || data.datum != 0 ? Evaluate : NULL, &data,
                             level->data, level->fixed));
  }
  return PETSC_SUCCESS;
}

/* At a corner the edge that is fixed first wins: the axis, then walls, and among equals the first in the case. */
static PetscErrorCode FixBoundaries(Level *level)
{
  static const FlowCondition order[] = {FLOW_WALL, FLOW_SLIP, FLOW_NONE, FLOW_VELOCITY, FLOW_OPEN};
  const Problem *problem = level->problem;
  for (int e = 0; e < problem->mesh->edgeCount; e++)
    if (problem->conditions[e].axis && PhysicsFlows(&problem->physics))
      PetscCall(FixEdge(level, problem->conditions[e].flow, e));
  for (size_t k = 0; k < sizeof order / sizeof order[0]; k++)
    for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
         boundary++)
      for (int n = 0; n < problem->mesh->parts[boundary->part].count && boundary->flow == order[k]; n++)
        PetscCall(FixEdge(level, boundary, problem->mesh->parts[boundary->part].edges[n]));
  return PETSC_SUCCESS;
}

/* A vertex as far inside as any, where the pressure is smooth: that with the longest edges to inner neighbours. */
static PetscErrorCode PinPressure(Level *level)
{
  const HpMesh *mesh = level->space->mesh;
  double *reach;
  int best = 0;
  PetscCall(PetscCalloc1(mesh->vertexCount, &reach));
  for (const HpEdge *edge = mesh->edges; edge < mesh->edges + mesh->edgeCount; edge++) {
    const double *a = mesh->vertices[edge->vertex[0]], *b = mesh->vertices[edge->vertex[1]];
    for (int k = 0; k < 2 && edge->cell[1] >= 0; k++) reach[edge->vertex[k]] += hypot(a[0] - b[0], a[1] - b[1]);
  }
  for (int v = 0; v < mesh->vertexCount; v++) best = reach[v] > reach[best] ? v : best;
  level->fixed[HpSpaceVertex(level->space, best, FIELD_P)] = true;
  return PetscFree(reach);
}

/* Fitted data miss the balance by a little. Left alone, all of that would flow out of the pinned vertex. */
static PetscErrorCode Balance(Level *level)
{
  const Problem *problem = level->problem;
  HpPatch *patch;
  PetscCall(HpPatchCreate(level->space, false, &patch));
  for (int e = 0; e < problem->mesh->edgeCount; e++) {
    const HpEdge *edge = &problem->mesh->edges[e];
    if (edge->cell[1] >= 0 || problem->conditions[e].flow->flow != FLOW_VELOCITY) continue;
    HpPatchLoad(patch, edge->cell[0], level->data);
    HpPatchOnSide(patch, edge->side[0], HpLineGauss(level->space->degrees[edge->cell[0]] + HP_MAX_ORDER));
    for (int q = 0; q < patch->count; q++)
      for (int d = 0; d < 2; d++)
        level->dilation += patch->weight[q] * patch->u[d][HP_VALUE][q] * patch->normal[d][q] / problem->scales.volume;
  }
  return HpPatchDestroy(&patch);
}

PetscErrorCode LevelFit(const Problem *problem, const int degrees[], int cap, Level *level)
{
  int *capped;
  *level = (Level){problem, problem->physics};
  PetscCall(PetscMalloc1(problem->mesh->cellCount, &capped));
  for (int c = 0; c < problem->mesh->cellCount; c++) capped[c] = PetscMin(degrees[c], cap);
  const PetscErrorCode code = HpSpaceCreate(problem->mesh, &problem->layout, 0, capped, &level->space);
  PetscCall(PetscFree(capped));
  PetscCall(code);
  PetscCall(PetscCalloc2(level->space->size, &level->data, level->space->size, &level->fixed));
  return FixBoundaries(level);
}

PetscErrorCode LevelCreate(const Problem *problem, const int degrees[], int cap, Level *level)
{
  PetscCall(LevelFit(problem, degrees, cap, level));
  if (PhysicsFlows(&problem->physics) && problem->closed) {
    PetscCall(PinPressure(level));
    PetscCall(Balance(level));
  }
  const HpForm form = LevelForm(level);
  return HpSystemCreate(problem->comm, level->space, &form, level->fixed, NULL, &level->system);
}

PetscErrorCode LevelDestroy(Level *level)
{
  PetscCall(HpSystemDestroy(&level->system));
  PetscCall(PetscFree2(level->data, level->fixed));
  return HpSpaceDestroy(&level->space);
}

/* The pinned pressure keeps whatever value it has. */
void LevelImpose(const Level *level, double values[])
{
  const HpSpace *space = level->space;
  const bool pinned = PhysicsFlows(&level->physics) && level->problem->closed;
  for (int point = space->mesh->cellCount; point < HpEdgePoint(space->mesh, space->mesh->edgeCount); point++)
    for (int f = 0; f < space->layout.fieldCount; f++) {
      PetscInt first;
      const int count = HpSpaceRange(space, point, f, &first);
      for (PetscInt n = first; n < first + count && !(pinned && f == FIELD_P); n++)
        if (level->fixed[n]) values[n] = level->data[n];
    }
}
