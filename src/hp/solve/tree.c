#include "hp/solve/tree.h"

typedef struct {
  double x[2];
  int cell; /* among the rank's */
} Centre;

typedef struct {
  const HpNumbering *numbering;
  HpTree *tree;
  Centre *centres;
  int *position; /* of each cell of the mesh in the order so far, or -1 if it is another rank's */
  int *splits;   /* where each range of cells is halved, from the top down */
  int splitCount;
  int *roots;       /* by position: a cell joined to this one by edges that are eliminated */
  int (*spans)[2];  /* for each unknown of the skeleton, the positions that a front must hold to eliminate it */
  PetscInt *merged; /* room for a front's unknowns */
} Planner;

static int CompareAlong(const Centre *a, const Centre *b, int d)
{
  if (a->x[d] == b->x[d]) d = 1 - d;
  return a->x[d] != b->x[d] ? (a->x[d] < b->x[d] ? -1 : 1) : a->cell - b->cell;
}

static int CompareX(const void *a, const void *b)
{
  return CompareAlong(a, b, 0);
}

static int CompareY(const void *a, const void *b)
{
  return CompareAlong(a, b, 1);
}

static int MeshCell(const Planner *planner, int position)
{
  return planner->numbering->cells[planner->centres[position].cell].cell;
}

/* The position of the cell beyond a side, or -1. */
static int Neighbour(const Planner *planner, int position, int side)
{
  const HpMesh *mesh = planner->numbering->space->mesh;
  const int cell = MeshCell(planner, position);
  const int *pair = mesh->edges[mesh->cells[cell].edge[side]].cell;
  return pair[1] < 0 ? -1 : planner->position[pair[pair[0] == cell]];
}

/* Sorts a range along a direction and finds its best cut: few edges, and near the middle. Returns the cost. */
static double FindCut(Planner *planner, int from, int to, int direction, int *split)
{
  const int count = to - from;
  double least = INFINITY;
  int cut = 0;
  qsort(planner->centres + from, count, sizeof(Centre), direction ? CompareY : CompareX);
  for (int k = from; k < to; k++) planner->position[MeshCell(planner, k)] = k;
  for (int k = from; k < to - 1; k++) {
    for (int side = 0; side < 4; side++) {
      const int other = Neighbour(planner, k, side);
      if (other >= from && other < to) cut += other > k ? 1 : -1;
    }
    const double lesser = PetscMin(k + 1 - from, to - k - 1);
    const double cost = (cut + 0.1) / (lesser * (count - lesser));
    if (4 * lesser + 3 >= count && cost < least) {
      least = cost;
      *split = k + 1;
    }
  }
  return least;
}

static void Dissect(Planner *planner, int from, int to)
{
  int splits[2] = {from + 1, from + 1};
  if (to - from < 2) return;
  const double costX = FindCut(planner, from, to, 0, &splits[0]);
  const double costY = FindCut(planner, from, to, 1, &splits[1]);
  if (costX < costY) FindCut(planner, from, to, 0, &splits[1]);
  planner->splits[planner->splitCount++] = splits[1];
  Dissect(planner, from, splits[1]);
  Dissect(planner, splits[1], to);
}

static PetscErrorCode AddCell(Planner *planner, int position)
{
  const HpNumbering *numbering = planner->numbering;
  const HpCellUnknowns *cell = &numbering->cells[planner->centres[position].cell];
  HpFront *front = &planner->tree->fronts[planner->tree->count++];
  *front = (HpFront){cell->inner, cell->outer, {-1, -1}, true};
  PetscCall(PetscMalloc2(cell->inner + cell->outer + 1, &front->unknowns, cell->outer + 1, &front->places));
  for (int n = 0; n < cell->inner; n++) front->unknowns[n] = numbering->touched + cell->firstInner + n;
  return PetscArraycpy(front->unknowns + cell->inner, cell->links, cell->outer);
}

static int Root(int roots[], int position)
{
  while (roots[position] != position) position = roots[position] = roots[roots[position]];
  return position;
}

/* A constant pressure does no work inside a patch of cells, so each patch must keep the constants of one of its cells.
 * Where two patches join, those of the second can go. */
static void ReleaseConstants(Planner *planner, int from, int split, int to)
{
  const HpNumbering *numbering = planner->numbering;
  for (int n = 4 * from; n < 4 * split; n++) {
    const int other = Neighbour(planner, n / 4, n % 4);
    if (other < split || other >= to || Root(planner->roots, other) == Root(planner->roots, n / 4)) continue;
    const HpCellUnknowns *cell = &numbering->cells[planner->centres[Root(planner->roots, other)].cell];
    planner->roots[Root(planner->roots, other)] = Root(planner->roots, n / 4);
    for (const PetscInt *k = cell->links; k < cell->links + cell->outer; k++)
      if (numbering->index[*k] < HpSpaceVertex(numbering->space, 0, 0)) {
        planner->spans[*k][0] = from;
        planner->spans[*k][1] = to - 1;
      }
  }
}

static bool Within(const Planner *planner, PetscInt unknown, int from, int to)
{
  return planner->spans[unknown][0] >= from && planner->spans[unknown][1] < to;
}

/* Merges the outer unknowns of two fronts by their rows. The children's places are into that list. */
static int Merge(const Planner *planner, HpFront *a, HpFront *b)
{
  const PetscInt *row = planner->numbering->row;
  const PetscInt *left = a->unknowns + a->inner;
  const PetscInt *right = b->unknowns + b->inner;
  int count = 0;
  for (int i = 0, j = 0; i < a->outer || j < b->outer; count++) {
    const PetscInt next = j == b->outer || (i < a->outer && row[left[i]] < row[right[j]]) ? left[i] : right[j];
    if (i < a->outer && left[i] == next) a->places[i++] = count;
    if (j < b->outer && right[j] == next) b->places[j++] = count;
    planner->merged[count] = next;
  }
  return count;
}

static PetscErrorCode AddRange(Planner *planner, int from, int to)
{
  HpTree *tree = planner->tree;
  if (to - from == 1) return AddCell(planner, from);
  const int split = planner->splits[planner->splitCount++];
  PetscCall(AddRange(planner, from, split));
  const int first = tree->count - 1;
  PetscCall(AddRange(planner, split, to));
  HpFront *front = &tree->fronts[tree->count];
  *front = (HpFront){.children = {first, tree->count - 1}, .last = true};
  tree->count++;
  ReleaseConstants(planner, from, split, to);
  const int count = Merge(planner, &tree->fronts[first], front - 1);
  for (int n = 0; n < count; n++) front->inner += Within(planner, planner->merged[n], from, to);
  PetscCall(PetscMalloc2(count + 1, &front->unknowns, count - front->inner + 1, &front->places));
  for (int n = 0, inner = 0; n < count; n++) {
    const int place = Within(planner, planner->merged[n], from, to) ? inner++ : front->inner + front->outer++;
    front->unknowns[place] = planner->merged[n];
    planner->merged[n] = place;
  }
  for (int k = 0; k < 2; k++) {
    HpFront *child = &tree->fronts[front->children[k]];
    child->last = false;
    for (int n = 0; n < child->outer; n++) child->places[n] = (int)planner->merged[child->places[n]];
  }
  return PETSC_SUCCESS;
}

/* What other ranks touch is never eliminated here. Constants and extras have no pivots of their own, so they wait for
 * the last front, or on several ranks for the KSP. */
static PetscErrorCode FindSpans(Planner *planner)
{
  const HpNumbering *numbering = planner->numbering;
  const HpSpace *space = numbering->space;
  double *local, *global;
  int ranks;
  PetscCallMPI(MPI_Comm_size(numbering->comm, &ranks));
  PetscCall(PetscCalloc2(numbering->touched + numbering->inner + 1, &local, numbering->owned + numbering->inner + 1,
                         &global));
  for (PetscInt k = 0; k < numbering->touched; k++) {
    local[k] = 1;
    planner->spans[k][0] = numbering->cellCount;
    planner->spans[k][1] = 0;
  }
  if (ranks > 1) {
    PetscCall(HpNumberingCollect(numbering, local, global));
    PetscCall(HpNumberingSpread(numbering, global, local));
  }
  for (int position = 0; position < numbering->cellCount; position++) {
    const HpCellUnknowns *cell = &numbering->cells[planner->centres[position].cell];
    for (const PetscInt *k = cell->links; k < cell->links + cell->outer; k++) {
      const bool waits = local[*k] > 1 || numbering->index[*k] < HpSpaceVertex(space, 0, 0) ||
                         numbering->index[*k] >= space->firstExtra;
      planner->spans[*k][0] = waits ? 0 : PetscMin(planner->spans[*k][0], position);
      planner->spans[*k][1] = waits ? numbering->cellCount - (ranks == 1) : position;
    }
  }
  return PetscFree2(local, global);
}

PetscErrorCode HpTreeCreate(const HpNumbering *numbering, bool nested, HpTree *tree)
{
  const HpMesh *mesh = numbering->space->mesh;
  const int cells = numbering->cellCount;
  Planner planner = {numbering, tree};
  *tree = (HpTree){0};
  PetscCall(PetscMalloc2(2 * (size_t)cells + 1, &tree->fronts, cells + 1, &tree->order));
  PetscCall(PetscCalloc6(cells + 1, &planner.centres, mesh->cellCount, &planner.position, cells + 1, &planner.splits,
                         cells + 1, &planner.roots, numbering->touched + 1, &planner.spans, numbering->touched + 1,
                         &planner.merged));
  for (int c = 0; c < mesh->cellCount; c++) planner.position[c] = -1;
  for (int k = 0; k < cells; k++) {
    const int *vertex = mesh->cells[numbering->cells[k].cell].vertex;
    planner.centres[k].cell = planner.roots[k] = planner.position[numbering->cells[k].cell] = k;
    for (int n = 0; n < 8; n++) planner.centres[k].x[n % 2] += mesh->vertices[vertex[n / 2]][n % 2];
  }
  if (nested) {
    Dissect(&planner, 0, cells);
    PetscCall(FindSpans(&planner));
    planner.splitCount = 0;
    if (cells) PetscCall(AddRange(&planner, 0, cells));
  }
  for (int k = 0; k < cells && !nested; k++) PetscCall(AddCell(&planner, k));
  for (int k = 0; k < cells; k++) tree->order[k] = planner.centres[k].cell;
  return PetscFree6(planner.centres, planner.position, planner.splits, planner.roots, planner.spans, planner.merged);
}

PetscErrorCode HpTreeDestroy(HpTree *tree)
{
  for (int k = 0; k < tree->count; k++) PetscCall(PetscFree2(tree->fronts[k].unknowns, tree->fronts[k].places));
  return PetscFree2(tree->fronts, tree->order);
}
