#include "hp/post/store.h"

#include "hp/mesh/ranks.h"

enum { DESCRIPTION_SIZE = 48 * (HP_MAX_FIELDS + 1) };

/* "velocity Q(p), velocity Q(p), pressure Q(p-1), plane" */
static const char *DescribeFields(const HpLayout *layout, char text[DESCRIPTION_SIZE])
{
  int length = 0;
  for (int f = 0; f < layout->fieldCount; f++) {
    const HpField *field = &layout->fields[f];
    length += snprintf(text + length, DESCRIPTION_SIZE - length, "%.32s %c(p%.0d), ", field->name,
                       field->family == HP_CONTINUOUS ? 'Q' : 'P', -field->lower);
  }
  snprintf(text + length, DESCRIPTION_SIZE - length, "%s", layout->radial ? "axisymmetric" : "plane");
  return text;
}

/* A dataset with a row for each point of a stratum, or if there is a space for each of its coefficients. */
typedef struct {
  const char *name;
  const HpMesh *mesh;
  HpStratum stratum;
  int columns;
  const char *rows; /* what they are, for messages */
  const HpSpace *space;
} Dataset;

static int64_t CountRows(const Dataset *set)
{
  return set->space ? set->space->total : set->stratum == HP_CELLS ? set->mesh->total.cells : set->mesh->total.vertices;
}

/* This rank's slice. The last rank's block also has the extras, after the slice's rows. */
static PetscErrorCode Slice(const Dataset *set, HpSlices *slices, Block *block, bool *last)
{
  int rank, ranks;
  PetscCallMPI(MPI_Comm_rank(set->mesh->comm, &rank));
  PetscCallMPI(MPI_Comm_size(set->mesh->comm, &ranks));
  PetscCall(set->space ? HpSpaceSlices(set->space, false, slices)
                       : HpMeshSlices(set->mesh, set->stratum, false, slices));
  *last = rank == ranks - 1;
  const int64_t rows = *last ? CountRows(set) - slices->start : slices->size;
  *block = (Block){2, {CountRows(set), set->columns}, {slices->start}, {rows, set->columns}};
  return PETSC_SUCCESS;
}

static PetscErrorCode Put(Checkpoint *checkpoint, const Dataset *set, const double values[])
{
  HpSlices slices;
  Block block;
  double *room;
  bool last;
  if (!set->mesh->shared) return CheckpointPutArray(checkpoint, set->name, CountRows(set), set->columns, values);
  PetscCall(Slice(set, &slices, &block, &last));
  PetscCall(CheckpointPutBlock(checkpoint, set->name, &block, &room));
  PetscCall(HpSlicesCollect(&slices, MPI_DOUBLE, set->columns, values, room));
  if (last && set->space)
    PetscCall(PetscArraycpy(room + slices.size, values + set->space->firstExtra, set->space->layout.extras.count));
  return HpSlicesDestroy(&slices);
}

static PetscErrorCode GetWhole(Restart *restart, const Dataset *set, double values[])
{
  double *numbers;
  size_t rows;
  PetscCall(RestartGetArray(restart, set->name, &rows, set->columns, &numbers));
  PetscCall(PetscArraycpy(values, numbers, rows * set->columns));
  return PetscFree(numbers);
}

static PetscErrorCode GetSlices(Restart *restart, const Dataset *set, double values[])
{
  const int extras = set->space ? set->space->layout.extras.count : 0;
  HpSlices slices;
  Block block;
  double *numbers;
  bool last;
  PetscCall(Slice(set, &slices, &block, &last));
  PetscCall(PetscMalloc1(BlockSize(&block) + 1, &numbers));
  const PetscErrorCode code = RestartGetBlock(restart, set->name, &block, numbers);
  if (!code) PetscCall(HpSlicesSpread(&slices, MPI_DOUBLE, set->columns, numbers, values));
  for (int k = 0; k < extras && !code; k++) values[set->space->firstExtra + k] = last ? numbers[slices.size + k] : 0;
  if (extras && !code) PetscCall(HpMeshReduce(set->mesh, extras, MPI_SUM, values + set->space->firstExtra));
  PetscCall(PetscFree(numbers));
  PetscCall(HpSlicesDestroy(&slices));
  return code;
}

static PetscErrorCode Get(Restart *restart, const Dataset *set, double values[])
{
  int64_t shape[2];
  PetscCall(RestartShape(restart, set->name, 2, shape));
  InputCheck(shape[0] == CountRows(set),
             "%s: it is from another mesh or problem: it has %lld %s, and this run has %lld", RestartPath(restart),
             (long long)shape[0], set->rows, (long long)CountRows(set));
  InputCheck(shape[1] == set->columns, "%s: it is from another mesh, of another dimension", RestartPath(restart));
  return set->mesh->shared ? GetSlices(restart, set, values) : GetWhole(restart, set, values);
}

static Dataset Cells(const HpMesh *mesh)
{
  return (Dataset){"mesh/cells", mesh, HP_CELLS, 1 << mesh->dimension, "cells"};
}

static Dataset Vertices(const HpMesh *mesh)
{
  return (Dataset){"mesh/vertices", mesh, HP_VERTICES, mesh->dimension, "vertices"};
}

/* The number in the whole mesh of a cell's vertex, or -1 past its last. */
static int CornerNumber(const HpMesh *mesh, int cell, int corner)
{
  if (corner >= HpCellTopology(mesh, cell)->cornerCount) return -1;
  return HpMeshOrigin(mesh, HpVertexPoint(mesh, mesh->cells[cell].vertex[corner])) - mesh->total.cells;
}

static size_t MeshRoom(const HpMesh *mesh)
{
  return (size_t)HP_MAX_CORNERS * mesh->cellCount + 3 * (size_t)mesh->vertexCount + 1;
}

static PetscErrorCode SaveMesh(Checkpoint *checkpoint, const HpMesh *mesh)
{
  const Dataset cells = Cells(mesh);
  const Dataset vertices = Vertices(mesh);
  double *numbers;
  PetscCall(PetscMalloc1(MeshRoom(mesh), &numbers));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < cells.columns; k++) numbers[k + (size_t)cells.columns * c] = CornerNumber(mesh, c, k);
  PetscCall(Put(checkpoint, &cells, numbers));
  for (int v = 0; v < mesh->vertexCount; v++)
    memcpy(numbers + (size_t)mesh->dimension * v, mesh->vertices[v], mesh->dimension * sizeof(double));
  PetscCall(Put(checkpoint, &vertices, numbers));
  return PetscFree(numbers);
}

static PetscErrorCode CompareCells(const char *path, const HpMesh *mesh, const double numbers[])
{
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < 1 << mesh->dimension; k++)
      InputCheck(*numbers++ == CornerNumber(mesh, c, k), "%s: it is from another mesh: cell %d joins other vertices",
                 path, HpMeshOrigin(mesh, c));
  return PETSC_SUCCESS;
}

static PetscErrorCode RefuseVertex(const char *path, const HpMesh *mesh, int vertex, const double there[],
                                   double distance)
{
  InputCheck(false, "%s: it is from another mesh: its vertex at %s is now at %s, which is %.3g away", path,
             HpSpellPosition(mesh, there), HpSpellPosition(mesh, mesh->vertices[vertex]), distance);
}

static double Distance(const HpMesh *mesh, int vertex, const double numbers[])
{
  double distance = 0;
  for (int d = 0; d < mesh->dimension; d++)
    distance += fabs(numbers[d + (size_t)mesh->dimension * vertex] - mesh->vertices[vertex][d]);
  return distance;
}

/* Names the first vertex that has moved, whatever the ranks. */
static PetscErrorCode CompareVertices(const char *path, const HpMesh *mesh, double size, const double numbers[])
{
  double *scores;
  int first;
  PetscCall(PetscMalloc1(mesh->vertexCount + 1, &scores));
  for (int v = 0; v < mesh->vertexCount; v++) scores[v] = Distance(mesh, v, numbers) <= 1e-12 * size ? -INFINITY : 0;
  PetscCall(HpMeshBestVertex(mesh, scores, &first));
  PetscCall(PetscFree(scores));
  if (first < 0) return PETSC_SUCCESS;
  return RefuseVertex(path, mesh, first, numbers + (size_t)mesh->dimension * first, Distance(mesh, first, numbers));
}

static PetscErrorCode ExpectMesh(Restart *restart, const HpMesh *mesh, double numbers[])
{
  const Dataset cells = Cells(mesh);
  const Dataset vertices = Vertices(mesh);
  double size = 0;
  PetscCall(Get(restart, &cells, numbers));
  PetscCall(ErrorAgree(mesh->comm, CompareCells(RestartPath(restart), mesh, numbers)));
  PetscCall(Get(restart, &vertices, numbers));
  for (int v = 0; v < mesh->vertexCount; v++)
    size = fmax(size, fabs(mesh->vertices[v][0]) + fabs(mesh->vertices[v][1]) + fabs(mesh->vertices[v][2]));
  PetscCall(HpMeshReduce(mesh, 1, MPI_MAX, &size));
  return ErrorAgree(mesh->comm, CompareVertices(RestartPath(restart), mesh, size, numbers));
}

PetscErrorCode HpSaveCellDegrees(Checkpoint *checkpoint, const char *name, const HpMesh *mesh, const int degrees[])
{
  double *numbers;
  PetscCall(PetscMalloc1(mesh->cellCount + 1, &numbers));
  for (int c = 0; c < mesh->cellCount; c++) numbers[c] = degrees[c];
  PetscCall(Put(checkpoint, &(Dataset){name, mesh, HP_CELLS, 1}, numbers));
  return PetscFree(numbers);
}

static PetscErrorCode TakeDegrees(const char *path, const HpMesh *mesh, const double numbers[], int degrees[])
{
  for (int c = 0; c < mesh->cellCount; c++) {
    InputCheck(numbers[c] >= 1 && numbers[c] <= HpHighestDegree(mesh),
               "%s: it is damaged: the degree of cell %d is impossible", path, HpMeshOrigin(mesh, c));
    degrees[c] = (int)numbers[c];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpLoadCellDegrees(Restart *restart, const char *name, const HpMesh *mesh, int degrees[])
{
  double *numbers;
  PetscCall(PetscCalloc1(mesh->cellCount + 1, &numbers));
  PetscErrorCode code = Get(restart, &(Dataset){name, mesh, HP_CELLS, 1, "cells"}, numbers);
  if (!code) code = ErrorAgree(mesh->comm, TakeDegrees(RestartPath(restart), mesh, numbers, degrees));
  PetscCall(PetscFree(numbers));
  return code;
}

PetscErrorCode HpSaveArray(Checkpoint *checkpoint, const char *name, const HpSpace *space, const double values[])
{
  return Put(checkpoint, &(Dataset){name, space->mesh, .columns = 1, .space = space}, values);
}

PetscErrorCode HpLoadArray(Restart *restart, const char *name, const HpSpace *space, double values[])
{
  return Get(restart, &(Dataset){name, space->mesh, .columns = 1, .rows = "unknowns", .space = space}, values);
}

PetscErrorCode HpSave(Checkpoint *checkpoint, const HpSpace *space, const double values[])
{
  char text[DESCRIPTION_SIZE];
  PetscCall(SaveMesh(checkpoint, space->mesh));
  PetscCall(HpSaveCellDegrees(checkpoint, "degrees", space->mesh, space->degrees));
  PetscCall(CheckpointPutText(checkpoint, "fields", DescribeFields(&space->layout, text)));
  return HpSaveArray(checkpoint, "coefficients", space, values);
}

PetscErrorCode HpLoadDegrees(Restart *restart, const HpMesh *mesh, int **degrees)
{
  double *numbers;
  PetscCall(PetscCalloc1(MeshRoom(mesh), &numbers));
  PetscCall(PetscMalloc1(mesh->cellCount + 1, degrees));
  PetscErrorCode code = ExpectMesh(restart, mesh, numbers);
  if (!code) code = HpLoadCellDegrees(restart, "degrees", mesh, *degrees);
  PetscCall(PetscFree(numbers));
  if (code) PetscCall(PetscFree(*degrees));
  return code;
}

PetscErrorCode HpLoadValues(Restart *restart, const HpSpace *space, double values[])
{
  char text[DESCRIPTION_SIZE];
  PetscCall(RestartExpect(restart, "fields", DescribeFields(&space->layout, text)));
  return HpLoadArray(restart, "coefficients", space, values);
}

/* Checkpoints hold this hash: of each cell's vertices and edges, as eight numbers in the plane, and of the shapes. */
uint64_t HpMeshHash(const HpMesh *mesh)
{
  uint64_t hash = 0;
  for (const HpCell *cell = mesh->cells; cell < mesh->cells + mesh->cellCount; cell++) {
    hash = CheckpointHash(hash, cell->vertex, hpShapes[cell->shape].cornerCount * sizeof(int));
    hash = CheckpointHash(hash, cell->edge, hpShapes[cell->shape].edgeCount * sizeof(int));
  }
  return CheckpointHash(hash, mesh->shape, sizeof(double) * mesh->dimension * mesh->stride * mesh->cellCount);
}
