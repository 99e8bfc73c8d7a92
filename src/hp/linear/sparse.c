#include "hp/linear/sparse.h"

PetscErrorCode HpSparseCreate(const HpNumbering *numbering, const bool kept[], HpSparse *sparse)
{
  const size_t room = numbering->touched + 1;
  PetscInt *owned;
  *sparse = (HpSparse){numbering};
  PetscCall(PetscMalloc1(numbering->owned + 1, &owned));
  for (PetscInt k = 0; k < numbering->touched; k++)
    if (HpNumberingOwned(numbering, k) >= 0) owned[HpNumberingOwned(numbering, k)] = kept[k] ? sparse->owned++ : -1;
  PetscCall(PetscLayoutCreateFromSizes(numbering->comm, sparse->owned, PETSC_DECIDE, 1, &sparse->layout));
  PetscCall(PetscLayoutGetRange(sparse->layout, &sparse->firstRow, NULL));
  PetscCall(PetscLayoutGetSize(sparse->layout, &sparse->total));
  if (!sparse->total) return PetscFree(owned);

  for (PetscInt n = 0; n < numbering->owned; n++) owned[n] += owned[n] < 0 ? 0 : sparse->firstRow;
  PetscCall(PetscMalloc6(room, &sparse->unknowns, room, &sparse->row, room, &sparse->rows, room, &sparse->offsets, room,
                         &sparse->repeats, room, &sparse->values));
  PetscCall(PetscSFBcastBegin(numbering->scatter, MPIU_INT, owned, sparse->row, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(numbering->scatter, MPIU_INT, owned, sparse->row, MPI_REPLACE));
  for (PetscInt k = 0; k < numbering->touched; k++)
    if (sparse->row[k] >= 0) {
      sparse->rows[sparse->count] = sparse->row[k];
      sparse->unknowns[sparse->count++] = k;
    }
  PetscCall(PetscSFCreate(numbering->comm, &sparse->scatter));
  PetscCall(
      PetscSFSetGraphLayout(sparse->scatter, sparse->layout, sparse->count, NULL, PETSC_COPY_VALUES, sparse->rows));
  return PetscFree(owned);
}

/* For each touched unknown, the last fronts that have it. */
typedef struct {
  HpSparse *sparse;
  const HpTree *tree;
  size_t *starts;
  int *fronts;
  PetscInt *seen;    /* for each touched unknown, the latest row among whose columns it is */
  PetscInt *columns; /* of the latest row */
  PetscInt count, stamp;
} Pattern;

static PetscErrorCode ListFronts(Pattern *pattern)
{
  const PetscInt touched = pattern->sparse->numbering->touched;
  for (int pass = 0; pass < 2; pass++) {
    for (int f = 0; f < pattern->tree->count; f++) {
      const HpFront *front = &pattern->tree->fronts[f];
      for (int n = front->inner; n < front->inner + front->outer && front->last; n++) {
        if (pass) pattern->fronts[pattern->starts[front->unknowns[n] + 1]++] = f;
        else pattern->starts[front->unknowns[n] + 2]++;
      }
    }
    for (PetscInt k = 0; k < touched && !pass; k++) pattern->starts[k + 2] += pattern->starts[k + 1];
    if (!pass) PetscCall(PetscMalloc1(pattern->starts[touched + 1] + 1, &pattern->fronts));
  }
  return PETSC_SUCCESS;
}

/* Lists the columns that this rank gives the row of unknowns[n]. False if they are those of the one before. */
static bool FindColumns(Pattern *pattern, PetscInt n)
{
  const HpSparse *sparse = pattern->sparse;
  const size_t *own = pattern->starts + sparse->unknowns[n];
  const size_t *last = pattern->starts + sparse->unknowns[n ? n - 1 : 0];
  if (n && own[1] - own[0] == last[1] - last[0] &&
      memcmp(pattern->fronts + own[0], pattern->fronts + last[0], (own[1] - own[0]) * sizeof(int)) == 0)
    return false;
  pattern->count = 0;
  pattern->stamp++;
  for (size_t f = own[0]; f < own[1]; f++) {
    const HpFront *front = &pattern->tree->fronts[pattern->fronts[f]];
    for (const PetscInt *k = front->unknowns + front->inner; k < front->unknowns + front->inner + front->outer; k++) {
      if (pattern->seen[*k] == pattern->stamp || sparse->row[*k] < 0) continue;
      pattern->seen[*k] = pattern->stamp;
      pattern->columns[pattern->count++] = sparse->row[*k];
    }
  }
  return true;
}

/* Each row's columns that have its own owner, and the others. Entries that two ranks share count twice. */
static PetscErrorCode Preallocate(Pattern *pattern, PetscLayout layout)
{
  HpSparse *sparse = pattern->sparse;
  PetscInt *local[2] = {sparse->rows, sparse->offsets}, *counts[2], near = 0;
  PetscMPIInt owner, lastOwner = -1;
  for (PetscInt n = 0; n < sparse->count; n++) {
    PetscCall(PetscLayoutFindOwner(layout, sparse->row[sparse->unknowns[n]], &owner));
    if (FindColumns(pattern, n) || owner != lastOwner) {
      near = 0;
      for (PetscInt k = 0; k < pattern->count; k++)
        near += pattern->columns[k] >= layout->range[owner] && pattern->columns[k] < layout->range[owner + 1];
    }
    lastOwner = owner;
    local[0][n] = near;
    local[1][n] = pattern->count - near;
  }

  PetscCall(PetscCalloc2(sparse->owned + 1, &counts[0], sparse->owned + 1, &counts[1]));
  for (int far = 0; far < 2; far++) {
    PetscCall(PetscSFReduceBegin(sparse->scatter, MPIU_INT, local[far], counts[far], MPI_SUM));
    PetscCall(PetscSFReduceEnd(sparse->scatter, MPIU_INT, local[far], counts[far], MPI_SUM));
    for (PetscInt n = 0; n < sparse->owned; n++)
      counts[far][n] = PetscMin(counts[far][n], far ? layout->N - sparse->owned : sparse->owned);
  }
  PetscCall(MatCreateAIJ(sparse->numbering->comm, sparse->owned, sparse->owned, layout->N, layout->N, 0, counts[0], 0,
                         counts[1], &sparse->matrix));
  return PetscFree2(counts[0], counts[1]);
}

/* A row that lies within the diagonal block is copied there whole. MatSetValues would search for each entry. */
static PetscErrorCode InsertRow(const Pattern *pattern, PetscInt row, const double zeros[])
{
  const HpSparse *sparse = pattern->sparse;
  const PetscInt count = pattern->count;
  const PetscInt own = row - sparse->firstRow;
  if (!count) return PETSC_SUCCESS;
  if (pattern->columns[0] < sparse->firstRow || pattern->columns[count - 1] >= sparse->firstRow + sparse->owned)
    return MatSetValues(sparse->matrix, 1, &row, count, pattern->columns, zeros, ADD_VALUES);
  for (PetscInt k = 0; k < count; k++) sparse->offsets[k] = pattern->columns[k] - sparse->firstRow;
  PetscCall(MatSetOption(sparse->diagonal, MAT_SORTED_FULL, PETSC_TRUE));
  PetscCall(MatSetValues(sparse->diagonal, 1, &own, count, sparse->offsets, zeros, INSERT_VALUES));
  return MatSetOption(sparse->diagonal, MAT_SORTED_FULL, PETSC_FALSE);
}

static PetscErrorCode InsertZeros(Pattern *pattern)
{
  HpSparse *sparse = pattern->sparse;
  double *zeros;
  PetscCall(MatGetDiagonalBlock(sparse->matrix, &sparse->diagonal));
  PetscCall(PetscCalloc1(sparse->count + 1, &zeros));
  for (PetscInt n = 0; n < sparse->count; n++) {
    if (FindColumns(pattern, n)) PetscCall(PetscSortInt(pattern->count, pattern->columns));
    PetscCall(InsertRow(pattern, sparse->row[sparse->unknowns[n]], zeros));
  }
  PetscCall(MatAssemblyBegin(sparse->matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(sparse->matrix, MAT_FINAL_ASSEMBLY));
  return PetscFree(zeros);
}

/* Lends the structure of the diagonal block, or takes it back. */
static PetscErrorCode AccessRows(HpSparse *sparse, bool lend)
{
  PetscInt rows;
  PetscBool done;
  return (lend ? MatGetRowIJ : MatRestoreRowIJ)(sparse->diagonal, 0, PETSC_FALSE, PETSC_FALSE, &rows, &sparse->starts,
                                                &sparse->columns, &done);
}

static PetscErrorCode FindRepeats(HpSparse *sparse)
{
  PetscCall(AccessRows(sparse, true));
  for (PetscInt r = 0; r < sparse->owned; r++) {
    const PetscInt *start = sparse->starts + r;
    sparse->repeats[r] =
        r > 0 && start[1] - start[0] == start[0] - start[-1] &&
        memcmp(sparse->columns + start[0], sparse->columns + start[-1], (start[1] - start[0]) * sizeof(PetscInt)) == 0;
  }
  return AccessRows(sparse, false);
}

PetscErrorCode HpSparseLayOut(HpSparse *sparse, const HpTree *tree)
{
  const size_t room = sparse->numbering->touched + 2;
  Pattern pattern = {sparse, tree};
  if (!sparse->total) return PETSC_SUCCESS;
  PetscCall(PetscCalloc3(room, &pattern.starts, room, &pattern.seen, room, &pattern.columns));
  PetscCall(ListFronts(&pattern));
  PetscCall(Preallocate(&pattern, sparse->layout));
  PetscCall(InsertZeros(&pattern));
  PetscCall(PetscFree(pattern.fronts));
  PetscCall(PetscFree3(pattern.starts, pattern.seen, pattern.columns));
  return FindRepeats(sparse);
}

PetscErrorCode HpSparseDestroy(HpSparse *sparse)
{
  PetscCall(MatDestroy(&sparse->matrix));
  PetscCall(PetscLayoutDestroy(&sparse->layout));
  PetscCall(PetscSFDestroy(&sparse->scatter));
  return PetscFree6(sparse->unknowns, sparse->row, sparse->rows, sparse->offsets, sparse->repeats, sparse->values);
}

PetscErrorCode HpSparseBegin(HpSparse *sparse)
{
  if (!sparse->matrix) return PETSC_SUCCESS;
  PetscCall(MatZeroEntries(sparse->matrix));
  PetscCall(AccessRows(sparse, true));
  return MatSeqAIJGetArray(sparse->diagonal, &sparse->entries);
}

/* Adds to one row of the diagonal block. MatSetValues would search for every entry, which takes longer than computing
 * it; here the rows of a mesh point share one pass over their columns. */
static void AddOwned(HpSparse *sparse, PetscInt row, bool follows, int count, const PetscInt columns[],
                     const double values[])
{
  const PetscInt start = sparse->starts[row - sparse->firstRow];
  const PetscInt *present = sparse->columns + start;
  double *entries = sparse->entries + start;
  const PetscInt length = sparse->starts[row - sparse->firstRow + 1] - start;
  const PetscInt stride = PetscMax(1, length / PetscMax(count, 1) / 4); /* an extra's row may be very long */
  if (!follows || !sparse->repeats[row - sparse->firstRow])
    for (PetscInt k = 0, place = 0; k < count; sparse->offsets[k++] = place++) {
      const PetscInt wanted = columns[k] - sparse->firstRow;
      for (PetscInt leap = stride; leap > 1; leap /= 2)
        while (place + leap < length && present[place + leap] <= wanted) place += leap;
      while (present[place] < wanted) place++;
    }
  for (int k = 0; k < count; k++) entries[sparse->offsets[k]] += values[k];
}

static const double *CopyRow(const HpSquare *block, int row, double values[])
{
  const size_t stride = block->stride;
  for (int j = 0; j < block->size; j++)
    values[j] = block->single ? ((const float *)block->entries)[row + stride * j]
                              : ((const double *)block->entries)[row + stride * j];
  return values;
}

PetscErrorCode HpSparseAdd(HpSparse *sparse, const PetscInt unknowns[], const HpSquare *block)
{
  const int count = block->size;
  PetscInt *rows = sparse->rows;
  int from = 0; /* the owned rows lie from here to before `to` */
  int to = 0;
  for (int n = 0; n < count; n++) {
    rows[n] = sparse->row[unknowns[n]];
    from += rows[n] < sparse->firstRow;
    to += rows[n] < sparse->firstRow + sparse->owned;
  }
  for (int n = 0; n < count; n++) {
    const double *values = CopyRow(block, n, sparse->values);
    if (n < from || n >= to) {
      PetscCall(MatSetValues(sparse->matrix, 1, rows + n, count, rows, values, ADD_VALUES));
      continue;
    }
    AddOwned(sparse, rows[n], n > from && rows[n] == rows[n - 1] + 1, to - from, rows + from, values + from);
    if (from > 0) PetscCall(MatSetValues(sparse->matrix, 1, rows + n, from, rows, values, ADD_VALUES));
    if (to < count)
      PetscCall(MatSetValues(sparse->matrix, 1, rows + n, count - to, rows + to, values + to, ADD_VALUES));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpSparseEnd(HpSparse *sparse)
{
  if (!sparse->matrix) return PETSC_SUCCESS;
  PetscCall(MatSeqAIJRestoreArray(sparse->diagonal, &sparse->entries));
  PetscCall(AccessRows(sparse, false));
  PetscCall(MatAssemblyBegin(sparse->matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(sparse->matrix, MAT_FINAL_ASSEMBLY);
}
