#include "hp/linear/levels.h"

#include "hp/linear/mumps.h"

enum { GALERKIN_DEGREE = 2 };

/* Marks the touched unknowns that a lower degree has too. */
static PetscErrorCode MarkCoarse(const HpNumbering *numbering, int degree, bool coarse[])
{
  const HpSpace *space = numbering->space;
  HpModes modes;
  bool *low;
  PetscCall(PetscCalloc1(space->size + 1, &low));
  for (const HpCellUnknowns *cell = numbering->cells; cell < numbering->cells + numbering->cellCount; cell++)
    for (int f = 0; f < space->layout.fieldCount && degree > 1; f++) {
      HpSpaceModesAt(space, cell->cell, f, PetscMin(degree, space->degrees[cell->cell]), &modes);
      for (int n = 0; n < modes.map->count; n++)
        if (modes.index[n] >= 0) low[modes.index[n]] = true;
    }
  for (PetscInt k = 0; k < numbering->touched; k++)
    coarse[k] =
        low[numbering->index[k]] || HpNumberingAtVertex(numbering, k) || numbering->index[k] >= space->firstExtra;
  return PetscFree(low);
}

static PetscErrorCode SetInterpolation(const HpSparse *fine, const bool coarse[], PC pc)
{
  const HpNumbering *numbering = fine->numbering;
  PetscInt count = 0, column;
  Mat inclusion;
  for (PetscInt k = 0; k < numbering->touched; k++) count += coarse[k] && HpNumberingOwned(numbering, k) >= 0;
  PetscCall(MatCreateAIJ(numbering->comm, fine->owned, count, PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL,
                         &inclusion));
  PetscCall(MatGetOwnershipRangeColumn(inclusion, &column, NULL));
  for (PetscInt k = 0; k < numbering->touched; k++)
    if (coarse[k] && HpNumberingOwned(numbering, k) >= 0)
      PetscCall(MatSetValue(inclusion, fine->row[k], column++, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(PCMGSetInterpolation(pc, 1, inclusion));
  return MatDestroy(&inclusion);
}

/* The floating field's last row. */
static PetscErrorCode FindAnchor(int field, HpLevels *levels)
{
  const HpSparse *coarse = &levels->coarse;
  PetscInt row = -1;
  for (PetscInt n = 0; n < coarse->count; n++)
    if (coarse->numbering->field[coarse->unknowns[n]] == field) row = PetscMax(row, coarse->row[coarse->unknowns[n]]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &row, 1, MPIU_INT, MPI_MAX, coarse->numbering->comm));
  if (row >= coarse->firstRow && row < coarse->firstRow + coarse->owned) levels->anchor = row;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateCoarseLevel(const HpSparse *fine, const HpTree *tree, const HpMethod *method, PC pc,
                                        HpLevels *levels)
{
  KSP solver;
  bool *coarse;
  PetscCall(PetscMalloc1(fine->numbering->touched + 1, &coarse));
  PetscCall(MarkCoarse(fine->numbering, method->coarsens ? 1 : GALERKIN_DEGREE, coarse));
  PetscCall(SetInterpolation(fine, coarse, pc));
  if (method->coarsens) {
    PetscCall(HpSparseCreate(fine->numbering, coarse, &levels->coarse));
    PetscCall(HpSparseLayOut(&levels->coarse, tree));
  }
  PetscCall(PetscFree(coarse));
  PetscCall(PCMGGetCoarseSolve(pc, &solver));
  PetscCall(HpMumpsChoose(solver));
  PetscCall(PCMGSetGalerkin(pc, levels->coarse.matrix ? PC_MG_GALERKIN_NONE : PC_MG_GALERKIN_BOTH));
  if (!levels->coarse.matrix) return PETSC_SUCCESS;
  PetscCall(KSPSetOperators(solver, levels->coarse.matrix, levels->coarse.matrix));
  return method->floating < 0 ? PETSC_SUCCESS : FindAnchor(method->floating, levels);
}

/* The smoother starts from the coarse correction, and multiplies that by the fine matrix. Most of it is zero, so a few
 * columns do, which spares a third of each iteration. */
static PetscErrorCode MultiplyCorrection(Mat shell, Vec x, Vec y)
{
  HpLevels *levels;
  double rest;
  PetscCall(MatShellGetContext(shell, &levels));
  PetscCall(VecCopy(x, y));
  PetscCall(VecISSet(y, levels->rows, 0));
  PetscCall(VecNorm(y, NORM_INFINITY, &rest));
  if (rest != 0) return MatMult(levels->fine, x, y);
  PetscCall(VecISCopy(x, levels->rows, SCATTER_REVERSE, levels->correction));
  return MatMult(levels->columns, levels->correction, y);
}

static PetscErrorCode MultiplyTransposed(Mat shell, Vec x, Vec y)
{
  HpLevels *levels;
  PetscCall(MatShellGetContext(shell, &levels));
  return MatMultTranspose(levels->fine, x, y);
}

static PetscErrorCode CreateShortcut(const HpSparse *fine, HpLevels *levels)
{
  const HpSparse *coarse = &levels->coarse;
  PetscInt *rows, count = 0;
  PetscCall(PetscMalloc1(coarse->owned + 1, &rows));
  for (const PetscInt *k = coarse->unknowns; k < coarse->unknowns + coarse->count; k++)
    if (HpNumberingOwned(fine->numbering, *k) >= 0) rows[count++] = fine->row[*k];
  PetscCall(ISCreateGeneral(fine->numbering->comm, count, rows, PETSC_OWN_POINTER, &levels->rows));
  PetscCall(MatCreateVecs(coarse->matrix, &levels->correction, NULL));
  PetscCall(MatCreateShell(fine->numbering->comm, fine->owned, fine->owned, PETSC_DETERMINE, PETSC_DETERMINE, levels,
                           &levels->shortcut));
  PetscCall(MatShellSetOperation(levels->shortcut, MATOP_MULT, (void (*)(void))MultiplyCorrection));
  return MatShellSetOperation(levels->shortcut, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyTransposed);
}

static PetscErrorCode UpdateShortcut(HpLevels *levels, KSP smoother)
{
  PetscInt first, end;
  IS owned;
  PetscCall(MatGetOwnershipRange(levels->fine, &first, &end));
  PetscCall(ISCreateStride(PetscObjectComm((PetscObject)smoother), end - first, first, 1, &owned));
  PetscCall(MatCreateSubMatrix(levels->fine, owned, levels->rows,
                               levels->columns ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX, &levels->columns));
  PetscCall(ISDestroy(&owned));
  return KSPSetOperators(smoother, levels->shortcut, levels->fine);
}

PetscErrorCode HpLevelsCreate(const HpSparse *fine, const HpTree *tree, const HpMethod *method, PC pc, HpLevels *levels)
{
  KSP smoother;
  PC schwarz;
  *levels = (HpLevels){.fine = fine->matrix, .anchor = -1};
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, 2, NULL));
  PetscCall(PCMGSetType(pc, method->coarsens ? PC_MG_KASKADE : PC_MG_MULTIPLICATIVE));
  PetscCall(CreateCoarseLevel(fine, tree, method, pc, levels));

  PetscCall(PCMGGetSmoother(pc, 1, &smoother));
  PetscCall(KSPSetOperators(smoother, fine->matrix, fine->matrix));
  PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  PetscCall(KSPSetTolerances(smoother, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 1));
  PetscCall(KSPGetPC(smoother, &schwarz));
  if (levels->coarse.matrix) PetscCall(CreateShortcut(fine, levels));
  return HpSchwarzCreate(fine, method, schwarz, &levels->schwarz);
}

PetscErrorCode HpLevelsDestroy(HpLevels *levels)
{
  PetscCall(HpSchwarzDestroy(&levels->schwarz));
  PetscCall(ISDestroy(&levels->rows));
  PetscCall(VecDestroy(&levels->correction));
  PetscCall(MatDestroy(&levels->columns));
  PetscCall(MatDestroy(&levels->shortcut));
  return HpSparseDestroy(&levels->coarse);
}

/* Doubling one diagonal entry makes the matrix regular, and changes no solution of a consistent system but its level.
 */
static PetscErrorCode Anchor(const HpLevels *levels)
{
  Mat matrix = levels->coarse.matrix;
  double diagonal;
  if (levels->anchor >= 0) {
    PetscCall(MatGetValues(matrix, 1, &levels->anchor, 1, &levels->anchor, &diagonal));
    PetscCall(MatSetValue(matrix, levels->anchor, levels->anchor, diagonal, ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode HpLevelsSetUp(HpLevels *levels, KSP ksp)
{
  KSP coarse, smoother;
  PC pc, schwarz;
  if (levels->coarse.matrix) PetscCall(Anchor(levels));
  PetscCall(KSPSetUp(ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCMGGetCoarseSolve(pc, &coarse));
  PetscCall(HpMumpsSetUp(coarse));
  PetscCall(PCMGGetSmoother(pc, 1, &smoother));
  PetscCall(KSPGetPC(smoother, &schwarz));
  PetscCall(HpSchwarzFactorise(&levels->schwarz, schwarz));
  return levels->shortcut ? UpdateShortcut(levels, smoother) : PETSC_SUCCESS;
}

PetscErrorCode HpLevelsTurn(KSP ksp, bool transposed)
{
  PC pc;
  KSP smoother;
  PetscBool matches;
  PCASMType type;
  PetscInt count;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &matches));
  if (!matches) return PETSC_SUCCESS;
  PetscCall(PCMGGetLevels(pc, &count));
  PetscCall(PCMGGetSmoother(pc, count - 1, &smoother));
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCASM, &matches));
  if (!matches) return PETSC_SUCCESS;
  PetscCall(PCASMGetType(pc, &type));
  if (type != PC_ASM_RESTRICT && type != PC_ASM_INTERPOLATE) return PETSC_SUCCESS;
  return PCASMSetType(pc, transposed ? PC_ASM_INTERPOLATE : PC_ASM_RESTRICT);
}
