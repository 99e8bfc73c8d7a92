#include "output/formats/format.h"

bool FieldIsChosen(const Folder *folder, const OutputField *field)
{
  if (!folder->fields.names) return !field->onRequest;
  for (char *const *name = folder->fields.names; *name; name++)
    if (strcmp(*name, field->name) == 0) return true;
  return false;
}

PetscErrorCode TallyShare(MPI_Comm comm, Tally *tally)
{
  PetscCallMPI(MPI_Scan(tally->own, tally->before, COUNTS, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(tally->own, tally->total, COUNTS, MPI_INT64_T, MPI_SUM, comm));
  for (int k = 0; k < COUNTS; k++) tally->before[k] -= tally->own[k];
  return PETSC_SUCCESS;
}

PetscErrorCode TallyStream(const Tally *tally, Counted counted, size_t bytes, SharedFile *file, int64_t offset,
                           Stream *stream)
{
  const int64_t each = (int64_t)bytes;
  return StreamCreate(file, offset + each * tally->before[counted], each * tally->own[counted], stream);
}

size_t TallyIndexWidth(const Tally *tally, const FieldSettings *settings)
{
  const bool few = tally->total[COUNT_POINTS] <= INT32_MAX && tally->total[COUNT_LINKS] <= INT32_MAX;
  return settings->single && few ? sizeof(int32_t) : sizeof(int64_t);
}
