/* Quadrilaterals and hexahedra, by sum factorisation: one axis at a time, in O(p^(d+1)) operations for a residual and
 * O(p^(2d+1)) for a Jacobian. Each step branches on the order of the derivative along its axis. */
#include "base/memory.h"
#include "hp/algebra/plane.h"
#include "hp/element/work.h"

enum { ORDERS = 3 };

/* The derivatives that have each order along each axis. */
static const unsigned withOrder[3][ORDERS] = {{0x26D, 0x182, 0x010}, {0x15B, 0x284, 0x020}, {0x0B7, 0x308, 0x040}};

/* Of the axes after this one. */
static int PointsAfter(const HpPatch *patch, int axis)
{
  int count = 1;
  for (int d = axis + 1; d < patch->dimension; d++) count *= patch->line[d]->count;
  return count;
}

static int Power(int base, int exponent)
{
  return exponent == 0 ? 1 : exponent == 1 ? base : base * base;
}

/* `in` has the points of the later axes first, and then the modes up to this axis. Each product turns the last index
 * from modes into points, and makes it the first. */
static void ExpandAxis(HpPatch *patch, HpFamily family, int modes, int axis, const double *in, unsigned wanted,
                       double *out)
{
  const HpLine *line = patch->line[axis];
  const int rest = PointsAfter(patch, axis) * Power(modes, axis);
  for (int order = 0; order < ORDERS; order++) {
    const unsigned branch = wanted & withOrder[axis][order];
    if (!branch) continue;
    double *to = axis ? patch->work->stages[axis] : out + patch->count * __builtin_ctz(branch);
    DenseMultiply('T', line->count, rest, modes, line->table[family][order], line->count, in, rest, false, to);
    if (axis) ExpandAxis(patch, family, modes, axis - 1, to, branch, out);
  }
}

static bool HasPlaneKernel(const HpPatch *patch, int modes, unsigned derivatives)
{
  const unsigned first = 0x007;
  return patch->dimension == 2 && derivatives == first && modes >= HP_PLANE_LEAST_MODES && modes <= HP_PLANE_MOST_MODES;
}

static void Expand(HpPatch *patch, HpFamily family, int degree, int count, const double coefficients[], int stride,
                   unsigned wanted, double *out)
{
  const bool fused = HasPlaneKernel(patch, degree + 1, wanted);
  for (int k = 0; k < count; k++, coefficients += stride, out += HP_DERIVATIVES * patch->count) {
    if (fused) planeKernels->expand(patch->line, family, degree + 1, coefficients, out);
    else ExpandAxis(patch, family, degree + 1, patch->dimension - 1, coefficients, wanted, out);
  }
}

/* The same from points to modes, starting with the last axis. `out` gets the modes from this axis on, and then the
 * points of the earlier axes. */
static void ContractAxis(HpPatch *patch, HpFamily family, int modes, int axis, const double *terms, unsigned given,
                         double *out)
{
  PetscAssume(axis >= 0 && axis < 3);
  const HpLine *line = patch->line[axis];
  const int later = patch->dimension - 1 - axis;
  const int rest = patch->count / PointsAfter(patch, axis - 1) * Power(modes, later);
  bool started = false;
  for (int order = 0; order < ORDERS; order++) {
    const unsigned branch = given & withOrder[axis][order];
    if (!branch) continue;
    if (later) ContractAxis(patch, family, modes, axis + 1, terms, branch, patch->work->stages[later]);
    const double *in = later ? patch->work->stages[later] : terms + patch->count * __builtin_ctz(branch);
    DenseMultiply('T', modes, rest, line->count, line->turned[family][order], HP_MAX_MODES, in, rest, started, out);
    started = true;
  }
}

static void Contract(HpPatch *patch, int field, int count, double *terms, unsigned given, double integrals[])
{
  const HpModes *modes = &patch->work->modes[field];
  const HpFamily family = patch->space->layout.fields[field].family;
  const bool fused = HasPlaneKernel(patch, modes->degree + 1, given);
  for (int k = 0; k < count; k++, terms += HP_DERIVATIVES * patch->count, integrals += modes->map->count) {
    if (fused) planeKernels->contract(patch->line, family, modes->degree + 1, terms, integrals);
    else ContractAxis(patch, family, modes->degree + 1, 0, terms, given, integrals);
  }
}

static PetscErrorCode GetPairs(HpPatch *patch, const HpBlock *block, int axis, int testOrder, int trialOrder,
                               const double **values)
{
  const HpPatchWork *work = patch->work;
  const HpField *fields = patch->space->layout.fields;
  HpPairs *pairs =
      &work->pairs[work->kind[block->trial] + work->kinds * work->kind[block->test]][axis][testOrder][trialOrder];
  const HpLine *line = patch->line[axis];
  const int m = work->modes[block->test].degree + 1;
  const int n = work->modes[block->trial].degree + 1;
  const int count = line->count;
  if (pairs->line != line || pairs->testModes != m || pairs->trialModes != n) {
    const double *test = line->table[fields[block->test].family][testOrder];
    const double *trial = line->table[fields[block->trial].family][trialOrder];
    PetscCall(MemoryGrow(&pairs->values, &pairs->capacity, (size_t)m * n * count, sizeof(double)));
    pairs->line = line;
    pairs->testModes = m;
    pairs->trialModes = n;
    for (int q = 0; q < count; q++)
      for (int i = 0; i < m; i++)
        for (int k = 0; k < n; k++) pairs->values[i + m * (k + n * q)] = test[q + count * i] * trial[q + count * k];
  }
  *values = pairs->values;
  return PETSC_SUCCESS;
}

/* The terms of a block that have the same orders along an axis. */
typedef struct {
  unsigned tests, trials;
  const double *pairs;
} Branch;

static PetscErrorCode ListBranches(HpPatch *patch, const HpBlock *block, int axis, Branch trunk, int *count,
                                   Branch branches[ORDERS * ORDERS])
{
  *count = 0;
  for (int testOrder = 0; testOrder < ORDERS; testOrder++) {
    const unsigned tests = trunk.tests & withOrder[axis][testOrder];
    unsigned trials = 0;
    FOR_EACH_BIT(a, tests) trials |= block->trials[a] & trunk.trials;
    for (int trialOrder = 0; trialOrder < ORDERS; trialOrder++) {
      Branch *branch = &branches[*count];
      *branch = (Branch){tests, trials & withOrder[axis][trialOrder]};
      if (!branch->trials) continue;
      PetscCall(GetPairs(patch, block, axis, testOrder, trialOrder, &branch->pairs));
      ++*count;
    }
  }
  return PETSC_SUCCESS;
}

/* `out` gets the `size` pairs of modes of each axis up to this one, and then the points of the later axes. */
static PetscErrorCode SumAxis(HpPatch *patch, const HpBlock *block, int size, int axis, Branch trunk, double *out)
{
  const int points = patch->line[axis]->count;
  const int rest = PointsAfter(patch, axis);
  double *half = patch->work->stages[0];
  Branch branches[ORDERS * ORDERS];
  int count;
  PetscCall(ListBranches(patch, block, axis, trunk, &count, branches));
  for (int k = 0; k < count; k++) {
    const Branch *branch = &branches[k];
    if (axis == 0) {
      const double *factor = block->factor[__builtin_ctz(branch->tests)][__builtin_ctz(branch->trials)];
      DenseMultiply('N', size, rest, points, branch->pairs, size, factor, points, k > 0, out);
      continue;
    }
    PetscCall(SumAxis(patch, block, size, 0, *branch, half));
    for (int slab = 0; slab < rest; slab++)
      DenseMultiply('T', size, size, points, half + size * points * slab, size, branch->pairs, size, k > 0,
                    out + size * size * slab);
  }
  return PETSC_SUCCESS;
}

static void ListOffsets(const HpModeMap *map, int step, int size, int offsets[])
{
  for (int k = 0, n = 0; k < map->extent[2]; k++)
    for (int j = 0; j < map->extent[1]; j++)
      for (int i = 0; i < map->extent[0]; i++) offsets[n++] = step * (i + size * (j + size * k));
}

/* The last axis has most of the work. Its branches are laid side by side, so that one product does it all. */
static PetscErrorCode Couple(HpPatch *patch, const HpBlock *block, int rows[], int columns[])
{
  const HpPatchWork *work = patch->work;
  const int last = patch->dimension - 1;
  const int points = patch->line[last]->count;
  const int testModes = work->modes[block->test].degree + 1;
  const int size = testModes * (work->modes[block->trial].degree + 1);
  const int lead = Power(size, last);
  Branch branches[ORDERS * ORDERS];
  int count;
  PetscCall(ListBranches(patch, block, last, (Branch){block->tests, ~0U}, &count, branches));
  for (int k = 0; k < count; k++) {
    PetscCall(SumAxis(patch, block, size, last - 1, branches[k], work->stages[1] + (size_t)lead * points * k));
    memcpy(work->stages[2] + size * points * k, branches[k].pairs, sizeof(double) * size * points);
  }
  DenseMultiply('T', lead, size, points * count, work->stages[1], lead, work->stages[2], size, false, work->block);
  ListOffsets(work->modes[block->test].map, 1, size, rows);
  ListOffsets(work->modes[block->trial].map, testModes, size, columns);
  return PETSC_SUCCESS;
}

const HpKernel hpTensorKernel = {Expand, Contract, Couple};
