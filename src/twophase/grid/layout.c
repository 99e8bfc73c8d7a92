#include "twophase/grid/layout.h"

#include "base/memory.h"
#include <sys/mman.h>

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
static ptrdiff_t Offset(const Layout *layout, int fields, const int blocks[3], int d, PetscInt cell)
{
  ptrdiff_t laneStride = 1;
  ptrdiff_t cellStride = fields * layout->width;
  ptrdiff_t blockStride = cellStride;
  for (int e = 0; e < 3; e++) blockStride *= LayoutSpan(layout, e) * (e < d ? blocks[e] : 1);
  for (int e = 0; e < d; e++) {
    laneStride *= layout->storage.lanes[e];
    cellStride *= LayoutSpan(layout, e);
  }
  const int lanes = layout->storage.lanes[d];
  const int span = LayoutSpan(layout, d);
  const ptrdiff_t shifted = cell + layout->before[d] * lanes * span;
  const ptrdiff_t element = shifted / span;
  return element / lanes * blockStride + shifted % span * cellStride + element % lanes * laneStride;
}

double LayoutSizeIn(const Layout *layout, const Split *split)
{
  PetscInt from[3], to[3];
  double size = layout->storage.fields * layout->width;
  SplitBox(split, layout->rank, from, to);
  for (int d = 0; d < 3; d++) size *= (double)LayoutSpan(layout, d) * BlocksFor(layout, d, to[d] - from[d]);
  return size;
}

static PetscErrorCode CreateSplit(Layout *layout, const char *where)
{
  PetscInt parts[3], elements[3];
  int margins[3], ranks;
  double size, sum;
  PetscCallMPI(MPI_Comm_size(layout->comm, &ranks));
  for (int d = 0; d < 3; d++) {
    elements[d] = layout->cells[d] / LayoutSpan(layout, d);
    margins[d] = Ghosts(layout, d);
  }
  InputCheck(SplitChoose(elements, margins, ranks, parts),
             "%s: too few cells to give each of %d ranks a box at least %d cells wide; use fewer ranks or more cells",
             where, ranks, layout->span);
  PetscCall(SplitCreate(parts, &layout->split));
  SplitEvenly(&layout->split, elements);
  size = LayoutSizeIn(layout, &layout->split);
  PetscCall(
      MemoryCheck(layout->comm, size / layout->storage.fields * layout->storage.allFields * sizeof(double), where));
  PetscCallMPI(MPI_Allreduce(&size, &sum, 1, MPI_DOUBLE, MPI_SUM, layout->comm));
  InputCheck(sum <= (double)PETSC_MAX_INT,
             "%s: the grid has %.3g values, more than this PETSc can index; use one built with --with-64-bit-indices",
             where, sum);
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateDm(Layout *layout)
{
  const PetscInt *parts = layout->split.parts;
  PetscInt *const *cuts = layout->split.cuts;
  PetscInt *widths[3];
  PetscCall(PetscMalloc3(parts[0], &widths[0], parts[1], &widths[1], parts[2], &widths[2]));
  for (int d = 0; d < 3; d++)
    for (PetscInt k = 0; k < parts[d]; k++) widths[d][k] = cuts[d][k + 1] - cuts[d][k];
  PetscCall(DMDACreate(layout->comm, &layout->dm));
  PetscCall(DMSetDimension(layout->dm, layout->dimension));
  PetscCall(DMDASetSizes(layout->dm, cuts[0][parts[0]], cuts[1][parts[1]], cuts[2][parts[2]]));
  PetscCall(DMDASetNumProcs(layout->dm, parts[0], parts[1], parts[2]));
  PetscCall(DMDASetOwnershipRanges(layout->dm, widths[0], widths[1], widths[2]));
  PetscCall(PetscFree3(widths[0], widths[1], widths[2]));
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

static Home FindHome(const Layout *layout, int d, PetscInt local)
{
  const PetscInt span = LayoutSpan(layout, d);
  const PetscInt total = layout->cells[d];
  const PetscInt beyond = local < 0 ? -local : local >= layout->count[d] ? local - layout->count[d] + 1 : 0;
  Home home = {0, layout->first[d] + local, 1, (int)((beyond + span - 1) / span)};
  if (d >= layout->dimension) return home;
  if (layout->periodic[d]) home.cell = (home.cell % total + total) % total;
  if (home.cell < 0 || home.cell >= total) return (Home){.part = -1};
  home.part = SplitFind(&layout->split, d, home.cell / span);
  const PetscInt *cut = &layout->split.cuts[d][home.part];
  home.cell -= span * cut[0];
  home.blocks = BlocksFor(layout, d, cut[1] - cut[0]);
  return home;
}

typedef struct {
  int fields, reach;
  PetscInt count, *leaves;
  PetscSFNode *roots;
} Graph;

/* Counts the ghost values, and lists them if the graph has room. */
static void ListHalo(const Layout *layout, Graph *graph)
{
  const PetscInt *split = layout->split.parts;
  PetscInt from[3], to[3];
  for (int d = 0; d < 3; d++) {
    from[d] = -Ghosts(layout, d) * LayoutSpan(layout, d);
    to[d] = layout->count[d] - from[d];
  }
  graph->count = 0;
  FOR_BOX(cell, from, to)
  {
    if (cell[0] == 0 && cell[1] >= 0 && cell[1] < layout->count[1] && cell[2] >= 0 && cell[2] < layout->count[2])
      cell[0] = layout->count[0];
    const Home x = FindHome(layout, 0, cell[0]);
    const Home y = FindHome(layout, 1, cell[1]);
    const Home z = FindHome(layout, 2, cell[2]);
    if (x.part < 0 || y.part < 0 || z.part < 0 || x.distance + y.distance + z.distance > graph->reach) continue;
    const int blocks[3] = {x.blocks, y.blocks, z.blocks};
    const ptrdiff_t root = Offset(layout, graph->fields, blocks, 0, x.cell) +
                           Offset(layout, graph->fields, blocks, 1, y.cell) +
                           Offset(layout, graph->fields, blocks, 2, z.cell);
    ptrdiff_t leaf = 0;
    for (int d = 0; d < 3 && graph->leaves; d++) leaf += Offset(layout, graph->fields, layout->blocks, d, cell[d]);
    for (int f = 0; f < graph->fields; f++, graph->count++) {
      if (!graph->leaves) continue;
      graph->leaves[graph->count] = (PetscInt)leaf + f * layout->width;
      graph->roots[graph->count] =
          (PetscSFNode){x.part + split[0] * (y.part + split[1] * z.part), (PetscInt)root + f * layout->width};
    }
  }
}

PetscErrorCode LayoutCreateHalo(const Layout *layout, int fields, int reach, PetscSF *halo)
{
  const PetscInt size = (PetscInt)(layout->size / layout->storage.fields * fields);
  Graph graph = {fields, reach};
  ListHalo(layout, &graph);
  PetscCall(PetscMalloc1(graph.count + 1, &graph.leaves));
  PetscCall(PetscMalloc1(graph.count + 1, &graph.roots));
  ListHalo(layout, &graph);
  PetscCall(PetscSFCreate(layout->comm, halo));
  PetscCall(PetscSFSetGraph(*halo, size, graph.count, graph.leaves, PETSC_OWN_POINTER, graph.roots, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetFromOptions(*halo));
  return PetscSFSetUp(*halo);
}

static PetscErrorCode SetUp(Layout *layout)
{
  PetscCall(CreateDm(layout));
  size_t entries = 0;
  layout->size = (size_t)LayoutSizeIn(layout, &layout->split);
  for (int d = 0; d < 3; d++) {
    layout->blocks[d] = BlocksFor(layout, d, layout->count[d]);
    layout->first[d] *= LayoutSpan(layout, d);
    layout->count[d] *= LayoutSpan(layout, d);
    entries += layout->count[d] + 2 * Ghosts(layout, d) * LayoutSpan(layout, d);
  }
  PetscCall(PetscMalloc1(entries, &layout->tables));
  ptrdiff_t *entry = layout->tables;
  for (int d = 0; d < 3; d++) {
    const PetscInt margin = Ghosts(layout, d) * LayoutSpan(layout, d);
    layout->offset[d] = entry + margin;
    for (PetscInt cell = -margin; cell < layout->count[d] + margin; cell++)
      *entry++ = Offset(layout, layout->storage.fields, layout->blocks, d, cell);
  }
  if (layout->storage.thins) PetscCall(LayoutCreateHalo(layout, layout->storage.fields, 1, &layout->thinHalo));
  return LayoutCreateHalo(layout, layout->storage.fields, layout->storage.reach, &layout->halo);
}

static PetscErrorCode TearDown(Layout *layout)
{
  while (layout->vectorCount > 0) free(layout->arrays[--layout->vectorCount]);
  PetscCall(PetscFree(layout->tables));
  PetscCall(PetscSFDestroy(&layout->halo));
  PetscCall(PetscSFDestroy(&layout->thinHalo));
  return DMDestroy(&layout->dm);
}

PetscErrorCode LayoutCreate(MPI_Comm comm, const Grid *grid, const bool periodic[3], Storage storage, const char *where,
                            Layout *layout)
{
  *layout = (Layout){.comm = comm,
                     .storage = storage,
                     .dimension = grid->dimension,
                     .span = grid->span,
                     .width = storage.lanes[0] * storage.lanes[1] * storage.lanes[2]};
  for (int d = 0; d < 3; d++) {
    layout->cells[d] = grid->axis[d].cells;
    layout->periodic[d] = periodic[d];
    layout->before[d] = (Ghosts(layout, d) + storage.lanes[d] - 1) / storage.lanes[d];
  }
  PetscCallMPI(MPI_Comm_rank(comm, &layout->rank));
  PetscCall(CreateSplit(layout, where));
  return SetUp(layout);
}

PetscErrorCode LayoutRedistribute(Layout *layout, Split *split)
{
  const Split old = layout->split;
  PetscCall(TearDown(layout));
  layout->split = *split;
  *split = old;
  return SetUp(layout);
}

PetscErrorCode LayoutDestroy(Layout *layout)
{
  PetscCall(TearDown(layout));
  return SplitDestroy(&layout->split);
}

PetscErrorCode AlignedCreate(size_t bytes, void *pointer)
{
  enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };
  const bool huge = bytes > 4 * HUGE_PAGE;
  void *memory;
  ErrorCheck(PETSC_ERR_MEM, posix_memalign(&memory, huge ? HUGE_PAGE : CACHE_LINE, bytes) == 0, "out of memory");
  if (huge) (void)madvise(memory, bytes, MADV_HUGEPAGE);
  memset(memory, 0, bytes);
  memcpy(pointer, &memory, sizeof memory);
  return PETSC_SUCCESS;
}

PetscErrorCode LayoutCreateVector(Layout *layout, Vec *vector)
{
  ErrorCheck(PETSC_ERR_PLIB, layout->vectorCount < 4, "too many vectors for one layout");
  PetscCall(AlignedCreate(layout->size * sizeof(double), &layout->arrays[layout->vectorCount]));
  return VecCreateMPIWithArray(layout->comm, 1, (PetscInt)layout->size, PETSC_DECIDE,
                               layout->arrays[layout->vectorCount++], vector);
}

PetscErrorCode CellArrayCreate(const Layout *layout, int fields, CellArray *array)
{
  *array = (CellArray){fields};
  return fields ? AlignedCreate(layout->size / layout->storage.fields * fields * sizeof(double), &array->values)
                : PETSC_SUCCESS;
}

void CellArrayDestroy(CellArray *array)
{
  free(array->values);
  array->values = NULL;
}

PetscErrorCode HaloExchange(PetscSF halo, double array[])
{
  PetscCall(PetscSFBcastBegin(halo, MPIU_REAL, array, array, MPI_REPLACE));
  return PetscSFBcastEnd(halo, MPIU_REAL, array, array, MPI_REPLACE);
}
