#include "hp/mesh/slices.h"

static PetscErrorCode Move(PetscSF forest, MPI_Datatype type, int width, const void *from, void *to, bool toSlices)
{
  MPI_Datatype entry = type;
  if (width > 1) {
    PetscCallMPI(MPI_Type_contiguous(width, type, &entry));
    PetscCallMPI(MPI_Type_commit(&entry));
  }
  if (toSlices) {
    PetscCall(PetscSFReduceBegin(forest, entry, from, to, MPI_REPLACE));
    PetscCall(PetscSFReduceEnd(forest, entry, from, to, MPI_REPLACE));
  } else {
    PetscCall(PetscSFBcastBegin(forest, entry, from, to, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(forest, entry, from, to, MPI_REPLACE));
  }
  if (width > 1) PetscCallMPI(MPI_Type_free(&entry));
  return PETSC_SUCCESS;
}

PetscErrorCode HpSlicesCollect(const HpSlices *slices, MPI_Datatype type, int width, const void *held, void *slice)
{
  return Move(slices->forest, type, width, held, slice, true);
}

PetscErrorCode HpSlicesSpread(const HpSlices *slices, MPI_Datatype type, int width, const void *slice, void *held)
{
  return Move(slices->forest, type, width, slice, held, false);
}

/* Replaces the forest of items by that of their entries. */
static PetscErrorCode LinkEntries(MPI_Comm comm, const HpItems *items, HpSlices *slices)
{
  const PetscSFNode *homes;
  PetscSFNode *entries;
  PetscInt *offsets, *starts, held = 0;
  PetscCall(PetscCalloc1(slices->count + 1, &slices->sizes));
  PetscCall(PetscMalloc2(slices->count + 1, &offsets, items->count + 1, &starts));
  PetscCall(HpSlicesCollect(slices, MPI_INT, 1, items->sizes, slices->sizes));
  slices->size = 0;
  for (int k = 0; k < slices->count; k++) {
    offsets[k] = (PetscInt)slices->size;
    slices->size += slices->sizes[k];
  }
  PetscCall(HpSlicesSpread(slices, MPIU_INT, 1, offsets, starts));

  for (int k = 0; k < items->count; k++) held += items->sizes[k];
  PetscCall(PetscMalloc1(held + 1, &entries));
  PetscCall(PetscSFGetGraph(slices->forest, NULL, NULL, NULL, &homes));
  held = 0;
  for (int k = 0; k < items->count; k++)
    for (int n = 0; n < items->sizes[k]; n++) entries[held++] = (PetscSFNode){homes[k].rank, starts[k] + n};
  PetscCall(PetscSFDestroy(&slices->forest));
  PetscCall(PetscSFCreate(comm, &slices->forest));
  PetscCall(PetscSFSetGraph(slices->forest, (PetscInt)slices->size, held, NULL, PETSC_OWN_POINTER, entries,
                            PETSC_OWN_POINTER));
  return PetscFree2(offsets, starts);
}

PetscErrorCode HpSlicesCreate(MPI_Comm comm, const HpItems *items, HpSlices *slices)
{
  PetscLayout layout;
  PetscInt *numbers;
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  const PetscInt count = !items->gathered ? PETSC_DECIDE : rank ? 0 : items->total;
  PetscCall(PetscLayoutCreateFromSizes(comm, count, items->total, 1, &layout));
  *slices = (HpSlices){(int)layout->rstart, (int)layout->n, .size = layout->n};
  PetscCall(PetscMalloc1(items->count + 1, &numbers));
  for (int k = 0; k < items->count; k++) numbers[k] = items->numbers[k];
  PetscCall(PetscSFCreate(comm, &slices->forest));
  PetscCall(PetscSFSetGraphLayout(slices->forest, layout, items->count, NULL, PETSC_COPY_VALUES, numbers));
  PetscCall(PetscFree(numbers));
  PetscCall(PetscLayoutDestroy(&layout));

  if (items->sizes) PetscCall(LinkEntries(comm, items, slices));
  PetscCallMPI(MPI_Scan(&slices->size, &slices->start, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&slices->size, &slices->total, 1, MPI_INT64_T, MPI_SUM, comm));
  slices->start -= slices->size;
  return PETSC_SUCCESS;
}

PetscErrorCode HpSlicesDestroy(HpSlices *slices)
{
  PetscCall(PetscFree(slices->sizes));
  return PetscSFDestroy(&slices->forest);
}

PetscErrorCode HpSlicesRelay(HpSlices *source, HpSlices *target, MPI_Datatype type, const void *from, void *to)
{
  char *slice;
  int size;
  PetscCallMPI(MPI_Type_size(type, &size));
  PetscCall(PetscMalloc1(size * source->size + 1, &slice));
  PetscCall(HpSlicesCollect(source, type, 1, from, slice));
  PetscCall(HpSlicesSpread(target, type, 1, slice, to));
  PetscCall(PetscFree(slice));
  PetscCall(HpSlicesDestroy(source));
  return HpSlicesDestroy(target);
}
