#include "hp/linear/shared.h"

/* So few rows cost next to nothing, and the square of so many still fits MPI's count. */
enum { FEW_ROWS = 400, MOST_ROWS = 40000 };
/* The most rows, over those that the fullest rank has. That admits about four ranks. */
static const double mostExcess = 2.2;

static PetscErrorCode Serves(const HpSparse *rows, bool *serves)
{
  double fullest = (double)rows->count;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fullest, 1, MPI_DOUBLE, MPI_MAX, rows->numbering->comm));
  *serves = (double)rows->total <= fmin(fmax(FEW_ROWS, mostExcess * fullest), MOST_ROWS);
  return PETSC_SUCCESS;
}

PetscErrorCode HpSharedCreate(const HpSparse *rows, const HpTree *own, HpShared *shared)
{
  bool serves;
  *shared = (HpShared){rows};
  PetscCall(Serves(rows, &serves));
  if (!serves) return PETSC_SUCCESS;

  const int size = (int)rows->total;
  PetscCall(PetscMalloc3(rows->count + 1, &shared->places, size, &shared->x, size, &shared->y));
  PetscCall(PetscNew(&shared->tree.fronts));
  HpFront *front = &shared->tree.fronts[shared->tree.count++];
  *front = (HpFront){size, 0, {-1, -1}, true};
  PetscCall(PetscMalloc2(size, &front->unknowns, 1, &front->places));
  for (int n = 0; n < size; n++) front->unknowns[n] = n;
  if (own->count == 0) return PETSC_SUCCESS;

  const HpFront *last = &own->fronts[own->count - 1];
  for (int n = 0; n < last->outer; n++) shared->places[n] = (int)rows->row[last->unknowns[last->inner + n]];
  return PETSC_SUCCESS;
}

PetscErrorCode HpSharedDestroy(HpShared *shared)
{
  PetscCall(HpFactorsDestroy(&shared->factors));
  PetscCall(HpTreeDestroy(&shared->tree));
  return PetscFree3(shared->places, shared->x, shared->y);
}

PetscErrorCode HpSharedBegin(HpShared *shared, bool single)
{
  HpFactors *factors = &shared->factors;
  if (factors->kernels != FrontKernelsOf(single)) {
    PetscCall(HpFactorsDestroy(factors));
    PetscCall(HpFactorsCreate(&shared->tree, single, factors));
  }
  PetscCall(HpFactorsBegin(factors));
  HpFactorsSum(factors, 0);
  return PETSC_SUCCESS;
}

void HpSharedSet(HpShared *shared, const DenseFront *last)
{
  const HpFactors *factors = &shared->factors;
  factors->kernels->sum(factors->fronts, 1, &(DenseRest){last, shared->places}, factors->room);
}

PetscErrorCode HpSharedFactorise(HpShared *shared, bool *singular)
{
  const HpFactors *factors = &shared->factors;
  const DenseFront *front = factors->fronts;
  MPI_Comm comm = shared->rows->numbering->comm;
  MPI_Datatype type = factors->kernels->bytes == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, front->lu, front->inner * front->inner, type, MPI_SUM, comm));
  int failed = !factors->kernels->eliminate(front, factors->room);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, comm));
  *singular = failed;
  return PETSC_SUCCESS;
}

/* Sets shared->x to the sum of the ranks' values, or to those of the rows' owners. */
static PetscErrorCode Collect(HpShared *shared, const double local[], bool ownedOnly)
{
  const HpSparse *rows = shared->rows;
  PetscCall(PetscArrayzero(shared->x, rows->total));
  for (PetscInt n = 0; n < rows->count; n++) {
    const PetscInt k = rows->unknowns[n];
    if (!ownedOnly || HpNumberingOwned(rows->numbering, k) >= 0) shared->x[rows->row[k]] = local[k];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, shared->x, (int)rows->total, MPI_DOUBLE, MPI_SUM, rows->numbering->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode HpSharedSolve(HpShared *shared, bool transposed, double local[])
{
  const HpSparse *rows = shared->rows;
  PetscCall(Collect(shared, local, false));
  HpFactorsForward(&shared->factors, transposed, shared->x);
  HpFactorsBackward(&shared->factors, transposed, shared->x);
  for (PetscInt n = 0; n < rows->count; n++) local[rows->unknowns[n]] = shared->x[rows->row[rows->unknowns[n]]];
  return PETSC_SUCCESS;
}

PetscErrorCode HpSharedMultiply(HpShared *shared, const double x[], double y[])
{
  const HpSparse *rows = shared->rows;
  PetscCall(Collect(shared, x, true));
  PetscCall(PetscArrayzero(shared->y, rows->total));
  HpFactorsMultiply(&shared->factors, shared->x, shared->y);
  for (PetscInt n = 0; n < rows->count; n++) {
    const PetscInt k = rows->unknowns[n];
    if (HpNumberingOwned(rows->numbering, k) >= 0) y[k] += shared->y[rows->row[k]];
  }
  return PETSC_SUCCESS;
}
