#include "output/vtu.h"

#include "base/memory.h"
#include "base/text.h"
#include "output/disk/shared.h"
#include "output/frames.h"
#include "output/markup.h"

enum { POINTS, CONNECTIVITY, OFFSETS, TYPES, FIELDS }; /* the arrays, in the file's order */
enum { BUFFER_SIZE = 1 << 16, NAME_SIZE = 40 };

typedef struct {
  int64_t start, bytes;  /* of the whole array, from the start of the appended data */
  int64_t position, end; /* of this rank's part */
  size_t used;
  char buffer[BUFFER_SIZE];
} Array;

struct Vtu {
  SharedFile file;
  double time, started;
  int64_t data; /* where the appended data start */
  int64_t firstPoint, links;
  int count;
  Array *arrays;
};

static const char *FrameName(size_t index, char name[NAME_SIZE])
{
  snprintf(name, NAME_SIZE, "solution_%04zu.vtu", index);
  return name;
}

static void Flush(Vtu *vtu, Array *array)
{
  SharedFileWrite(&vtu->file, vtu->data + array->position, array->buffer, array->used);
  array->position += (int64_t)array->used;
  array->used = 0;
}

static inline void Put(Vtu *vtu, int which, const void *bytes, size_t size)
{
  Array *array = &vtu->arrays[which];
  if (array->used + size > BUFFER_SIZE) Flush(vtu, array);
  memcpy(array->buffer + array->used, bytes, size);
  array->used += size;
}

static void Describe(FILE *stream, const Vtu *vtu, int which, const char *type, const char *name, int components)
{
  fprintf(stream, "<DataArray type=\"%s\" Name=\"", type);
  MarkupPutText(stream, name);
  if (components > 1) fprintf(stream, "\" NumberOfComponents=\"%d", components);
  fprintf(stream, "\" format=\"appended\" offset=\"%lld\"/>\n", (long long)vtu->arrays[which].start);
}

static void WriteHead(FILE *stream, const Vtu *vtu, const VtuPiece *piece, const int64_t total[2])
{
  char number[NUMBER_SIZE];
  fprintf(stream,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
          "header_type=\"UInt64\">\n<UnstructuredGrid>\n",
          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian");
  fprintf(stream,
          "<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
          "format=\"ascii\">%s</DataArray></FieldData>\n",
          TextNumber(vtu->time, number));
  fprintf(stream, "<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n<Points>\n", (long long)total[0],
          (long long)total[1]);
  Describe(stream, vtu, POINTS, "Float64", "Points", 3);
  fputs("</Points>\n<Cells>\n", stream);
  Describe(stream, vtu, CONNECTIVITY, "Int64", "connectivity", 1);
  Describe(stream, vtu, OFFSETS, "Int64", "offsets", 1);
  Describe(stream, vtu, TYPES, "UInt8", "types", 1);
  fputs("</Cells>\n", stream);
  for (int onCells = 0; onCells < 2; onCells++) {
    fprintf(stream, "<%sData>\n", onCells ? "Cell" : "Point");
    for (int f = 0; f < piece->fieldCount; f++)
      if (piece->fields[f].onCells == onCells)
        Describe(stream, vtu, FIELDS + f, "Float64", piece->fields[f].name, piece->fields[f].components);
    fprintf(stream, "</%sData>\n", onCells ? "Cell" : "Point");
  }
  fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", stream);
}

/* Each array is preceded by its length. Returns the length of all appended data. */
static int64_t LayOut(Vtu *vtu, const VtuPiece *piece, const int64_t own[3], const int64_t before[3],
                      const int64_t total[3])
{
  static const struct {
    int counted; /* points, cells or links */
    int64_t bytes;
  } mesh[FIELDS] = {{0, 24}, {2, 8}, {1, 8}, {1, 1}};
  int64_t start = 0;
  for (int a = 0; a < vtu->count; a++) {
    const int counted = a < FIELDS ? mesh[a].counted : piece->fields[a - FIELDS].onCells;
    const int64_t bytes = a < FIELDS ? mesh[a].bytes : 8 * piece->fields[a - FIELDS].components;
    Array *array = &vtu->arrays[a];
    array->start = start;
    array->bytes = bytes * total[counted];
    array->used = 0;
    array->position = start + 8 + bytes * before[counted];
    array->end = array->position + bytes * own[counted];
    start += 8 + array->bytes;
  }
  return start;
}

PetscErrorCode VtuCreate(Folder *folder, double time, const VtuPiece *piece, Vtu **created)
{
  static const char tail[] = "\n</AppendedData>\n</VTKFile>\n";
  const double started = MPI_Wtime();
  const int64_t own[3] = {piece->points, piece->cells, piece->links};
  int64_t before[3], total[3];
  char name[NAME_SIZE], *head;
  size_t size;
  SharedFile file;
  PetscCallMPI(MPI_Scan(own, before, 3, MPI_INT64_T, MPI_SUM, folder->comm));
  PetscCallMPI(MPI_Allreduce(own, total, 3, MPI_INT64_T, MPI_SUM, folder->comm));
  for (int k = 0; k < 3; k++) before[k] -= own[k];
  PetscCall(SharedFileOpen(folder, FrameName(folder->frameCount, name), NULL, &file));
  PetscCall(PetscNew(created));
  Vtu *vtu = *created;
  *vtu = (Vtu){.file = file,
               .time = time,
               .started = started,
               .firstPoint = before[0],
               .links = before[2],
               .count = FIELDS + piece->fieldCount};
  PetscCall(PetscMalloc1(vtu->count, &vtu->arrays));
  const int64_t length = LayOut(vtu, piece, own, before, total);
  FILE *stream = open_memstream(&head, &size);
  if (!stream) return PETSC_ERR_MEM;
  WriteHead(stream, vtu, piece, total);
  fclose(stream);
  vtu->data = (int64_t)size;
  if (folder->rank == 0) {
    SharedFileWrite(&vtu->file, 0, head, size);
    for (int a = 0; a < vtu->count; a++)
      SharedFileWrite(&vtu->file, vtu->data + vtu->arrays[a].start, &vtu->arrays[a].bytes, 8);
    SharedFileWrite(&vtu->file, vtu->data + length, tail, strlen(tail));
  }
  free(head);
  return PETSC_SUCCESS;
}

void VtuAddPoint(Vtu *vtu, const double position[3])
{
  Put(vtu, POINTS, position, 3 * sizeof *position);
}

void VtuAddCell(Vtu *vtu, int type, int count, const int64_t points[])
{
  for (int k = 0; k < count; k++) Put(vtu, CONNECTIVITY, &(int64_t){vtu->firstPoint + points[k]}, 8);
  vtu->links += count;
  Put(vtu, OFFSETS, &vtu->links, 8);
  Put(vtu, TYPES, &(uint8_t){(uint8_t)type}, 1);
}

void VtuAddValues(Vtu *vtu, int field, size_t count, const double values[])
{
  for (size_t i = 0; i < count; i++) Put(vtu, FIELDS + field, &values[i], sizeof *values);
}

PetscErrorCode VtuFinish(Vtu **finished)
{
  Vtu vtu = **finished;
  Folder *folder = (Folder *)vtu.file.folder;
  bool whole = true;
  for (int a = 0; a < vtu.count; a++) {
    Flush(&vtu, &vtu.arrays[a]);
    whole = whole && vtu.arrays[a].position == vtu.arrays[a].end;
  }
  PetscCall(PetscFree(vtu.arrays));
  PetscCall(PetscFree(*finished));
  ErrorCheck(PETSC_ERR_PLIB, whole, "%s: the piece differs from what was announced", vtu.file.part.name);
  PetscCall(SharedFileClose(&vtu.file, PETSC_SUCCESS));
  PetscCall(MemoryGrow(&folder->frames, &folder->frameCapacity, folder->frameCount + 1, sizeof(double)));
  folder->frames[folder->frameCount++] = vtu.time;
  PetscCall(ErrorAgree(folder->comm, folder->rank == 0 ? FramesWriteIndex(folder, FORMAT_VTU) : PETSC_SUCCESS));
  folder->writeSeconds += MPI_Wtime() - vtu.started;
  return PETSC_SUCCESS;
}
