#include "incompressible/results/slip.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/conditions.h"

enum { FEW_KINKS = 2 };
/* Between neighbouring facets, the differences of the normal that look like those of a curve. */
static const double leastKink = 1e-6;
static const double greatestKink = 0.7;

/* At a vertex: each component of its facets' normals at its greatest, and then with the other sign. */
typedef double Normals[2][3];

static void AddNormals(HpPatch *patch, const HpFacet *facet, Normals normals[])
{
  const HpMesh *mesh = patch->space->mesh;
  HpPatchLoad(patch, facet->cell[0], NULL);
  HpPatchOnGauss(patch, facet->side[0], 1);
  for (int k = 0; k < 4 && facet->vertex[k] >= 0; k++)
    for (int d = 0; d < 3; d++) {
      double(*most)[3] = normals[HpMeshAlias(mesh, HpVertexPoint(mesh, facet->vertex[k]))];
      most[0][d] = fmax(most[0][d], patch->normal[d][0]);
      most[1][d] = fmax(most[1][d], -patch->normal[d][0]);
    }
}

static PetscErrorCode CountKinks(const Problem *problem, const Boundary *boundary, double *kinks)
{
  const HpMesh *mesh = problem->mesh;
  Normals *normals;
  HpPatch *patch;
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &normals));
  for (int p = 0; p < mesh->pointCount; p++)
    for (int d = 0; d < 3; d++) normals[p][0][d] = normals[p][1][d] = -1;
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int k = 0; k < boundary->count; k++) AddNormals(patch, &mesh->facets[boundary->facets[k]], normals);
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshCombine(mesh, sizeof(Normals) / sizeof(double), MPI_MAX, (double *)normals));

  *kinks = 0;
  for (int p = HpVertexPoint(mesh, 0); p < HpFacetPoint(mesh, 0); p++) {
    double spread = 0;
    for (int d = 0; d < 3; d++) spread = fmax(spread, normals[p][0][d] + normals[p][1][d]);
    *kinks += HpMeshOwns(mesh, p) && spread > leastKink && spread < greatestKink;
  }
  PetscCall(PetscFree(normals));
  return HpMeshReduce(mesh, 1, MPI_SUM, kinks);
}

/* No fluid can slip round a corner, so on a polygon the answer does not approach that of the curve it stands for. */
static PetscErrorCode WarnOfKinks(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const bool plane = problem->mesh->dimension == 2;
  for (int b = 0; b < problem->boundaryCount && problem->mesh->order == 1; b++) {
    double kinks = 0;
    if (problem->boundaries[b].flow == FLOW_SLIP) PetscCall(CountKinks(problem, &problem->boundaries[b], &kinks));
    if (kinks > FEW_KINKS)
      RunWarn(solver->run,
              "the slip boundary '%s' is a %s, whose corners hold the fluid back; if it stands for a %s, mesh it with "
              "gmsh -order 2 or more",
              problem->boundaries[b].name, plane ? "polygon" : "polyhedron", plane ? "curve" : "curved surface");
  }
  return PETSC_SUCCESS;
}

/* The rigid motions are three shifts and then three turns. */
enum { MOTIONS = 6, FIRST_TURN = 3 };
/* A motion is free if the square of its speed through the boundary is on average less than this share of its square. */
static const double leastResistance = 1e-4;

/* What a closed body of fluid opposes to rigid motions u and v. It is reduced as an array. */
typedef struct {
  double grips;                    /* facets and cells that resist any */
  double excess[MOTIONS][MOTIONS]; /* the integral of (u.n)(v.n) - leastResistance u.v */
} Resistance;

static void AddPoint(const HpPatch *patch, int q, Resistance *resistance)
{
  double x[3], velocity[MOTIONS][3] = {{0}}, through[MOTIONS] = {0};
  HpPatchPosition(patch, q, x);
  for (int d = 0; d < 3; d++) {
    velocity[d][d] = 1;
    velocity[FIRST_TURN + d][(d + 1) % 3] = -x[(d + 2) % 3];
    velocity[FIRST_TURN + d][(d + 2) % 3] = x[(d + 1) % 3];
  }
  for (int i = 0; i < MOTIONS; i++)
    for (int d = 0; d < 3 && d < patch->dimension; d++) through[i] += velocity[i][d] * patch->normal[d][q];
  for (int i = 0; i < MOTIONS; i++)
    for (int j = 0; j < MOTIONS; j++) {
      double product = 0;
      for (int d = 0; d < 3; d++) product += velocity[i][d] * velocity[j][d];
      resistance->excess[i][j] += patch->weight[q] * (through[i] * through[j] - leastResistance * product);
    }
}

static PetscErrorCode FindResistances(const Problem *problem, Resistance resistances[])
{
  const HpMesh *mesh = problem->mesh;
  HpPatch *patch;
  for (int c = 0; c < mesh->cellCount; c++)
    resistances[ProblemBody(problem, c)].grips += ProblemRegion(problem, c)->resistance > 0;
  PetscCall(HpPatchCreate(problem->geometry, HP_GRADIENTS, &patch));
  for (int f = 0; f < mesh->facetCount; f++) {
    Resistance *own = &resistances[ProblemBody(problem, mesh->facets[f].cell[0])];
    const FlowCondition kind = ConditionOfFlow(problem, f);
    own->grips += kind == FLOW_PERIODIC || (ConditionIsSide(problem, f) && kind != FLOW_SLIP);
    if (kind != FLOW_SLIP || own->grips > 0) continue;
    ConditionSamplePatch(patch, f);
    for (int q = 0; q < patch->count; q++) AddPoint(patch, q, own);
  }
  PetscCall(HpPatchDestroy(&patch));
  return HpMeshReduce(mesh, problem->bodyCount * (int)(sizeof(Resistance) / sizeof(double)), MPI_SUM,
                      (double *)resistances);
}

/* Eliminates the motions in turn; a pivot that is not positive shows a free one. Plane flow has two shifts and the last
 * turn. */
static bool TurnsFreely(int dimension, Resistance *resistance)
{
  double(*a)[MOTIONS] = resistance->excess;
  for (int k = 0; k < MOTIONS && resistance->grips == 0; k++) {
    if (dimension == 2 && k >= 2 && k < MOTIONS - 1) continue;
    if (a[k][k] <= 0) return k >= FIRST_TURN && a[k][k] < 0;
    for (int i = k + 1; i < MOTIONS; i++)
      for (int j = k + 1; j < MOTIONS; j++) a[i][j] -= a[i][k] * a[k][j] / a[k][k];
  }
  return false;
}

/* In a round vessel only the errors of the mesh would then set the rate of turning. */
static PetscErrorCode WarnOfTurning(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  Resistance *resistances;
  bool turns = false;
  if (problem->transient || problem->physics.radial || !PhysicsFlows(&problem->physics)) return PETSC_SUCCESS;
  PetscCall(PetscCalloc1(problem->bodyCount, &resistances));
  PetscCall(FindResistances(problem, resistances));
  for (int body = 0; body < problem->bodyCount; body++)
    turns |= TurnsFreely(problem->mesh->dimension, &resistances[body]);
  if (turns)
    RunWarn(solver->run, "the fluid can turn as a whole within its round slip boundaries, so its steady rate of "
                         "turning is open and the velocities are uncertain; make a boundary a wall, or follow the flow "
                         "in time");
  return PetscFree(resistances);
}

PetscErrorCode SlipWarn(Incompressible *solver)
{
  PetscCall(WarnOfKinks(solver));
  return WarnOfTurning(solver);
}
