#include "output/fields.h"

#include "base/memory.h"
#include "output/formats/format.h"
#include "output/frames.h"

enum { LIST_SIZE = 640 };

static PetscErrorCode RefuseName(const Folder *folder, const char *name, int count, const OutputField fields[])
{
  char list[LIST_SIZE] = "";
  for (int f = 0; f < count; f++)
    snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", f ? ", " : "", fields[f].name);
  InputCheck(false, "%s: this case has no field '%s'; it has %s", folder->fields.where, name, list);
}

PetscErrorCode FieldsOffer(const Folder *folder, int count, const OutputField fields[])
{
  for (char *const *name = folder->fields.names; name && *name; name++) {
    int f = 0;
    while (f < count && strcmp(fields[f].name, *name) != 0) f++;
    if (f == count) return RefuseName(folder, *name, count, fields);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(FieldFile **file)
{
  for (int f = 0; f < (*file)->fieldCount; f++) PetscCall(StreamDestroy(&(*file)->columns[f].stream));
  PetscCall(StreamDestroy(&(*file)->points));
  PetscCall(PetscFree((*file)->columns));
  return PetscFree(*file);
}

/* `given` has the time, the piece and its fields. */
static PetscErrorCode Open(Folder *folder, const FieldFile *given, FieldFile **opened)
{
  char name[FILE_NAME_SIZE];
  const FieldFormat format = folder->fields.format;
  PetscCall(FieldsOffer(folder, given->fieldCount, given->fields));
  PetscCall(PetscNew(opened));
  FieldFile *file = *opened;
  *file = *given;
  file->folder = folder;
  file->started = MPI_Wtime();
  PetscCall(PetscCalloc1(file->fieldCount, &file->columns));

  PetscErrorCode code = SharedFileOpen(folder, FramesFileName(format, folder->frameCount, name), NULL, &file->shared);
  if (!code) {
    code = FormatOf(format)->begin(file);
    if (code) code = SharedFileClose(&file->shared, code);
  }
  if (code) PetscCall(Destroy(opened));
  return code;
}

PetscErrorCode FieldFileOpenCells(Folder *folder, double time, const CellPiece *piece, FieldFile **file)
{
  const FieldFile given = {.time = time, .mesh = *piece, .fieldCount = piece->fieldCount, .fields = piece->fields};
  return Open(folder, &given, file);
}

PetscErrorCode FieldFileOpenGrid(Folder *folder, double time, const GridPiece *piece, FieldFile **file)
{
  const FieldFile given = {
      .time = time, .onGrid = true, .grid = *piece, .fieldCount = piece->fieldCount, .fields = piece->fields};
  return Open(folder, &given, file);
}

void FieldFileAddPoint(FieldFile *file, const double position[3])
{
  for (int d = 0; d < 3; d++) StreamPut(&file->points, &position[d], sizeof *position);
}

static inline void PutValues(Stream *stream, bool single, size_t count, const double values[])
{
  if (single)
    for (size_t i = 0; i < count; i++) StreamPut(stream, &(float){(float)values[i]}, sizeof(float));
  else
    for (size_t i = 0; i < count; i++) StreamPut(stream, &values[i], sizeof(double));
}

void FieldFileAddValues(FieldFile *file, int field, size_t count, const double values[])
{
  Column *column = &file->columns[field];
  const bool single = file->folder->fields.single;
  if (!column->stream.buffer) return;
  if (!file->cut || !file->fields[field].onCells) {
    PutValues(&column->stream, single, count, values);
    return;
  }
  const size_t components = file->fields[field].components;
  for (size_t i = 0; i < count && column->cell < file->mesh.count; i += components)
    for (int pieces = LatticePieces(file->mesh.cells[column->cell++]); pieces > 0; pieces--)
      PutValues(&column->stream, single, components, values + i);
}

static PetscErrorCode FinishStreams(FieldFile *file)
{
  bool whole = StreamFinish(&file->points);
  for (int f = 0; f < file->fieldCount; f++) whole = StreamFinish(&file->columns[f].stream) && whole;
  ErrorCheck(PETSC_ERR_PLIB, whole, "%s: the piece differs from what was announced", file->shared.part.path);
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteRest(FieldFile *file)
{
  const size_t width = ValueWidth(&file->folder->fields);
  PetscCall(ErrorAgree(file->folder->comm, FinishStreams(file)));
  for (const Column *column = file->columns; column < file->columns + file->fieldCount; column++)
    if (column->block.rank > 0)
      PetscCall(BlockWrite(&column->block, width, column->stream.buffer, &file->shared, column->offset));
  return PETSC_SUCCESS;
}

static PetscErrorCode AddFrame(Folder *folder, double time)
{
  PetscCall(MemoryGrow(&folder->frames, &folder->frameCapacity, folder->frameCount + 1, sizeof time));
  folder->frames[folder->frameCount++] = time;
  return ErrorAgree(folder->comm, folder->rank == 0 ? FramesWriteIndex(folder, folder->fields.format) : PETSC_SUCCESS);
}

PetscErrorCode FieldFileClose(FieldFile **closed)
{
  FieldFile *file = *closed;
  PetscErrorCode code = SharedFileClose(&file->shared, WriteRest(file));
  if (!code) code = AddFrame(file->folder, file->time);
  file->folder->writeSeconds += MPI_Wtime() - file->started;
  PetscCall(Destroy(closed));
  return code;
}
