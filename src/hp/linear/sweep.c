#include "hp/linear/sweep.h"

#include <float.h>

enum { UNSEEN = -2, EARLIER = -1 };

/* Splits a subdomain's rows into its own block and what reaches earlier subdomains. */
typedef struct {
  HpRows matrix;
  int *places; /* of each row of the matrix in the subdomain at hand, or one of the two above */
  PetscInt *starts, *columns;
  double *values;
} Splitter;

static PetscErrorCode AllocateCouplings(const Splitter *splitter, HpSubdomain *subdomain)
{
  const HpRows *matrix = &splitter->matrix;
  const PetscInt count = subdomain->frontal.separators.rowCount;
  size_t entries = 0;
  for (const int *row = subdomain->rows; row < subdomain->rows + count; row++)
    for (PetscInt k = matrix->starts[*row]; k < matrix->starts[*row + 1]; k++)
      entries += splitter->places[matrix->columns[k]] == EARLIER;
  return PetscMalloc3(count + 1, &subdomain->starts, entries + 1, &subdomain->columns, entries + 1, &subdomain->values);
}

static void Split(const Splitter *splitter, HpSubdomain *subdomain)
{
  const HpRows *matrix = &splitter->matrix;
  PetscInt own = splitter->starts[0] = 0;
  int coupled = subdomain->starts[0] = 0;
  for (PetscInt n = 0; n < subdomain->frontal.separators.rowCount; n++) {
    const PetscInt end = matrix->starts[subdomain->rows[n] + 1];
    for (PetscInt k = matrix->starts[subdomain->rows[n]]; k < end; k++) {
      const int place = splitter->places[matrix->columns[k]];
      if (place >= 0) {
        splitter->columns[own] = place;
        splitter->values[own++] = matrix->values[k];
      } else if (place == EARLIER) {
        subdomain->columns[coupled] = (int)matrix->columns[k];
        subdomain->values[coupled++] = (float)matrix->values[k];
      }
    }
    splitter->starts[n + 1] = own;
    subdomain->starts[n + 1] = coupled;
  }
}

static PetscErrorCode Factorise(const Splitter *splitter, HpSubdomain *subdomain, bool *singular)
{
  const PetscInt count = subdomain->frontal.separators.rowCount;
  for (int n = 0; n < count; n++) splitter->places[subdomain->rows[n]] = n;
  if (!subdomain->starts) PetscCall(AllocateCouplings(splitter, subdomain));
  Split(splitter, subdomain);
  for (int n = 0; n < count; n++) splitter->places[subdomain->rows[n]] = EARLIER;
  return HpFrontalFactorise(&subdomain->frontal, &(HpRows){splitter->starts, splitter->columns, splitter->values},
                            singular);
}

static PetscErrorCode FactoriseAll(const HpSweep *sweep, PetscInt size, const HpRows *matrix, bool *singular)
{
  Splitter splitter = {*matrix};
  size_t most = 0;
  for (const HpSubdomain *subdomain = sweep->subdomains; subdomain < sweep->subdomains + sweep->count; subdomain++) {
    size_t entries = 0;
    for (const int *row = subdomain->rows; row < subdomain->rows + subdomain->frontal.separators.rowCount; row++)
      entries += matrix->starts[*row + 1] - matrix->starts[*row];
    most = PetscMax(most, entries);
  }
  PetscCall(PetscMalloc4(size + 1, &splitter.places, size + 1, &splitter.starts, most + 1, &splitter.columns, most + 1,
                         &splitter.values));
  for (PetscInt row = 0; row < size; row++) splitter.places[row] = UNSEEN;
  for (int s = 0; s < sweep->count && !*singular; s++) PetscCall(Factorise(&splitter, &sweep->subdomains[s], singular));
  return PetscFree4(splitter.places, splitter.starts, splitter.columns, splitter.values);
}

static PetscErrorCode SetUp(PC pc)
{
  HpSweep *sweep;
  Mat matrix;
  HpRows rows;
  PetscInt size;
  PetscBool done;
  bool singular = false;
  PetscCall(PCShellGetContext(pc, &sweep));
  PetscCall(PCGetOperators(pc, NULL, &matrix));
  PetscCall(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &size, &rows.starts, &rows.columns, &done));
  PetscCall(MatSeqAIJGetArrayRead(matrix, &rows.values));
  if (!sweep->spare) PetscCall(PetscMalloc2(size + 1, &sweep->spare, size + 1, &sweep->work));
  PetscCall(FactoriseAll(sweep, size, &rows, &singular));
  PetscCall(MatSeqAIJRestoreArrayRead(matrix, &rows.values));
  PetscCall(MatRestoreRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &size, &rows.starts, &rows.columns, &done));
  sweep->singular = singular;
  return PETSC_SUCCESS;
}

static void Relax(const HpSubdomain *subdomain, const double right[], double x[], double work[])
{
  const HpFrontal *frontal = &subdomain->frontal;
  for (PetscInt n = 0; n < frontal->separators.rowCount; n++) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = subdomain->starts[n]; k < subdomain->starts[n + 1]; k++)
      sum += subdomain->values[k] * x[subdomain->columns[k]];
    work[n] = right[subdomain->rows[n]] - sum;
  }
  HpFrontalSolve(frontal, false, work);
  for (PetscInt n = 0; n < frontal->separators.rowCount; n++) x[subdomain->rows[n]] = work[n];
}

/* The transpose of that step, which uses up its part of `right`. */
static void RelaxTransposed(const HpSubdomain *subdomain, double right[], double x[], double work[])
{
  const HpFrontal *frontal = &subdomain->frontal;
  for (PetscInt n = 0; n < frontal->separators.rowCount; n++) work[n] = right[subdomain->rows[n]];
  HpFrontalSolve(frontal, true, work);
  for (PetscInt n = 0; n < frontal->separators.rowCount; n++) {
    x[subdomain->rows[n]] += work[n];
    right[subdomain->rows[n]] = 0;
    for (int k = subdomain->starts[n]; k < subdomain->starts[n + 1]; k++)
      right[subdomain->columns[k]] -= subdomain->values[k] * work[n];
  }
}

/* The right-hand side is scaled into the range of single precision. A singular subdomain gives an infinite solution. */
static PetscErrorCode Solve(PC pc, bool transposed, Vec right, Vec solution)
{
  HpSweep *sweep;
  const double *in;
  double *x, scale;
  PetscInt size;
  PetscCall(PCShellGetContext(pc, &sweep));
  PetscCall(VecNorm(right, NORM_INFINITY, &scale));
  PetscCall(VecSet(solution, sweep->singular ? INFINITY : 0));
  if (sweep->singular || scale < DBL_MIN) return PETSC_SUCCESS;

  PetscCall(VecGetLocalSize(right, &size));
  PetscCall(VecGetArrayRead(right, &in));
  for (PetscInt row = 0; row < size; row++) sweep->spare[row] = in[row] / scale;
  PetscCall(VecRestoreArrayRead(right, &in));
  PetscCall(VecGetArray(solution, &x));
  for (int s = 0; s < sweep->count; s++) {
    if (transposed) RelaxTransposed(&sweep->subdomains[sweep->count - 1 - s], sweep->spare, x, sweep->work);
    else Relax(&sweep->subdomains[s], sweep->spare, x, sweep->work);
  }
  PetscCall(VecRestoreArray(solution, &x));
  return VecScale(solution, scale);
}

static PetscErrorCode Apply(PC pc, Vec right, Vec solution)
{
  return Solve(pc, false, right, solution);
}

static PetscErrorCode ApplyTransposed(PC pc, Vec right, Vec solution)
{
  return Solve(pc, true, right, solution);
}

PetscErrorCode HpSweepAttach(HpSweep *sweep, PC pc)
{
  char name[128];
  snprintf(name, sizeof name, "multiplicative Schwarz with LU factors in single precision, subdomains = %d",
           sweep->count);
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, name));
  PetscCall(PCShellSetContext(pc, sweep));
  PetscCall(PCShellSetSetUp(pc, SetUp));
  PetscCall(PCShellSetApply(pc, Apply));
  return PCShellSetApplyTranspose(pc, ApplyTransposed);
}

PetscErrorCode HpSweepDestroy(HpSweep *sweep)
{
  for (int s = 0; s < sweep->count; s++) {
    HpSubdomain *subdomain = &sweep->subdomains[s];
    PetscCall(HpFrontalDestroy(&subdomain->frontal));
    PetscCall(PetscFree(subdomain->rows));
    PetscCall(PetscFree3(subdomain->starts, subdomain->columns, subdomain->values));
  }
  PetscCall(PetscFree2(sweep->spare, sweep->work));
  return PetscFree(sweep->subdomains);
}
