#include "incompressible/solve/estimate.h"

#include "base/event.h"
#include "hp/element/shells.h"
#include "hp/mesh/ranks.h"
#include "hp/post/measure.h"
#include "incompressible/mesh/chain.h"
#include "incompressible/mesh/conditions.h"

/* Turns of the boundary, in radians: the least that makes a corner, and the least that makes one sharp. */
static const double slightTurn = 0.02;
static const double sharpTurn = 0.5;

enum { MANY_CELLS = 200 };

/* The velocity is measured against its root mean square, and the temperature against its spread. */
enum { SUM_VOLUME, SUM_SPEED, SUM_HEAT, SUM_HEAT_SQUARED, SUMS };

static void AddSizes(void *context, HpPatch *patch, double sums[])
{
  const Problem *problem = context;
  const int heat = PhysicsHeatField(&problem->physics);
  for (int q = 0; q < patch->count; q++) {
    const double weight = patch->weight[q];
    const double t = heat < 0 ? 0 : patch->u[heat][HP_VALUE][q] - problem->scales.temperature;
    sums[SUM_VOLUME] += weight;
    sums[SUM_HEAT] += weight * t;
    sums[SUM_HEAT_SQUARED] += weight * t * t;
    for (int d = 0; d < PhysicsVelocities(&problem->physics); d++)
      sums[SUM_SPEED] += weight * patch->u[d][HP_VALUE][q] * patch->u[d][HP_VALUE][q];
  }
}

typedef struct {
  double weights[HP_MAX_FIELDS]; /* of each field's squared error */
} Norm;

static PetscErrorCode FindNorm(const Incompressible *solver, Norm *norm)
{
  const Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  double sums[SUMS];
  *norm = (Norm){{0}};
  PetscCall(HpIntegrate(problem->comm, solver->space, solver->values, 1, AddSizes, (void *)problem, SUMS, sums));
  const double least = 1e-8 * sums[SUM_VOLUME]; /* a field that is all but zero is not to be resolved */
  const double spread = sums[SUM_HEAT_SQUARED] - sums[SUM_HEAT] * sums[SUM_HEAT] / sums[SUM_VOLUME];
  for (int d = 0; d < PhysicsVelocities(&problem->physics); d++)
    norm->weights[d] = 1 / fmax(sums[SUM_SPEED], least * problem->scales.speed * problem->scales.speed);
  if (heat >= 0) norm->weights[heat] = 1 / fmax(spread, least * problem->scales.warmth * problem->scales.warmth);
  return PETSC_SUCCESS;
}

static void AddSquares(void *context, HpPatch *patch, double sums[])
{
  const Norm *norm = context;
  for (int f = 0; f < patch->space->layout.fieldCount; f++)
    for (int q = 0; q < patch->count; q++)
      sums[0] += norm->weights[f] * patch->weight[q] * patch->u[f][HP_VALUE][q] * patch->u[f][HP_VALUE][q];
}

PetscErrorCode IncompressibleDistance(const Incompressible *solver, const double values[], double *distance)
{
  Norm norm;
  double *difference;
  PetscCall(FindNorm(solver, &norm));
  PetscCall(PetscMalloc1(solver->space->size + 1, &difference));
  for (PetscInt n = 0; n < solver->space->size; n++) difference[n] = solver->values[n] - values[n];
  PetscCall(HpIntegrate(solver->run->comm, solver->space, difference, 1, AddSquares, &norm, 1, distance));
  *distance = sqrt(*distance);
  return PetscFree(difference);
}

typedef struct {
  Norm norm;
  Indicator *indicators;
} NormedIndicators;

/* By symmetry every other degree may be missing, so the one below the highest counts too. At a low degree that one
 * is the field's own slope or bend, and among many cells few are symmetric. */
static void AddIndicator(void *context, HpPatch *patch, double sums[])
{
  const NormedIndicators *normed = context;
  const int p = patch->space->degrees[patch->cell];
  Indicator *indicator = &normed->indicators[patch->cell];
  double shells[HP_MAX_MODES] = {0}, volume = 0;
  for (int q = 0; q < patch->count; q++) volume += patch->weight[q];
  for (int f = 0; f < patch->space->layout.fieldCount; f++) {
    double own[HP_MAX_MODES] = {0};
    if (normed->norm.weights[f] > 0) HpAddShells(patch, f, own);
    for (int k = 1; k <= p; k++) shells[k] += normed->norm.weights[f] * own[k];
  }
  const double high = shells[p] + shells[p - 1];
  const double low = p < 4 ? 0 : shells[p - 2] + shells[p - 3];
  indicator->decay = low > high ? sqrt(sqrt(high / low)) : 1;
  const bool trusted = p >= 2 && p < 4 && patch->space->mesh->total.cells >= MANY_CELLS;
  indicator->square = volume * fmax(shells[p], trusted ? 0 : shells[p - 1] * pow(fmin(indicator->decay, 0.5), 2));
  sums[0] += indicator->square;
}

/* What the two edges at a vertex of the boundary tell it, each from its own rank. */
typedef struct {
  double tangents[2][2];      /* of the edge that leaves, and of the one that arrives */
  double flow, heat, fixings; /* differences between their boundaries, and between the fields that they fix */
} Joint;

/* The same on every rank. */
static int BoundaryNumber(const FacetCondition *condition, const Boundary *boundary)
{
  enum { NONE = -1, AXIS = -2, SOLID = -3 };
  if (!boundary) return NONE;
  if (condition->axis) return AXIS;
  return boundary->part < 0 ? SOLID : boundary->order;
}

static void AddEdge(const Problem *problem, int edge, Joint joints[])
{
  const HpMesh *mesh = problem->mesh;
  const FacetCondition *condition = &problem->conditions[edge];
  double x[3];
  for (int end = 0; end < 2; end++) {
    Joint *joint = &joints[HpMeshAlias(mesh, HpVertexPoint(mesh, ChainVertex(mesh, edge, end)))];
    const double sign = 2 * end - 1;
    ChainPoint(mesh, edge, sign, x, joint->tangents[end]);
    joint->flow += sign * BoundaryNumber(condition, condition->flow);
    joint->heat += sign * BoundaryNumber(condition, condition->heat);
    for (int f = 0; f < problem->layout.fieldCount; f++)
      joint->fixings += ldexp(sign * ConditionFixes(problem, edge, f), f);
  }
}

/* The boundary of the fluid goes on across a period, and along the surfaces of solids. */
static bool BoundsFluid(const Problem *problem, int edge)
{
  const HpFacet *facet = &problem->mesh->facets[edge];
  if (ConditionOfFlow(problem, edge) == FLOW_PERIODIC || ProblemRegion(problem, facet->cell[0])->solid) return false;
  return HpOnBoundary(facet) || ConditionIsSide(problem, edge);
}

static PetscErrorCode ClassifyVertices(const Problem *problem, VertexKind kinds[])
{
  const HpMesh *mesh = problem->mesh;
  Joint *joints;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &joints));
  for (int e = 0; e < mesh->facetCount; e++)
    if (BoundsFluid(problem, e)) AddEdge(problem, e, joints);
  PetscCall(HpMeshCombine(mesh, sizeof(Joint) / sizeof(double), MPI_SUM, (double *)joints));
  for (int v = 0; v < mesh->vertexCount; v++) {
    const Joint *joint = &joints[HpMeshAlias(mesh, HpVertexPoint(mesh, v))];
    const double turn = ChainTurn(joint->tangents[1], joint->tangents[0]);
    if (fabs(turn) > slightTurn || joint->flow != 0 || joint->heat != 0) kinds[v] = VERTEX_CORNER;
    if (turn < -sharpTurn || (joint->fixings != 0 && turn < sharpTurn)) kinds[v] = VERTEX_SINGULAR;
  }
  return PetscFree(joints);
}

/* The error from a singular corner falls only as the square root of the cell's size, relative to that in the cell. */
static PetscErrorCode WeighCorners(const Problem *problem, Estimate *estimate)
{
  const HpMesh *mesh = problem->mesh;
  PetscCall(ClassifyVertices(problem, estimate->kinds));
  estimate->sum = 0;
  for (int c = 0; c < mesh->cellCount; c++) {
    bool singular = false;
    for (int k = 0; k < 4; k++) singular |= estimate->kinds[mesh->cells[c].vertex[k]] == VERTEX_SINGULAR;
    if (singular) estimate->indicators[c].square *= fmax(1, problem->scales.length / CellDiagonal(mesh, c));
    estimate->sum += estimate->indicators[c].square;
  }
  return HpMeshReduce(mesh, 1, MPI_SUM, &estimate->sum);
}

static PetscErrorCode Fill(const Incompressible *solver, Estimate *estimate)
{
  NormedIndicators normed = {.indicators = estimate->indicators};
  PetscCall(FindNorm(solver, &normed.norm));
  PetscCall(HpIntegrate(solver->run->comm, solver->space, solver->values, 1, AddIndicator, &normed, 1, &estimate->sum));
  return solver->problem.mesh->dimension == 2 ? WeighCorners(&solver->problem, estimate) : PETSC_SUCCESS;
}

PetscErrorCode EstimateCreate(const Incompressible *solver, Estimate *estimate)
{
  const HpMesh *mesh = solver->problem.mesh;
  PetscCall(PetscCalloc2(mesh->cellCount + 1, &estimate->indicators, mesh->vertexCount + 1, &estimate->kinds));
  TimedCall(EVENT_ESTIMATE, Fill(solver, estimate));
  return PETSC_SUCCESS;
}

PetscErrorCode EstimateDestroy(Estimate *estimate)
{
  return PetscFree2(estimate->indicators, estimate->kinds);
}

PetscErrorCode IncompressibleEstimate(const Incompressible *solver, double *error)
{
  Estimate estimate;
  PetscCall(EstimateCreate(solver, &estimate));
  *error = sqrt(estimate.sum);
  return EstimateDestroy(&estimate);
}
