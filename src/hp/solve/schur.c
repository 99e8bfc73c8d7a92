#include "hp/solve/schur.h"

/* The rows keep their order and their owners. */
static PetscErrorCode Number(HpSchur *schur, const HpTree *tree, PetscLayout *layout)
{
  const HpNumbering *numbering = schur->numbering;
  PetscInt *owned, count = 0, first;
  PetscCall(PetscCalloc1(numbering->owned + 1, &owned));
  for (const HpFront *front = tree->fronts; front < tree->fronts + tree->count; front++)
    for (int n = 0; n < front->inner && front->children[0] >= 0; n++)
      owned[numbering->row[front->unknowns[n]] - numbering->firstRow] = -1;
  for (PetscInt n = 0; n < numbering->owned; n++) count += owned[n] == 0;
  PetscCall(PetscLayoutCreateFromSizes(numbering->comm, count, PETSC_DECIDE, 1, layout));
  PetscCall(PetscLayoutGetSize(*layout, &schur->size));
  PetscCall(PetscLayoutGetRange(*layout, &first, NULL));
  if (!schur->size) return PetscFree(owned);
  for (PetscInt n = 0; n < numbering->owned; n++) owned[n] = owned[n] ? -1 : first++;
  PetscCall(PetscMalloc4(numbering->touched + 1, &schur->unknowns, numbering->touched + 1, &schur->row,
                         numbering->touched + 1, &schur->rows, numbering->touched + 1, &schur->values));
  PetscCall(PetscSFBcastBegin(numbering->scatter, MPIU_INT, owned, schur->row, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(numbering->scatter, MPIU_INT, owned, schur->row, MPI_REPLACE));
  for (PetscInt k = 0; k < numbering->touched; k++)
    if (schur->row[k] >= 0) {
      schur->rows[schur->count] = schur->row[k];
      schur->unknowns[schur->count++] = k;
    }
  PetscCall(PetscSFCreate(numbering->comm, &schur->scatter));
  PetscCall(PetscSFSetGraphLayout(schur->scatter, *layout, schur->count, NULL, PETSC_COPY_VALUES, schur->rows));
  return PetscFree(owned);
}

/* Adds, for each of a front's rows, its columns that have the same owner to `near` and the others to `far`. */
static PetscErrorCode CountEntries(const HpSchur *schur, PetscLayout layout, const HpFront *front, PetscInt near[],
                                   PetscInt far[])
{
  const PetscInt *outer = front->unknowns + front->inner;
  for (int from = 0, to = 0; from < front->outer; from = to) {
    PetscMPIInt owner;
    PetscCall(PetscLayoutFindOwner(layout, schur->row[outer[from]], &owner));
    while (to < front->outer && schur->row[outer[to]] < layout->range[owner + 1]) to++;
    for (int n = from; n < to; n++) {
      near[outer[n]] += to - from;
      far[outer[n]] += front->outer - (to - from);
    }
  }
  return PETSC_SUCCESS;
}

/* Entries that two fronts share are counted twice, which wastes little. */
static PetscErrorCode CreateMatrix(HpSchur *schur, const HpTree *tree, PetscLayout layout)
{
  const HpNumbering *numbering = schur->numbering;
  const PetscInt size = schur->size;
  const PetscInt owned = layout->n;
  PetscInt *local[2], *counts[2];
  PetscCall(PetscCalloc4(numbering->touched + 1, &local[0], numbering->touched + 1, &local[1], owned + 1, &counts[0],
                         owned + 1, &counts[1]));
  for (const HpFront *front = tree->fronts; front < tree->fronts + tree->count; front++)
    if (front->last) PetscCall(CountEntries(schur, layout, front, local[0], local[1]));
  for (int far = 0; far < 2; far++) {
    for (PetscInt n = 0; n < schur->count; n++) schur->rows[n] = local[far][schur->unknowns[n]];
    PetscCall(PetscSFReduceBegin(schur->scatter, MPIU_INT, schur->rows, counts[far], MPI_SUM));
    PetscCall(PetscSFReduceEnd(schur->scatter, MPIU_INT, schur->rows, counts[far], MPI_SUM));
    for (PetscInt n = 0; n < owned; n++) counts[far][n] = PetscMin(counts[far][n], far ? size - owned : owned);
  }
  PetscCall(MatCreateAIJ(numbering->comm, owned, owned, size, size, 0, counts[0], 0, counts[1], &schur->matrix));
  PetscCall(MatCreateVecs(schur->matrix, &schur->solution, &schur->right));
  return PetscFree4(local[0], local[1], counts[0], counts[1]);
}

/* One split for each name among the fields, and one for the extras. */
static PetscErrorCode NameSplits(const HpSchur *schur, PC pc)
{
  const HpNumbering *numbering = schur->numbering;
  const HpLayout *layout = &numbering->space->layout;
  const char *names[HP_MAX_FIELDS + 1];
  for (int f = 0; f <= layout->fieldCount; f++) names[f] = f < layout->fieldCount ? layout->fields[f].name : "extras";
  for (int f = 0; f < layout->fieldCount + (layout->extras.count > 0); f++) {
    PetscInt *rows, count = 0;
    IS split;
    if (f > 0 && strcmp(names[f], names[f - 1]) == 0) continue;
    PetscCall(PetscMalloc1(numbering->owned, &rows));
    for (const PetscInt *k = schur->unknowns; k < schur->unknowns + schur->count; k++)
      if (HpNumberingOwned(numbering, *k) >= 0 && strcmp(names[numbering->field[*k]], names[f]) == 0)
        rows[count++] = schur->row[*k];
    PetscCall(ISCreateGeneral(numbering->comm, count, rows, PETSC_OWN_POINTER, &split));
    PetscCall(PCFieldSplitSetIS(pc, names[f], split));
    PetscCall(ISDestroy(&split));
  }
  return PETSC_SUCCESS;
}

/* Marks the coefficients of the skeleton that a space of degree 2 lacks. */
static void MarkFineModes(const HpSpace *space, bool fine[])
{
  for (int e = 0; e < space->mesh->edgeCount; e++)
    for (int f = 0; f < space->layout.fieldCount; f++) {
      PetscInt first;
      const int count = HpSpaceRange(space, HpEdgePoint(space->mesh, e), f, &first);
      for (int k = !space->layout.fields[f].lower; k < count; k++) fine[first + k] = true;
    }
}

/* Two levels for -pc_type mg. The basis is hierarchical, so the coarse one is a subset of the rows. */
static PetscErrorCode SetLevels(HpSchur *schur, PC pc)
{
  const HpNumbering *numbering = schur->numbering;
  PetscInt count = 0, owned, first;
  Mat inclusion;
  bool *fine;
  PetscCall(PetscCalloc1(numbering->space->size, &fine));
  MarkFineModes(numbering->space, fine);
  for (const PetscInt *k = schur->unknowns; k < schur->unknowns + schur->count; k++)
    if (HpNumberingOwned(numbering, *k) >= 0 && !fine[numbering->index[*k]]) schur->rows[count++] = schur->row[*k];
  PetscCall(PetscFree(fine));
  PetscCall(VecGetLocalSize(schur->right, &owned));
  PetscCall(MatCreateAIJ(numbering->comm, owned, count, schur->size, PETSC_DETERMINE, 1, NULL, 0, NULL, &inclusion));
  PetscCall(MatGetOwnershipRangeColumn(inclusion, &first, NULL));
  for (PetscInt n = 0; n < count; n++) PetscCall(MatSetValue(inclusion, schur->rows[n], first + n, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(PCMGSetLevels(pc, 2, NULL));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  PetscCall(PCMGSetInterpolation(pc, 1, inclusion));
  PetscCall(MatDestroy(&inclusion));
  return PCSetFromOptions(pc);
}

static PetscErrorCode CreateSolver(HpSchur *schur, const char *prefix)
{
  PC pc;
  PetscBool split, multigrid;
  char type[64] = PCLU;
  PetscCall(KSPCreate(schur->numbering->comm, &schur->ksp));
  PetscCall(KSPSetOptionsPrefix(schur->ksp, prefix));
  PetscCall(KSPSetOperators(schur->ksp, schur->matrix, schur->matrix));
  PetscCall(KSPSetType(schur->ksp, KSPPREONLY));
  PetscCall(KSPGetPC(schur->ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-pc_type", type, sizeof type, NULL));
  if (strcmp(type, PCLU) != 0) {
    PetscCall(KSPSetType(schur->ksp, KSPFGMRES));
    PetscCall(KSPGMRESSetRestart(schur->ksp, 100));
    PetscCall(KSPSetTolerances(schur->ksp, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 300));
  }
  PetscCall(KSPSetFromOptions(schur->ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &split));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &multigrid));
  if (multigrid) return SetLevels(schur, pc);
  return split ? NameSplits(schur, pc) : PETSC_SUCCESS;
}

PetscErrorCode HpSchurCreate(const HpNumbering *numbering, const HpTree *tree, const char *prefix, bool tuned,
                             HpSchur *schur)
{
  PetscLayout layout;
  *schur = (HpSchur){numbering, .tuned = tuned};
  PetscCall(Number(schur, tree, &layout));
  if (schur->size) PetscCall(CreateMatrix(schur, tree, layout));
  PetscCall(PetscLayoutDestroy(&layout));
  return schur->size ? CreateSolver(schur, prefix) : PETSC_SUCCESS;
}

PetscErrorCode HpSchurDestroy(HpSchur *schur)
{
  PetscCall(KSPDestroy(&schur->ksp));
  PetscCall(MatDestroy(&schur->matrix));
  PetscCall(VecDestroy(&schur->right));
  PetscCall(VecDestroy(&schur->defect));
  PetscCall(VecDestroy(&schur->solution));
  PetscCall(PetscSFDestroy(&schur->scatter));
  return PetscFree4(schur->unknowns, schur->row, schur->rows, schur->values);
}

PetscErrorCode HpSchurAdd(HpSchur *schur, const HpFront *front, const double entries[])
{
  if (!front->outer) return PETSC_SUCCESS;
  for (int n = 0; n < front->outer; n++) schur->rows[n] = schur->row[front->unknowns[front->inner + n]];
  return MatSetValues(schur->matrix, front->outer, schur->rows, front->outer, schur->rows, entries, ADD_VALUES);
}

/* MUMPS sets its workspace aside before it knows which pivots it must delay, and saddle points delay many. */
PetscErrorCode HpSchurFactorise(HpSchur *schur)
{
  PC pc;
  Mat factor;
  MatSolverType solver;
  PetscInt status, room;
  PetscCall(KSPSetUp(schur->ksp));
  PetscCall(KSPGetPC(schur->ksp, &pc));
  PetscCall(PCFactorGetMatSolverType(pc, &solver));
  if (!solver || strcmp(solver, MATSOLVERMUMPS) != 0) return PETSC_SUCCESS;
  PetscCall(PCFactorGetMatrix(pc, &factor));
  for (int attempt = 0; attempt < 6; attempt++) {
    PetscCall(MatMumpsGetInfog(factor, 1, &status));
    if (status != -8 && status != -9 && status != -17 && status != -20) break;
    PetscCall(MatMumpsGetIcntl(factor, 14, &room));
    PetscCall(MatMumpsSetIcntl(factor, 14, 2 * room + 50));
    PetscCall(MatAssemblyBegin(schur->matrix, MAT_FINAL_ASSEMBLY)); /* marks it as changed */
    PetscCall(MatAssemblyEnd(schur->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(KSPSetOperators(schur->ksp, schur->matrix, schur->matrix));
    PetscCall(KSPSetUp(schur->ksp));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Gather(HpSchur *schur, const double local[], MPI_Op operation, Vec vector)
{
  double *array;
  for (PetscInt n = 0; n < schur->count; n++) schur->values[n] = local[schur->unknowns[n]];
  PetscCall(VecSet(vector, 0));
  PetscCall(VecGetArray(vector, &array));
  PetscCall(PetscSFReduceBegin(schur->scatter, MPIU_SCALAR, schur->values, array, operation));
  PetscCall(PetscSFReduceEnd(schur->scatter, MPIU_SCALAR, schur->values, array, operation));
  return VecRestoreArray(vector, &array);
}

static PetscErrorCode Spread(HpSchur *schur, Vec vector)
{
  const double *array;
  PetscCall(VecGetArrayRead(vector, &array));
  PetscCall(PetscSFBcastBegin(schur->scatter, MPIU_SCALAR, array, schur->values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(schur->scatter, MPIU_SCALAR, array, schur->values, MPI_REPLACE));
  return VecRestoreArrayRead(vector, &array);
}

/* A KSP's verdict rests on a preconditioned residual, or under preonly on none, so the true one decides. */
static PetscErrorCode Verify(HpSchur *schur, char failure[HP_FAILURE_SIZE])
{
  const double mostLeft = 0.5; /* with more, the length of a Newton step says little about the error */
  KSPConvergedReason reason;
  KSPType method;
  PCType preconditioner;
  PC pc;
  double right, left = 0;
  PetscCall(KSPGetConvergedReason(schur->ksp, &reason));
  if (!schur->tuned) {
    if (reason < 0) snprintf(failure, HP_FAILURE_SIZE, "the matrix is singular, or its factors do not fit in memory");
    return PETSC_SUCCESS;
  }

  PetscCall(VecNorm(schur->right, NORM_2, &right));
  if (!schur->defect) PetscCall(VecDuplicate(schur->right, &schur->defect));
  PetscCall(MatResidual(schur->matrix, schur->right, schur->solution, schur->defect));
  PetscCall(VecNorm(schur->defect, NORM_2, &left));
  if (reason > 0 && left <= mostLeft * right) return PETSC_SUCCESS;

  PetscCall(KSPGetType(schur->ksp, &method));
  PetscCall(KSPGetPC(schur->ksp, &pc));
  PetscCall(PCGetType(pc, &preconditioner));
  const int length = snprintf(failure, HP_FAILURE_SIZE, "-ksp_type %.32s with -pc_type %.32s ", method, preconditioner);
  if (reason == KSP_DIVERGED_PC_FAILED || !isfinite(left))
    snprintf(failure + length, HP_FAILURE_SIZE - length, "broke down, as at a zero pivot; try -pc_type lu");
  else
    snprintf(failure + length, HP_FAILURE_SIZE - length, "left %.2g of the residual (%s); try -pc_type lu",
             left / right, KSPConvergedReasons[reason]);
  return PETSC_SUCCESS;
}

PetscErrorCode HpSchurSolve(HpSchur *schur, double local[], int *steps, char failure[HP_FAILURE_SIZE])
{
  PetscInt taken;
  PetscCall(Gather(schur, local, MPIU_SUM, schur->right));
  PetscCall(KSPSolve(schur->ksp, schur->right, schur->solution));
  PetscCall(KSPGetIterationNumber(schur->ksp, &taken));
  *steps += (int)taken;
  PetscCall(Verify(schur, failure));
  PetscCall(Spread(schur, schur->solution));
  for (PetscInt n = 0; n < schur->count; n++) local[schur->unknowns[n]] = schur->values[n];
  return PETSC_SUCCESS;
}

PetscErrorCode HpSchurMultiply(HpSchur *schur, const double x[], double y[])
{
  PetscCall(Gather(schur, x, MPI_REPLACE, schur->solution));
  PetscCall(MatMult(schur->matrix, schur->solution, schur->right));
  PetscCall(Spread(schur, schur->right));
  for (PetscInt n = 0; n < schur->count; n++)
    if (HpNumberingOwned(schur->numbering, schur->unknowns[n]) >= 0) y[schur->unknowns[n]] += schur->values[n];
  return PETSC_SUCCESS;
}
