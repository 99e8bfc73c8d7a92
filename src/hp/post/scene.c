#include "hp/post/scene.h"

#include "hp/algebra/rule.h"

enum { PIECES_ACROSS = 150 }; /* of the whole scene */

/* Enough lattice points each way for the cell's share of the scene. */
static int CountPoints(const HpScene *scene, const HpBox *box, int degree)
{
  double extent = 0;
  double width = 0;
  for (int d = 0; d < 3; d++) {
    extent = fmax(extent, box->upper[d] - box->lower[d]);
    width = fmax(width, scene->scene.upper[d] - scene->scene.lower[d]);
  }
  return (int)fmin(2 + PIECES_ACROSS * extent / width, PetscMin(2 * degree + 1, HP_MAX_SOLID_POINTS));
}

static void ReadColours(const HpScene *scene, const HpPatch *patch, double colours[])
{
  for (int q = 0; q < patch->count; q++) scene->colour(scene->context, patch, q, &colours[q]);
}

/* The pieces that fill a cube of the lattice, as bricks. Bits 0, 1 and 2 of a corner are steps along the axes. */
static const struct {
  int count, corners[6][8];
} fillings[HP_SHAPES] = {
    [HP_HEXAHEDRON] = {1, {{0, 1, 2, 3, 4, 5, 6, 7}}},
    [HP_TETRAHEDRON] = {6,
                        {{0, 1, 2, 2, 4, 4, 4, 4},
                         {2, 5, 1, 1, 3, 3, 3, 3},
                         {2, 5, 3, 3, 6, 6, 6, 6},
                         {2, 5, 6, 6, 4, 4, 4, 4},
                         {2, 5, 4, 4, 1, 1, 1, 1},
                         {7, 6, 5, 5, 3, 3, 3, 3}}},
    [HP_PRISM] = {2, {{0, 1, 2, 2, 4, 5, 6, 6}, {1, 3, 2, 2, 5, 7, 6, 6}}},
};

static void PaintBricks(Report *report, const HpPatch *patch, int order, const double colours[])
{
  const HpShape shape = patch->space->mesh->cells[patch->cell].shape;
  int low[3] = {0, 0, 0};
  do {
    for (int piece = 0; piece < fillings[shape].count; piece++) {
      double corners[8][3], values[8];
      int k = 0;
      for (; k < 8; k++) {
        const int bits = fillings[shape].corners[piece][k];
        const int q =
            HpLatticePlace(shape, order, (int[]){low[0] + (bits & 1), low[1] + (bits >> 1 & 1), low[2] + (bits >> 2)});
        if (q < 0) break;
        HpPatchPosition(patch, q, corners[k]);
        values[k] = colours[q];
      }
      if (k == 8) ReportBrick(report, corners, values);
    }
  } while (HpLatticeNext(shape, order, low));
}

PetscErrorCode HpDrawSlice(Report *report, const HpScene *scene, int axis, double at)
{
  const HpSpace *space = scene->space;
  double colours[HP_PATCH_POINTS] = {0};
  HpPatch *patch;
  PetscCall(ReportSlice(report, &scene->scene, axis, at));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (int c = 0; c < space->mesh->cellCount; c++) {
    const HpBox box = HpCellBox(patch, c, scene->values);
    if (at < box.lower[axis] || at > box.upper[axis]) continue;
    const int points = CountPoints(scene, &box, space->degrees[c]);
    HpPatchLoad(patch, c, scene->values);
    HpPatchOnLattice(patch, -1, points);
    ReadColours(scene, patch, colours);
    PaintBricks(report, patch, points - 1, colours);
  }
  return HpPatchDestroy(&patch);
}

/* A side's lattice is the lowest layer of a hexahedron's or a tetrahedron's. On a triangle's slanted edge, a square
 * loses its far corner. */
static void PaintFacets(Report *report, const HpPatch *patch, int order, const double colours[])
{
  static const int steps[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  const bool triangle = HpCellTopology(patch->space->mesh, patch->cell)->sides[patch->side].count == 3;
  const HpShape shape = triangle ? HP_TETRAHEDRON : HP_HEXAHEDRON;
  for (int j = 0; j < order; j++)
    for (int i = 0; i < (triangle ? order - j : order); i++) {
      double corners[4][3], values[4], normal[3] = {0, 0, 0};
      for (int k = 0, q = 0; k < 4; k++) {
        const int place = HpLatticePlace(shape, order, (int[]){i + steps[k][0], j + steps[k][1], 0});
        if (place >= 0) q = place;
        HpPatchPosition(patch, q, corners[k]);
        values[k] = colours[q];
        for (int d = 0; d < 3; d++) normal[d] += patch->normal[d][q] / 4;
      }
      ReportFacet(report, corners, values, normal);
    }
}

PetscErrorCode HpDrawWalls(Report *report, const HpScene *scene, bool behind, int (*shows)(void *context, int facet))
{
  const HpSpace *space = scene->space;
  double colours[HP_PATCH_POINTS] = {0};
  HpPatch *patch;
  PetscCall(ReportSurface(report, &scene->scene, behind));
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (int f = 0; f < space->mesh->facetCount; f++) {
    const HpFacet *facet = &space->mesh->facets[f];
    const int k = shows(scene->context, f);
    if (k < 0 || facet->cell[k] < 0) continue;
    const HpBox box = HpCellBox(patch, facet->cell[k], scene->values);
    const int points = CountPoints(scene, &box, space->degrees[facet->cell[k]]);
    HpPatchLoad(patch, facet->cell[k], scene->values);
    HpPatchOnLattice(patch, facet->side[k], points);
    ReadColours(scene, patch, colours);
    PaintFacets(report, patch, points - 1, colours);
  }
  return HpPatchDestroy(&patch);
}
