/* Static condensation. With i for a front's inner unknowns and o for its outer ones, it leaves A_oo - A_oi A_ii^-1
 * A_io. The matrices are row-major, so LAPACK sees the transposes: A_ii^T = P L U, and so P^T A_ii^-1 = L^-T U^-T. */
#include "hp/linear/condense.h"

#include "base/event.h"
#include <sys/mman.h>

typedef struct HpFactors {
  double *lu;
  double *lower;        /* (A_oi P)^T, inner by outer */
  double *upper;        /* (P^T A_ii^-1 A_io)^T, outer by inner */
  float *single;        /* NULL, or those two in single precision; they are then only room that all fronts share */
  PetscBLASInt *pivots; /* P^T x has x[pivots[n]] in place n */
} Factors;

/* Touching a large block page by page can cost as much as filling it. */
static PetscErrorCode Allocate(size_t count, double **block)
{
  PetscCall(PetscMalloc1(count + 1, block));
#ifdef MADV_HUGEPAGE
  const size_t page = 4096;
  const size_t skipped = -(uintptr_t)*block % page;
  if (count * sizeof(double) > 1 << 21)
    (void)madvise((char *)*block + skipped, count * sizeof(double) - skipped, MADV_HUGEPAGE);
#endif
  return PETSC_SUCCESS;
}

static size_t Square(int n)
{
  return (size_t)n * n;
}

/* Of A_oi, and of A_io. */
static size_t CouplingSize(const HpFront *front)
{
  return (size_t)front->inner * front->outer;
}

/* The store has each front's factors, then the stack, and in single precision the room for one front's couplings. */
static PetscErrorCode AllocateFactors(HpCondensed *condensed, bool single)
{
  const HpNumbering *numbering = condensed->numbering;
  const HpTree *tree = &condensed->tree;
  const size_t copies = single ? 1 : 2; /* the doubles that a pair of entries takes */
  size_t size = 0;
  size_t inner = 0;
  size_t held = 0;
  size_t largest = 0;
  size_t room = 0;
  for (const HpFront *front = tree->fronts; front < tree->fronts + tree->count; front++) {
    const int total = front->inner + front->outer;
    size += Square(front->inner) + copies * CouplingSize(front);
    inner += front->inner;
    largest = PetscMax(largest, (size_t)total);
    room = PetscMax(room, single ? 2 * CouplingSize(front) + DENSE_OVERRUN : 0);
    condensed->stackSize = PetscMax(condensed->stackSize, held + Square(total));
    for (int k = 0; k < 2 && front->children[0] >= 0; k++) held -= Square(tree->fronts[front->children[k]].outer);
    if (!front->last) held += Square(front->outer);
  }
  PetscCall(Allocate(size + condensed->stackSize + room, &condensed->store));
  PetscCall(PetscMalloc4(tree->count + 1, &condensed->factors, inner + largest + 1, &condensed->pivots,
                         2 * ((size_t)numbering->touched + numbering->inner) + 1, &condensed->local, 2 * largest + 1,
                         &condensed->scratch));
  condensed->stack = condensed->store + size;

  double *next = condensed->store;
  PetscBLASInt *pivots = condensed->pivots;
  for (int k = 0; k < tree->count; k++) {
    const HpFront *front = &tree->fronts[k];
    double *kept = next + Square(front->inner);
    double *lower = single ? condensed->stack + condensed->stackSize : kept;
    condensed->factors[k] = (Factors){next, lower, lower + CouplingSize(front), single ? (float *)kept : NULL, pivots};
    next = kept + copies * CouplingSize(front);
    pivots += front->inner;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedCreate(const HpNumbering *numbering, const HpMethod *method, HpCondensed *condensed)
{
  *condensed = (HpCondensed){.numbering = numbering};
  PetscCall(HpTreeCreate(numbering, method->kind == HP_NESTED, &condensed->tree));
  PetscCall(AllocateFactors(condensed, false));
  return HpSchurCreate(numbering, &condensed->tree, method, &condensed->schur);
}

static PetscErrorCode FreeFactors(HpCondensed *condensed)
{
  PetscCall(PetscFree(condensed->store));
  return PetscFree4(condensed->factors, condensed->pivots, condensed->local, condensed->scratch);
}

PetscErrorCode HpCondensedSetPrecision(HpCondensed *condensed, bool single)
{
  PetscCall(FreeFactors(condensed));
  return AllocateFactors(condensed, single);
}

PetscErrorCode HpCondensedDestroy(HpCondensed *condensed)
{
  PetscCall(HpSchurDestroy(&condensed->schur));
  PetscCall(HpTreeDestroy(&condensed->tree));
  return FreeFactors(condensed);
}

PetscErrorCode HpCondensedBegin(HpCondensed *condensed)
{
  condensed->singular = false;
  condensed->next = 0;
  condensed->top = condensed->stack;
  return HpSchurBegin(&condensed->schur);
}

static void CopyBlock(int rows, int columns, const double *from, int stride, double *to)
{
  for (int j = 0; j < columns; j++) memmove(to + (size_t)rows * j, from + (size_t)stride * j, rows * sizeof(double));
}

/* Replaces LAPACK's list of exchanges by the order that they make. */
static void ListOrder(int count, PetscBLASInt pivots[], double order[])
{
  for (int n = 0; n < count; n++) order[n] = n;
  for (int n = 0; n < count; n++) {
    const double kept = order[pivots[n] - 1];
    order[pivots[n] - 1] = order[n];
    pivots[n] = (PetscBLASInt)kept;
  }
}

static void Narrow(const HpFront *front, const Factors *f)
{
  const size_t count = f->single ? 2 * CouplingSize(front) : 0;
#pragma omp simd
  for (size_t n = 0; n < count; n++) f->single[n] = (float)f->lower[n];
}

/* For the rarer operations, which have no form in single precision. */
static void Widen(const HpFront *front, const Factors *f)
{
  const size_t count = f->single ? 2 * CouplingSize(front) : 0;
#pragma omp simd
  for (size_t n = 0; n < count; n++) f->lower[n] = f->single[n];
}

/* out = z lower, or z upper. */
static void MultiplyCoupling(const HpFront *front, const Factors *f, bool upper, const double z[], double out[])
{
  const int rows = upper ? front->outer : front->inner;
  const int columns = upper ? front->inner : front->outer;
  if (f->single) DenseMultiplyRowSingle(rows, columns, z, f->single + upper * CouplingSize(front), out);
  else DenseMultiplyRow(rows, columns, z, upper ? f->upper : f->lower, out);
}

/* Condenses the next front, whose matrix may lie above the top of the stack, and puts what is left on that. */
static PetscErrorCode Eliminate(HpCondensed *condensed, const double entries[], int stride)
{
  const HpFront *front = &condensed->tree.fronts[condensed->next];
  const Factors *f = &condensed->factors[condensed->next++];
  const PetscBLASInt inner = front->inner;
  const PetscBLASInt outer = front->outer;
  const double *outerRows = entries + (size_t)stride * inner;
  PetscBLASInt info = 0;
  CopyBlock(inner, inner, entries, stride, f->lu);
  CopyBlock(outer, inner, entries + inner, stride, f->upper);
  if (inner) LAPACKgetrf_(&inner, &inner, f->lu, &inner, f->pivots, &info);
  condensed->singular |= info != 0;
  ListOrder(inner, f->pivots, condensed->scratch);
  for (int j = 0; j < outer; j++)
    for (int i = 0; i < inner; i++) f->lower[i + (size_t)inner * j] = outerRows[f->pivots[i] + (size_t)stride * j];
  CopyBlock(outer, outer, outerRows + inner, stride, condensed->top);
  if (inner && outer && !info) {
    DenseDivide(outer, inner, f->lu, f->upper);
    DenseSubtract(outer, outer, inner, f->upper, outer, f->lower, inner, condensed->top, outer);
  }
  Narrow(front, f);
  if (front->last)
    return HpSparseAdd(&condensed->schur.sparse, front->outer, front->unknowns + inner, condensed->top, front->outer);
  condensed->top += Square(outer);
  return PETSC_SUCCESS;
}

static void AddChild(const HpFront *child, const double left[], int size, double entries[])
{
  for (int j = 0; j < child->outer; j++, left += child->outer) {
    double *row = entries + (size_t)size * child->places[j];
    for (int i = 0; i < child->outer; i++) row[child->places[i]] += left[i];
  }
}

PetscErrorCode HpCondensedAddCell(HpCondensed *condensed, const HpCellMatrix *matrix)
{
  const HpTree *tree = &condensed->tree;
  PetscCall(Eliminate(condensed, matrix->entries, matrix->stride));
  while (condensed->next < tree->count && tree->fronts[condensed->next].children[0] >= 0) {
    const HpFront *front = &tree->fronts[condensed->next];
    const int size = front->inner + front->outer;
    double *entries = memset(condensed->top, 0, Square(size) * sizeof(double));
    for (int k = 1; k >= 0; k--) {
      condensed->top -= Square(tree->fronts[front->children[k]].outer);
      AddChild(&tree->fronts[front->children[k]], condensed->top, size, entries);
    }
    PetscCall(Eliminate(condensed, entries, size));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedEnd(HpCondensed *condensed)
{
  int singular = condensed->singular;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &singular, 1, MPI_INT, MPI_MAX, condensed->numbering->comm));
  condensed->singular = singular;
  PetscCall(HpSchurEnd(&condensed->schur));
  if (!singular) TimedCall(EVENT_SKELETON, HpSchurFactorise(&condensed->schur));
  return PETSC_SUCCESS;
}

/* With z = P^T A_ii^-1 y_i in place of y_i, takes A_oi P z from y_o. */
static void Forward(const HpFront *front, const Factors *f, double y[], double z[])
{
  const PetscInt *outer = front->unknowns + front->inner;
  double *change = z + front->inner;
  for (int n = 0; n < front->inner; n++) z[n] = y[front->unknowns[n]];
  DenseDivideRow(front->inner, f->lu, z);
  for (int n = 0; n < front->inner; n++) y[front->unknowns[f->pivots[n]]] = z[n];
  MultiplyCoupling(front, f, false, z, change);
  for (int n = 0; n < front->outer; n++) y[outer[n]] -= change[n];
}

/* x_i += scale A_ii^-1 A_io x_o */
static void Couple(const HpFront *front, const Factors *f, double scale, double x[], double z[])
{
  double *outer = z + front->inner;
  for (int n = 0; n < front->outer; n++) outer[n] = x[front->unknowns[front->inner + n]];
  MultiplyCoupling(front, f, true, outer, z);
  for (int n = 0; n < front->inner; n++) x[front->unknowns[f->pivots[n]]] += scale * z[n];
}

static void Backward(const HpFront *front, const Factors *f, double x[], double z[])
{
  Couple(front, f, -1, x, z);
}

/* Takes (A_ii^-1 A_io)^T y_i from y_o. */
static void ForwardTransposed(const HpFront *front, const Factors *f, double y[], double z[])
{
  double *change = z + front->inner;
  Widen(front, f);
  for (int n = 0; n < front->inner; n++) z[n] = y[front->unknowns[f->pivots[n]]];
  if (front->outer)
    DenseMultiply('N', front->outer, 1, front->inner, f->upper, front->outer, z, front->inner, false, change);
  for (int n = 0; n < front->outer; n++) y[front->unknowns[front->inner + n]] -= change[n];
}

/* x_i = U^-1 L^-1 (P^T y_i - (A_oi P)^T x_o) */
static void BackwardTransposed(const HpFront *front, const Factors *f, double x[], double z[])
{
  const PetscBLASInt inner = front->inner;
  const PetscBLASInt one = 1;
  const double unit = 1;
  double *outer = z + inner;
  Widen(front, f);
  for (int n = 0; n < inner; n++) z[n] = x[front->unknowns[f->pivots[n]]];
  for (int n = 0; n < front->outer; n++) outer[n] = x[front->unknowns[inner + n]];
  if (front->outer) DenseSubtract(inner, 1, front->outer, f->lower, inner, outer, front->outer, z, inner);
  BLAStrsm_("L", "L", "N", "U", &inner, &one, &unit, f->lu, &inner, z, &inner);
  BLAStrsm_("L", "U", "N", "N", &inner, &one, &unit, f->lu, &inner, z, &inner);
  for (int n = 0; n < inner; n++) x[front->unknowns[n]] = z[n];
}

/* With z = P^T x_i, adds A_ii P z = U^T L^T z to y_i and A_oi P z to y_o. */
static void AddColumns(const HpFront *front, const Factors *f, const double x[], double y[], double z[])
{
  const size_t n = front->inner;
  for (size_t i = 0; i < n; i++) z[i] = x[front->unknowns[f->pivots[i]]];
  MultiplyCoupling(front, f, false, z, z + n);
  for (size_t j = 0; j < n; j++)
    for (size_t i = j + 1; i < n; i++) z[j] += f->lu[i + n * j] * z[i];
  for (size_t j = n; j-- > 0;) {
    z[j] *= f->lu[j + n * j];
    for (size_t i = 0; i < j; i++) z[j] += f->lu[i + n * j] * z[i];
  }
  for (int k = 0; k < front->inner + front->outer; k++) y[front->unknowns[k]] += z[k];
}

PetscErrorCode HpCondensedMultiply(HpCondensed *condensed, Vec x, Vec y)
{
  const HpNumbering *numbering = condensed->numbering;
  const HpTree *tree = &condensed->tree;
  double *local = condensed->local;
  double *sum = local + numbering->touched + numbering->inner;
  double *out;
  const double *in;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(HpNumberingSpread(numbering, in, local));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscArrayzero(sum, numbering->touched + numbering->inner));
  for (int k = 0; k < tree->count; k++) {
    Couple(&tree->fronts[k], &condensed->factors[k], 1, local, condensed->scratch);
    AddColumns(&tree->fronts[k], &condensed->factors[k], local, sum, condensed->scratch);
  }
  if (condensed->schur.ksp) PetscCall(HpSchurMultiply(&condensed->schur, local, sum));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(HpNumberingCollect(numbering, sum, out));
  return VecRestoreArrayWrite(y, &out);
}

PetscErrorCode HpCondensedSolve(HpCondensed *condensed, bool transposed, Vec y, Vec x, bool *failed)
{
  const HpNumbering *numbering = condensed->numbering;
  const HpTree *tree = &condensed->tree;
  double *local = condensed->local, *out;
  const double *in;
  *failed = condensed->singular;
  snprintf(condensed->failure, sizeof condensed->failure, "%s", *failed ? "the matrix is singular" : "");
  if (*failed) return PETSC_SUCCESS;
  PetscCall(VecGetArrayRead(y, &in));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    local[k] = HpNumberingOwned(numbering, k) < 0 ? 0 : in[HpNumberingOwned(numbering, k)];
  PetscCall(VecRestoreArrayRead(y, &in));
  for (int k = 0; k < tree->count; k++)
    if (tree->fronts[k].inner)
      (transposed ? ForwardTransposed : Forward)(&tree->fronts[k], &condensed->factors[k], local, condensed->scratch);
  if (condensed->schur.ksp)
    TimedCall(EVENT_SKELETON,
              HpSchurSolve(&condensed->schur, transposed, local, &condensed->linearSteps, condensed->failure));
  else condensed->linearSteps++;
  *failed = condensed->failure[0];
  for (int k = tree->count - 1; k >= 0; k--)
    if (tree->fronts[k].inner)
      (transposed ? BackwardTransposed : Backward)(&tree->fronts[k], &condensed->factors[k], local, condensed->scratch);
  PetscCall(VecGetArrayWrite(x, &out));
  for (PetscInt k = 0; k < numbering->touched + numbering->inner; k++)
    if (HpNumberingOwned(numbering, k) >= 0) out[HpNumberingOwned(numbering, k)] = local[k];
  return VecRestoreArrayWrite(x, &out);
}
