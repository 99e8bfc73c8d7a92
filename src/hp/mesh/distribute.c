/* Rank 0 sends each rank its cells, from which that builds its own mesh and DMPlex. DMPlexDistribute would first need a
 * DMPlex of the whole mesh on rank 0, at 1.6 kB a hexahedron, and has no place for curved cells of mixed shapes. */
#include "hp/mesh/distribute.h"

#include "base/event.h"
#include "hp/mesh/partition.h"
#include "hp/mesh/plex.h"
#include "hp/mesh/ranks.h"

enum { CELL_WIDTH = sizeof(HpCell) / sizeof(int) };

static PetscErrorCode AllocateCells(HpMesh *mesh, int count)
{
  mesh->cellCount = count;
  PetscCall(PetscMalloc1(count + 1, &mesh->cells));
  return PetscMalloc1((size_t)count * mesh->dimension * mesh->stride + 1, &mesh->shape);
}

/* Numbers the vertices of this rank's cells from 0, in the order that they had, and connects the cells. */
static PetscErrorCode Rebuild(HpMesh *mesh, const int cells[])
{
  HpCell *sent;
  PetscInt *vertices, count = 0;
  PetscCall(PetscMalloc2(mesh->cellCount + 1, &sent, (size_t)HP_MAX_CORNERS * mesh->cellCount + 1, &vertices));
  PetscCall(PetscArraycpy(sent, mesh->cells, mesh->cellCount));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < hpShapes[sent[c].shape].cornerCount; k++) vertices[count++] = sent[c].vertex[k];
  PetscCall(PetscSortRemoveDupsInt(&count, vertices));
  mesh->vertexCount = (int)count;
  for (int c = 0; c < mesh->cellCount; c++)
    for (int k = 0; k < hpShapes[sent[c].shape].cornerCount; k++) {
      PetscInt place;
      PetscCall(PetscFindInt(sent[c].vertex[k], count, vertices, &place));
      mesh->cells[c].vertex[k] = (int)place;
    }
  PetscCall(HpMeshConnect(mesh));

  /* Each kind counts from 0 for now. */
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &mesh->origin));
  for (int v = 0; v < mesh->vertexCount; v++) mesh->origin[HpVertexPoint(mesh, v)] = (int)vertices[v];
  for (int c = 0; c < mesh->cellCount; c++) {
    const HpTopology *topology = &hpShapes[sent[c].shape];
    mesh->origin[c] = cells[c];
    for (int k = 0; k < topology->sideCount; k++)
      mesh->origin[HpFacetPoint(mesh, mesh->cells[c].facet[k])] = sent[c].facet[k];
    for (int k = 0; k < topology->edgeCount; k++)
      mesh->origin[HpEdgePoint(mesh, mesh->cells[c].edge[k])] = sent[c].edge[k];
  }
  return PetscFree2(sent, vertices);
}

/* `outline` has the whole mesh's counts, but on most ranks none of its arrays. */
static PetscErrorCode SendCells(MPI_Comm comm, const HpMesh *outline, HpMesh *mesh)
{
  HpSlices slices;
  int count, *cells;
  PetscCall(HpPartition(comm, outline, &count, &cells));
  PetscCall(AllocateCells(mesh, count));
  PetscCall(HpSlicesCreate(comm, &(HpItems){outline->cellCount, count, cells, .gathered = true}, &slices));
  PetscCall(HpSlicesSpread(&slices, MPI_INT, CELL_WIDTH, outline->cells, mesh->cells));
  PetscCall(HpSlicesSpread(&slices, MPI_DOUBLE, mesh->dimension * mesh->stride, outline->shape, mesh->shape));
  PetscCall(HpSlicesDestroy(&slices));
  PetscCall(Rebuild(mesh, cells));
  for (int p = mesh->cellCount; p < mesh->pointCount; p++)
    mesh->origin[p] += p < HpFacetPoint(mesh, 0)  ? HpVertexPoint(outline, 0)
                       : p < HpEdgePoint(mesh, 0) ? HpFacetPoint(outline, 0)
                                                  : HpEdgePoint(outline, 0);
  mesh->comm = comm;
  mesh->total = outline->total;
  return PetscFree(cells);
}

/* Which groups hold each point, as lists of kind + HP_GROUP_KINDS * group. */
typedef struct {
  int *sizes, *codes;
} Membership;

static PetscErrorCode ListMembership(const HpMesh *mesh, Membership *membership)
{
  size_t *next, total = 0;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &membership->sizes));
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &next));
  for (int pass = 0; pass < 2; pass++) {
    for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
      for (int g = 0; g < mesh->groupCounts[kind]; g++)
        for (int k = 0; k < mesh->groups[kind][g].count; k++) {
          const int point = HpMemberPoint(mesh, kind, mesh->groups[kind][g].members[k]);
          if (pass) membership->codes[next[point]++] = (int)kind + HP_GROUP_KINDS * g;
          else membership->sizes[point]++;
        }
    for (int p = 0; p < mesh->pointCount && !pass; total += membership->sizes[p++]) next[p] = total;
    if (!pass) PetscCall(PetscMalloc1(total + 1, &membership->codes));
  }
  return PetscFree(next);
}

static PetscErrorCode ApplyMembership(const int sizes[], const int codes[], HpMesh *mesh)
{
  for (int p = 0; p < mesh->pointCount; p++)
    for (int k = 0; k < sizes[p]; k++, codes++) {
      const HpGroupKind kind = (HpGroupKind)(*codes % HP_GROUP_KINDS);
      PetscCall(HpMeshAddMember(mesh, kind, *codes / HP_GROUP_KINDS, p - HpMemberPoint(mesh, kind, 0)));
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode DestroyMembership(Membership *membership)
{
  PetscCall(PetscFree(membership->sizes));
  return PetscFree(membership->codes);
}

static PetscErrorCode SendMembers(const HpMesh *whole, const HpSlices *points, HpMesh *mesh)
{
  Membership all = {0}, own;
  HpSlices lists;
  size_t total = 0;
  if (points->count) PetscCall(ListMembership(whole, &all));
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &own.sizes));
  PetscCall(HpSlicesSpread(points, MPI_INT, 1, all.sizes, own.sizes));
  for (int p = 0; p < mesh->pointCount; p++) total += own.sizes[p];
  PetscCall(PetscMalloc1(total + 1, &own.codes));
  PetscCall(HpSlicesCreate(mesh->comm, &(HpItems){mesh->total.points, mesh->pointCount, mesh->origin, own.sizes, true},
                           &lists));
  PetscCall(HpSlicesSpread(&lists, MPI_INT, 1, all.codes, own.codes));
  PetscCall(ApplyMembership(own.sizes, own.codes, mesh));
  PetscCall(HpSlicesDestroy(&lists));
  PetscCall(DestroyMembership(&all));
  return DestroyMembership(&own);
}

static PetscErrorCode SendGroups(const HpMesh *outline, const HpSlices *points, HpMesh *mesh)
{
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++) {
    const int count = mesh->groupCounts[kind] = outline->groupCounts[kind];
    PetscCall(PetscMalloc1(count + 1, &mesh->groups[kind]));
    if (points->count) PetscCall(PetscArraycpy(mesh->groups[kind], outline->groups[kind], count));
    PetscCallMPI(MPI_Bcast(mesh->groups[kind], count * (int)sizeof(HpGroup), MPI_BYTE, 0, mesh->comm));
    for (HpGroup *group = mesh->groups[kind]; group < mesh->groups[kind] + count; group++) {
      group->members = NULL;
      group->count = 0;
      group->capacity = 0;
    }
  }
  PetscCall(SendMembers(outline, points, mesh));
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
    for (int g = 0; g < mesh->groupCounts[kind]; g++) mesh->groups[kind][g].total -= mesh->groups[kind][g].count;
  return PETSC_SUCCESS;
}

/* Links the holders of each number. The highest rank owns it, so that a rank's ghosts have later rows than its own. */
static PetscErrorCode LinkHolders(const HpMesh *mesh, const int numbers[], bool aliased, PetscSF *forest)
{
  HpSlices slices;
  PetscSFNode *remote;
  PetscInt *leaves, ghosts = 0;
  int(*owners)[2], (*claims)[2], *keys, rank, count = 0;
  PetscCallMPI(MPI_Comm_rank(mesh->comm, &rank));
  PetscCall(PetscMalloc4(mesh->pointCount + 1, &claims, mesh->pointCount + 1, &keys, mesh->pointCount + 1, &leaves,
                         mesh->pointCount + 1, &remote));
  for (int p = 0; p < mesh->pointCount; p++) {
    if (aliased && HpMeshAlias(mesh, p) != p) continue;
    claims[count][0] = rank;
    leaves[count] = claims[count][1] = p;
    keys[count++] = numbers[p];
  }
  PetscCall(HpSlicesCreate(mesh->comm, &(HpItems){mesh->total.points, count, keys}, &slices));
  PetscCall(PetscMalloc1(slices.count + 1, &owners));
  for (int k = 0; k < slices.count; k++) owners[k][0] = owners[k][1] = -1;
  PetscCall(PetscSFReduceBegin(slices.forest, MPI_2INT, claims, owners, MPI_MAXLOC));
  PetscCall(PetscSFReduceEnd(slices.forest, MPI_2INT, claims, owners, MPI_MAXLOC));
  PetscCall(HpSlicesSpread(&slices, MPI_2INT, 1, owners, claims));

  for (int k = 0; k < count; k++) {
    if (claims[k][0] == rank) continue;
    leaves[ghosts] = leaves[k];
    remote[ghosts++] = (PetscSFNode){claims[k][0], claims[k][1]};
  }
  PetscCall(PetscSFCreate(mesh->comm, forest));
  PetscCall(PetscSFSetGraph(*forest, mesh->pointCount, ghosts, leaves, PETSC_COPY_VALUES, remote, PETSC_COPY_VALUES));
  PetscCall(PetscFree(owners));
  PetscCall(HpSlicesDestroy(&slices));
  return PetscFree4(claims, keys, leaves, remote);
}

/* Of this rank's points that have the same master, the first carries the unknowns. */
static PetscErrorCode SendAliases(const HpMesh *whole, const HpSlices *points, HpMesh *mesh)
{
  int *masters, *order;
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &mesh->master));
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &mesh->alias));
  PetscCall(PetscMalloc2(mesh->pointCount + 1, &masters, mesh->pointCount + 1, &order));
  PetscCall(HpSlicesSpread(points, MPI_INT, 1, whole->alias, mesh->master));
  for (int p = 0; p < mesh->pointCount; p++) {
    masters[p] = mesh->master[p];
    order[p] = p;
  }
  PetscCall(PetscSortMPIIntWithArray(mesh->pointCount, masters, order));
  for (int from = 0, to = 0; from < mesh->pointCount; from = to) {
    int first = order[from];
    for (; to < mesh->pointCount && masters[to] == masters[from]; to++) first = PetscMin(first, order[to]);
    for (int k = from; k < to; k++) mesh->alias[order[k]] = first;
  }
  return PetscFree2(masters, order);
}

/* A facet with one cell here has another elsewhere if two ranks hold it. */
static PetscErrorCode FindElsewhere(HpMesh *mesh, PetscSF points)
{
  double *holders;
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &holders));
  for (int p = 0; p < mesh->pointCount; p++) holders[p] = 1;
  PetscCall(HpForestCombine(points, 1, MPI_SUM, holders));
  for (int f = 0; f < mesh->facetCount; f++)
    if (holders[HpFacetPoint(mesh, f)] > 1) mesh->facets[f].cell[1] = HP_ELSEWHERE;
  return PetscFree(holders);
}

static PetscErrorCode LinkRanks(HpMesh *mesh)
{
  PetscSF points;
  PetscInt ghosts;
  const PetscInt *leaves;
  PetscCall(LinkHolders(mesh, mesh->origin, false, &points));
  PetscCall(FindElsewhere(mesh, points));
  PetscCall(HpPlexCreate(mesh, points));
  if (mesh->master) {
    PetscCall(PetscSFDestroy(&points));
    PetscCall(LinkHolders(mesh, mesh->master, true, &points));
  }
  mesh->shared = points;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &mesh->ghost));
  PetscCall(PetscSFGetGraph(points, NULL, &ghosts, &leaves, NULL));
  for (PetscInt k = 0; k < ghosts; k++) mesh->ghost[leaves ? leaves[k] : k] = true;
  return PETSC_SUCCESS;
}

static PetscErrorCode Share(MPI_Comm comm, const HpMesh *whole, HpMesh **share)
{
  HpMesh outline = {0};
  HpSlices points;
  int rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) outline = *whole;
  PetscCallMPI(MPI_Bcast(&outline, sizeof outline, MPI_BYTE, 0, comm));
  const bool periodic = outline.alias != NULL;
  if (rank) {
    outline.cells = NULL;
    outline.shape = NULL;
    outline.alias = NULL;
  }

  PetscCall(HpMeshCreateLike(&outline, share));
  PetscCall(SendCells(comm, &outline, *share));
  PetscCall(HpMeshSlices(*share, HP_ALL_POINTS, true, &points));
  PetscCall(SendGroups(&outline, &points, *share));
  if (periodic) PetscCall(SendAliases(&outline, &points, *share));
  PetscCall(HpSlicesDestroy(&points));
  return LinkRanks(*share);
}

PetscErrorCode HpMeshShare(MPI_Comm comm, const HpMesh *whole, HpMesh **share)
{
  TimedCall(EVENT_DISTRIBUTE, Share(comm, whole, share));
  return PETSC_SUCCESS;
}

/* On one rank the mesh stays as it is. Its groups are sorted, as a share's are. */
static PetscErrorCode KeepWhole(MPI_Comm comm, HpMesh *mesh)
{
  PetscSF points;
  mesh->comm = comm;
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
    for (int g = 0; g < mesh->groupCounts[kind]; g++)
      PetscCall(PetscSortMPIInt(mesh->groups[kind][g].count, mesh->groups[kind][g].members));
  PetscCall(PetscSFCreate(comm, &points));
  PetscCall(PetscSFSetGraph(points, mesh->pointCount, 0, NULL, PETSC_OWN_POINTER, NULL, PETSC_OWN_POINTER));
  PetscCall(HpPlexCreate(mesh, points));
  return PetscSFDestroy(&points);
}

PetscErrorCode HpMeshDistribute(MPI_Comm comm, HpMesh **mesh)
{
  HpMesh *share = NULL;
  int ranks;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) {
    TimedCall(EVENT_DISTRIBUTE, KeepWhole(comm, *mesh));
    return PETSC_SUCCESS;
  }
  const PetscErrorCode code = HpMeshShare(comm, *mesh, &share);
  PetscCall(HpMeshDestroy(mesh));
  *mesh = share;
  return code;
}

static PetscErrorCode GatherCells(const HpMesh *mesh, HpMesh *whole)
{
  HpSlices slices;
  HpCell *cells;
  PetscCall(HpMeshSlices(mesh, HP_CELLS, true, &slices));
  PetscCall(AllocateCells(whole, slices.count));
  PetscCall(PetscMalloc1(mesh->cellCount + 1, &cells));
  for (int c = 0; c < mesh->cellCount; c++) {
    cells[c] = mesh->cells[c];
    for (int k = 0; k < hpShapes[cells[c].shape].cornerCount; k++)
      cells[c].vertex[k] = HpMeshOrigin(mesh, HpVertexPoint(mesh, cells[c].vertex[k])) - mesh->total.cells;
  }
  PetscCall(HpSlicesCollect(&slices, MPI_INT, CELL_WIDTH, cells, whole->cells));
  PetscCall(HpSlicesCollect(&slices, MPI_DOUBLE, mesh->dimension * mesh->stride, mesh->shape, whole->shape));
  whole->vertexCount = slices.count ? mesh->total.vertices : 0;
  PetscCall(PetscFree(cells));
  PetscCall(HpSlicesDestroy(&slices));
  return HpMeshConnect(whole);
}

static PetscErrorCode GatherGroups(const HpMesh *mesh, HpMesh *whole)
{
  Membership own;
  HpSlices lists;
  int *numbers, *codes;
  for (HpGroupKind kind = 0; kind < HP_GROUP_KINDS; kind++)
    for (int g = 0; g < mesh->groupCounts[kind]; g++)
      PetscCall(HpMeshAddGroup(whole, kind, mesh->groups[kind][g].name, mesh->groups[kind][g].number));
  PetscCall(ListMembership(mesh, &own));
  PetscCall(PetscMalloc1(mesh->pointCount + 1, &numbers));
  for (int p = 0; p < mesh->pointCount; p++) numbers[p] = HpMeshOrigin(mesh, p);
  PetscCall(
      HpSlicesCreate(mesh->comm, &(HpItems){mesh->total.points, mesh->pointCount, numbers, own.sizes, true}, &lists));
  PetscCall(PetscMalloc1(lists.size + 1, &codes));
  PetscCall(HpSlicesCollect(&lists, MPI_INT, 1, own.codes, codes));
  PetscCall(ApplyMembership(lists.sizes, codes, whole));
  PetscCall(PetscFree(codes));
  PetscCall(PetscFree(numbers));
  PetscCall(HpSlicesDestroy(&lists));
  return DestroyMembership(&own);
}

static PetscErrorCode GatherAliases(const HpMesh *mesh, HpMesh *whole)
{
  HpSlices points;
  PetscCall(HpMeshSlices(mesh, HP_ALL_POINTS, true, &points));
  PetscCall(PetscMalloc1(points.count + 1, &whole->alias));
  PetscCall(HpSlicesCollect(&points, MPI_INT, 1, mesh->master ? mesh->master : mesh->alias, whole->alias));
  return HpSlicesDestroy(&points);
}

PetscErrorCode HpMeshGather(const HpMesh *mesh, HpMesh **whole)
{
  PetscCall(HpMeshCreateLike(mesh, whole));
  PetscCall(GatherCells(mesh, *whole));
  PetscCall(GatherGroups(mesh, *whole));
  if (mesh->alias) PetscCall(GatherAliases(mesh, *whole));
  return (*whole)->cellCount ? PETSC_SUCCESS : HpMeshDestroy(whole);
}
