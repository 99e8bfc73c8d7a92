#include "hp/linear/tree.h"

typedef struct {
  const HpNumbering *numbering;
  HpTree *tree;
  bool constants;   /* some field is discontinuous */
  int *roots;       /* by position: a cell joined to this one by edges that are eliminated */
  int (*spans)[2];  /* for each unknown of the skeleton, the positions that a front must hold to eliminate it */
  PetscInt *merged; /* room for a front's unknowns */
} Planner;

/* The position of the cell beyond a side, or -1. */
static int Neighbour(const HpDissection *dissection, int position, int side)
{
  const int cell = HpMeshNeighbour(dissection->mesh, dissection->cells[position], side);
  return cell < 0 ? -1 : dissection->positions[cell];
}

static PetscErrorCode AddCell(Planner *planner, int position)
{
  const HpNumbering *numbering = planner->numbering;
  const HpCellUnknowns *cell = &numbering->cells[position];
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
    const int other = Neighbour(&numbering->dissection, n / 4, n % 4);
    if (other < split || other >= to || Root(planner->roots, other) == Root(planner->roots, n / 4)) continue;
    const HpCellUnknowns *cell = &numbering->cells[Root(planner->roots, other)];
    planner->roots[Root(planner->roots, other)] = Root(planner->roots, n / 4);
    for (const PetscInt *k = cell->links; k < cell->links + cell->outer; k++)
      if (HpNumberingIsConstant(numbering, *k)) {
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

static PetscErrorCode AddRange(Planner *planner, HpRange range)
{
  const HpDissection *dissection = &planner->numbering->dissection;
  const int from = range.from;
  const int to = range.to;
  HpTree *tree = planner->tree;
  if (to - from == 1) return AddCell(planner, from);
  PetscCall(AddRange(planner, HpRangeHalf(dissection, range, 0)));
  const int first = tree->count - 1;
  PetscCall(AddRange(planner, HpRangeHalf(dissection, range, 1)));
  HpFront *front = &tree->fronts[tree->count];
  *front = (HpFront){.children = {first, tree->count - 1}, .last = true};
  tree->count++;
  if (planner->constants) ReleaseConstants(planner, from, dissection->splits[range.node], to);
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
    const HpCellUnknowns *cell = &numbering->cells[position];
    for (const PetscInt *k = cell->links; k < cell->links + cell->outer; k++) {
      const bool waits =
          local[*k] > 1 || HpNumberingIsConstant(numbering, *k) || numbering->index[*k] >= space->firstExtra;
      planner->spans[*k][0] = waits ? 0 : PetscMin(planner->spans[*k][0], position);
      planner->spans[*k][1] = waits ? numbering->cellCount - (ranks == 1) : position;
    }
  }
  return PetscFree2(local, global);
}

PetscErrorCode HpTreeCreate(const HpNumbering *numbering, bool nested, HpTree *tree)
{
  const HpLayout *layout = &numbering->space->layout;
  const int cells = numbering->cellCount;
  Planner planner = {numbering, tree};
  *tree = (HpTree){0};
  PetscCall(PetscMalloc1(2 * (size_t)cells + 1, &tree->fronts));
  for (int k = 0; k < cells && !nested; k++) PetscCall(AddCell(&planner, k));
  if (!nested) return PETSC_SUCCESS;

  PetscCall(PetscMalloc3(cells + 1, &planner.roots, numbering->touched + 1, &planner.spans, numbering->touched + 1,
                         &planner.merged));
  for (int k = 0; k < cells; k++) planner.roots[k] = k;
  for (int f = 0; f < layout->fieldCount; f++) planner.constants |= layout->fields[f].family == HP_DISCONTINUOUS;
  PetscCall(FindSpans(&planner));
  if (cells) PetscCall(AddRange(&planner, (HpRange){0, cells}));
  return PetscFree3(planner.roots, planner.spans, planner.merged);
}
