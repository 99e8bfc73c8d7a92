#include "hp/post/sample.h"

#include "hp/mesh/ranks.h"

enum { INVERSION_STEPS = 30 };
static const double nearEnough = 2e-3; /* outside a cell, whose reference width is 2 */
static const double onTheSide = 1e-10;

static bool IsCurved(const HpSpace *space)
{
  return space->mesh->order > 1 || space->layout.extras.move;
}

static void WidenByPatch(const HpPatch *patch, HpBox *box)
{
  double x[3];
  for (int q = 0; q < patch->count; q++) HpBoxWiden(box, HpPatchPosition(patch, q, x));
}

HpBox HpCellBox(HpPatch *patch, int cell, const double values[])
{
  const HpMesh *mesh = patch->space->mesh;
  const bool curved = IsCurved(patch->space);
  HpBox box = hpEmptyBox;
  for (int k = 0; k < HpCellTopology(mesh, cell)->cornerCount && !curved; k++)
    HpBoxWiden(&box, mesh->vertices[mesh->cells[cell].vertex[k]]);
  if (curved) {
    HpPatchLoad(patch, cell, patch->space->layout.extras.move ? values : NULL);
    HpPatchOnLattice(patch, -1, mesh->dimension == 2 ? 7 : mesh->order + 1);
    WidenByPatch(patch, &box);
  }
  for (int d = 0; d < mesh->dimension; d++) {
    const double margin = (curved ? 0.1 : nearEnough / 2) * (box.upper[d] - box.lower[d]);
    box.lower[d] -= margin;
    box.upper[d] += margin;
  }
  return box;
}

PetscErrorCode HpSamplerCreate(const HpSpace *space, const double values[], HpSampler *sampler)
{
  *sampler = (HpSampler){.values = values};
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &sampler->patch));
  PetscCall(HpBoxTreeCreate(space->mesh->cellCount, &sampler->boxes));
  for (int c = 0; c < space->mesh->cellCount; c++)
    sampler->boxes.entries[c] = (HpBoxEntry){HpCellBox(sampler->patch, c, values), c};
  HpBoxTreeSort(&sampler->boxes);
  return PETSC_SUCCESS;
}

PetscErrorCode HpSamplerDestroy(HpSampler *sampler)
{
  PetscCall(HpPatchDestroy(&sampler->patch));
  return HpBoxTreeDestroy(&sampler->boxes);
}

/* Inverts a cell's map by Newton's method. Returns how far outside the cell the point lies. */
static double Invert(const HpSampler *sampler, int cell, const double x[3], double reference[3])
{
  const HpSpace *space = sampler->patch->space;
  const HpShape shape = space->mesh->cells[cell].shape;
  const int dimension = space->mesh->dimension;
  const double bound = 1.1; /* further out the map may fold */
  memcpy(reference, hpShapes[shape].centre, sizeof hpShapes[shape].centre);
  for (int step = 0; step < INVERSION_STEPS; step++) {
    const HpPlace place = HpSpacePlace(space, sampler->values, cell, reference);
    double inverse[3][3], asked = 0, moved = 0;
    HpPlaceInvert(&place, dimension, inverse);
    for (int a = 0; a < dimension; a++) {
      double next = reference[a];
      for (int d = 0; d < dimension; d++) next += inverse[a][d] * (x[d] - place.x[d]);
      asked += fabs(next - reference[a]);
      next = fmax(-bound, fmin(bound, next));
      moved += fabs(next - reference[a]);
      reference[a] = next;
    }
    if (asked < 1e-7) return HpShapeDistance(shape, reference);
    if (moved < 1e-4 * asked) break; /* it is held at the bound */
  }
  return INFINITY;
}

typedef struct {
  HpSampler *sampler;
  double x[3];
} Search;

/* A point on the surface of a solid belongs to the fluid, which has all the fields. */
static double Handicap(const HpSpace *space, int cell)
{
  for (int f = 0; f < space->layout.fieldCount; f++)
    if (HpSpaceLacks(space, cell, f)) return nearEnough;
  return 0;
}

static void TryCell(void *context, int cell)
{
  const Search *search = context;
  HpSampler *sampler = search->sampler;
  double reference[3];
  if (sampler->outside <= 0 && sampler->cell < cell) return;
  const double distance = Invert(sampler, cell, search->x, reference);
  const double outside = (distance < onTheSide ? 0 : distance) + Handicap(sampler->patch->space, cell);
  if (!(distance < nearEnough) || outside > sampler->outside || (outside == sampler->outside && cell > sampler->cell))
    return;
  sampler->outside = outside;
  sampler->cell = cell;
  memcpy(sampler->reference, reference, sizeof reference);
  HpShapeClamp(sampler->patch->space->mesh->cells[cell].shape, sampler->reference);
}

static bool Find(HpSampler *sampler, const double x[])
{
  Search search = {sampler, {x[0], x[1], sampler->patch->dimension == 3 ? x[2] : 0}};
  sampler->outside = INFINITY;
  HpBoxTreeVisit(&sampler->boxes, search.x, TryCell, &search);
  return isfinite(sampler->outside);
}

bool HpSample(HpSampler *sampler, const double x[])
{
  if (!Find(sampler, x)) return false;
  HpPatchLoad(sampler->patch, sampler->cell, sampler->values);
  HpPatchAtPoint(sampler->patch, sampler->reference);
  return true;
}

PetscErrorCode HpLocate(HpSampler *sampler, int count, double points[][3], HpLocation locations[])
{
  const HpMesh *mesh = sampler->patch->space->mesh;
  struct {
    double outside;
    int origin;
  } * best;
  PetscCall(PetscCalloc1(count + 1, &best));
  for (int k = 0; k < count; k++) {
    const bool found = Find(sampler, points[k]);
    locations[k].cell = found ? sampler->cell : -1;
    memcpy(locations[k].reference, sampler->reference, sizeof sampler->reference);
    best[k].outside = sampler->outside;
    best[k].origin = found ? HpMeshOrigin(mesh, sampler->cell) : -1;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, best, count, MPI_DOUBLE_INT, MPI_MINLOC, mesh->comm));
  for (int k = 0; k < count; k++) {
    locations[k].found = best[k].origin >= 0;
    if (locations[k].cell >= 0 && HpMeshOrigin(mesh, locations[k].cell) != best[k].origin) locations[k].cell = -1;
  }
  return PetscFree(best);
}

PetscErrorCode HpRead(HpPatch *patch, const double values[], int count, const HpLocation locations[],
                      HpReading *reading, void *context, int width, double table[])
{
  for (size_t k = 0; k < (size_t)count; k++) {
    for (int n = 0; n < width; n++) table[n + width * k] = locations[k].found ? 0 : NAN;
    if (locations[k].cell < 0) continue;
    HpPatchLoad(patch, locations[k].cell, values);
    HpPatchAtPoint(patch, locations[k].reference);
    reading(context, patch, 0, table + width * k);
  }
  return HpMeshReduce(patch->space->mesh, count * width, MPI_SUM, table);
}

PetscErrorCode HpMeshBox(const HpSpace *space, const double values[], HpBox *box)
{
  const HpMesh *mesh = space->mesh;
  const int points = !IsCurved(space) ? 2 : mesh->dimension == 2 ? 17 : 5;
  HpPatch *patch;
  *box = hpEmptyBox;
  PetscCall(HpPatchCreate(space, HP_GRADIENTS, &patch));
  for (const HpFacet *facet = mesh->facets; facet < mesh->facets + mesh->facetCount; facet++) {
    if (!HpOnBoundary(facet)) continue;
    HpPatchLoad(patch, facet->cell[0], space->layout.extras.move ? values : NULL);
    HpPatchOnLattice(patch, facet->side[0], points);
    WidenByPatch(patch, box);
  }
  PetscCall(HpPatchDestroy(&patch));
  PetscCall(HpMeshReduce(mesh, 3, MPI_MIN, box->lower));
  return HpMeshReduce(mesh, 3, MPI_MAX, box->upper);
}
