#include "incompressible/elastic/corners.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/chain.h"
#include "incompressible/mesh/conditions.h"

static const double sharpTurn = 0.5;  /* in radians; less is taken for a polygon that stands for a curve */
static const double leastJump = 0.1;  /* of the speed in the middle of the two edges */
static const double ringShape = 0.45; /* a cell of a graded ring comes nearer to the corner than this times its reach */

/* What the two edges at a vertex of the boundary tell it, each from its own rank. */
typedef struct {
  double tangents[2][2]; /* of the edge that leaves, and of the one that arrives */
  double held;           /* how many of them give the velocity */
  double jump[2], speed;
} Joint;

typedef struct {
  double x[2], cell;
} Corner;

static void AddEdge(const Problem *problem, int edge, Joint joints[])
{
  const HpMesh *mesh = problem->mesh;
  const FlowCondition flow = ConditionOfFlow(problem, edge);
  double x[3], middle[3], tangent[2];
  ChainPoint(mesh, edge, 0, middle, tangent);
  for (int end = 0; end < 2; end++) {
    Joint *joint = &joints[HpMeshAlias(mesh, HpVertexPoint(mesh, ChainVertex(mesh, edge, end)))];
    const double sign = 2 * end - 1;
    ChainPoint(mesh, edge, sign, x, joint->tangents[end]);
    joint->held += flow == FLOW_WALL || flow == FLOW_VELOCITY;
    for (int d = 0; d < 2 && flow == FLOW_VELOCITY && !BoundaryIsMetered(problem->conditions[edge].flow); d++) {
      Formula *velocity = problem->conditions[edge].flow->velocity[d];
      joint->jump[d] += sign * FormulaEvaluate(velocity, x, 0);
      joint->speed += fabs(FormulaEvaluate(velocity, middle, 0));
    }
  }
}

static bool IsSingular(const Joint *joint)
{
  const double turn = ChainTurn(joint->tangents[1], joint->tangents[0]);
  if (joint->held == 1) return turn < sharpTurn;
  return joint->held == 2 && (turn < -sharpTurn || hypot(joint->jump[0], joint->jump[1]) > leastJump * joint->speed);
}

/* The distances from a point to the nearest and the farthest vertex of a cell. */
static void FindReach(const HpMesh *mesh, int cell, const double x[2], double *nearest, double *farthest)
{
  *nearest = INFINITY;
  *farthest = 0;
  for (int k = 0; k < 4; k++) {
    const double *vertex = mesh->vertices[mesh->cells[cell].vertex[k]];
    *nearest = fmin(*nearest, hypot(vertex[0] - x[0], vertex[1] - x[1]));
    *farthest = fmax(*farthest, hypot(vertex[0] - x[0], vertex[1] - x[1]));
  }
}

/* For each point that is a singular corner, the reach of its largest cell. */
static PetscErrorCode MeasureCorners(const Problem *problem, double sizes[])
{
  const HpMesh *mesh = problem->mesh;
  Joint *joints;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &joints));
  for (int e = 0; e < mesh->facetCount; e++)
    if (HpOnBoundary(&mesh->facets[e]) && ConditionOfFlow(problem, e) != FLOW_PERIODIC) AddEdge(problem, e, joints);
  PetscCall(HpMeshCombine(mesh, sizeof(Joint) / sizeof(double), MPI_SUM, (double *)joints));

  for (int c = 0; c < mesh->cellCount; c++)
    for (const int *vertex = mesh->cells[c].vertex; vertex < mesh->cells[c].vertex + 4; vertex++) {
      const int point = HpMeshAlias(mesh, HpVertexPoint(mesh, *vertex));
      double nearest, farthest;
      if (!IsSingular(&joints[point])) continue;
      FindReach(mesh, c, mesh->vertices[*vertex], &nearest, &farthest);
      sizes[point] = fmax(sizes[point], farthest);
    }
  PetscCall(PetscFree(joints));
  return HpMeshCombine(mesh, 1, MPI_MAX, sizes);
}

/* Every rank gets all of them, since the rings round a corner may lie on other ranks. Free *corners with PetscFree. */
static PetscErrorCode ListCorners(const Problem *problem, int *count, Corner **corners)
{
  const HpMesh *mesh = problem->mesh;
  double *sizes;
  Corner *own;
  int ownCount = 0;
  PetscCall(PetscCalloc2(mesh->pointCount + 1, &sizes, mesh->vertexCount + 1, &own));
  PetscCall(MeasureCorners(problem, sizes));
  for (int v = 0; v < mesh->vertexCount; v++) {
    const int point = HpVertexPoint(mesh, v);
    if (sizes[point] > 0 && HpMeshOwns(mesh, point))
      own[ownCount++] = (Corner){{mesh->vertices[v][0], mesh->vertices[v][1]}, sizes[point]};
  }

  Corner *gathered;
  int gatheredCount;
  PetscCall(HpMeshCollect(mesh, sizeof(Corner), ownCount, own, &gatheredCount, &gathered));
  *count = gatheredCount;
  PetscCallMPI(MPI_Bcast(count, 1, MPI_INT, 0, mesh->comm));
  PetscCall(PetscMalloc1(*count + 1, corners));
  PetscCall(PetscArraycpy(*corners, gathered, gatheredCount));
  PetscCallMPI(MPI_Bcast(*corners, *count * (int)(sizeof(Corner) / sizeof(double)), MPI_DOUBLE, 0, mesh->comm));
  PetscCall(PetscFree(gathered));
  return PetscFree2(sizes, own);
}

PetscErrorCode ElasticFindCorners(Problem *problem)
{
  const HpMesh *mesh = problem->mesh;
  Corner *corners;
  int count;
  if (!problem->physics.elastic.modeCount) return PETSC_SUCCESS;
  PetscCall(PetscFree(problem->singular));
  PetscCall(PetscCalloc1(mesh->cellCount + 1, &problem->singular));
  PetscCall(ListCorners(problem, &count, &corners));
  for (int c = 0; c < mesh->cellCount; c++)
    for (const Corner *corner = corners; corner < corners + count; corner++) {
      double nearest, farthest;
      FindReach(mesh, c, corner->x, &nearest, &farthest);
      if (nearest < ringShape * farthest)
        problem->singular[c] = fmax(problem->singular[c], fmin(1, corner->cell / farthest));
    }
  return PetscFree(corners);
}

PetscErrorCode ElasticCornerCell(const Problem *problem, double *size)
{
  Corner *corners;
  int count;
  PetscCall(ListCorners(problem, &count, &corners));
  *size = 0;
  for (int k = 0; k < count; k++) *size = fmax(*size, corners[k].cell);
  return PetscFree(corners);
}
