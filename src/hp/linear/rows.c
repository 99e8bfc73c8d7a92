#include "hp/linear/rows.h"

#include <petsc/private/hashseti.h>

static bool IsOwned(const HpTouchedRows *rows, PetscInt global)
{
  return global >= rows->first && global < rows->first + rows->owned;
}

static PetscErrorCode Borrow(HpTouchedRows *rows, MatReuse reuse)
{
  PetscInt size;
  IS all;
  if (!rows->borrowed) return PETSC_SUCCESS;
  PetscCall(MatGetSize(rows->matrix, NULL, &size));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, size, 0, 1, &all));
  PetscCall(MatCreateSubMatrices(rows->matrix, 1, &rows->borrowed, &all, reuse, &rows->copy));
  return ISDestroy(&all);
}

/* The matrix that has a row, and its number there. */
static PetscErrorCode Find(const HpTouchedRows *rows, PetscInt global, Mat *matrix, PetscInt *row)
{
  *matrix = rows->matrix;
  *row = global;
  if (IsOwned(rows, global)) return PETSC_SUCCESS;
  *matrix = rows->copy[0];
  return ISLocate(rows->borrowed, global, row);
}

/* On one rank there is no list. */
static PetscErrorCode ListBorrowed(HpTouchedRows *rows, PetscInt count, const PetscInt touched[])
{
  PetscInt *list, borrowed = 0;
  int ranks;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)rows->matrix), &ranks));
  if (ranks == 1) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(count + 1, &list));
  for (PetscInt n = 0; n < count; n++)
    if (!IsOwned(rows, touched[n])) list[borrowed++] = touched[n];
  return ISCreateGeneral(PETSC_COMM_SELF, borrowed, list, PETSC_OWN_POINTER, &rows->borrowed);
}

/* Reads a row with its global columns. */
static PetscErrorCode ReadGlobal(HpTouchedRows *rows, PetscInt global)
{
  const PetscInt *columns;
  const double *values;
  PetscInt row, length;
  Mat matrix;
  PetscCall(Find(rows, global, &matrix, &row));
  PetscCall(MatGetRow(matrix, row, &length, &columns, &values));
  if ((size_t)length >= rows->capacity) {
    rows->capacity = 2 * (size_t)length + 1;
    rows->length = -1;
    PetscCall(PetscFree3(rows->global, rows->columns, rows->values));
    PetscCall(
        PetscMalloc3(rows->capacity, &rows->global, rows->capacity, &rows->columns, rows->capacity, &rows->values));
  }
  rows->repeats = length == rows->length && memcmp(columns, rows->global, length * sizeof(PetscInt)) == 0;
  rows->length = length;
  if (!rows->repeats) PetscCall(PetscArraycpy(rows->global, columns, length));
  PetscCall(PetscArraycpy(rows->values, values, length));
  return MatRestoreRow(matrix, row, &length, &columns, &values);
}

static PetscErrorCode ListOthers(HpTouchedRows *rows, PetscInt count, const PetscInt touched[])
{
  PetscHSetI others;
  PetscInt found = 0;
  PetscCall(PetscHSetICreate(&others));
  for (PetscInt n = 0; n < count && rows->borrowed; n++) {
    PetscCall(ReadGlobal(rows, touched[n]));
    for (PetscInt k = 0; k < rows->length && !rows->repeats; k++)
      if (!IsOwned(rows, rows->global[k])) PetscCall(PetscHSetIAdd(others, rows->global[k]));
    if (!IsOwned(rows, touched[n])) PetscCall(PetscHSetIAdd(others, touched[n]));
  }
  PetscCall(PetscHSetIGetSize(others, &rows->size));
  PetscCall(PetscMalloc1(rows->size + 1, &rows->others));
  PetscCall(PetscHSetIGetElems(others, &found, rows->others));
  PetscCall(PetscSortInt(found, rows->others));
  while (rows->below < found && rows->others[rows->below] < rows->first) rows->below++;
  rows->size += rows->owned;
  rows->length = -1;
  return PetscHSetIDestroy(&others);
}

static PetscInt Global(const HpTouchedRows *rows, PetscInt local)
{
  if (local < rows->below) return rows->others[local];
  return local < rows->below + rows->owned ? rows->first + local - rows->below : rows->others[local - rows->owned];
}

static PetscErrorCode CreateScatter(HpTouchedRows *rows)
{
  PetscLayout layout;
  PetscInt *all;
  PetscCall(MatGetLayouts(rows->matrix, &layout, NULL));
  PetscCall(PetscMalloc1(rows->size + 1, &all));
  for (PetscInt n = 0; n < rows->size; n++) all[n] = Global(rows, n);
  PetscCall(PetscSFCreate(PetscObjectComm((PetscObject)rows->matrix), &rows->scatter));
  PetscCall(PetscSFSetGraphLayout(rows->scatter, layout, rows->size, NULL, PETSC_COPY_VALUES, all));
  return PetscFree(all);
}

PetscErrorCode HpTouchedRowsCreate(Mat matrix, PetscInt count, const PetscInt touched[], HpTouchedRows *rows)
{
  *rows = (HpTouchedRows){matrix};
  PetscCall(MatGetOwnershipRange(matrix, &rows->first, NULL));
  PetscCall(MatGetLocalSize(matrix, &rows->owned, NULL));
  PetscCall(ListBorrowed(rows, count, touched));
  PetscCall(Borrow(rows, MAT_INITIAL_MATRIX));
  PetscCall(ListOthers(rows, count, touched));
  return CreateScatter(rows);
}

PetscErrorCode HpTouchedRowsDestroy(HpTouchedRows *rows)
{
  if (rows->copy) PetscCall(MatDestroySubMatrices(1, &rows->copy));
  PetscCall(ISDestroy(&rows->borrowed));
  PetscCall(PetscSFDestroy(&rows->scatter));
  PetscCall(PetscFree(rows->others));
  return PetscFree3(rows->global, rows->columns, rows->values);
}

PetscErrorCode HpTouchedRowsUpdate(HpTouchedRows *rows)
{
  return Borrow(rows, MAT_REUSE_MATRIX);
}

PetscInt HpTouchedRowsLocal(const HpTouchedRows *rows, PetscInt global)
{
  PetscInt low = 0;
  PetscInt high = rows->size - rows->owned;
  if (IsOwned(rows, global)) return rows->below + global - rows->first;
  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;
    if (rows->others[middle] <= global) low = middle;
    else high = middle;
  }
  return low < rows->below ? low : low + rows->owned;
}

PetscErrorCode HpTouchedRowsRead(HpTouchedRows *rows, PetscInt local)
{
  PetscCall(ReadGlobal(rows, Global(rows, local)));
  for (PetscInt k = 0; k < rows->length && !rows->repeats; k++)
    rows->columns[k] = HpTouchedRowsLocal(rows, rows->global[k]);
  return PETSC_SUCCESS;
}

PetscErrorCode HpTouchedRowsSpread(const HpTouchedRows *rows, Vec vector, double local[])
{
  const double *array;
  PetscCall(VecGetArrayRead(vector, &array));
  PetscCall(PetscSFBcastBegin(rows->scatter, MPIU_SCALAR, array, local, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(rows->scatter, MPIU_SCALAR, array, local, MPI_REPLACE));
  return VecRestoreArrayRead(vector, &array);
}

PetscErrorCode HpTouchedRowsCollect(const HpTouchedRows *rows, const double local[], Vec vector)
{
  double *array;
  PetscCall(VecSet(vector, 0));
  PetscCall(VecGetArray(vector, &array));
  PetscCall(PetscSFReduceBegin(rows->scatter, MPIU_SCALAR, local, array, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(rows->scatter, MPIU_SCALAR, local, array, MPIU_SUM));
  return VecRestoreArray(vector, &array);
}
