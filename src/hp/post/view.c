#include "hp/post/view.h"

#include "hp/post/sample.h"
#include "output/csv.h"

static bool Touches(HpSampler *sampler, const Probe *probe)
{
  double position[3];
  for (PetscInt i = 0; i < probe->points; i++) {
    ProbePoint(probe, i, position);
    if (HpSample(sampler, position)) return true;
  }
  return false;
}

PetscErrorCode HpCheckProbes(const Case *settings, const HpSpace *space, const double values[], int count,
                             const Probe probes[])
{
  double *zeros = NULL, lower[2], upper[2];
  HpSampler sampler;
  int k = 0;
  if (!count) return PETSC_SUCCESS;
  if (!values) PetscCall(PetscCalloc1(space->size, &zeros));
  PetscCall(HpSamplerCreate(space, values ? values : zeros, &sampler));
  while (k < count && Touches(&sampler, &probes[k])) k++;
  PetscCall(HpSamplerDestroy(&sampler));
  PetscCall(PetscFree(zeros));
  if (k == count) return PETSC_SUCCESS;
  HpBounds(space, values, lower, upper);
  InputCheck(false, "%s: it lies outside the mesh, which spans x from %g to %g and y from %g to %g",
             CaseWhere(settings, "probes.*", probes[k].name), lower[0], upper[0], lower[1], upper[1]);
}

static PetscErrorCode WriteProbe(Folder *folder, HpSampler *sampler, const HpOutput *output, const Probe *probe)
{
  const char *names[HP_MAX_OUTPUTS];
  int places[HP_MAX_OUTPUTS], columns = 0;
  double *table, position[3], out[HP_MAX_OUTPUTS] = {0};
  for (int f = 0, next = 0; f < output->count; next += output->fields[f++].components)
    if (output->fields[f].components == 1) {
      names[columns] = output->fields[f].name;
      places[columns++] = next;
    }
  PetscCall(PetscMalloc1((size_t)probe->points * columns, &table));
  for (PetscInt i = 0; i < probe->points && folder->rank == 0; i++) {
    ProbePoint(probe, i, position);
    const bool inside = HpSample(sampler, position);
    if (inside) output->sample(output->context, sampler->patch, 0, out);
    for (int c = 0; c < columns; c++) table[(size_t)i * columns + c] = inside ? out[places[c]] : NAN;
  }
  const PetscErrorCode code = CsvWriteProbe(folder, probe, 2, columns, names, table);
  PetscCall(PetscFree(table));
  return code;
}

PetscErrorCode HpWriteProbes(Folder *folder, const HpSpace *space, const double values[], const HpOutput *output,
                             int count, const Probe probes[])
{
  HpSampler sampler;
  PetscErrorCode code = PETSC_SUCCESS;
  PetscCall(HpSamplerCreate(space, values, &sampler));
  for (int k = 0; k < count && !code; k++) code = WriteProbe(folder, &sampler, output, &probes[k]);
  PetscCall(HpSamplerDestroy(&sampler));
  return code;
}

void HpBounds(const HpSpace *space, const double values[], double lower[2], double upper[2])
{
  const HpMesh *mesh = space->mesh;
  const HpLine *line = HpLineUniform(mesh->order > 1 || space->layout.extras.move ? 17 : 2);
  lower[0] = lower[1] = INFINITY;
  upper[0] = upper[1] = -INFINITY;
  for (const HpEdge *edge = mesh->edges; edge < mesh->edges + mesh->edgeCount; edge++)
    for (int q = 0; q < line->count && edge->cell[1] < 0; q++) {
      double reference[2];
      HpSidePoint(edge->side[0], line->position[q], reference);
      const HpPlace place = HpSpacePlace(space, values, edge->cell[0], reference);
      for (int d = 0; d < 2; d++) {
        lower[d] = fmin(lower[d], place.x[d]);
        upper[d] = fmax(upper[d], place.x[d]);
      }
    }
}

/* A lattice fine enough for the cell's share of the window, or NULL if the cell lies outside it. */
static const HpLine *Lattice(HpPatch *patch, const Map *map)
{
  const double pieces = 300;
  const double width = fmax(map->upper[0] - map->lower[0], map->upper[1] - map->lower[1]);
  double extent = 0;
  HpPatchOnCell(patch, HpLineUniform(3), HpLineUniform(3));
  for (int d = 0; d < 2; d++) {
    double least = INFINITY;
    double most = -INFINITY;
    for (int q = 0; q < patch->count; q++) {
      least = fmin(least, patch->x[d][q]);
      most = fmax(most, patch->x[d][q]);
    }
    if (most + 0.2 * (most - least) < map->lower[d] || least - 0.2 * (most - least) > map->upper[d]) return NULL;
    extent = fmax(extent, most - least);
  }
  return HpLineUniform((int)fmin(2 + pieces * extent / width, HP_MAX_POINTS));
}

static void PaintCell(Report *report, const HpPatch *patch, const HpOutput *output, const HpPicture *picture)
{
  const int m = patch->line[0]->count;
  const int offsets[4] = {0, 1, m + 1, m};
  double colours[HP_PATCH_POINTS] = {0};
  double contours[HP_PATCH_POINTS] = {0};
  double out[HP_MAX_OUTPUTS] = {0};
  for (int q = 0; q < patch->count; q++) {
    output->sample(output->context, patch, q, out);
    colours[q] = out[picture->colour];
    contours[q] = out[picture->contour];
  }
  for (int q = 0; q + m < patch->count; q++) {
    const bool rim[4] = {q < m, q % m == m - 2, q / m == m - 2, q % m == 0};
    double corners[4][2], values[4], second[4];
    if (q % m == m - 1) continue;
    for (int k = 0; k < 4; k++) {
      const int n = q + offsets[k];
      corners[k][0] = patch->x[0][n];
      corners[k][1] = patch->x[1][n];
      values[k] = colours[n];
      second[k] = contours[n];
    }
    ReportQuad(report, corners, values, picture->map.contours ? second : NULL);
    for (int k = 0; k < 4 && picture->mesh; k++)
      if (rim[k]) ReportLine(report, corners[k], corners[(k + 1) % 4]);
  }
}

PetscErrorCode HpDraw(MPI_Comm comm, Report *report, const HpSpace *space, const double values[],
                      const HpOutput *output, const HpPicture *picture)
{
  const int64_t cells = space->mesh->cellCount;
  int rank, ranks;
  HpPatch *patch;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(ReportMap(report, &picture->map));
  PetscCall(HpPatchCreate(space, false, &patch));
  for (int c = (int)(cells * rank / ranks); c < cells * (rank + 1) / ranks; c++) {
    HpPatchLoad(patch, c, values);
    const HpLine *line = Lattice(patch, &picture->map);
    if (!line) continue;
    HpPatchOnCell(patch, line, line);
    PaintCell(report, patch, output, picture);
  }
  return HpPatchDestroy(&patch);
}
