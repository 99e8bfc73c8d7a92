#include "hp/linear/factors.h"

#include <sys/mman.h>

PetscErrorCode HpTreeDestroy(HpTree *tree)
{
  for (int k = 0; k < tree->count; k++) PetscCall(PetscFree2(tree->fronts[k].unknowns, tree->fronts[k].places));
  return PetscFree(tree->fronts);
}

/* Touching a large block page by page can cost as much as filling it. */
static PetscErrorCode Allocate(size_t bytes, char **block)
{
  PetscCall(PetscMalloc1(bytes + 1, block));
#ifdef MADV_HUGEPAGE
  const size_t page = 4096;
  const size_t skipped = -(uintptr_t)*block % page;
  if (bytes > 1 << 21) (void)madvise(*block + skipped, bytes - skipped, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
  if (bytes > 1 << 17 && bytes < 1 << 25) (void)madvise(*block + skipped, bytes - skipped, MADV_POPULATE_WRITE);
#endif
#endif
  return PETSC_SUCCESS;
}

static size_t RestBytes(const HpFactors *factors, int front)
{
  const size_t outer = factors->tree->fronts[front].outer;
  return outer * outer * factors->kernels->bytes;
}

/* The rests lie on two stacks that grow towards each other. A front uses the one that its children do not, so that it
 * is summed straight into its place. */
static PetscErrorCode PlanRests(HpFactors *factors)
{
  const HpTree *tree = factors->tree;
  size_t held[2] = {0, 0};
  bool *sides;
  PetscCall(PetscCalloc1(tree->count + 1, &sides));
  for (int k = tree->count - 1; k >= 0; k--)
    for (int c = 0; c < 2 && tree->fronts[k].children[0] >= 0; c++) sides[tree->fronts[k].children[c]] = !sides[k];

  for (int k = 0; k < tree->count; k++) {
    const HpFront *front = &tree->fronts[k];
    factors->rests[k] = held[sides[k]];
    factors->workBytes = PetscMax(factors->workBytes, held[0] + held[1] + RestBytes(factors, k));
    if (!front->last) held[sides[k]] += RestBytes(factors, k);
    for (int c = 0; c < 2 && front->children[0] >= 0; c++) held[!sides[k]] -= RestBytes(factors, front->children[c]);
  }
  for (int k = 0; k < tree->count; k++)
    if (sides[k]) factors->rests[k] = factors->workBytes - factors->rests[k] - RestBytes(factors, k);
  return PetscFree(sides);
}

/* Each sweep of a solve reads its part of the store in rising order. */
static void PlaceFactors(HpFactors *factors)
{
  const HpTree *tree = factors->tree;
  const size_t bytes = factors->kernels->bytes;
  char *next = factors->store;
  int *pivots = factors->pivots;
  for (int k = 0; k < tree->count; k++) {
    const HpFront *front = &tree->fronts[k];
    factors->fronts[k] = (DenseFront){front->inner, front->outer, .lower = next, .pivots = pivots};
    next += bytes * front->inner * front->outer;
    pivots += front->inner;
  }
  for (int k = tree->count - 1; k >= 0; k--) {
    DenseFront *front = &factors->fronts[k];
    front->upper = next;
    front->lu = next + bytes * front->inner * front->outer;
    next += bytes * front->inner * (front->inner + front->outer);
  }
}

PetscErrorCode HpFactorsCreate(const HpTree *tree, bool single, HpFactors *factors)
{
  size_t entries = 0;
  size_t inner = 0;
  int largest = 0;
  *factors = (HpFactors){tree, FrontKernelsOf(single)};
  for (int k = 0; k < tree->count; k++) {
    const HpFront *front = &tree->fronts[k];
    entries += (size_t)front->inner * (front->inner + 2 * front->outer);
    inner += front->inner;
    largest = PetscMax(largest, front->inner + front->outer);
  }
  PetscCall(
      PetscMalloc3(tree->count + 1, &factors->fronts, tree->count + 1, &factors->rests, inner + 1, &factors->pivots));
  PetscCall(PetscMalloc((size_t)FRONT_ROOM * (largest + 1), &factors->room));
  PetscCall(Allocate(entries * factors->kernels->bytes, &factors->store));
  PlaceFactors(factors);
  return PlanRests(factors);
}

PetscErrorCode HpFactorsDestroy(HpFactors *factors)
{
  PetscCall(PetscFree3(factors->fronts, factors->rests, factors->pivots));
  PetscCall(PetscFree(factors->room));
  PetscCall(PetscFree(factors->store));
  return HpFactorsEnd(factors);
}

PetscErrorCode HpFactorsBegin(HpFactors *factors)
{
  if (!factors->workspace) PetscCall(Allocate(factors->workBytes, &factors->workspace));
  for (int k = 0; k < factors->tree->count; k++) factors->fronts[k].rest = factors->workspace + factors->rests[k];
  return PETSC_SUCCESS;
}

PetscErrorCode HpFactorsEnd(HpFactors *factors)
{
  return PetscFree(factors->workspace);
}

void HpFactorsSum(const HpFactors *factors, int front)
{
  const int *children = factors->tree->fronts[front].children;
  const int count = children[0] < 0 ? 0 : 2;
  DenseRest rests[2];
  for (int c = 0; c < count; c++)
    rests[c] = (DenseRest){&factors->fronts[children[c]], factors->tree->fronts[children[c]].places};
  factors->kernels->sum(&factors->fronts[front], count, rests, factors->room);
}

/* Small fronts would wait for their lists, so those of the next are asked for. */
static void Sweep(const HpFactors *factors, FrontSweep *sweep, int front, int next, double x[])
{
  enum { LINE = 64 };
  if (next >= 0 && next < factors->tree->count) {
    const HpFront *coming = &factors->tree->fronts[next];
    for (size_t at = 0; at < (coming->inner + coming->outer) * sizeof(PetscInt); at += LINE)
      __builtin_prefetch((const char *)coming->unknowns + at);
    __builtin_prefetch(factors->fronts[next].pivots);
  }
  if (factors->fronts[front].inner)
    sweep(&factors->fronts[front], factors->tree->fronts[front].unknowns, x, factors->room);
}

void HpFactorsForward(const HpFactors *factors, bool transposed, double x[])
{
  for (int k = 0; k < factors->tree->count; k++) Sweep(factors, factors->kernels->forward[transposed], k, k + 1, x);
}

void HpFactorsBackward(const HpFactors *factors, bool transposed, double x[])
{
  for (int k = factors->tree->count - 1; k >= 0; k--)
    Sweep(factors, factors->kernels->backward[transposed], k, k - 1, x);
}

void HpFactorsMultiply(const HpFactors *factors, const double x[], double y[])
{
  for (int k = 0; k < factors->tree->count; k++)
    factors->kernels->multiply(&factors->fronts[k], factors->tree->fronts[k].unknowns, x, y, factors->room);
}
