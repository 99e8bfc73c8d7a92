#include "hp/linear/multiplier.h"

#include "hp/algebra/dense.h"

typedef struct {
  const HpSparse *sparse;
  double *gathered; /* x in the columns of one row */

  /* On several ranks: the block of the columns that others own, and x there. */
  Mat offDiagonal;
  Vec ghosts, part; /* the second lends y's own entries */
  VecScatter scatter;
} Multiplier;

static PetscErrorCode MultiplyDiagonal(const Multiplier *multiplier, const double x[], double y[])
{
  const HpSparse *sparse = multiplier->sparse;
  const PetscInt *starts, *columns;
  const double *entries;
  PetscInt rows;
  PetscBool done;
  PetscCall(MatGetRowIJ(sparse->diagonal, 0, PETSC_FALSE, PETSC_FALSE, &rows, &starts, &columns, &done));
  PetscCall(MatSeqAIJGetArrayRead(sparse->diagonal, &entries));
  for (PetscInt row = 0, end = 1; row < rows; row = end++) {
    const int length = (int)(starts[row + 1] - starts[row]);
    while (end < rows && sparse->repeats[end]) end++;
    for (int k = 0; k < length; k++) multiplier->gathered[k] = x[columns[starts[row] + k]];
    DenseMultiplyRow(length, (int)(end - row), multiplier->gathered, entries + starts[row], y + row);
  }
  PetscCall(MatSeqAIJRestoreArrayRead(sparse->diagonal, &entries));
  return MatRestoreRowIJ(sparse->diagonal, 0, PETSC_FALSE, PETSC_FALSE, &rows, &starts, &columns, &done);
}

static PetscErrorCode Multiply(Mat shell, Vec x, Vec y)
{
  Multiplier *own;
  const double *in;
  double *out;
  PetscCall(MatShellGetContext(shell, &own));
  if (own->scatter) PetscCall(VecScatterBegin(own->scatter, x, own->ghosts, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(MultiplyDiagonal(own, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  if (!own->scatter) return PETSC_SUCCESS;

  PetscCall(VecScatterEnd(own->scatter, x, own->ghosts, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetLocalVector(y, own->part));
  PetscCall(MatMultAdd(own->offDiagonal, own->ghosts, own->part, own->part));
  return VecRestoreLocalVector(y, own->part);
}

static PetscErrorCode MultiplyTransposed(Mat shell, Vec x, Vec y)
{
  Multiplier *own;
  PetscCall(MatShellGetContext(shell, &own));
  return MatMultTranspose(own->sparse->matrix, x, y);
}

static PetscErrorCode Destroy(Mat shell)
{
  Multiplier *own;
  PetscCall(MatShellGetContext(shell, &own));
  PetscCall(VecScatterDestroy(&own->scatter));
  PetscCall(VecDestroy(&own->ghosts));
  PetscCall(VecDestroy(&own->part));
  PetscCall(PetscFree(own->gathered));
  return PetscFree(own);
}

static PetscErrorCode CreateScatter(Multiplier *own)
{
  const PetscInt *columns;
  PetscInt count;
  IS wanted;
  Vec x;
  PetscCall(MatMPIAIJGetSeqAIJ(own->sparse->matrix, NULL, &own->offDiagonal, &columns));
  PetscCall(MatCreateVecs(own->offDiagonal, &own->ghosts, &own->part));
  PetscCall(VecGetSize(own->ghosts, &count));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, columns, PETSC_COPY_VALUES, &wanted));
  PetscCall(MatCreateVecs(own->sparse->matrix, &x, NULL));
  PetscCall(VecScatterCreate(x, wanted, own->ghosts, NULL, &own->scatter));
  PetscCall(VecDestroy(&x));
  return ISDestroy(&wanted);
}

PetscErrorCode HpMultiplierCreate(const HpSparse *sparse, Mat *shell)
{
  Multiplier *own;
  PetscCall(PetscNew(&own));
  own->sparse = sparse;
  PetscCall(PetscMalloc1(sparse->owned + 1, &own->gathered));
  if (sparse->diagonal != sparse->matrix) PetscCall(CreateScatter(own));
  PetscCall(MatCreateShell(sparse->numbering->comm, sparse->owned, sparse->owned, PETSC_DETERMINE, PETSC_DETERMINE, own,
                           shell));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyTransposed));
  return MatShellSetOperation(*shell, MATOP_DESTROY, (void (*)(void))Destroy);
}
