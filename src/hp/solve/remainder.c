#include "hp/solve/remainder.h"

PetscErrorCode HpRemainderIsTuned(const char *prefix, bool *tuned)
{
  static const char *const classes[] = {"ksp_", "pc_", "mat_"};
  char *all, start[256];
  *tuned = false;
  PetscCall(PetscOptionsGetAll(NULL, &all));
  for (int k = 0; k < 3; k++) {
    snprintf(start, sizeof start, " -%s%s", prefix ? prefix : "", classes[k]);
    *tuned |= strcasestr(all, start) || strcasestr(all, start + 1) == all;
  }
  return PetscFree(all);
}

/* The rows keep their order and their owners. */
static PetscErrorCode Number(HpRemainder *remainder, const HpTree *tree, PetscLayout *layout)
{
  const HpShare *share = remainder->share;
  PetscInt *owned, count = 0, first;
  PetscCall(PetscCalloc1(share->owned + 1, &owned));
  for (const HpFront *front = tree->fronts; front < tree->fronts + tree->count; front++)
    for (int n = 0; n < front->inner && front->children[0] >= 0; n++)
      owned[share->row[front->unknowns[n]] - share->firstRow] = -1;
  for (PetscInt n = 0; n < share->owned; n++) count += owned[n] == 0;
  PetscCall(PetscLayoutCreateFromSizes(share->comm, count, PETSC_DECIDE, 1, layout));
  PetscCall(PetscLayoutGetSize(*layout, &remainder->size));
  PetscCall(PetscLayoutGetRange(*layout, &first, NULL));
  if (!remainder->size) return PetscFree(owned);
  for (PetscInt n = 0; n < share->owned; n++) owned[n] = owned[n] ? -1 : first++;
  PetscCall(PetscMalloc4(share->touched + 1, &remainder->unknowns, share->touched + 1, &remainder->row,
                         share->touched + 1, &remainder->rows, share->touched + 1, &remainder->values));
  PetscCall(PetscSFBcastBegin(share->forest, MPIU_INT, owned, remainder->row, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(share->forest, MPIU_INT, owned, remainder->row, MPI_REPLACE));
  for (PetscInt k = 0; k < share->touched; k++)
    if (remainder->row[k] >= 0)
      remainder->rows[remainder->count] = remainder->row[k], remainder->unknowns[remainder->count++] = k;
  PetscCall(PetscSFCreate(share->comm, &remainder->forest));
  PetscCall(
      PetscSFSetGraphLayout(remainder->forest, *layout, remainder->count, NULL, PETSC_COPY_VALUES, remainder->rows));
  return PetscFree(owned);
}

/* Adds, for each of a front's rows, its columns that have the same owner to `near` and the others to `far`. */
static PetscErrorCode CountEntries(const HpRemainder *remainder, PetscLayout layout, const HpFront *front,
                                   PetscInt near[], PetscInt far[])
{
  const PetscInt *outer = front->unknowns + front->inner;
  for (int from = 0, to = 0; from < front->outer; from = to) {
    PetscMPIInt owner;
    PetscCall(PetscLayoutFindOwner(layout, remainder->row[outer[from]], &owner));
    while (to < front->outer && remainder->row[outer[to]] < layout->range[owner + 1]) to++;
    for (int n = from; n < to; n++) near[outer[n]] += to - from, far[outer[n]] += front->outer - (to - from);
  }
  return PETSC_SUCCESS;
}

/* Entries that two fronts share are counted twice, which wastes little. */
static PetscErrorCode CreateMatrix(HpRemainder *remainder, const HpTree *tree, PetscLayout layout)
{
  const HpShare *share = remainder->share;
  const PetscInt size = remainder->size, owned = layout->n;
  PetscInt *local[2], *counts[2];
  PetscCall(PetscCalloc4(share->touched + 1, &local[0], share->touched + 1, &local[1], owned + 1, &counts[0], owned + 1,
                         &counts[1]));
  for (const HpFront *front = tree->fronts; front < tree->fronts + tree->count; front++)
    if (front->last) PetscCall(CountEntries(remainder, layout, front, local[0], local[1]));
  for (int far = 0; far < 2; far++) {
    for (PetscInt n = 0; n < remainder->count; n++) remainder->rows[n] = local[far][remainder->unknowns[n]];
    PetscCall(PetscSFReduceBegin(remainder->forest, MPIU_INT, remainder->rows, counts[far], MPI_SUM));
    PetscCall(PetscSFReduceEnd(remainder->forest, MPIU_INT, remainder->rows, counts[far], MPI_SUM));
    for (PetscInt n = 0; n < owned; n++) counts[far][n] = PetscMin(counts[far][n], far ? size - owned : owned);
  }
  PetscCall(MatCreateAIJ(share->comm, owned, owned, size, size, 0, counts[0], 0, counts[1], &remainder->matrix));
  PetscCall(MatCreateVecs(remainder->matrix, &remainder->solution, &remainder->right));
  return PetscFree4(local[0], local[1], counts[0], counts[1]);
}

/* One split for each name among the fields, and one for the extras. */
static PetscErrorCode NameSplits(const HpRemainder *remainder, PC pc)
{
  const HpShare *share = remainder->share;
  const HpLayout *layout = &share->space->layout;
  const char *names[HP_MAX_FIELDS + 1];
  for (int f = 0; f <= layout->fieldCount; f++) names[f] = f < layout->fieldCount ? layout->fields[f].name : "extras";
  for (int f = 0; f < layout->fieldCount + (layout->extras.count > 0); f++) {
    PetscInt *rows, count = 0;
    IS split;
    if (f > 0 && strcmp(names[f], names[f - 1]) == 0) continue;
    PetscCall(PetscMalloc1(share->owned, &rows));
    for (const PetscInt *k = remainder->unknowns; k < remainder->unknowns + remainder->count; k++)
      if (HpShareOwned(share, *k) >= 0 && strcmp(names[share->field[*k]], names[f]) == 0)
        rows[count++] = remainder->row[*k];
    PetscCall(ISCreateGeneral(share->comm, count, rows, PETSC_OWN_POINTER, &split));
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
static PetscErrorCode SetLevels(HpRemainder *remainder, PC pc)
{
  const HpShare *share = remainder->share;
  PetscInt count = 0, owned, first;
  Mat inclusion;
  bool *fine;
  PetscCall(PetscCalloc1(share->space->size, &fine));
  MarkFineModes(share->space, fine);
  for (const PetscInt *k = remainder->unknowns; k < remainder->unknowns + remainder->count; k++)
    if (HpShareOwned(share, *k) >= 0 && !fine[share->index[*k]]) remainder->rows[count++] = remainder->row[*k];
  PetscCall(PetscFree(fine));
  PetscCall(VecGetLocalSize(remainder->right, &owned));
  PetscCall(MatCreateAIJ(share->comm, owned, count, remainder->size, PETSC_DETERMINE, 1, NULL, 0, NULL, &inclusion));
  PetscCall(MatGetOwnershipRangeColumn(inclusion, &first, NULL));
  for (PetscInt n = 0; n < count; n++)
    PetscCall(MatSetValue(inclusion, remainder->rows[n], first + n, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(inclusion, MAT_FINAL_ASSEMBLY));
  PetscCall(PCMGSetLevels(pc, 2, NULL));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  PetscCall(PCMGSetInterpolation(pc, 1, inclusion));
  PetscCall(MatDestroy(&inclusion));
  return PCSetFromOptions(pc);
}

static PetscErrorCode CreateSolver(HpRemainder *remainder, const char *prefix)
{
  PC pc;
  PetscBool split, multigrid;
  PetscCall(KSPCreate(remainder->share->comm, &remainder->ksp));
  PetscCall(KSPSetOptionsPrefix(remainder->ksp, prefix));
  PetscCall(KSPSetOperators(remainder->ksp, remainder->matrix, remainder->matrix));
  PetscCall(KSPSetType(remainder->ksp, KSPPREONLY));
  PetscCall(KSPGetPC(remainder->ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
  PetscCall(KSPSetFromOptions(remainder->ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &split));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &multigrid));
  if (multigrid) return SetLevels(remainder, pc);
  return split ? NameSplits(remainder, pc) : PETSC_SUCCESS;
}

PetscErrorCode HpRemainderCreate(const HpShare *share, const HpTree *tree, const char *prefix, HpRemainder *remainder)
{
  PetscLayout layout;
  *remainder = (HpRemainder){share};
  PetscCall(Number(remainder, tree, &layout));
  if (remainder->size) PetscCall(CreateMatrix(remainder, tree, layout));
  PetscCall(PetscLayoutDestroy(&layout));
  return remainder->size ? CreateSolver(remainder, prefix) : PETSC_SUCCESS;
}

PetscErrorCode HpRemainderDestroy(HpRemainder *remainder)
{
  PetscCall(KSPDestroy(&remainder->ksp));
  PetscCall(MatDestroy(&remainder->matrix));
  PetscCall(VecDestroy(&remainder->right));
  PetscCall(VecDestroy(&remainder->solution));
  PetscCall(PetscSFDestroy(&remainder->forest));
  return PetscFree4(remainder->unknowns, remainder->row, remainder->rows, remainder->values);
}

PetscErrorCode HpRemainderAdd(HpRemainder *remainder, const HpFront *front, const double entries[])
{
  if (!front->outer) return PETSC_SUCCESS;
  for (int n = 0; n < front->outer; n++) remainder->rows[n] = remainder->row[front->unknowns[front->inner + n]];
  return MatSetValues(remainder->matrix, front->outer, remainder->rows, front->outer, remainder->rows, entries,
                      ADD_VALUES);
}

/* MUMPS sets its workspace aside before it knows which pivots it must delay, and saddle points delay many. */
PetscErrorCode HpRemainderFactorise(HpRemainder *remainder)
{
  PC pc;
  Mat factor;
  MatSolverType solver;
  PetscInt status, room;
  PetscCall(KSPSetUp(remainder->ksp));
  PetscCall(KSPGetPC(remainder->ksp, &pc));
  PetscCall(PCFactorGetMatSolverType(pc, &solver));
  if (!solver || strcmp(solver, MATSOLVERMUMPS) != 0) return PETSC_SUCCESS;
  PetscCall(PCFactorGetMatrix(pc, &factor));
  for (int attempt = 0; attempt < 6; attempt++) {
    PetscCall(MatMumpsGetInfog(factor, 1, &status));
    if (status != -8 && status != -9 && status != -17 && status != -20) break;
    PetscCall(MatMumpsGetIcntl(factor, 14, &room));
    PetscCall(MatMumpsSetIcntl(factor, 14, 2 * room + 50));
    PetscCall(MatAssemblyBegin(remainder->matrix, MAT_FINAL_ASSEMBLY)); /* marks it as changed */
    PetscCall(MatAssemblyEnd(remainder->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(KSPSetOperators(remainder->ksp, remainder->matrix, remainder->matrix));
    PetscCall(KSPSetUp(remainder->ksp));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Gather(HpRemainder *remainder, const double local[], MPI_Op operation, Vec vector)
{
  double *array;
  for (PetscInt n = 0; n < remainder->count; n++) remainder->values[n] = local[remainder->unknowns[n]];
  PetscCall(VecSet(vector, 0));
  PetscCall(VecGetArray(vector, &array));
  PetscCall(PetscSFReduceBegin(remainder->forest, MPIU_SCALAR, remainder->values, array, operation));
  PetscCall(PetscSFReduceEnd(remainder->forest, MPIU_SCALAR, remainder->values, array, operation));
  return VecRestoreArray(vector, &array);
}

static PetscErrorCode Spread(HpRemainder *remainder, Vec vector)
{
  const double *array;
  PetscCall(VecGetArrayRead(vector, &array));
  PetscCall(PetscSFBcastBegin(remainder->forest, MPIU_SCALAR, array, remainder->values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(remainder->forest, MPIU_SCALAR, array, remainder->values, MPI_REPLACE));
  return VecRestoreArrayRead(vector, &array);
}

PetscErrorCode HpRemainderSolve(HpRemainder *remainder, double local[], int *steps, bool *failed)
{
  KSPConvergedReason reason;
  PetscInt taken;
  PetscCall(Gather(remainder, local, MPIU_SUM, remainder->right));
  PetscCall(KSPSolve(remainder->ksp, remainder->right, remainder->solution));
  PetscCall(KSPGetConvergedReason(remainder->ksp, &reason));
  PetscCall(KSPGetIterationNumber(remainder->ksp, &taken));
  *failed = reason < 0, *steps += (int)taken;
  PetscCall(Spread(remainder, remainder->solution));
  for (PetscInt n = 0; n < remainder->count; n++) local[remainder->unknowns[n]] = remainder->values[n];
  return PETSC_SUCCESS;
}

PetscErrorCode HpRemainderMultiply(HpRemainder *remainder, const double x[], double y[])
{
  PetscCall(Gather(remainder, x, MPI_REPLACE, remainder->solution));
  PetscCall(MatMult(remainder->matrix, remainder->solution, remainder->right));
  PetscCall(Spread(remainder, remainder->right));
  for (PetscInt n = 0; n < remainder->count; n++)
    if (HpShareOwned(remainder->share, remainder->unknowns[n]) >= 0) y[remainder->unknowns[n]] += remainder->values[n];
  return PETSC_SUCCESS;
}
