#include "hp/linear/dissection.h"

typedef struct {
  double x[3]; /* from the axis along which it is sorted onwards */
  int cell;
} Centre;

typedef struct {
  HpDissection *dissection;
  int *sorted[3]; /* the cells of every range, along each axis */
  int (*neighbours)[HP_MAX_SIDES];
  int *places, *spare; /* of each cell along the axis last tried, and room for a list */
} Cutter;

static int CompareCentres(const void *left, const void *right)
{
  const Centre *a = left;
  const Centre *b = right;
  for (int d = 0; d < 3; d++)
    if (a->x[d] != b->x[d]) return a->x[d] < b->x[d] ? -1 : 1;
  return a->cell - b->cell;
}

static PetscErrorCode SortAlong(const HpMesh *mesh, int axis, int sorted[])
{
  Centre *centres;
  PetscCall(PetscCalloc1(mesh->cellCount + 1, &centres));
  for (int c = 0; c < mesh->cellCount; c++) {
    const int corners = HpCellTopology(mesh, c)->cornerCount;
    centres[c].cell = c;
    for (int k = 0; k < corners; k++)
      for (int d = 0; d < 3; d++) centres[c].x[d] += mesh->vertices[mesh->cells[c].vertex[k]][(axis + d) % 3] / corners;
  }
  qsort(centres, mesh->cellCount, sizeof(Centre), CompareCentres);
  for (int c = 0; c < mesh->cellCount; c++) sorted[c] = centres[c].cell;
  return PetscFree(centres);
}

static void Place(const Cutter *cutter, HpRange range, int axis)
{
  for (int k = range.from; k < range.to; k++) cutter->places[cutter->sorted[axis][k]] = k;
}

/* The best cut of a range along an axis: few facets, and near the middle. Returns its cost. */
static double FindCut(const Cutter *cutter, HpRange range, int axis, int *split)
{
  const int count = range.to - range.from;
  double least = INFINITY;
  int cut = 0;
  Place(cutter, range, axis);
  for (int k = range.from; k < range.to - 1; k++) {
    const int *neighbours = cutter->neighbours[cutter->sorted[axis][k]];
    for (int side = 0; side < HP_MAX_SIDES && neighbours[side] >= 0; side++) {
      const int other = cutter->places[neighbours[side]];
      if (other >= range.from && other < range.to) cut += other > k ? 1 : -1;
    }
    const double lesser = PetscMin(k + 1 - range.from, range.to - k - 1);
    const double cost = (cut + 0.1) / (lesser * (count - lesser));
    if (4 * lesser + 3 >= count && cost < least) {
      least = cost;
      *split = k + 1;
    }
  }
  return least;
}

/* Moves the cells of the first half to the front, keeping their order. */
static void Separate(const Cutter *cutter, HpRange range, int split, int sorted[])
{
  int next[2] = {range.from, split};
  for (int k = range.from; k < range.to; k++) cutter->spare[next[cutter->places[sorted[k]] >= split]++] = sorted[k];
  memcpy(sorted + range.from, cutter->spare + range.from, (range.to - range.from) * sizeof(int));
}

static void Dissect(const Cutter *cutter, HpRange range)
{
  const int dimension = cutter->dissection->mesh->dimension;
  int splits[3] = {range.from + 1, range.from + 1, range.from + 1}, best = 0;
  double least = INFINITY;
  if (range.to - range.from < 2) return;
  for (int axis = 0; axis < dimension; axis++) {
    const double cost = FindCut(cutter, range, axis, &splits[axis]);
    if (cost <= least) best = axis;
    least = fmin(least, cost);
  }
  cutter->dissection->splits[range.node] = splits[best];
  Place(cutter, range, best);
  for (int axis = 0; axis < dimension; axis++)
    if (axis != best) Separate(cutter, range, splits[best], cutter->sorted[axis]);
  for (int half = 0; half < 2; half++) Dissect(cutter, HpRangeHalf(cutter->dissection, range, half));
}

PetscErrorCode HpDissectionCreate(const HpMesh *mesh, HpDissection *dissection)
{
  const size_t room = mesh->cellCount + 1;
  Cutter cutter = {dissection};
  dissection->mesh = mesh;
  PetscCall(PetscMalloc3(room, &dissection->cells, room, &dissection->positions, room, &dissection->splits));
  PetscCall(
      PetscMalloc4(room, &cutter.sorted[1], room, &cutter.sorted[2], room, &cutter.neighbours, room, &cutter.spare));
  cutter.sorted[0] = dissection->cells;
  cutter.places = dissection->positions;
  for (int axis = 0; axis < mesh->dimension; axis++) PetscCall(SortAlong(mesh, axis, cutter.sorted[axis]));
  for (int c = 0; c < mesh->cellCount; c++) {
    int count = 0;
    for (int side = 0; side < HpCellTopology(mesh, c)->sideCount; side++)
      if (HpMeshNeighbour(mesh, c, side) >= 0) cutter.neighbours[c][count++] = HpMeshNeighbour(mesh, c, side);
    if (count < HP_MAX_SIDES) cutter.neighbours[c][count] = -1;
  }

  Dissect(&cutter, (HpRange){0, mesh->cellCount});
  Place(&cutter, (HpRange){0, mesh->cellCount}, 0);
  return PetscFree4(cutter.sorted[1], cutter.sorted[2], cutter.neighbours, cutter.spare);
}

PetscErrorCode HpDissectionDestroy(HpDissection *dissection)
{
  return PetscFree3(dissection->cells, dissection->positions, dissection->splits);
}
