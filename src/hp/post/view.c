#include "hp/post/view.h"

#include "hp/mesh/ranks.h"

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
  int first, end;
  HpPatch *patch;
  PetscCall(HpMeshOwnCells(comm, space->mesh, &first, &end));
  PetscCall(ReportMap(report, &picture->map));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (int c = first; c < end; c++) {
    HpPatchLoad(patch, c, values);
    const HpLine *line = Lattice(patch, &picture->map);
    if (!line) continue;
    HpPatchOnCell(patch, line, line);
    PaintCell(report, patch, output, picture);
  }
  return HpPatchDestroy(&patch);
}
