/* VTK's XML format for unstructured grids, with raw data appended, and ParaView's index of such files. */
#include "base/buffer.h"
#include "base/memory.h"
#include "base/text.h"
#include "output/formats/format.h"
#include "output/markup.h"

enum { POINTS, CONNECTIVITY, OFFSETS, TYPES, FIELDS }; /* the arrays, in the file's order */

static const uint8_t boxTypes[] = {3, 9, 12}; /* VTK_LINE, VTK_QUAD, VTK_HEXAHEDRON */
static const uint8_t lagrangeTypes[CELL_SHAPES] = {
    [CELL_QUADRILATERAL] = 70, [CELL_TETRAHEDRON] = 71, [CELL_HEXAHEDRON] = 72, [CELL_PRISM] = 73};

typedef struct {
  const char *name; /* NULL if it is left out */
  const char *type; /* without the number of bits */
  size_t width;
  int components;
  Counted counted;
  int64_t start; /* of its length, which precedes it, from the start of the appended data */
} Array;

typedef struct {
  FieldFile *file;
  Tally tally;
  Array *arrays;
  int count;
  int64_t data;         /* where the appended data start */
  Stream cells[FIELDS]; /* from CONNECTIVITY on */
  int64_t links;        /* so far, with those of lower ranks */
} Vtu;

static int64_t GridPoints(const GridPiece *grid, int axis)
{
  return grid->count[axis] + (axis < grid->dimension);
}

static PetscErrorCode Count(const FieldFile *file, Tally *tally)
{
  int64_t *own = tally->own;
  if (file->onGrid) {
    const GridPiece *grid = &file->grid;
    own[COUNT_POINTS] = GridPoints(grid, 0) * GridPoints(grid, 1) * GridPoints(grid, 2);
    own[COUNT_CELLS] = grid->count[0] * grid->count[1] * grid->count[2];
    own[COUNT_LINKS] = own[COUNT_CELLS] << grid->dimension;
  } else {
    for (int64_t c = 0; c < file->mesh.count; c++) own[COUNT_POINTS] += LatticePoints(file->mesh.cells[c]);
    own[COUNT_CELLS] = file->mesh.count;
    own[COUNT_LINKS] = own[COUNT_POINTS];
  }
  return TallyShare(file->folder->comm, tally);
}

static int64_t Bytes(const Vtu *vtu, const Array *array)
{
  return vtu->tally.total[array->counted] * array->components * (int64_t)array->width;
}

/* Returns the length of the appended data. */
static int64_t LayOut(Vtu *vtu)
{
  const Folder *folder = vtu->file->folder;
  const size_t indexWidth = TallyIndexWidth(&vtu->tally, &folder->fields);
  vtu->arrays[POINTS] = (Array){"Points", "Float", sizeof(double), 3, COUNT_POINTS};
  vtu->arrays[CONNECTIVITY] = (Array){"connectivity", "Int", indexWidth, 1, COUNT_LINKS};
  vtu->arrays[OFFSETS] = (Array){"offsets", "Int", indexWidth, 1, COUNT_CELLS};
  vtu->arrays[TYPES] = (Array){"types", "UInt", 1, 1, COUNT_CELLS};
  for (int f = 0; f < vtu->file->fieldCount; f++) {
    const OutputField *field = &vtu->file->fields[f];
    vtu->arrays[FIELDS + f] = (Array){FieldIsChosen(folder, field) ? field->name : NULL, "Float",
                                      ValueWidth(&folder->fields), field->components, FieldCounted(field)};
  }

  int64_t length = 0;
  for (Array *array = vtu->arrays; array < vtu->arrays + vtu->count; array++) {
    array->start = length;
    if (array->name) length += (int64_t)sizeof length + Bytes(vtu, array);
  }
  return length;
}

static void PrintArray(FILE *stream, const Array *array)
{
  fprintf(stream, "<DataArray type=\"%s%zu\" Name=\"", array->type, CHAR_BIT * array->width);
  MarkupPutText(stream, array->name);
  if (array->components > 1) fprintf(stream, "\" NumberOfComponents=\"%d", array->components);
  fprintf(stream, "\" format=\"appended\" offset=\"%lld\"/>\n", (long long)array->start);
}

static void PrintFields(FILE *stream, const Vtu *vtu, Counted counted, const char *element)
{
  fprintf(stream, "<%s>\n", element);
  for (const Array *array = vtu->arrays + FIELDS; array < vtu->arrays + vtu->count; array++)
    if (array->name && array->counted == counted) PrintArray(stream, array);
  fprintf(stream, "</%s>\n", element);
}

static void PrintHead(FILE *stream, const Vtu *vtu)
{
  char number[NUMBER_SIZE];
  fprintf(stream,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
          "header_type=\"UInt64\">\n<UnstructuredGrid>\n",
          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian");
  fprintf(stream,
          "<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
          "format=\"ascii\">%s</DataArray></FieldData>\n",
          TextNumber(vtu->file->time, number));
  fprintf(stream, "<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n<Points>\n",
          (long long)vtu->tally.total[COUNT_POINTS], (long long)vtu->tally.total[COUNT_CELLS]);
  PrintArray(stream, &vtu->arrays[POINTS]);
  fputs("</Points>\n<Cells>\n", stream);
  for (int a = CONNECTIVITY; a < FIELDS; a++) PrintArray(stream, &vtu->arrays[a]);
  fputs("</Cells>\n", stream);
  PrintFields(stream, vtu, COUNT_POINTS, "PointData");
  PrintFields(stream, vtu, COUNT_CELLS, "CellData");
  fputs("</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", stream);
}

/* Rank 0 writes the XML and the arrays' lengths. */
static PetscErrorCode WriteMarkup(Vtu *vtu, int64_t length)
{
  static const char tail[] = "\n</AppendedData>\n</VTKFile>\n";
  SharedFile *shared = &vtu->file->shared;
  Buffer head;
  PetscCall(BufferOpen(&head));
  PrintHead(head.stream, vtu);
  const PetscErrorCode code = BufferFlush(&head);
  vtu->data = (int64_t)head.size;

  if (!code && shared->folder->rank == 0) {
    SharedFileWrite(shared, 0, head.text, head.size);
    for (const Array *array = vtu->arrays; array < vtu->arrays + vtu->count; array++)
      if (array->name)
        SharedFileWrite(shared, vtu->data + array->start, &(int64_t){Bytes(vtu, array)}, sizeof(int64_t));
    SharedFileWrite(shared, vtu->data + length, tail, strlen(tail));
  }
  BufferFree(&head);
  return code;
}

static PetscErrorCode CreateStreams(Vtu *vtu)
{
  FieldFile *file = vtu->file;
  for (int a = 0; a < vtu->count; a++) {
    const Array *array = &vtu->arrays[a];
    Stream *stream = a == POINTS ? &file->points : a < FIELDS ? &vtu->cells[a] : &file->columns[a - FIELDS].stream;
    if (array->name)
      PetscCall(TallyStream(&vtu->tally, array->counted, array->components * array->width, &file->shared,
                            vtu->data + array->start + (int64_t)sizeof(int64_t), stream));
  }
  return PETSC_SUCCESS;
}

/* `point` is numbered on this rank. */
static inline void PutLink(Vtu *vtu, int64_t point)
{
  StreamPutIndex(&vtu->cells[CONNECTIVITY], vtu->tally.before[COUNT_POINTS] + point, vtu->arrays[CONNECTIVITY].width);
  vtu->links++;
}

static inline void EndCell(Vtu *vtu, uint8_t type)
{
  StreamPutIndex(&vtu->cells[OFFSETS], vtu->links, vtu->arrays[OFFSETS].width);
  StreamPut(&vtu->cells[TYPES], &type, sizeof type);
}

static void PutGridPoints(FieldFile *file)
{
  const GridPiece *grid = &file->grid;
  double position[3];
  for (int64_t k = 0; k < GridPoints(grid, 2); k++) {
    position[2] = grid->face(grid->context, 2, grid->first[2] + k);
    for (int64_t j = 0; j < GridPoints(grid, 1); j++) {
      position[1] = grid->face(grid->context, 1, grid->first[1] + j);
      for (int64_t i = 0; i < GridPoints(grid, 0); i++) {
        position[0] = grid->face(grid->context, 0, grid->first[0] + i);
        for (int d = 0; d < 3; d++) StreamPut(&file->points, &position[d], sizeof *position);
      }
    }
  }
}

static void PutGridCells(Vtu *vtu)
{
  const GridPiece *grid = &vtu->file->grid;
  const int64_t row = GridPoints(grid, 0), layer = row * GridPoints(grid, 1);
  const int64_t corners[8] = {0, 1, row + 1, row, layer, layer + 1, layer + row + 1, layer + row};
  for (int64_t k = 0; k < grid->count[2]; k++)
    for (int64_t j = 0; j < grid->count[1]; j++)
      for (int64_t i = 0; i < grid->count[0]; i++) {
        for (int a = 0; a < 1 << grid->dimension; a++) PutLink(vtu, i + row * j + layer * k + corners[a]);
        EndCell(vtu, boxTypes[grid->dimension - 1]);
      }
}

static PetscErrorCode PutLagrangeCells(Vtu *vtu)
{
  const CellPiece *mesh = &vtu->file->mesh;
  int *points = NULL;
  size_t capacity = 0;
  int64_t first = 0;
  for (const FieldCell *cell = mesh->cells; cell < mesh->cells + mesh->count; cell++) {
    const int count = LatticePoints(*cell);
    PetscCall(MemoryGrow(&points, &capacity, count, sizeof *points));
    LatticeListForVtk(*cell, points);
    for (int q = 0; q < count; q++) PutLink(vtu, first + points[q]);
    EndCell(vtu, lagrangeTypes[cell->shape]);
    first += count;
  }
  return PetscFree(points);
}

static PetscErrorCode BeginVtu(FieldFile *file)
{
  Vtu vtu = {.file = file, .count = FIELDS + file->fieldCount};
  PetscCall(Count(file, &vtu.tally));
  PetscCall(PetscMalloc1(vtu.count, &vtu.arrays));
  PetscCall(WriteMarkup(&vtu, LayOut(&vtu)));
  PetscCall(CreateStreams(&vtu));

  vtu.links = vtu.tally.before[COUNT_LINKS];
  if (file->onGrid) {
    PutGridPoints(file);
    PutGridCells(&vtu);
  } else PetscCall(PutLagrangeCells(&vtu));
  for (int a = CONNECTIVITY; a < FIELDS; a++) {
    StreamFinish(&vtu.cells[a]);
    PetscCall(StreamDestroy(&vtu.cells[a]));
  }
  return PetscFree(vtu.arrays);
}

static void PrintDataSet(FILE *stream, const Folder *folder, const char *name, double time)
{
  char number[NUMBER_SIZE];
  (void)folder;
  fprintf(stream, "<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n", TextNumber(time, number), name);
}

const Format vtuFormat = {
    .ending = "vtu",
    .index = "solution.pvd",
    .indexHead = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
    .indexTail = "</Collection>\n</VTKFile>\n",
    .begin = BeginVtu,
    .printEntry = PrintDataSet,
};
