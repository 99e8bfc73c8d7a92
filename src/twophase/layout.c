#include "twophase/layout.h"

#include "base/memory.h"
#include <sys/mman.h>

static int Span(const Layout *layout, int d)
{
  return d < layout->dimension ? layout->span : 1;
}

static int Ghosts(const Layout *layout, int d)
{
  return d < layout->dimension ? layout->storage.ghosts : 0;
}

static int BlocksFor(const Layout *layout, int d, PetscInt elements)
{
  const int lanes = layout->storage.lanes[d];
  return layout->before[d] + (int)((elements + Ghosts(layout, d) + lanes - 1) / lanes);
}

/* Axis d's part of a cell's offset, on a rank with these blocks. */
static ptrdiff_t Offset(const Layout *layout, const int blocks[3], int d, PetscInt cell)
{
  ptrdiff_t laneStride = 1, cellStride = layout->storage.fields * layout->width, blockStride = cellStride;
  for (int e = 0; e < 3; e++) blockStride *= Span(layout, e) * (e < d ? blocks[e] : 1);
  for (int e = 0; e < d; e++) laneStride *= layout->storage.lanes[e], cellStride *= Span(layout, e);
  const int lanes = layout->storage.lanes[d], span = Span(layout, d);
  const ptrdiff_t shifted = cell + layout->before[d] * lanes * span, element = shifted / span;
  return element / lanes * blockStride + shifted % span * cellStride + element % lanes * laneStride;
}

/* The split with the smallest largest box, ghosts included. PETSc's own choice can leave a rank without elements. */
static bool ChooseSplit(const Layout *layout, int ranks, PetscInt split[3])
{
  double least = INFINITY;
  for (int x = 1; x <= ranks; x++)
    for (int y = 1; ranks % x == 0 && y <= ranks / x; y++) {
      const int parts[3] = {x, y, ranks / x / y};
      double cost = x * y * parts[2] == ranks ? 1 : INFINITY;
      for (int d = 0; d < 3; d++) {
        const PetscInt elements = layout->cells[d] / Span(layout, d);
        cost *= parts[d] > elements ? INFINITY : ceil((double)elements / parts[d]) + Ghosts(layout, d);
      }
      if (cost < least) least = cost, split[0] = x, split[1] = y, split[2] = parts[2];
    }
  return isfinite(least);
}

static PetscErrorCode Decompose(Layout *layout, int vectors, const char *where)
{
  PetscInt split[3], elements[3];
  double values = layout->storage.fields * layout->width;
  int ranks;
  PetscCallMPI(MPI_Comm_size(layout->comm, &ranks));
  InputCheck(ChooseSplit(layout, ranks, split),
             "%s: too few cells to give each of %d ranks a box at least %d cells wide; use fewer ranks or more cells",
             where, ranks, layout->span);
  for (int d = 0; d < 3; d++) {
    elements[d] = layout->cells[d] / Span(layout, d);
    values *= (double)Span(layout, d) * BlocksFor(layout, d, (elements[d] + split[d] - 1) / split[d]);
  }
  PetscCall(MemoryCheck(layout->comm, vectors * values * sizeof(double), where));
  InputCheck(values * ranks <= (double)PETSC_MAX_INT,
             "%s: the grid has %.3g values, more than this PETSc can index; use one built with --with-64-bit-indices",
             where, values * ranks);
  PetscCall(DMDACreate(layout->comm, &layout->dm));
  PetscCall(DMSetDimension(layout->dm, layout->dimension));
  PetscCall(DMDASetSizes(layout->dm, elements[0], elements[1], elements[2]));
  PetscCall(DMDASetNumProcs(layout->dm, split[0], split[1], split[2]));
  PetscCall(DMDASetDof(layout->dm, 1));
  PetscCall(DMDASetStencilWidth(layout->dm, 0));
  PetscCall(DMSetUp(layout->dm));
  return DMDAGetCorners(layout->dm, &layout->first[0], &layout->first[1], &layout->first[2], &layout->count[0],
                        &layout->count[1], &layout->count[2]);
}

/* Where a cell of the margin is at home, along one axis. */
typedef struct {
  PetscInt part, cell; /* part -1: outside the domain */
  int blocks;          /* of that part */
  int distance;        /* from this rank's box, in elements */
} Home;

static Home FindHome(const Layout *layout, int d, const PetscInt ranges[], PetscInt local)
{
  const PetscInt span = Span(layout, d), total = layout->cells[d];
  const PetscInt beyond = local < 0 ? -local : local >= layout->count[d] ? local - layout->count[d] + 1 : 0;
  Home home = {0, layout->first[d] + local, 1, (int)((beyond + span - 1) / span)};
  if (d >= layout->dimension) return home;
  if (layout->periodic[d]) home.cell = (home.cell % total + total) % total;
  if (home.cell < 0 || home.cell >= total) return (Home){.part = -1};
  while (home.cell >= span * ranges[home.part]) home.cell -= span * ranges[home.part++];
  home.blocks = BlocksFor(layout, d, ranges[home.part]);
  return home;
}

typedef struct {
  PetscInt count, *leaves;
  PetscSFNode *roots;
} Graph;

/* Counts the ghost values, and lists them if the graph has room. The scheme reaches `ghosts` elements in all. */
static PetscErrorCode ListHalo(const Layout *layout, Graph *graph)
{
  const PetscInt *ranges[3];
  PetscInt from[3], to[3], split[3];
  PetscCall(DMDAGetOwnershipRanges(layout->dm, &ranges[0], &ranges[1], &ranges[2]));
  PetscCall(DMDAGetInfo(layout->dm, NULL, NULL, NULL, NULL, &split[0], &split[1], &split[2], NULL, NULL, NULL, NULL,
                        NULL, NULL));
  for (int d = 0; d < 3; d++) from[d] = -Ghosts(layout, d) * Span(layout, d), to[d] = layout->count[d] - from[d];
  graph->count = 0;
  FOR_BOX(cell, from, to)
  {
    if (cell[0] == 0 && cell[1] >= 0 && cell[1] < layout->count[1] && cell[2] >= 0 && cell[2] < layout->count[2])
      cell[0] = layout->count[0];
    const Home x = FindHome(layout, 0, ranges[0], cell[0]), y = FindHome(layout, 1, ranges[1], cell[1]),
               z = FindHome(layout, 2, ranges[2], cell[2]);
    if (x.part < 0 || y.part < 0 || z.part < 0 || x.distance + y.distance + z.distance > layout->storage.ghosts)
      continue;
    const int blocks[3] = {x.blocks, y.blocks, z.blocks};
    const ptrdiff_t root =
        Offset(layout, blocks, 0, x.cell) + Offset(layout, blocks, 1, y.cell) + Offset(layout, blocks, 2, z.cell);
    for (int f = 0; f < layout->storage.fields; f++, graph->count++) {
      if (!graph->leaves) continue;
      graph->leaves[graph->count] = (PetscInt)LayoutOffset(layout, cell) + f * layout->width;
      graph->roots[graph->count] =
          (PetscSFNode){x.part + split[0] * (y.part + split[1] * z.part), (PetscInt)root + f * layout->width};
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateHalo(Layout *layout)
{
  Graph graph = {0};
  PetscCall(ListHalo(layout, &graph));
  PetscCall(PetscMalloc1(graph.count + 1, &graph.leaves));
  PetscCall(PetscMalloc1(graph.count + 1, &graph.roots));
  PetscCall(ListHalo(layout, &graph));
  PetscCall(PetscSFCreate(layout->comm, &layout->halo));
  PetscCall(PetscSFSetGraph(layout->halo, (PetscInt)layout->size, graph.count, graph.leaves, PETSC_OWN_POINTER,
                            graph.roots, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetFromOptions(layout->halo));
  return PetscSFSetUp(layout->halo);
}

PetscErrorCode LayoutCreate(MPI_Comm comm, const Grid *grid, const bool periodic[3], Storage storage, int vectors,
                            const char *where, Layout *layout)
{
  *layout = (Layout){.comm = comm,
                     .storage = storage,
                     .dimension = grid->dimension,
                     .span = grid->span,
                     .width = storage.lanes[0] * storage.lanes[1] * storage.lanes[2]};
  for (int d = 0; d < 3; d++) {
    layout->cells[d] = grid->axis[d].cells, layout->periodic[d] = periodic[d];
    layout->before[d] = (Ghosts(layout, d) + storage.lanes[d] - 1) / storage.lanes[d];
  }
  PetscCall(Decompose(layout, vectors, where));
  size_t entries = 0;
  layout->size = (size_t)storage.fields * layout->width;
  for (int d = 0; d < 3; d++) {
    layout->blocks[d] = BlocksFor(layout, d, layout->count[d]),
    layout->size *= (size_t)layout->blocks[d] * Span(layout, d);
    layout->first[d] *= Span(layout, d), layout->count[d] *= Span(layout, d);
    entries += layout->count[d] + 2 * Ghosts(layout, d) * Span(layout, d);
  }
  PetscCall(PetscMalloc1(entries, &layout->tables));
  ptrdiff_t *entry = layout->tables;
  for (int d = 0; d < 3; d++) {
    const PetscInt margin = Ghosts(layout, d) * Span(layout, d);
    layout->offset[d] = entry + margin;
    for (PetscInt cell = -margin; cell < layout->count[d] + margin; cell++)
      *entry++ = Offset(layout, layout->blocks, d, cell);
  }
  return CreateHalo(layout);
}

PetscErrorCode LayoutDestroy(Layout *layout)
{
  while (layout->vectorCount > 0) free(layout->arrays[--layout->vectorCount]);
  PetscCall(PetscFree(layout->tables));
  PetscCall(PetscSFDestroy(&layout->halo));
  return DMDestroy(&layout->dm);
}

PetscErrorCode LayoutCreateVector(Layout *layout, Vec *vector)
{
  enum { HUGE_PAGE = 2 << 20 };
  const size_t bytes = layout->size * sizeof(double);
  void *array;
  ErrorCheck(PETSC_ERR_PLIB, layout->vectorCount < 4, "too many vectors for one layout");
  ErrorCheck(PETSC_ERR_MEM, posix_memalign(&array, bytes > 4 * HUGE_PAGE ? HUGE_PAGE : 64, bytes) == 0,
             "out of memory");
  if (bytes > 4 * HUGE_PAGE) (void)madvise(array, bytes, MADV_HUGEPAGE);
  layout->arrays[layout->vectorCount++] = memset(array, 0, bytes);
  return VecCreateMPIWithArray(layout->comm, 1, (PetscInt)layout->size, PETSC_DECIDE, array, vector);
}

PetscErrorCode LayoutExchange(const Layout *layout, double array[])
{
  PetscCall(PetscSFBcastBegin(layout->halo, MPIU_REAL, array, array, MPI_REPLACE));
  return PetscSFBcastEnd(layout->halo, MPIU_REAL, array, array, MPI_REPLACE);
}
