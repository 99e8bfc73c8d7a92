/* XDMF: a frame's numbers lie in an HDF5 file, and the index says in XML what they mean. Each frame carries its own
 * piece of that XML, from which the index is made, so a resumed run may choose other fields.
 *
 * A grid needs only its faces. XDMF has no cells of arbitrary order, so those are cut into linear ones. */
#include "base/buffer.h"
#include "base/memory.h"
#include "base/text.h"
#include "output/disk/hdf5.h"
#include "output/formats/format.h"
#include "output/markup.h"
#include <ctype.h>

static const char gridLabel[] = "xdmf_grid";
enum { GRID_LABEL_SIZE = 1 << 16, NAME_SIZE = 96 };
static const double stripHeight = 0.1; /* over its length */

enum { POINTS, LINKS }; /* the first datasets, unless the mesh is a grid: then they are its axes */

static const struct {
  const char *name;
  int code; /* in a mixed list */
} shapes[CELL_SHAPES] = {[CELL_QUADRILATERAL] = {"Quadrilateral", 5},
                         [CELL_TETRAHEDRON] = {"Tetrahedron", 6},
                         [CELL_PRISM] = {"Wedge", 8},
                         [CELL_HEXAHEDRON] = {"Hexahedron", 9}};

typedef struct {
  char name[NAME_SIZE]; /* of its dataset */
  bool needed;          /* it is chosen, or is a component of a chosen vector */
  const Dataset *dataset;
} Entry;

typedef struct {
  FieldFile *file;
  Tally tally;     /* of the linear cells */
  int axes;        /* of a grid: ParaView's readers take none with less than two */
  bool mixed;      /* the cells have several shapes */
  CellShape shape; /* else theirs */
  Entry *entries;  /* one for each field */
  Dataset *datasets;
  size_t count;
} Xdmf;

static PetscErrorCode CountCells(Xdmf *xdmf)
{
  const CellPiece *mesh = &xdmf->file->mesh;
  MPI_Comm comm = xdmf->file->folder->comm;
  int64_t *own = xdmf->tally.own;
  unsigned present = 0;
  for (const FieldCell *cell = mesh->cells; cell < mesh->cells + mesh->count; cell++) {
    present |= 1U << cell->shape;
    own[COUNT_POINTS] += LatticePoints(*cell);
    own[COUNT_CELLS] += LatticePieces(*cell);
    own[COUNT_LINKS] += LatticePieces(*cell) * LatticeCorners(cell->shape);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &present, 1, MPI_UNSIGNED, MPI_BOR, comm));
  xdmf->mixed = true;
  for (CellShape shape = 0; shape < CELL_SHAPES; shape++) {
    if (present != 1U << shape) continue;
    xdmf->mixed = false;
    xdmf->shape = shape;
  }
  if (xdmf->mixed) own[COUNT_LINKS] += own[COUNT_CELLS];
  return TallyShare(comm, &xdmf->tally);
}

static int64_t Faces(const GridPiece *grid, int axis)
{
  return grid->cells[axis] + 1;
}

/* A line of cells is shown as a strip. */
static double Face(const GridPiece *grid, int axis, int64_t index)
{
  if (axis < grid->dimension) return grid->face(grid->context, axis, index);
  const double length = grid->face(grid->context, 0, grid->cells[0]) - grid->face(grid->context, 0, 0);
  return (double)index * stripHeight * length;
}

static void DeclareMesh(Xdmf *xdmf)
{
  static const char *const axisNames[] = {"mesh/x", "mesh/y", "mesh/z"};
  const FieldFile *file = xdmf->file;
  if (file->onGrid) {
    for (int d = 0; d < xdmf->axes; d++)
      xdmf->datasets[xdmf->count++] = (Dataset){axisNames[d], STORED_DOUBLE, {1, {Faces(&file->grid, d)}}};
    return;
  }
  const int64_t *total = xdmf->tally.total;
  const bool narrow = TallyIndexWidth(&xdmf->tally, &file->folder->fields) == sizeof(int32_t);
  const Block links =
      xdmf->mixed ? (Block){1, {total[COUNT_LINKS]}} : (Block){2, {total[COUNT_CELLS], LatticeCorners(xdmf->shape)}};
  xdmf->datasets[xdmf->count++] = (Dataset){"mesh/points", STORED_DOUBLE, {2, {total[COUNT_POINTS], 3}}};
  xdmf->datasets[xdmf->count++] = (Dataset){"mesh/cells", narrow ? STORED_INT32 : STORED_INT64, links};
}

/* Readers split "FILE:/DATASET" at colons and blanks. A name that had to change gets a number, to stay unique. */
static void NameDataset(const char *field, int number, char name[NAME_SIZE])
{
  enum { NUMBER_ROOM = 12 };
  snprintf(name, NAME_SIZE - NUMBER_ROOM, "%s", field);
  for (char *c = name; *c; c++)
    if (!isalnum((unsigned char)*c) && *c != '-') *c = '_';
  if (strcmp(name, field) != 0) snprintf(name + strlen(name), NUMBER_ROOM, ".%d", number);
}

/* The field that holds a component of a vector, or -1. */
static int FindComponent(const FieldFile *file, const OutputField *vector, int axis)
{
  char name[FILE_NAME_SIZE];
  snprintf(name, sizeof name, "%s_%c", vector->name, "xyz"[axis]);
  for (int f = 0; f < file->fieldCount && vector->components == 3; f++)
    if (strcmp(file->fields[f].name, name) == 0 && file->fields[f].onCells == vector->onCells) return f;
  return -1;
}

static Block FieldBlock(const Xdmf *xdmf, const OutputField *field)
{
  const GridPiece *grid = &xdmf->file->grid;
  Block block = {1, {xdmf->tally.total[FieldCounted(field)]}};
  for (int d = 0; d < xdmf->axes; d++) {
    const int place = xdmf->axes - 1 - d;
    block.rank = xdmf->axes;
    block.shape[place] = grid->cells[d];
    block.start[place] = grid->first[d];
    block.count[place] = grid->count[d];
  }
  if (field->components == 1) return block;
  block.shape[block.rank] = block.count[block.rank] = field->components;
  block.rank++;
  return block;
}

static void DeclareFields(Xdmf *xdmf)
{
  const FieldFile *file = xdmf->file;
  for (int f = 0; f < file->fieldCount; f++) {
    NameDataset(file->fields[f].name, f, xdmf->entries[f].name);
    if (!FieldIsChosen(file->folder, &file->fields[f])) continue;
    xdmf->entries[f].needed = true;
    for (int d = 0; d < 3; d++) {
      const int component = FindComponent(file, &file->fields[f], d);
      if (component >= 0) xdmf->entries[component].needed = true;
    }
  }
  for (int f = 0; f < file->fieldCount; f++) {
    if (!xdmf->entries[f].needed) continue;
    Dataset *dataset = &xdmf->datasets[xdmf->count++];
    *dataset = (Dataset){xdmf->entries[f].name, file->folder->fields.single ? STORED_FLOAT : STORED_DOUBLE,
                         FieldBlock(xdmf, &file->fields[f])};
    xdmf->entries[f].dataset = dataset;
    for (int d = 0; d < 3; d++) {
      const int component = FindComponent(file, &file->fields[f], d);
      if (component >= 0) dataset->sources[d] = xdmf->entries[component].name;
    }
  }
}

static void PrintItem(FILE *stream, const Xdmf *xdmf, const Dataset *dataset)
{
  const bool whole = dataset->type == STORED_INT32 || dataset->type == STORED_INT64;
  fputs("<DataItem Dimensions=\"", stream);
  for (int d = 0; d < dataset->block.rank; d++)
    fprintf(stream, "%s%lld", d ? " " : "", (long long)dataset->block.shape[d]);
  fprintf(stream, "\" NumberType=\"%s\" Precision=\"%zu\" Format=\"HDF\">%s:/%s</DataItem>", whole ? "Int" : "Float",
          DatasetWidth(dataset), xdmf->file->shared.part.name, dataset->name);
}

static void PrintMesh(FILE *stream, const Xdmf *xdmf)
{
  if (xdmf->file->onGrid) {
    fprintf(stream, "<Topology TopologyType=\"%dDRectMesh\" Dimensions=\"", xdmf->axes);
    for (int d = xdmf->axes - 1; d >= 0; d--)
      fprintf(stream, "%lld%s", (long long)Faces(&xdmf->file->grid, d), d ? " " : "");
    fprintf(stream, "\"/>\n<Geometry GeometryType=\"%s\">", xdmf->axes == 3 ? "VXVYVZ" : "VXVY");
    for (int d = 0; d < xdmf->axes; d++) PrintItem(stream, xdmf, &xdmf->datasets[d]);
  } else {
    fprintf(stream, "<Topology TopologyType=\"%s\" NumberOfElements=\"%lld\">",
            xdmf->mixed ? "Mixed" : shapes[xdmf->shape].name, (long long)xdmf->tally.total[COUNT_CELLS]);
    PrintItem(stream, xdmf, &xdmf->datasets[LINKS]);
    fputs("</Topology>\n<Geometry GeometryType=\"XYZ\">", stream);
    PrintItem(stream, xdmf, &xdmf->datasets[POINTS]);
  }
  fputs("</Geometry>\n", stream);
}

static void PrintGrid(FILE *stream, const Xdmf *xdmf)
{
  const FieldFile *file = xdmf->file;
  char number[NUMBER_SIZE];
  fprintf(stream, "<Time Value=\"%s\"/>\n", TextNumber(file->time, number));
  PrintMesh(stream, xdmf);
  for (int f = 0; f < file->fieldCount; f++) {
    const OutputField *field = &file->fields[f];
    if (!FieldIsChosen(file->folder, field)) continue;
    fputs("<Attribute Name=\"", stream);
    MarkupPutText(stream, field->name);
    fprintf(stream, "\" AttributeType=\"%s\" Center=\"%s\">",
            field->components == 1   ? "Scalar"
            : field->components == 3 ? "Vector"
                                     : "Matrix",
            field->onCells ? "Cell" : "Node");
    PrintItem(stream, xdmf, xdmf->entries[f].dataset);
    fputs("</Attribute>\n", stream);
  }
}

static PetscErrorCode WriteHead(Xdmf *xdmf)
{
  char time[NUMBER_SIZE];
  Buffer grid;
  PetscCall(BufferOpen(&grid));
  PrintGrid(grid.stream, xdmf);
  PetscErrorCode code = BufferFlush(&grid);
  const Label labels[] = {{"time", TextNumber(xdmf->file->time, time)}, {gridLabel, grid.text}, {NULL}};
  if (!code) code = Hdf5LayOut(&xdmf->file->shared, labels, xdmf->count, xdmf->datasets);
  BufferFree(&grid);
  return code;
}

static PetscErrorCode CreateColumns(const Xdmf *xdmf)
{
  FieldFile *file = xdmf->file;
  for (int f = 0; f < file->fieldCount; f++) {
    const Dataset *dataset = xdmf->entries[f].dataset;
    Column *column = &file->columns[f];
    if (!dataset || DatasetBytes(dataset) == 0) continue;
    if (file->onGrid) {
      *column = (Column){.block = dataset->block, .offset = dataset->offset};
      PetscCall(StreamCreateHeld((int64_t)(BlockSize(&dataset->block) * DatasetWidth(dataset)), &column->stream));
    } else
      PetscCall(TallyStream(&xdmf->tally, FieldCounted(&file->fields[f]),
                            file->fields[f].components * DatasetWidth(dataset), &file->shared, dataset->offset,
                            &column->stream));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteAxes(const Xdmf *xdmf)
{
  const GridPiece *grid = &xdmf->file->grid;
  for (int d = 0; d < xdmf->axes && xdmf->file->folder->rank == 0; d++) {
    Stream stream;
    PetscCall(StreamCreate(&xdmf->file->shared, xdmf->datasets[d].offset, DatasetBytes(&xdmf->datasets[d]), &stream));
    for (int64_t i = 0; i < Faces(grid, d); i++) StreamPut(&stream, &(double){Face(grid, d, i)}, sizeof(double));
    StreamFinish(&stream);
    PetscCall(StreamDestroy(&stream));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteCells(const Xdmf *xdmf)
{
  FieldFile *file = xdmf->file;
  const size_t width = DatasetWidth(&xdmf->datasets[LINKS]);
  Stream links;
  PetscCall(TallyStream(&xdmf->tally, COUNT_POINTS, 3 * sizeof(double), &file->shared, xdmf->datasets[POINTS].offset,
                        &file->points));
  PetscCall(TallyStream(&xdmf->tally, COUNT_LINKS, width, &file->shared, xdmf->datasets[LINKS].offset, &links));

  int *corners = NULL;
  size_t capacity = 0;
  int64_t first = xdmf->tally.before[COUNT_POINTS];
  for (const FieldCell *cell = file->mesh.cells; cell < file->mesh.cells + file->mesh.count; cell++) {
    const int each = LatticeCorners(cell->shape), count = each * LatticePieces(*cell);
    PetscCall(MemoryGrow(&corners, &capacity, count, sizeof *corners));
    LatticeListPieces(*cell, corners);
    for (int k = 0; k < count; k++) {
      if (xdmf->mixed && k % each == 0) StreamPutIndex(&links, shapes[cell->shape].code, width);
      StreamPutIndex(&links, first + corners[k], width);
    }
    first += LatticePoints(*cell);
  }
  StreamFinish(&links);
  PetscCall(PetscFree(corners));
  return StreamDestroy(&links);
}

static PetscErrorCode BeginXdmf(FieldFile *file)
{
  enum { MOST_MESH_DATASETS = 3 };
  Xdmf xdmf = {.file = file, .axes = file->onGrid ? PetscMax(file->grid.dimension, 2) : 0};
  file->cut = !file->onGrid;
  if (file->cut) PetscCall(CountCells(&xdmf));
  PetscCall(PetscCalloc2(file->fieldCount, &xdmf.entries, MOST_MESH_DATASETS + file->fieldCount, &xdmf.datasets));
  DeclareMesh(&xdmf);
  DeclareFields(&xdmf);

  PetscErrorCode code = WriteHead(&xdmf);
  if (!code) code = CreateColumns(&xdmf);
  if (!code) code = file->onGrid ? WriteAxes(&xdmf) : WriteCells(&xdmf);
  PetscCall(PetscFree2(xdmf.entries, xdmf.datasets));
  return code;
}

static herr_t PrintOffset(hid_t frame, const char *name, const H5L_info_t *link, void *stream)
{
  (void)link;
  const hid_t dataset = H5Dopen2(frame, name, H5P_DEFAULT);
  if (dataset < 0) return 0; /* a group */
  const haddr_t offset = H5Dget_offset(dataset);
  if (offset != HADDR_UNDEF) fprintf(stream, "%s=%llu ", name, (unsigned long long)offset);
  return H5Dclose(dataset);
}

/* A frame that cannot be read is left out. The offsets let a program without HDF5 read the stored datasets. */
static void PrintStoredGrid(FILE *stream, const Folder *folder, const char *name, double time)
{
  char path[FOLDER_PATH_SIZE], grid[GRID_LABEL_SIZE];
  const hid_t frame = Hdf5Open(FolderPath(folder, name, path));
  (void)time;
  if (frame < 0) return;
  if (Hdf5ReadLabel(frame, gridLabel, sizeof grid, grid)) {
    fprintf(stream, "<Grid Name=\"frame\" GridType=\"Uniform\">\n%s<Information Name=\"offsets\" Value=\"", grid);
    H5Lvisit(frame, H5_INDEX_NAME, H5_ITER_INC, PrintOffset, stream);
    fputs("\"/>\n</Grid>\n", stream);
  }
  H5Fclose(frame);
}

const Format xdmfFormat = {
    .ending = "h5",
    .index = "solution.xdmf",
    .indexHead = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n<Domain>\n"
                 "<Grid Name=\"solution\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
    .indexTail = "</Grid>\n</Domain>\n</Xdmf>\n",
    .begin = BeginXdmf,
    .printEntry = PrintStoredGrid,
};
