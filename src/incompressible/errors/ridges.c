#include "incompressible/errors/ridges.h"

#include "hp/mesh/facet.h"
#include "hp/mesh/ranks.h"
#include "incompressible/flow/discrete.h"
#include "incompressible/mesh/conditions.h"

static const double inset = 1e-9; /* of the way from a ridge to its facet's centre, to tell on which side a step is */

static void MeasureFacet(const HpMesh *mesh, const HpFacet *facet, Flank *flank)
{
  const int count = HpFacetCorners(facet);
  const double *x[4];
  double cross[3];
  for (int k = 0; k < 4; k++) x[k] = mesh->vertices[facet->vertex[k % count]];
  for (int d = 0; d < 3; d++) {
    const int i = (d + 1) % 3;
    const int j = (d + 2) % 3;
    for (int k = 0; k < count; k++) flank->centre[d] += x[k][d] / count;
    cross[d] = (x[2][i] - x[0][i]) * (x[3][j] - x[1][j]) - (x[2][j] - x[0][j]) * (x[3][i] - x[1][i]);
  }
  flank->area = count == 2 ? Distance(x[0], x[1]) : sqrt(Dot(cross, cross)) / 2;
}

/* The place between two corners of the facet's cell, just inside the facet. */
static HpPlace PlaceBetween(const HpMesh *mesh, const HpFacet *facet, int from, int to)
{
  const HpTopology *topology = HpCellTopology(mesh, facet->cell[0]);
  double reference[3];
  HpSideCentre(mesh->cells[facet->cell[0]].shape, facet->side[0], reference);
  for (int d = 0; d < 3; d++)
    reference[d] = inset * reference[d] + (1 - inset) * (topology->corners[from][d] + topology->corners[to][d]) / 2;
  return HpMeshPlace(mesh, facet->cell[0], reference);
}

static void FindNormal(const HpMesh *mesh, const HpFacet *facet, const HpPlace *place, double normal[3])
{
  double own[3], inverse[3][3];
  HpSideNormal(mesh->cells[facet->cell[0]].shape, facet->side[0], own);
  HpPlaceInvert(place, mesh->dimension, inverse);
  for (int d = 0; d < mesh->dimension; d++)
    for (int a = 0; a < mesh->dimension; a++) normal[d] += own[a] * inverse[a][d];
  const double length = sqrt(Dot(normal, normal));
  for (int d = 0; d < mesh->dimension; d++) normal[d] /= length;
}

/* The ridge lies between two corners of the facet's cell, which in the plane are the same. */
static PetscErrorCode FillFlank(const Problem *problem, int facet, int from, int to, Flank *flank)
{
  const HpMesh *mesh = problem->mesh;
  const HpFacet *own = &mesh->facets[facet];
  const HpBoundaryData data = DiscreteData(problem);
  const Boundary *flow = problem->conditions[facet].flow;
  HpPlace places[3];
  places[0] = PlaceBetween(mesh, own, from, to);
  for (int k = 0; k < 2; k++) {
    const int corner = k ? to : from;
    places[1 + k] = from == to ? places[0] : PlaceBetween(mesh, own, corner, corner);
    memcpy(flank->ends[k], mesh->vertices[mesh->cells[own->cell[0]].vertex[corner]], sizeof flank->ends[k]);
  }
  MeasureFacet(mesh, own, flank);
  FindNormal(mesh, own, &places[0], flank->normal);
  for (int f = 0; f < PhysicsFields(&problem->physics); f++) {
    const bool developed = f < PhysicsVelocities(&problem->physics) && flow && BoundaryIsDeveloped(flow);
    if (developed || !data.priority(data.context, facet, f)) continue;
    flank->fixed |= 1U << f;
    for (int k = 0; k < 3; k++) PetscCall(data.value(data.context, facet, f, places[k].x, &flank->data[k][f]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddFacet(const Problem *problem, int boundary, int facet, Ridges *ridges)
{
  const HpMesh *mesh = problem->mesh;
  const HpFacet *own = &mesh->facets[facet];
  const HpShape shape = mesh->cells[own->cell[0]].shape;
  const unsigned side = HpEntityCorners(shape, HpSideEntity(shape, own->side[0]));
  int points[HP_MAX_ENTITIES];
  for (int entity = HpCellPoints(mesh, own->cell[0], points) - 1; entity >= 0; entity--) {
    const unsigned corners = HpEntityCorners(shape, entity);
    if (corners & ~side || __builtin_popcount(corners) != mesh->dimension - 1) continue;
    const int from = __builtin_ctz(corners);
    const int to = mesh->dimension == 2 ? from : __builtin_ctz(corners & (corners - 1));
    const bool rises = mesh->cells[own->cell[0]].vertex[from] < mesh->cells[own->cell[0]].vertex[to];
    Flank *flank = &ridges->flanks[ridges->count++];
    *flank = (Flank){HpMeshOrigin(mesh, points[entity]), HpMeshOrigin(mesh, HpFacetPoint(mesh, facet)), boundary};
    PetscCall(FillFlank(problem, facet, rises ? from : to, rises ? to : from, flank));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ListOwn(const Problem *problem, Ridges *ridges)
{
  size_t facets = 0;
  for (int b = 0; b < problem->boundaryCount; b++) facets += problem->boundaries[b].count;
  PetscCall(PetscMalloc1(2 * (problem->mesh->dimension - 1) * facets + 1, &ridges->flanks));
  for (int b = 0; b < problem->boundaryCount; b++)
    for (int k = 0; k < problem->boundaries[b].count; k++) {
      const int facet = problem->boundaries[b].facets[k];
      if (ConditionIsSide(problem, facet) && ConditionOfFlow(problem, facet) != FLOW_PERIODIC)
        PetscCall(AddFacet(problem, b, facet, ridges));
    }
  return PETSC_SUCCESS;
}

static int CompareFlanks(const void *left, const void *right)
{
  const Flank *a = left;
  const Flank *b = right;
  if (a->ridge != b->ridge) return a->ridge - b->ridge;
  return a->facet != b->facet ? a->facet - b->facet : a->boundary - b->boundary;
}

PetscErrorCode RidgesGather(const Problem *problem, Ridges *ridges)
{
  Ridges own = {0};
  *ridges = own;
  PetscErrorCode code = ErrorAgree(problem->comm, ListOwn(problem, &own));
  if (!code) code = HpMeshCollect(problem->mesh, sizeof(Flank), own.count, own.flanks, &ridges->count, &ridges->flanks);
  PetscCall(PetscFree(own.flanks));
  PetscCall(code);
  qsort(ridges->flanks, ridges->count, sizeof(Flank), CompareFlanks);
  return PETSC_SUCCESS;
}

double FlanksKink(const Flank *a, const Flank *b)
{
  double turn = 0;
  for (int d = 0; d < 3; d++) turn += (b->normal[d] - a->normal[d]) * (b->centre[d] - a->centre[d]);
  return copysign(Distance(a->normal, b->normal), turn);
}
