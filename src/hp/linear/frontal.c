#include "hp/linear/frontal.h"

#include "base/memory.h"
#include "hp/algebra/dense.h"

/* With i for a node's own rows and o for the later ones that they reach, its factors are -A_ii^-1, A_oi A_ii^-1 and
 * A_io, all column-major and one after another. */
typedef struct HpFrontalFront {
  int inner, outer;
  size_t rows, factors; /* where its lists start */
} Front;

/* Raises rows until any two that are coupled lie on one path to the root. */
static void Separate(HpSeparators *tree, const HpRows *matrix)
{
  for (PetscInt i = 0; i < tree->rowCount; i++)
    for (PetscInt k = matrix->starts[i]; k < matrix->starts[i + 1]; k++) {
      const int other = tree->nodes[matrix->columns[k]];
      while (other < tree->firsts[tree->nodes[i]]) tree->nodes[i]++; /* the first such node is an ancestor of both */
    }
}

/* A node's second child is the one before it, and its first lies before that one's descendants. */
static int ListChildren(const HpSeparators *tree, int node, int children[2])
{
  if (tree->firsts[node] == node) return 0;
  children[0] = node - 1;
  children[1] = tree->firsts[node - 1] - 1;
  return 2;
}

static void Reach(HpFrontal *frontal, int node, int row, int seen[])
{
  Front *front = &frontal->fronts[node];
  if (frontal->tree.nodes[row] <= node || seen[row] == node + 1) return;
  seen[row] = node + 1;
  frontal->rows[front->rows + front->inner + front->outer++] = row;
}

static PetscErrorCode ListRows(HpFrontal *frontal, const HpRows *matrix, int node, int seen[])
{
  const HpSeparators *tree = &frontal->tree;
  Front *front = &frontal->fronts[node];
  int children[2];
  PetscCall(MemoryGrow(&frontal->rows, &frontal->rowCapacity, front->rows + tree->rowCount + 1, sizeof(int)));
  int *rows = frontal->rows + front->rows;
  for (int i = 0; i < tree->rowCount; i++)
    if (tree->nodes[i] == node) rows[front->inner++] = i;
  for (int n = 0; n < front->inner; n++)
    for (PetscInt k = matrix->starts[rows[n]]; k < matrix->starts[rows[n] + 1]; k++)
      Reach(frontal, node, (int)matrix->columns[k], seen);
  for (int k = ListChildren(tree, node, children) - 1; k >= 0; k--) {
    const Front *child = &frontal->fronts[children[k]];
    for (int n = 0; n < child->outer; n++) Reach(frontal, node, frontal->rows[child->rows + child->inner + n], seen);
  }
  return PetscSortMPIInt(front->outer, rows + front->inner);
}

static size_t Square(int n)
{
  return (size_t)n * n;
}

static PetscErrorCode Analyse(HpFrontal *frontal, const HpRows *matrix)
{
  HpSeparators *tree = &frontal->tree;
  size_t held = 0;
  int *seen, children[2];
  Separate(tree, matrix);
  PetscCall(PetscCalloc1(tree->nodeCount + 1, &frontal->fronts));
  PetscCall(PetscCalloc1(tree->rowCount + 1, &seen));
  for (int node = 0; node < tree->nodeCount; node++) {
    Front *front = &frontal->fronts[node];
    PetscCall(ListRows(frontal, matrix, node, seen));
    const int size = front->inner + front->outer;
    front[1].rows = front->rows + size;
    front[1].factors = front->factors + Square(size) - Square(front->outer);
    frontal->largest = PetscMax(frontal->largest, size);
    frontal->stackSize = PetscMax(frontal->stackSize, held + 2 * Square(size));
    for (int k = ListChildren(tree, node, children) - 1; k >= 0; k--)
      held -= Square(frontal->fronts[children[k]].outer);
    held += Square(front->outer);
  }
  PetscCall(PetscFree(seen));
  return PetscMalloc2(frontal->fronts[tree->nodeCount].factors + 1, &frontal->factors,
                      tree->rowCount + 2 * frontal->largest + 1, &frontal->work);
}

typedef struct {
  HpRows matrix;
  double *mirrored;    /* for each entry (i, j), the value of (j, i) */
  double *stack, *top; /* what the fronts have left and none has yet taken */
  int *places, *own;   /* in the front at hand: of each row, and of a child's */
  PetscBLASInt *pivots;
  bool singular;
} Factoriser;

static void Assemble(const HpFrontal *frontal, int node, Factoriser *factoriser, double entries[])
{
  const Front *front = &frontal->fronts[node];
  const HpRows *matrix = &factoriser->matrix;
  const int *rows = frontal->rows + front->rows;
  const size_t size = front->inner + front->outer;
  int children[2];
  for (size_t n = 0; n < size; n++) factoriser->places[rows[n]] = (int)n;
  for (int n = 0; n < front->inner; n++)
    for (PetscInt k = matrix->starts[rows[n]]; k < matrix->starts[rows[n] + 1]; k++) {
      if (frontal->tree.nodes[matrix->columns[k]] < node) continue;
      entries[n + size * factoriser->places[matrix->columns[k]]] = matrix->values[k];
      entries[factoriser->places[matrix->columns[k]] + size * n] = factoriser->mirrored[k];
    }
  const int count = ListChildren(&frontal->tree, node, children);
  for (int k = 0; k < count; k++) {
    const Front *child = &frontal->fronts[children[k]];
    int *own = factoriser->own;
    factoriser->top -= Square(child->outer);
    for (int n = 0; n < child->outer; n++) own[n] = factoriser->places[frontal->rows[child->rows + child->inner + n]];
    for (size_t j = 0; j < (size_t)child->outer; j++) {
      const double *left = factoriser->top + child->outer * j;
      double *column = entries + size * own[j];
      for (int i = 0; i < child->outer; i++) column[own[i]] += left[i];
    }
  }
}

static float *Keep(int rows, int columns, double scale, const double *from, size_t stride, float *to)
{
  for (int j = 0; j < columns; j++, from += stride, to += rows)
#pragma omp simd
    for (int i = 0; i < rows; i++) to[i] = (float)(scale * from[i]);
  return to;
}

static void Eliminate(const HpFrontal *frontal, int node, Factoriser *factoriser)
{
  const Front *front = &frontal->fronts[node];
  const PetscBLASInt inner = front->inner;
  const PetscBLASInt outer = front->outer;
  const PetscBLASInt size = inner + outer;
  const PetscBLASInt room = size * inner;
  double *entries = memset(factoriser->top, 0, Square(size) * sizeof(double));
  double *lower = entries + Square(size);
  double *upper = entries + (size_t)size * inner;
  float *factors = frontal->factors + front->factors;
  PetscBLASInt info = 0;
  Assemble(frontal, node, factoriser, entries);
  if (inner) LAPACKgetrf_(&inner, &inner, entries, &size, factoriser->pivots, &info);
  if (inner && !info) LAPACKgetri_(&inner, entries, &size, factoriser->pivots, lower, &room, &info);
  factoriser->singular |= info != 0;
  if (inner && outer) {
    DenseMultiply('N', outer, inner, inner, entries + inner, size, entries, size, false, lower);
    DenseSubtract(outer, outer, inner, lower, outer, upper, size, upper + inner, size);
  }
  factors = Keep(inner, inner, -1, entries, size, factors);
  factors = Keep(outer, inner, 1, lower, outer, factors);
  Keep(inner, outer, 1, upper, size, factors);
  for (size_t j = 0; j < (size_t)outer; j++, factoriser->top += outer)
    memmove(factoriser->top, upper + inner + size * j, outer * sizeof(double));
}

PetscErrorCode HpFrontalFactorise(HpFrontal *frontal, const HpRows *matrix, bool *singular)
{
  const PetscInt count = frontal->tree.rowCount;
  Factoriser factoriser = {*matrix};
  PetscInt *cursors;
  if (!frontal->fronts) PetscCall(Analyse(frontal, matrix));
  PetscCall(PetscMalloc6(frontal->stackSize + 1, &factoriser.stack, matrix->starts[count] + 1, &factoriser.mirrored,
                         count + 1, &cursors, count + 1, &factoriser.places, frontal->largest + 1, &factoriser.own,
                         frontal->largest + 1, &factoriser.pivots));
  PetscCall(PetscArraycpy(cursors, matrix->starts, count));
  for (PetscInt k = 0; k < matrix->starts[count]; k++)
    factoriser.mirrored[cursors[matrix->columns[k]]++] = matrix->values[k];
  factoriser.top = factoriser.stack;
  for (int node = 0; node < frontal->tree.nodeCount; node++) Eliminate(frontal, node, &factoriser);
  *singular = factoriser.singular;
  return PetscFree6(factoriser.stack, factoriser.mirrored, cursors, factoriser.places, factoriser.own,
                    factoriser.pivots);
}

/* One front's step of the forward or the backward sweep. Whichever of them has A_io also applies the inverse. */
static void Substitute(const HpFrontal *frontal, const Front *front, bool transposed, bool forward)
{
  const int *rows = frontal->rows + front->rows;
  const int inner = front->inner;
  const int outer = front->outer;
  const float *inverse = frontal->factors + front->factors;
  const float *lower = inverse + Square(inner);
  const float *upper = lower + (size_t)inner * outer;
  float *x = frontal->work;
  float *own = x + frontal->tree.rowCount;
  float *others = own + inner;
  float *solved = others + outer;
  if (!inner) return;
  for (int n = 0; n < inner + outer; n++) own[n] = x[rows[n]];
  if (!forward) DenseSubtractSingle(transposed, inner, outer, transposed ? lower : upper, others, own);
  if (forward == transposed) {
    memset(solved, 0, inner * sizeof(float));
    DenseSubtractSingle(transposed, inner, inner, inverse, own, solved);
    memcpy(own, solved, inner * sizeof(float));
  }
  if (forward) DenseSubtractSingle(transposed, outer, inner, transposed ? upper : lower, own, others);
  for (int n = 0; n < (forward ? inner + outer : inner); n++) x[rows[n]] = own[n];
}

void HpFrontalSolve(const HpFrontal *frontal, bool transposed)
{
  for (int node = 0; node < frontal->tree.nodeCount; node++)
    Substitute(frontal, &frontal->fronts[node], transposed, true);
  for (int node = frontal->tree.nodeCount - 1; node >= 0; node--)
    Substitute(frontal, &frontal->fronts[node], transposed, false);
}

PetscErrorCode HpFrontalDestroy(HpFrontal *frontal)
{
  PetscCall(PetscFree(frontal->tree.firsts));
  PetscCall(PetscFree(frontal->tree.nodes));
  PetscCall(PetscFree(frontal->fronts));
  PetscCall(PetscFree(frontal->rows));
  return PetscFree2(frontal->factors, frontal->work);
}
