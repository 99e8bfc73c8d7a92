#include "hp/post/store.h"

static int OutputOrder(const HpSpace *space, int cell)
{
  return PetscMax(space->degrees[cell], space->mesh->order);
}

/* VTK lists the corners, the insides of the four sides (each in rising order), and then the interior. */
static void ListLagrangePoints(int order, int64_t first, int64_t points[])
{
  const int m = order + 1;
  const int corners[4] = {0, order, m * m - 1, m * order};
  int count = 0;
  for (int k = 0; k < 4; k++) points[count++] = first + corners[k];
  for (int k = 0; k < 4; k++)
    for (int i = 1; i < order; i++) points[count++] = first + corners[hpSideCorners[k][0]] + (k % 2 ? m * i : i);
  for (int j = 1; j < order; j++)
    for (int i = 1; i < order; i++) points[count++] = first + i + m * j;
}

static void AddCell(Vtu *vtu, const HpPatch *patch, const HpOutput *output, int64_t first)
{
  int64_t points[HP_CELL_MODES];
  for (int q = 0; q < patch->count; q++) {
    double out[HP_MAX_OUTPUTS] = {0};
    VtuAddPoint(vtu, (double[]){patch->x[0][q], patch->x[1][q], 0});
    output->sample(output->context, patch, q, out);
    for (int f = 0, next = 0; f < output->count; next += output->fields[f++].components)
      VtuAddValues(vtu, f, output->fields[f].components, out + next);
  }
  VtuAddValues(vtu, output->count, 1, (double[]){patch->space->degrees[patch->cell]});
  ListLagrangePoints(patch->line[0]->count - 1, first, points);
  VtuAddCell(vtu, VTK_LAGRANGE_QUADRILATERAL, patch->count, points);
}

PetscErrorCode HpWriteVtu(Folder *folder, double time, const HpSpace *space, const double values[],
                          const HpOutput *output)
{
  const int64_t cells = space->mesh->cellCount;
  const int from = (int)(cells * folder->rank / folder->ranks);
  const int to = (int)(cells * (folder->rank + 1) / folder->ranks);
  VtuField fields[HP_MAX_OUTPUTS + 1];
  VtuPiece piece = {.cells = to - from, .fieldCount = output->count + 1, .fields = fields};
  HpPatch *patch;
  Vtu *vtu;
  PetscCall(PetscArraycpy(fields, output->fields, output->count));
  fields[output->count] = (VtuField){"degree", 1, true};
  for (int c = from; c < to; c++) piece.points += (OutputOrder(space, c) + 1) * (OutputOrder(space, c) + 1);
  piece.links = piece.points;
  PetscCall(VtuCreate(folder, time, &piece, &vtu));
  PetscCall(HpPatchCreate(space, false, &patch));
  int64_t first = 0;
  for (int c = from; c < to; c++, first += patch->count) {
    const HpLine *line = HpLineUniform(OutputOrder(space, c) + 1);
    HpPatchLoad(patch, c, values);
    HpPatchOnCell(patch, line, line);
    AddCell(vtu, patch, output, first);
  }
  PetscCall(HpPatchDestroy(&patch));
  return VtuFinish(&vtu);
}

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

PetscErrorCode HpSave(Checkpoint *checkpoint, const HpSpace *space, const double values[])
{
  const HpMesh *mesh = space->mesh;
  char text[DESCRIPTION_SIZE];
  double *numbers;
  PetscCall(PetscMalloc1(4 * (size_t)mesh->cellCount, &numbers));
  for (int n = 0; n < 4 * mesh->cellCount; n++) numbers[n] = mesh->cells[n >> 2].vertex[n & 3];
  PetscCall(CheckpointPutArray(checkpoint, "mesh/cells", mesh->cellCount, 4, numbers));
  for (int c = 0; c < mesh->cellCount; c++) numbers[c] = space->degrees[c];
  PetscCall(CheckpointPutArray(checkpoint, "degrees", mesh->cellCount, 1, numbers));
  PetscCall(PetscFree(numbers));
  PetscCall(CheckpointPutArray(checkpoint, "mesh/vertices", mesh->vertexCount, 2, mesh->vertices[0]));
  PetscCall(CheckpointPutText(checkpoint, "fields", DescribeFields(&space->layout, text)));
  return CheckpointPutArray(checkpoint, "coefficients", space->size, 1, values);
}

/* Reads an array that must have `rows` rows of `what`. */
static PetscErrorCode ReadRows(Restart *restart, const char *name, size_t rows, size_t columns, const char *what,
                               double **values)
{
  size_t found;
  PetscCall(RestartGetArray(restart, name, &found, columns, values));
  if (found != rows) PetscCall(PetscFree(*values));
  InputCheck(found == rows, "%s: it is from another mesh or problem: it has %zu %s, and this run has %zu",
             RestartPath(restart), found, what, rows);
  return PETSC_SUCCESS;
}

static PetscErrorCode ExpectMesh(Restart *restart, const HpMesh *mesh)
{
  double *numbers;
  double size = 0;
  double there[2] = {0, 0};
  int n = 0;
  int v = 0;
  PetscCall(ReadRows(restart, "mesh/cells", mesh->cellCount, 4, "cells", &numbers));
  while (n < 4 * mesh->cellCount && numbers[n] == mesh->cells[n >> 2].vertex[n & 3]) n++;
  PetscCall(PetscFree(numbers));
  InputCheck(n == 4 * mesh->cellCount, "%s: it is from another mesh: cell %d joins other vertices",
             RestartPath(restart), n / 4);
  PetscCall(ReadRows(restart, "mesh/vertices", mesh->vertexCount, 2, "vertices", &numbers));
  for (int k = 0; k < mesh->vertexCount; k++)
    size = fmax(size, fabs(mesh->vertices[k][0]) + fabs(mesh->vertices[k][1]));
  for (; v < mesh->vertexCount; v++) {
    there[0] = numbers[2 * v];
    there[1] = numbers[2 * v + 1];
    if (!(fabs(there[0] - mesh->vertices[v][0]) + fabs(there[1] - mesh->vertices[v][1]) <= 1e-12 * size)) break;
  }
  PetscCall(PetscFree(numbers));
  InputCheck(v == mesh->vertexCount,
             "%s: it is from another mesh: its vertex at (%.12g, %.12g) is now at (%.12g, %.12g)", RestartPath(restart),
             there[0], there[1], mesh->vertices[v][0], mesh->vertices[v][1]);
  return PETSC_SUCCESS;
}

PetscErrorCode HpLoadDegrees(Restart *restart, const HpMesh *mesh, int **degrees)
{
  double *numbers;
  int c = 0;
  PetscCall(ExpectMesh(restart, mesh));
  PetscCall(ReadRows(restart, "degrees", mesh->cellCount, 1, "degrees", &numbers));
  PetscCall(PetscMalloc1(mesh->cellCount, degrees));
  for (; c < mesh->cellCount && numbers[c] >= 1 && numbers[c] <= HP_MAX_DEGREE; c++) (*degrees)[c] = (int)numbers[c];
  PetscCall(PetscFree(numbers));
  if (c < mesh->cellCount) PetscCall(PetscFree(*degrees));
  InputCheck(c == mesh->cellCount, "%s: it is damaged: the degree of cell %d is impossible", RestartPath(restart), c);
  return PETSC_SUCCESS;
}

PetscErrorCode HpLoadValues(Restart *restart, const HpSpace *space, double values[])
{
  char text[DESCRIPTION_SIZE];
  double *numbers;
  PetscCall(RestartExpect(restart, "fields", DescribeFields(&space->layout, text)));
  PetscCall(ReadRows(restart, "coefficients", space->size, 1, "unknowns", &numbers));
  PetscCall(PetscArraycpy(values, numbers, space->size));
  return PetscFree(numbers);
}
