#include "hp/post/output.h"

#include "hp/mesh/ranks.h"

enum { HEADER = 2 }; /* a cell's record has its shape and its degree, and then the position and outputs of each point */

int HpOutputWidth(const HpOutput *output)
{
  int width = 0;
  for (int f = 0; f < output->count; f++) width += output->fields[f].components;
  return width;
}

static int ListFields(const HpOutput *output, OutputField fields[HP_MAX_OUTPUTS + 1])
{
  memcpy(fields, output->fields, output->count * sizeof(OutputField));
  fields[output->count] = (OutputField){"degree", 1, .onCells = true};
  return output->count + 1;
}

PetscErrorCode HpOfferFields(const Folder *folder, const HpOutput *output)
{
  OutputField fields[HP_MAX_OUTPUTS + 1];
  return FieldsOffer(folder, ListFields(output, fields), fields);
}

/* A run of cells, as records. */
typedef struct {
  int count;
  int *sizes;
  double *numbers;
} Records;

/* A mirrored cell is written with its first two axes exchanged. */
static void FillRecord(HpPatch *patch, const HpOutput *output, int order, double record[])
{
  const HpCell *cell = &patch->space->mesh->cells[patch->cell];
  const int width = 3 + HpOutputWidth(output);
  int point[3] = {0, 0, 0};
  record[0] = cell->shape;
  record[1] = patch->space->degrees[patch->cell];
  HpPatchOnLattice(patch, -1, order + 1);
  for (int q = 0; q < patch->count; q++, HpLatticeNext(cell->shape, order, point)) {
    const int place = cell->mirrored ? HpLatticePlace(cell->shape, order, (int[]){point[1], point[0], point[2]}) : q;
    double out[HP_MAX_OUTPUTS] = {0}, *row = record + HEADER + width * place;
    output->sample(output->context, patch, q, out);
    HpPatchPosition(patch, q, row);
    memcpy(row + 3, out, (width - 3) * sizeof(double));
  }
}

static PetscErrorCode FillRecords(const HpSpace *space, const double values[], const HpOutput *output, int first,
                                  Records *records)
{
  const HpMesh *mesh = space->mesh;
  HpPatch *patch;
  size_t size = 0;
  PetscCall(PetscMalloc1(records->count + 1, &records->sizes));
  for (int k = 0; k < records->count; k++) {
    const int order = PetscMax(space->degrees[first + k], mesh->order);
    size += records->sizes[k] =
        HEADER + (3 + HpOutputWidth(output)) * HpLatticeSize(mesh->cells[first + k].shape, order);
  }
  PetscCall(PetscMalloc1(size + 1, &records->numbers));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  double *record = records->numbers;
  for (int k = 0; k < records->count; record += records->sizes[k++]) {
    HpPatchLoad(patch, first + k, values);
    FillRecord(patch, output, PetscMax(space->degrees[first + k], mesh->order), record);
  }
  return HpPatchDestroy(&patch);
}

static PetscErrorCode DestroyRecords(Records *records)
{
  PetscCall(PetscFree(records->sizes));
  return PetscFree(records->numbers);
}

/* Replaces the records of this rank's cells by those of its slice of the whole mesh. */
static PetscErrorCode SortRecords(const HpMesh *mesh, Records *records)
{
  HpSlices slices;
  double *numbers;
  PetscCall(HpSlicesCreate(mesh->comm, &(HpItems){mesh->total.cells, mesh->cellCount, mesh->origin, records->sizes},
                           &slices));
  PetscCall(PetscMalloc1(slices.size + 1, &numbers));
  PetscCall(HpSlicesCollect(&slices, MPI_DOUBLE, 1, records->numbers, numbers));
  PetscCall(DestroyRecords(records));
  *records = (Records){slices.count, slices.sizes, numbers};
  slices.sizes = NULL;
  return HpSlicesDestroy(&slices);
}

static void AddRecord(FieldFile *file, const HpOutput *output, const double record[], int size)
{
  const int width = 3 + HpOutputWidth(output);
  for (const double *row = record + HEADER; row < record + size; row += width) {
    FieldFileAddPoint(file, row);
    for (int f = 0, next = 3; f < output->count; next += output->fields[f++].components)
      FieldFileAddValues(file, f, output->fields[f].components, row + next);
  }
  FieldFileAddValues(file, output->count, 1, &record[1]);
}

static PetscErrorCode WriteRecords(Folder *folder, double time, int order, const HpOutput *output,
                                   const Records *records)
{
  static const CellShape shapes[HP_SHAPES] = {[HP_QUADRILATERAL] = CELL_QUADRILATERAL,
                                              [HP_HEXAHEDRON] = CELL_HEXAHEDRON,
                                              [HP_TETRAHEDRON] = CELL_TETRAHEDRON,
                                              [HP_PRISM] = CELL_PRISM};
  OutputField fields[HP_MAX_OUTPUTS + 1];
  FieldCell *cells;
  FieldFile *file;
  PetscCall(PetscMalloc1(records->count + 1, &cells));
  const double *record = records->numbers;
  for (int k = 0; k < records->count; record += records->sizes[k++])
    cells[k] = (FieldCell){shapes[(int)record[0]], PetscMax((int)record[1], order)};
  const CellPiece piece = {records->count, cells, ListFields(output, fields), fields};
  PetscErrorCode code = FieldFileOpenCells(folder, time, &piece, &file);
  record = records->numbers;
  for (int k = 0; k < records->count && !code; record += records->sizes[k++])
    AddRecord(file, output, record, records->sizes[k]);
  if (!code) code = FieldFileClose(&file);
  PetscCall(PetscFree(cells));
  return code;
}

PetscErrorCode HpWriteFields(Folder *folder, double time, const HpSpace *space, const double values[],
                             const HpOutput *output)
{
  int first, end;
  PetscCall(HpMeshOwnCells(folder->comm, space->mesh, &first, &end));
  Records records = {end - first};
  PetscCall(FillRecords(space, values, output, first, &records));
  if (space->mesh->shared) PetscCall(SortRecords(space->mesh, &records));
  const PetscErrorCode code = WriteRecords(folder, time, space->mesh->order, output, &records);
  PetscCall(DestroyRecords(&records));
  return code;
}
