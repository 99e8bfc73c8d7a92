#include "duct/nodes/sweep.h"

#include "base/event.h"
#include "duct/nodes/equations.h"

static const double singularWithin = 1e-11; /* of the size of a determinant's terms */
static const double usableGap = 0.4;        /* under half, so that two neighbours cannot meet in one sweep */

typedef struct {
  const DuctGrid *grid;
  const SweepSettings *settings;
  PetscInt doomed; /* grid->size for none */
} Sweep;

/* The step that solves [A B; C D] (da, ds) = -(F_L, F_R), where F is a defect times the element's length. A node that
 * keeps its place, or whose neighbours are in line with it, solves F_L + F_R = 0; Wixcey's throat node F_L = 0. */
static Node LocalStep(const DuctGrid *grid, PetscInt i, const Node *node, bool moves)
{
  double f[2] = {0}, bySpeed[2] = {0}, byX[2] = {0};
  for (int side = 0; side < (grid->roles[i] == ROLE_CONSTRAINED ? 1 : 2); side++) {
    const Node *ends = node - 1 + side;
    const Piece *owner = DuctGridElement(grid, i - 1 + side);
    if (!owner) continue;
    const Element element = DuctElementAt(grid->flow, owner->stream, ends);
    const double length = ends[1].x - ends[0].x;
    f[side] = length * element.defect[!side];
    bySpeed[side] = length * element.bySpeed[!side][!side];
    byX[side] = length * element.byX[!side][!side] + (side ? -1 : 1) * element.defect[!side];
  }
  const double determinant = bySpeed[0] * byX[1] - byX[0] * bySpeed[1];
  if (!moves ||
      fabs(determinant) <= singularWithin * fabs(bySpeed[0] * bySpeed[1]) * node->speed / (node[1].x - node[-1].x))
    return (Node){-(f[0] + f[1]) / (bySpeed[0] + bySpeed[1]), 0};
  const double ds = (bySpeed[1] * f[0] - bySpeed[0] * f[1]) / determinant;
  return (Node){-(f[0] + byX[0] * ds) / bySpeed[0], ds};
}

/* The gap at which a node has reached its neighbour; it may close it fully only in the limit. */
static double ContactGap(const Node *node)
{
  const double ofElements = 1e-6;
  const double rounding = 1e-12;
  return ofElements * (node[1].x - node[-1].x) + rounding * fabs(node->x);
}

static void UpdateNode(Sweep *sweep, PetscInt i, Node nodes[])
{
  const DuctGrid *grid = sweep->grid;
  Node *node = nodes + i;
  for (PetscInt k = 0; k < sweep->settings->localIterations && grid->roles[i] != ROLE_PINNED; k++) {
    Node step = LocalStep(grid, i, node, grid->roles[i] == ROLE_FREE);
    double share = 1;
    if (step.x != 0) {
      const double gap = fabs(node[step.x > 0 ? 1 : -1].x - node->x);

      if (!sweep->settings->deletes) share = fmin(1, usableGap * gap / fabs(step.x));
      const bool arrives = gap - share * fabs(step.x) < ContactGap(node);
      if (arrives && sweep->settings->deletes) {
        sweep->doomed = PetscMin(sweep->doomed, i);
        return;
      }
      if (arrives) {
        step = LocalStep(grid, i, node, false);
        share = 1;
      }
    }
    share = fmin(share, DuctGridDamping(grid, i, *node, step.speed));
    node->speed += share * step.speed;
    node->x += share * step.x;
  }
}

static double Steepness(const Node *node)
{
  return fmax(fabs((node[0].speed - node[-1].speed) / (node[0].x - node[-1].x)),
              fabs((node[1].speed - node[0].speed) / (node[1].x - node[0].x)));
}

typedef struct {
  double steepness;
  PetscInt node;
} Turn;

static int SteepestFirst(const void *first, const void *second)
{
  const Turn *a = first;
  const Turn *b = second;
  if (a->steepness != b->steepness) return a->steepness > b->steepness ? -1 : 1;
  return a->node < b->node ? -1 : 1;
}

/* Each node waits for the one before, so every rank does the whole sweep. */
static PetscErrorCode SweepInOrder(Sweep *sweep, DuctGrid *grid, Vec nodes)
{
  size_t count = 0;
  Turn *turns;
  PetscCall(DuctGridGather(grid, nodes));
  UpdateNode(sweep, 0, grid->all);
  UpdateNode(sweep, grid->count - 1, grid->all);
  PetscCall(PetscMalloc1(grid->count, &turns));
  for (PetscInt i = 1; i + 1 < grid->count; i++)
    if (grid->roles[i] != ROLE_PINNED) turns[count++] = (Turn){Steepness(grid->all + i), i};
  if (sweep->settings->ordering == ORDER_GRADIENT) qsort(turns, count, sizeof *turns, SteepestFirst);
  for (size_t k = 0; k < count; k++) UpdateNode(sweep, turns[k].node, grid->all);
  PetscCall(PetscFree(turns));
  return DuctGridScatter(grid, nodes);
}

/* Nodes of one colour share no element, so each rank updates its own after one exchange with its neighbours. */
static PetscErrorCode SweepRedBlack(Sweep *sweep, const DuctGrid *grid, Vec nodes)
{
  for (int colour = 0; colour < 2; colour++) {
    GhostedNodes ghosted;
    PetscCall(DuctGridGetGhosted(grid, nodes, &ghosted));
    for (PetscInt i = grid->begin + (grid->begin + colour) % 2; i < grid->end; i += 2) UpdateNode(sweep, i, ghosted.at);
    PetscCall(DuctGridRestoreGhosted(grid, &ghosted, nodes));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sweep->doomed, 1, MPIU_INT, MPI_MIN, grid->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode DuctSweep(DuctGrid *grid, const SweepSettings *settings, Vec nodes, PetscInt *doomed)
{
  Sweep sweep = {grid, settings, grid->size};
  if (settings->ordering == ORDER_RED_BLACK) TimedCall(EVENT_SWEEP, SweepRedBlack(&sweep, grid, nodes));
  else TimedCall(EVENT_SWEEP, SweepInOrder(&sweep, grid, nodes));
  *doomed = sweep.doomed < grid->size ? sweep.doomed : -1;
  return PETSC_SUCCESS;
}
