/* Tetrahedra and prisms, by products with tables of all their modes at all points. */
#include "hp/element/work.h"

/* How many derivatives there are up to the last of a set. */
static int Span(unsigned set)
{
  return (int)(CHAR_BIT * sizeof set) - __builtin_clz(set);
}

static void Expand(HpPatch *patch, HpFamily family, int degree, int count, const double coefficients[], int stride,
                   unsigned wanted, double *out)
{
  const HpPatchWork *work = patch->work;
  const int modes = HpModeMapOf(work->shape, degree)->count;
  double single[HP_DERIVATIVES * HP_CELL_MODES];
  (void)family;
  if (!work->rule) HpModeValues(work->shape, work->twist, degree, work->position, HP_DERIVATIVES, single);
  const double *table = work->rule ? HpRuleTable(work->rule, work->twist, degree)->values : single;
  const int rows = patch->count * HP_DERIVATIVES;
  DenseProduct(
      &(Product){patch->count * Span(wanted), count, modes, table, coefficients, out, rows, 1, stride, rows, 1, 0});
}

static const HpTable *TableOf(const HpPatch *patch, int field)
{
  return HpRuleTable(patch->work->rule, patch->work->twist, patch->work->modes[field].degree);
}

static void Contract(HpPatch *patch, int field, int count, double *terms, unsigned given, double integrals[])
{
  const HpTable *table = TableOf(patch, field);
  const int stride = patch->count * HP_DERIVATIVES;
  for (int k = 0; k < count; k++)
    for (int a = 0; a < Span(given); a++)
      if (!(given >> a & 1)) memset(terms + patch->count * a + stride * k, 0, patch->count * sizeof(double));
  DenseProduct(&(Product){table->modes, count, patch->count * Span(given), table->turned, terms, integrals,
                          table->modes, 1, stride, table->modes, 1, 0});
}

/* Each trial function, times its factors, is a term to be integrated against all test functions. */
static PetscErrorCode Couple(HpPatch *patch, const HpBlock *block, int rows[], int columns[])
{
  const HpTable *test = TableOf(patch, block->test);
  const HpTable *trial = TableOf(patch, block->trial);
  const size_t count = patch->count;
  const int first = __builtin_ctz(block->tests);
  const int depth = patch->count * (Span(block->tests) - first);
  double *terms = patch->work->stages[1];
  for (int a = first; a < Span(block->tests); a++) {
    double *term = terms + count * (a - first);
    const double *factors[HP_DERIVATIVES], *tables[HP_DERIVATIVES];
    int used = 0;
    FOR_EACH_BIT(b, block->tests >> a & 1 ? block->trials[a] : 0)
    {
      factors[used] = block->factor[a][b];
      tables[used++] = trial->values + count * b;
    }
    DenseScaleRows(
        &(ScaledRows){patch->count, trial->modes, used, factors, tables, patch->count * HP_DERIVATIVES, term, depth});
  }
  DenseMultiply('N', test->modes, trial->modes, depth, test->turned + count * first * test->modes, test->modes, terms,
                depth, false, patch->work->block);
  for (int i = 0; i < test->modes; i++) rows[i] = i;
  for (int j = 0; j < trial->modes; j++) columns[j] = test->modes * j;
  return PETSC_SUCCESS;
}

const HpKernel hpSimplexKernel = {Expand, Contract, Couple};
