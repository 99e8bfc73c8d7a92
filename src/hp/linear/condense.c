#include "hp/linear/condense.h"

#include "base/event.h"

static PetscInt LocalSize(const HpNumbering *numbering)
{
  return numbering->touched + numbering->inner;
}

PetscErrorCode HpCondensedCreate(const HpNumbering *numbering, const HpMethod *method, HpCondensed *condensed)
{
  *condensed = (HpCondensed){.numbering = numbering};
  PetscCall(PetscMalloc1(2 * (size_t)LocalSize(numbering) + 1, &condensed->local));
  PetscCall(HpTreeCreate(numbering, method->kind == HP_NESTED, &condensed->tree));
  return HpSchurCreate(numbering, &condensed->tree, method, &condensed->schur);
}

PetscErrorCode HpCondensedSetPrecision(HpCondensed *condensed, bool single)
{
  condensed->single = single;
  return HpFactorsDestroy(&condensed->factors);
}

PetscErrorCode HpCondensedDestroy(HpCondensed *condensed)
{
  PetscCall(HpSchurDestroy(&condensed->schur));
  PetscCall(HpFactorsDestroy(&condensed->factors));
  PetscCall(HpTreeDestroy(&condensed->tree));
  return PetscFree(condensed->local);
}

PetscErrorCode HpCondensedBegin(HpCondensed *condensed)
{
  condensed->singular = false;
  condensed->next = 0;
  if (!condensed->factors.store) PetscCall(HpFactorsCreate(&condensed->tree, condensed->single, &condensed->factors));
  PetscCall(HpFactorsBegin(&condensed->factors));
  return HpSchurBegin(&condensed->schur, condensed->single);
}

static PetscErrorCode Eliminate(HpCondensed *condensed)
{
  const HpFront *front = &condensed->tree.fronts[condensed->next];
  const DenseFront *dense = &condensed->factors.fronts[condensed->next++];
  condensed->singular |= !condensed->factors.kernels->eliminate(dense, condensed->factors.room);
  return front->last ? HpSchurAdd(&condensed->schur, front, dense, condensed->single) : PETSC_SUCCESS;
}

PetscErrorCode HpCondensedAddCell(HpCondensed *condensed, const HpCellMatrix *matrix)
{
  const HpTree *tree = &condensed->tree;
  const HpFactors *factors = &condensed->factors;
  factors->kernels->load(&factors->fronts[condensed->next], matrix->entries, matrix->stride);
  PetscCall(Eliminate(condensed));
  while (condensed->next < tree->count && tree->fronts[condensed->next].children[0] >= 0) {
    HpFactorsSum(factors, condensed->next);
    PetscCall(Eliminate(condensed));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedEnd(HpCondensed *condensed)
{
  int singular = condensed->singular;
  PetscCall(HpFactorsEnd(&condensed->factors));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &singular, 1, MPI_INT, MPI_MAX, condensed->numbering->comm));
  condensed->singular = singular;
  PetscCall(HpSchurEnd(&condensed->schur));
  if (!singular) TimedCall(EVENT_SKELETON, HpSchurFactorise(&condensed->schur, &condensed->singular));
  return PETSC_SUCCESS;
}

PetscErrorCode HpCondensedMultiply(HpCondensed *condensed, Vec x, Vec y)
{
  const HpNumbering *numbering = condensed->numbering;
  double *local = condensed->local;
  double *sum = local + LocalSize(numbering);
  double *out;
  const double *in;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(HpNumberingSpread(numbering, in, local));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscArrayzero(sum, LocalSize(numbering)));
  HpFactorsMultiply(&condensed->factors, local, sum);
  if (condensed->schur.sparse.total) PetscCall(HpSchurMultiply(&condensed->schur, local, sum));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(HpNumberingCollect(numbering, sum, out));
  return VecRestoreArrayWrite(y, &out);
}

/* condensed->local brings this rank's part of the right-hand side, and takes the solution. */
static PetscErrorCode SolveLocal(HpCondensed *condensed, bool transposed, bool *failed)
{
  *failed = condensed->singular;
  snprintf(condensed->failure, sizeof condensed->failure, "%s", *failed ? "the matrix is singular" : "");
  if (*failed) return PETSC_SUCCESS;
  HpFactorsForward(&condensed->factors, transposed, condensed->local);
  if (condensed->schur.sparse.total)
    TimedCall(EVENT_SKELETON, HpSchurSolve(&condensed->schur, transposed, condensed->local, &condensed->linearSteps,
                                           condensed->failure));
  else condensed->linearSteps++;
  *failed = condensed->failure[0];
  HpFactorsBackward(&condensed->factors, transposed, condensed->local);
  return PETSC_SUCCESS;
}

/* For single precision the right-hand side is scaled into its range. */
PetscErrorCode HpCondensedSolve(HpCondensed *condensed, bool transposed, Vec y, Vec x, bool *failed)
{
  const HpNumbering *numbering = condensed->numbering;
  double *local = condensed->local, *out, size = 1;
  const double *in;
  if (condensed->single) PetscCall(VecNorm(y, NORM_INFINITY, &size));
  if (!isnormal(size)) size = 1;
  const double inverse = 1 / size;
  PetscCall(VecGetArrayRead(y, &in));
  for (PetscInt k = 0; k < LocalSize(numbering); k++)
    local[k] = HpNumberingOwned(numbering, k) < 0 ? 0 : inverse * in[HpNumberingOwned(numbering, k)];
  PetscCall(VecRestoreArrayRead(y, &in));
  PetscCall(SolveLocal(condensed, transposed, failed));
  PetscCall(VecGetArrayWrite(x, &out));
  for (PetscInt k = 0; k < LocalSize(numbering); k++)
    if (HpNumberingOwned(numbering, k) >= 0) out[HpNumberingOwned(numbering, k)] = size * local[k];
  return VecRestoreArrayWrite(x, &out);
}
