#include "incompressible/mesh/bodies.h"

#include "hp/mesh/ranks.h"
#include "hp/mesh/sets.h"
#include "hp/post/measure.h"
#include "incompressible/mesh/conditions.h"

static const double allowedImbalance = 1e-4;  /* of the inflow; fitted curves and rounded figures miss by less */
static const double leastDeterminant = 1e-13; /* of directions that span the space; rounding leaves less */

static int FirstPoint(const HpMesh *mesh, int cell)
{
  return HpMeshAlias(mesh, HpVertexPoint(mesh, mesh->cells[cell].vertex[0]));
}

/* Cells that share a vertex share its pressure. */
PetscErrorCode BodiesFind(Problem *problem)
{
  HpMesh *mesh = problem->mesh;
  int *roots, *bodies, count = 0;
  PetscCall(PetscCalloc2(mesh->pointCount, &roots, mesh->pointCount, &bodies));
  for (int p = 0; p < mesh->pointCount; p++) roots[p] = p;
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 1; k < HpCellTopology(mesh, c)->cornerCount && !ProblemRegion(problem, c)->solid; k++)
      HpSetJoin(roots, FirstPoint(mesh, c), HpMeshAlias(mesh, HpVertexPoint(mesh, mesh->cells[c].vertex[k])));
  for (int c = 0; c < mesh->cellCount; c++) {
    if (ProblemRegion(problem, c)->solid) continue;
    int *body = &bodies[HpSetRoot(roots, FirstPoint(mesh, c))];
    if (!*body) *body = ++count;
    mesh->cells[c].zone += problem->regionCount * (*body - 1);
  }
  problem->bodyCount = PetscMax(count, 1);
  return PetscFree2(roots, bodies);
}

static void AddVolume(void *context, HpPatch *patch, double sums[])
{
  const Problem *problem = context;
  for (int q = 0; q < patch->count && !ProblemRegion(problem, patch->cell)->solid; q++)
    sums[ProblemBody(problem, patch->cell)] += patch->weight[q];
}

static PetscErrorCode FindClosed(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  double *sums;
  PetscCall(PetscCalloc1(problem->bodyCount, &sums));
  for (int f = 0; f < mesh->facetCount; f++)
    sums[ProblemBody(problem, mesh->facets[f].cell[0])] += ConditionOfFlow(problem, f) == FLOW_OPEN;
  PetscCall(HpMeshReduce(mesh, problem->bodyCount, MPI_SUM, sums));
  problem->closed = true;
  for (int body = 0; body < problem->bodyCount; body++) {
    problem->bodies[body].closed = sums[body] == 0;
    problem->closed &= problem->bodies[body].closed;
  }
  if (problem->bodyCount > 1)
    PetscCall(
        HpIntegrate(problem->comm, problem->geometry, NULL, mesh->order, AddVolume, problem, problem->bodyCount, sums));
  for (int body = 0; body < problem->bodyCount; body++) problem->bodies[body].volume = sums[body];
  return PetscFree(sums);
}

static PetscErrorCode TallyBodies(const Problem *problem, double time, Tally tallies[])
{
  const HpMesh *mesh = problem->mesh;
  HpPatch *patch;
  PetscCall(PetscArrayzero(tallies, problem->bodyCount));
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++) {
    const bool closed = problem->bodies[ProblemBody(problem, mesh->facets[f].cell[0])].closed;
    if (!closed || !ConditionIsSide(problem, f) || ConditionOfFlow(problem, f) != FLOW_VELOCITY) continue;
    ConditionSamplePatch(patch, f);
    ConditionTally(problem, patch, time, &tallies[ProblemBody(problem, patch->cell)]);
  }
  PetscCall(HpPatchDestroy(&patch));
  return HpMeshReduce(mesh, problem->bodyCount * (int)(sizeof(Tally) / sizeof(double)), MPI_SUM, (double *)tallies);
}

/* Where the data pass through zero, their rounding is that of the typical speed. */
static PetscErrorCode CheckBalance(const Problem *problem, const Tally *tally, double time)
{
  const double slack =
      allowedImbalance * tally->inflow + 1e-9 * fmax(tally->sliding, problem->scales.speed * tally->area);
  char when[48] = "";
  if (problem->varies) snprintf(when, sizeof when, " at t = %g", time);
  InputCheck(!isgreater(fabs(tally->inflow - tally->outflow), slack),
             "%s: %s, but its inflow of %.6g and outflow of %.6g do not balance%s; correct the velocities, or make one "
             "boundary `type: outflow`",
             CaseWhere(problem->settings, "boundaries"),
             problem->bodyCount > 1 ? "solids or thin walls close a part of the fluid off" : "the domain is closed",
             tally->inflow, tally->outflow, when);
  return PETSC_SUCCESS;
}

PetscErrorCode BodiesCheckBalance(const Problem *problem, double time)
{
  Tally *tallies;
  PetscCall(PetscMalloc1(problem->bodyCount, &tallies));
  PetscErrorCode code = TallyBodies(problem, time, tallies);
  for (int b = 0; b < problem->bodyCount && !code; b++) code = CheckBalance(problem, &tallies[b], time);
  PetscCall(PetscFree(tallies));
  return code;
}

/* A lone body's volume is left to the scales. */
PetscErrorCode BodiesInspect(Problem *problem)
{
  PetscCall(PetscCalloc1(problem->bodyCount, &problem->bodies));
  return FindClosed(problem);
}

/* What resists a uniform velocity of a body. */
typedef struct {
  double grips;        /* facets and cells that resist any */
  double damped, free; /* facets of openings */
  double across[3][3]; /* the sum of n n^T over the directions in which the velocity is set */
} Hold;

static void AddDirection(const double n[3], Hold *hold)
{
  const double square = n[0] * n[0] + n[1] * n[1] + n[2] * n[2];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) hold->across[i][j] += n[i] * n[j] / square;
}

static void AddHoldOfFacet(const Problem *problem, HpPatch *patch, int facet, Hold *hold)
{
  const FacetCondition *condition = &problem->conditions[facet];
  hold->grips += condition->flowKind == FLOW_WALL || condition->flowKind == FLOW_VELOCITY;
  if (condition->flowKind == FLOW_OPEN)
    *(condition->flow->backflow == BACKFLOW_DAMPED ? &hold->damped : &hold->free) += 1;
  if (condition->flowKind != FLOW_SLIP) return;
  ConditionSamplePatch(patch, facet);
  for (int q = 0; q < patch->count; q++)
    AddDirection((double[]){patch->normal[0][q], patch->normal[1][q], patch->normal[2][q]}, hold);
}

static PetscErrorCode FindHolds(const Problem *problem, Hold holds[])
{
  const HpMesh *mesh = problem->mesh;
  HpPatch *patch;
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++)
    if (ConditionIsSide(problem, f))
      AddHoldOfFacet(problem, patch, f, &holds[ProblemBody(problem, mesh->facets[f].cell[0])]);
  PetscCall(HpPatchDestroy(&patch));
  for (int c = 0; c < mesh->cellCount; c++)
    holds[ProblemBody(problem, c)].grips += ProblemRegion(problem, c)->resistance > 0;
  PetscCall(HpMeshReduce(mesh, problem->bodyCount * (int)(sizeof(Hold) / sizeof(double)), MPI_SUM, (double *)holds));

  for (int body = 0; body < problem->bodyCount; body++) {
    if (problem->physics.radial) AddDirection((double[]){0, 1, 0}, &holds[body]);
    for (const Period *period = problem->periods; period < problem->periods + problem->periodCount; period++)
      if (period->extra >= 0 && period->drives[body]) AddDirection(period->gradient, &holds[body]);
  }
  return PETSC_SUCCESS;
}

/* With inertia, the loss of the dynamic pressure at the inlet sets the speed, as Bernoulli has it. */
static bool Holds(const Problem *problem, const Hold *hold)
{
  const double(*a)[3] = hold->across;
  const double trace = a[0][0] + a[1][1] + a[2][2];
  if (hold->grips > 0 || (problem->physics.momentum.density > 0 && hold->damped > 0 && hold->free == 0)) return true;
  if (problem->physics.dimension == 2) return a[0][0] * a[1][1] - a[0][1] * a[1][0] > leastDeterminant * trace * trace;
  double determinant = 0;
  for (int k = 0; k < 3; k++)
    determinant += a[0][k] * (a[1][(k + 1) % 3] * a[2][(k + 2) % 3] - a[1][(k + 2) % 3] * a[2][(k + 1) % 3]);
  return determinant > leastDeterminant * trace * trace * trace;
}

static PetscErrorCode CheckHeld(const Problem *problem)
{
  Hold *holds;
  bool held = true;
  PetscCall(PetscCalloc1(problem->bodyCount, &holds));
  PetscCall(FindHolds(problem, holds));
  for (int body = 0; body < problem->bodyCount; body++) held &= Holds(problem, &holds[body]);
  PetscCall(PetscFree(holds));
  InputCheck(held,
             "%s: no wall holds %s, so it can slide as a whole and its steady speed is open; make a boundary a wall or "
             "give it a velocity, or follow the flow in time",
             CaseWhere(problem->settings, "boundaries"), problem->bodyCount > 1 ? "a part of the fluid" : "the fluid");
  return PETSC_SUCCESS;
}

PetscErrorCode BodiesCheck(const Problem *problem)
{
  if (!PhysicsFlows(&problem->physics)) return PETSC_SUCCESS;
  for (int k = 0; k < ProblemSampleCount(problem); k++)
    PetscCall(BodiesCheckBalance(problem, ProblemSampleTime(problem, k)));
  return problem->transient ? PETSC_SUCCESS : CheckHeld(problem);
}

PetscErrorCode BodiesPinPressure(const Problem *problem, const HpSpace *space, bool fixed[])
{
  const HpMesh *mesh = problem->mesh;
  double *firsts, *marks;
  PetscCall(PetscCalloc2(problem->bodyCount, &firsts, space->size + 1, &marks));
  for (int body = 0; body < problem->bodyCount; body++) firsts[body] = INFINITY;
  for (int c = 0; c < mesh->cellCount; c++)
    if (!ProblemRegion(problem, c)->solid)
      firsts[ProblemBody(problem, c)] = fmin(firsts[ProblemBody(problem, c)], HpMeshOrigin(mesh, c));
  PetscCall(HpMeshReduce(mesh, problem->bodyCount, MPI_MIN, firsts));
  for (int c = 0; c < mesh->cellCount; c++)
    if (problem->bodies[ProblemBody(problem, c)].closed && firsts[ProblemBody(problem, c)] == HpMeshOrigin(mesh, c))
      marks[HpSpaceVertex(space, mesh->cells[c].vertex[0], PhysicsPressureField(&problem->physics))] = 1;
  PetscCall(HpSpaceCombine(space, MPI_MAX, marks));
  for (PetscInt n = 0; n < space->size; n++) fixed[n] |= marks[n] > 0;
  return PetscFree2(firsts, marks);
}

static void AddPressure(void *context, HpPatch *patch, double sums[])
{
  const Problem *problem = context;
  double *own = sums + 2 * (size_t)ProblemBody(problem, patch->cell);
  for (int q = 0; q < patch->count && !ProblemRegion(problem, patch->cell)->solid; q++) {
    own[0] += patch->weight[q];
    own[1] += patch->weight[q] * ProblemPressure(problem, patch, q);
  }
}

PetscErrorCode BodiesLevelPressure(const Problem *problem, const HpSpace *space, double values[])
{
  const HpMesh *mesh = problem->mesh;
  double(*sums)[2], *means;
  bool closed = false;
  for (int body = 0; body < problem->bodyCount; body++) closed |= problem->bodies[body].closed;
  if (!closed || !PhysicsFlows(&problem->physics)) return PETSC_SUCCESS;

  PetscCall(PetscMalloc2(problem->bodyCount, &sums, space->size + 1, &means));
  PetscCall(HpIntegrate(problem->comm, space, values, mesh->order, AddPressure, (void *)problem, 2 * problem->bodyCount,
                        *sums));
  for (PetscInt n = 0; n < space->size; n++) means[n] = -INFINITY;
  for (int c = 0; c < mesh->cellCount; c++) {
    const int body = ProblemBody(problem, c);
    if (ProblemRegion(problem, c)->solid || !problem->bodies[body].closed) continue;
    for (int k = 0; k < HpCellTopology(mesh, c)->cornerCount; k++)
      means[HpSpaceVertex(space, mesh->cells[c].vertex[k], PhysicsPressureField(&problem->physics))] =
          sums[body][1] / sums[body][0];
  }
  PetscCall(HpSpaceCombine(space, MPI_MAX, means));
  for (PetscInt n = 0; n < space->size; n++)
    if (means[n] > -INFINITY) values[n] -= means[n];
  return PetscFree2(sums, means);
}
