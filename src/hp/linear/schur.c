#include "hp/linear/schur.h"

#include "hp/linear/multiplier.h"
#include "hp/linear/mumps.h"

enum { RESTART = 100, MOST_ITERATIONS = 300 };

/* Newton's method corrects what an inexact step leaves. */
static const double twoLevelTolerance = 1e-2;

/* One split for each name among the fields, and one for the extras. */
static PetscErrorCode NameSplits(const HpSchur *schur, PC pc)
{
  const HpSparse *sparse = &schur->sparse;
  const HpNumbering *numbering = sparse->numbering;
  const HpLayout *layout = &numbering->space->layout;
  const char *names[HP_MAX_FIELDS + 1];
  for (int f = 0; f <= layout->fieldCount; f++) names[f] = f < layout->fieldCount ? layout->fields[f].name : "extras";
  for (int f = 0; f < layout->fieldCount + (layout->extras.count > 0); f++) {
    PetscInt *rows, count = 0;
    IS split;
    if (f > 0 && strcmp(names[f], names[f - 1]) == 0) continue;
    PetscCall(PetscMalloc1(numbering->owned, &rows));
    for (const PetscInt *k = sparse->unknowns; k < sparse->unknowns + sparse->count; k++)
      if (HpNumberingOwned(numbering, *k) >= 0 && strcmp(names[numbering->field[*k]], names[f]) == 0)
        rows[count++] = sparse->row[*k];
    PetscCall(ISCreateGeneral(numbering->comm, count, rows, PETSC_OWN_POINTER, &split));
    PetscCall(PCFieldSplitSetIS(pc, names[f], split));
    PetscCall(ISDestroy(&split));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateSolver(HpSchur *schur, const HpTree *tree)
{
  const HpMethod *method = &schur->method;
  const bool twoLevel = method->kind == HP_TWO_LEVEL;
  PC pc;
  PetscBool split;
  char type[64] = PCLU;
  PetscCall(KSPCreate(schur->sparse.numbering->comm, &schur->ksp));
  PetscCall(KSPSetOptionsPrefix(schur->ksp, method->prefix));
  schur->product = schur->sparse.matrix;
  if (twoLevel && method->coarsens && !method->ownBlocks)
    PetscCall(HpMultiplierCreate(&schur->sparse, &schur->product));
  else PetscCall(PetscObjectReference((PetscObject)schur->product));
  PetscCall(KSPSetOperators(schur->ksp, schur->product, schur->sparse.matrix));
  PetscCall(KSPGetPC(schur->ksp, &pc));
  PetscCall(twoLevel ? HpLevelsCreate(&schur->sparse, tree, method, pc, &schur->levels) : HpMumpsChoose(schur->ksp));
  PetscCall(PetscOptionsGetString(NULL, method->prefix, "-pc_type", type, sizeof type, NULL));
  if (twoLevel || strcmp(type, PCLU) != 0) {
    PetscCall(KSPSetType(schur->ksp, KSPFGMRES));
    PetscCall(KSPGMRESSetRestart(schur->ksp, RESTART));
    PetscCall(KSPSetTolerances(schur->ksp, twoLevel ? twoLevelTolerance : PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT,
                               MOST_ITERATIONS));
  }
  PetscCall(KSPSetFromOptions(schur->ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &split));
  return split ? NameSplits(schur, pc) : PETSC_SUCCESS;
}

static bool IsDense(const HpSchur *schur)
{
  return schur->shared.tree.count > 0;
}

PetscErrorCode HpSchurCreate(const HpNumbering *numbering, const HpTree *tree, const HpMethod *method, HpSchur *schur)
{
  bool *kept;
  *schur = (HpSchur){*method};
  PetscCall(PetscMalloc1(numbering->touched + 1, &kept));
  for (PetscInt k = 0; k < numbering->touched; k++) kept[k] = true;
  for (const HpFront *front = tree->fronts; front < tree->fronts + tree->count; front++)
    for (int n = 0; n < front->inner && front->children[0] >= 0; n++) kept[front->unknowns[n]] = false;
  PetscCall(HpSparseCreate(numbering, kept, &schur->sparse));
  PetscCall(PetscFree(kept));
  if (!schur->sparse.total) return PETSC_SUCCESS;
  if (method->kind == HP_NESTED) PetscCall(HpSharedCreate(&schur->sparse, tree, &schur->shared));
  if (IsDense(schur)) return PETSC_SUCCESS;

  PetscCall(HpSparseLayOut(&schur->sparse, tree));
  PetscCall(PetscMalloc1(schur->sparse.count + 1, &schur->values));
  PetscCall(MatCreateVecs(schur->sparse.matrix, &schur->solution, &schur->right));
  return CreateSolver(schur, tree);
}

PetscErrorCode HpSchurDestroy(HpSchur *schur)
{
  PetscCall(KSPDestroy(&schur->ksp));
  PetscCall(MatDestroy(&schur->product));
  PetscCall(HpLevelsDestroy(&schur->levels));
  PetscCall(HpSharedDestroy(&schur->shared));
  PetscCall(HpSparseDestroy(&schur->sparse));
  PetscCall(VecDestroy(&schur->right));
  PetscCall(VecDestroy(&schur->defect));
  PetscCall(VecDestroy(&schur->solution));
  return PetscFree(schur->values);
}

PetscErrorCode HpSchurBegin(HpSchur *schur, bool single)
{
  if (IsDense(schur)) return HpSharedBegin(&schur->shared, single);
  PetscCall(HpSparseBegin(&schur->sparse));
  return HpSparseBegin(&schur->levels.coarse);
}

PetscErrorCode HpSchurAdd(HpSchur *schur, const HpFront *front, const DenseFront *dense, bool single)
{
  const HpSquare rest = {front->outer, front->outer, dense->rest, single};
  if (!IsDense(schur)) return HpSparseAdd(&schur->sparse, front->unknowns + front->inner, &rest);
  HpSharedSet(&schur->shared, dense);
  return PETSC_SUCCESS;
}

PetscErrorCode HpSchurEnd(HpSchur *schur)
{
  PetscCall(HpSparseEnd(&schur->sparse));
  return HpSparseEnd(&schur->levels.coarse);
}

PetscErrorCode HpSchurFactorise(HpSchur *schur, bool *singular)
{
  if (IsDense(schur)) return HpSharedFactorise(&schur->shared, singular);
  if (!schur->ksp) return PETSC_SUCCESS;
  return schur->method.kind == HP_TWO_LEVEL ? HpLevelsSetUp(&schur->levels, schur->ksp) : HpMumpsSetUp(schur->ksp);
}

static PetscErrorCode Gather(HpSchur *schur, const double local[], MPI_Op operation, Vec vector)
{
  double *array;
  for (PetscInt n = 0; n < schur->sparse.count; n++) schur->values[n] = local[schur->sparse.unknowns[n]];
  PetscCall(VecSet(vector, 0));
  PetscCall(VecGetArray(vector, &array));
  PetscCall(PetscSFReduceBegin(schur->sparse.scatter, MPIU_SCALAR, schur->values, array, operation));
  PetscCall(PetscSFReduceEnd(schur->sparse.scatter, MPIU_SCALAR, schur->values, array, operation));
  return VecRestoreArray(vector, &array);
}

static PetscErrorCode Spread(HpSchur *schur, Vec vector)
{
  const double *array;
  PetscCall(VecGetArrayRead(vector, &array));
  PetscCall(PetscSFBcastBegin(schur->sparse.scatter, MPIU_SCALAR, array, schur->values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(schur->sparse.scatter, MPIU_SCALAR, array, schur->values, MPI_REPLACE));
  return VecRestoreArrayRead(vector, &array);
}

/* A KSP's verdict rests on a preconditioned residual, or under preonly on none, so the true one decides. */
static PetscErrorCode Verify(HpSchur *schur, bool transposed, char failure[HP_FAILURE_SIZE])
{
  const double mostLeft = 0.5; /* with more, the length of a Newton step says little about the error */
  KSPConvergedReason reason;
  KSPType method;
  PCType preconditioner;
  PC pc;
  double right, left = 0;
  PetscCall(KSPGetConvergedReason(schur->ksp, &reason));
  if (schur->method.kind == HP_NESTED) {
    if (reason < 0) snprintf(failure, HP_FAILURE_SIZE, "the matrix is singular, or its factors do not fit in memory");
    return PETSC_SUCCESS;
  }

  PetscCall(VecNorm(schur->right, NORM_2, &right));
  if (!schur->defect) PetscCall(VecDuplicate(schur->right, &schur->defect));
  PetscCall((transposed ? MatMultTranspose : MatMult)(schur->product, schur->solution, schur->defect));
  PetscCall(VecAXPY(schur->defect, -1, schur->right));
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

static PetscErrorCode Iterate(HpSchur *schur, bool transposed, int *steps, char failure[HP_FAILURE_SIZE])
{
  PetscInt taken;
  if (transposed) PetscCall(HpLevelsTurn(schur->ksp, true));
  PetscCall((transposed ? KSPSolveTranspose : KSPSolve)(schur->ksp, schur->right, schur->solution));
  if (transposed) PetscCall(HpLevelsTurn(schur->ksp, false));
  PetscCall(KSPGetIterationNumber(schur->ksp, &taken));
  *steps += (int)taken;
  return Verify(schur, transposed, failure);
}

PetscErrorCode HpSchurSolve(HpSchur *schur, bool transposed, double local[], int *steps, char failure[HP_FAILURE_SIZE])
{
  const HpSparse *sparse = &schur->sparse;
  if (IsDense(schur)) {
    ++*steps;
    return HpSharedSolve(&schur->shared, transposed, local);
  }
  PetscCall(Gather(schur, local, MPIU_SUM, schur->right));
  if (schur->method.floating >= 0)
    PetscCall(HpNumberingCentre(sparse->numbering, schur->method.floating, schur->right));
  PetscCall(Iterate(schur, transposed, steps, failure));
  PetscCall(Spread(schur, schur->solution));
  for (PetscInt n = 0; n < sparse->count; n++) local[sparse->unknowns[n]] = schur->values[n];
  return PETSC_SUCCESS;
}

PetscErrorCode HpSchurMultiply(HpSchur *schur, const double x[], double y[])
{
  if (IsDense(schur)) return HpSharedMultiply(&schur->shared, x, y);
  PetscCall(Gather(schur, x, MPI_REPLACE, schur->solution));
  PetscCall(MatMult(schur->sparse.matrix, schur->solution, schur->right));
  PetscCall(Spread(schur, schur->right));
  for (PetscInt n = 0; n < schur->sparse.count; n++)
    if (HpNumberingOwned(schur->sparse.numbering, schur->sparse.unknowns[n]) >= 0)
      y[schur->sparse.unknowns[n]] += schur->values[n];
  return PETSC_SUCCESS;
}
