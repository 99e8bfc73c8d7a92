/* Static condensation. With i for a cell's inner unknowns and o for its outer ones, the skeleton's matrix is the sum of
 * A_oo - A_oi A_ii^-1 A_io. A cell's matrix is row-major, so LAPACK sees the transposes. */
#include "hp/share.h"

typedef struct {
  double *lu;     /* of A_ii^T */
  double *reduce; /* (A_oi A_ii^-1)^T, inner by outer */
  double *couple; /* A_io^T, outer by inner */
  PetscBLASInt *pivots, inner, outer;
} Factors;

static Factors FactorsOf(const HpCondensed *condensed, int k)
{
  const HpShareCell *cell = &condensed->share->cells[k];
  double *lu = condensed->factors[k], *reduce = lu + cell->inner * cell->inner;
  return (Factors){lu,          reduce,     reduce + cell->inner * cell->outer, condensed->pivots + cell->firstInner,
                   cell->inner, cell->outer};
}

/* One split for each name among the fields, and one for the extras. */
static PetscErrorCode NameSplits(const HpShare *share, PC pc)
{
  const HpLayout *layout = &share->space->layout;
  const char *names[HP_MAX_FIELDS + 1];
  for (int f = 0; f <= layout->fieldCount; f++) names[f] = f < layout->fieldCount ? layout->fields[f].name : "extras";
  for (int f = 0; f < layout->fieldCount + (layout->extras.count > 0); f++) {
    PetscInt *rows, count = 0;
    IS split;
    if (f > 0 && strcmp(names[f], names[f - 1]) == 0) continue;
    PetscCall(PetscMalloc1(share->owned, &rows));
    for (PetscInt k = 0; k < share->touched; k++) {
      const bool owned = share->row[k] >= share->firstRow && share->row[k] < share->firstRow + share->owned;
      if (owned && strcmp(names[share->field[k]], names[f]) == 0) rows[count++] = share->row[k];
    }
    PetscCall(ISCreateGeneral(share->comm, count, rows, PETSC_OWN_POINTER, &split));
    PetscCall(PCFieldSplitSetIS(pc, names[f], split));
    PetscCall(ISDestroy(&split));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateSolver(HpCondensed *condensed, const char *prefix)
{
  PC pc;
  PetscBool split;
  PetscCall(KSPCreate(condensed->share->comm, &condensed->ksp));
  PetscCall(KSPSetOptionsPrefix(condensed->ksp, prefix));
  PetscCall(KSPSetOperators(condensed->ksp, condensed->skeleton, condensed->skeleton));
  PetscCall(KSPSetType(condensed->ksp, KSPPREONLY));
  PetscCall(KSPGetPC(condensed->ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  PetscCall(KSPSetFromOptions(condensed->ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &split));
  return split ? NameSplits(condensed->share, pc) : PETSC_SUCCESS;
}

PetscErrorCode HpCondensedCreate(const HpShare *share, const bool fixed[], const char *prefix, HpCondensed *condensed)
{
  size_t size = 0;
  *condensed = (HpCondensed){.share = share};
  for (int k = 0; k < share->cellCount; k++)
    size += (size_t)share->cells[k].inner * (share->cells[k].inner + 2 * share->cells[k].outer);
  PetscCall(PetscMalloc6(size + 1, &condensed->store, share->cellCount, &condensed->factors, share->inner + 1,
                         &condensed->pivots, share->touched + share->inner + 1, &condensed->local, share->largest,
                         &condensed->scratch, share->largest, &condensed->rows));
  size = 0;
  for (int k = 0; k < share->cellCount; k++) {
    condensed->factors[k] = condensed->store + size;
    size += (size_t)share->cells[k].inner * (share->cells[k].inner + 2 * share->cells[k].outer);
  }
  PetscCall(HpShareCreateMatrix(share, fixed, &condensed->skeleton));
  PetscCall(MatCreateVecs(condensed->skeleton, &condensed->solution, &condensed->right));
  return CreateSolver(condensed, prefix);
}

PetscErrorCode HpCondensedDestroy(HpCondensed *condensed)
{
  PetscCall(KSPDestroy(&condensed->ksp));
  PetscCall(MatDestroy(&condensed->skeleton));
  PetscCall(VecDestroy(&condensed->right));
  PetscCall(VecDestroy(&condensed->solution));
  return PetscFree6(condensed->store, condensed->factors, condensed->pivots, condensed->local, condensed->scratch,
                    condensed->rows);
}

PetscErrorCode HpCondensedBegin(HpCondensed *condensed)
{
  condensed->singular = false;
  return MatZeroEntries(condensed->skeleton);
}

static void CopyBlock(int rows, int columns, const double *from, int stride, double *to)
{
  for (int j = 0; j < columns; j++) memmove(to + (size_t)rows * j, from + (size_t)stride * j, rows * sizeof(double));
}

PetscErrorCode HpCondensedAddCell(HpCondensed *condensed, int k, const HpCellMatrix *matrix)
{
  const Factors f = FactorsOf(condensed, k);
  const PetscBLASInt stride = matrix->stride;
  const double one = 1, minusOne = -1;
  double *corner = matrix->entries + (size_t)(stride + 1) * f.inner;
  PetscBLASInt info = 0;
  CopyBlock(f.inner, f.inner, matrix->entries, stride, f.lu);
  CopyBlock(f.inner, f.outer, matrix->entries + (size_t)stride * f.inner, stride, f.reduce);
  CopyBlock(f.outer, f.inner, matrix->entries + f.inner, stride, f.couple);
  if (f.inner) LAPACKgetrf_(&f.inner, &f.inner, f.lu, &f.inner, f.pivots, &info);
  condensed->singular |= info != 0;
  if (f.inner && f.outer && !info) {
    LAPACKgetrs_("N", &f.inner, &f.outer, f.lu, &f.inner, f.pivots, f.reduce, &f.inner, &info);
    BLASgemm_("N", "N", &f.outer, &f.outer, &f.inner, &minusOne, f.couple, &f.outer, f.reduce, &f.inner, &one, corner,
              &stride);
  }
  CopyBlock(f.outer, f.outer, corner, stride, matrix->entries);
  for (int n = 0; n < f.outer; n++) condensed->rows[n] = condensed->share->row[condensed->share->cells[k].links[n]];
  return MatSetValues(condensed->skeleton, f.outer, condensed->rows, f.outer, condensed->rows, matrix->entries,
                      ADD_VALUES);
}

/* MUMPS sets its workspace aside before it knows which pivots it must delay, and saddle points delay many. */
static PetscErrorCode Factorise(HpCondensed *condensed)
{
  PC pc;
  Mat factor;
  MatSolverType solver;
  PetscInt status, room;
  PetscCall(KSPSetUp(condensed->ksp));
  PetscCall(KSPGetPC(condensed->ksp, &pc));
  PetscCall(PCFactorGetMatSolverType(pc, &solver));
  if (!solver || strcmp(solver, MATSOLVERMUMPS) != 0) return PETSC_SUCCESS;
  PetscCall(PCFactorGetMatrix(pc, &factor));
  for (int attempt = 0; attempt < 6; attempt++) {
    PetscCall(MatMumpsGetInfog(factor, 1, &status));
    if (status != -8 && status != -9 && status != -17 && status != -20) break;
    PetscCall(MatMumpsGetIcntl(factor, 14, &room));
    PetscCall(MatMumpsSetIcntl(factor, 14, 2 * room + 50));
    PetscCall(MatAssemblyBegin(condensed->skeleton, MAT_FINAL_ASSEMBLY)); /* marks it as changed */
    PetscCall(MatAssemblyEnd(condensed->skeleton, MAT_FINAL_ASSEMBLY));
    PetscCall(KSPSetOperators(condensed->ksp, condensed->skeleton, condensed->skeleton));
    PetscCall(KSPSetUp(condensed->ksp));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedEnd(HpCondensed *condensed)
{
  int singular = condensed->singular;
  PetscCall(MatAssemblyBegin(condensed->skeleton, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(condensed->skeleton, MAT_FINAL_ASSEMBLY));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &singular, 1, MPI_INT, MPI_MAX, condensed->share->comm));
  condensed->singular = singular;
  return singular || !condensed->share->rowCount ? PETSC_SUCCESS : Factorise(condensed);
}

/* y += scale A^T x, where A is rows by columns. */
static void AddTransposed(PetscBLASInt rows, PetscBLASInt columns, double scale, const double *a, const double *x,
                          double *y)
{
  const PetscBLASInt step = 1;
  const double one = 1;
  if (rows && columns) BLASgemv_("T", &rows, &columns, &scale, a, &rows, x, &step, &one, y, &step);
}

/* outer += scale A_oi A_ii^-1 inner for every cell, summed into the skeleton's vector `sum`. */
static PetscErrorCode Reduce(HpCondensed *condensed, double scale, const double inner[], Vec sum)
{
  const HpShare *share = condensed->share;
  double *array;
  PetscCall(PetscArrayzero(condensed->local, share->touched));
  for (int k = 0; k < share->cellCount; k++) {
    const Factors f = FactorsOf(condensed, k);
    memset(condensed->scratch, 0, f.outer * sizeof(double));
    AddTransposed(f.inner, f.outer, scale, f.reduce, inner + share->cells[k].firstInner, condensed->scratch);
    for (int n = 0; n < f.outer; n++) condensed->local[share->cells[k].links[n]] += condensed->scratch[n];
  }
  PetscCall(VecGetArray(sum, &array));
  PetscCall(PetscSFReduceBegin(share->forest, MPIU_SCALAR, condensed->local, array, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(share->forest, MPIU_SCALAR, condensed->local, array, MPIU_SUM));
  return VecRestoreArray(sum, &array);
}

/* inner += scale A_io outer for cell k, with the outer values taken from condensed->local. */
static void Couple(HpCondensed *condensed, int k, double scale, double inner[])
{
  const Factors f = FactorsOf(condensed, k);
  for (int n = 0; n < f.outer; n++) condensed->scratch[n] = condensed->local[condensed->share->cells[k].links[n]];
  AddTransposed(f.outer, f.inner, scale, f.couple, condensed->scratch, inner);
}

/* Copies between the head of a global vector's array and a vector of the skeleton. */
static PetscErrorCode PutHead(const HpShare *share, const double global[], Vec skeleton)
{
  double *array;
  PetscCall(VecGetArrayWrite(skeleton, &array));
  PetscCall(PetscArraycpy(array, global, share->owned));
  return VecRestoreArrayWrite(skeleton, &array);
}

static PetscErrorCode GetHead(const HpShare *share, Vec skeleton, double global[])
{
  const double *array;
  PetscCall(VecGetArrayRead(skeleton, &array));
  PetscCall(PetscArraycpy(global, array, share->owned));
  return VecRestoreArrayRead(skeleton, &array);
}

/* x = A_ii x = U^T L^T P x. */
static void MultiplyInner(const Factors *f, double x[])
{
  const int n = f->inner;
  for (int i = 0; i < n; i++) {
    const double kept = x[i];
    x[i] = x[f->pivots[i] - 1], x[f->pivots[i] - 1] = kept;
  }
  for (int j = 0; j < n; j++)
    for (int i = j + 1; i < n; i++) x[j] += f->lu[i + n * j] * x[i];
  for (int j = n - 1; j >= 0; j--) {
    x[j] *= f->lu[j + n * j];
    for (int i = 0; i < j; i++) x[j] += f->lu[i + n * j] * x[i];
  }
}

PetscErrorCode HpCondensedMultiply(HpCondensed *condensed, Vec x, Vec y)
{
  const HpShare *share = condensed->share;
  const double *in;
  double *out;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(HpShareSpread(share, in, condensed->local));
  PetscCall(PetscArraycpy(out + share->owned, in + share->owned, share->inner));
  for (int k = 0; k < share->cellCount; k++) {
    const Factors f = FactorsOf(condensed, k);
    double *inner = out + share->owned + share->cells[k].firstInner;
    MultiplyInner(&f, inner);
    Couple(condensed, k, 1, inner);
  }
  PetscCall(PutHead(share, in, condensed->solution));
  PetscCall(MatMult(condensed->skeleton, condensed->solution, condensed->right));
  PetscCall(Reduce(condensed, 1, out + share->owned, condensed->right));
  PetscCall(GetHead(share, condensed->right, out));
  PetscCall(VecRestoreArrayRead(x, &in));
  return VecRestoreArrayWrite(y, &out);
}

PetscErrorCode HpCondensedSolve(HpCondensed *condensed, Vec y, Vec x, bool *failed)
{
  const HpShare *share = condensed->share;
  const PetscBLASInt one = 1;
  KSPConvergedReason reason = KSP_CONVERGED_ITS;
  PetscInt steps = 0;
  const double *in;
  double *out;
  if ((*failed = condensed->singular)) return PETSC_SUCCESS;
  PetscCall(VecGetArrayRead(y, &in));
  PetscCall(VecGetArrayWrite(x, &out));
  PetscCall(PutHead(share, in, condensed->right));
  PetscCall(Reduce(condensed, -1, in + share->owned, condensed->right));
  if (share->rowCount) {
    PetscCall(KSPSolve(condensed->ksp, condensed->right, condensed->solution));
    PetscCall(KSPGetConvergedReason(condensed->ksp, &reason));
    PetscCall(KSPGetIterationNumber(condensed->ksp, &steps));
  }
  *failed = reason < 0, condensed->linearSteps += (int)steps;
  PetscCall(GetHead(share, condensed->solution, out));
  PetscCall(PetscArraycpy(out + share->owned, in + share->owned, share->inner));
  PetscCall(HpShareSpread(share, out, condensed->local));
  for (int k = 0; k < share->cellCount; k++) {
    const Factors f = FactorsOf(condensed, k);
    double *inner = out + share->owned + share->cells[k].firstInner;
    PetscBLASInt info;
    Couple(condensed, k, -1, inner);
    if (f.inner) LAPACKgetrs_("T", &f.inner, &one, f.lu, &f.inner, f.pivots, inner, &f.inner, &info);
  }
  PetscCall(VecRestoreArrayRead(y, &in));
  return VecRestoreArrayWrite(x, &out);
}
