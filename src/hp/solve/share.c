#include "hp/solve/share.h"

#include <petscdmplex.h>

enum { MAX_CELL_POINTS = 9 + HP_MAX_EXTRAS };

static PetscErrorCode CreatePlex(MPI_Comm comm, const HpMesh *mesh, bool holds, DM *plex)
{
  const int points = holds ? HpEdgePoint(mesh, mesh->edgeCount) : 0;
  PetscCall(DMPlexCreate(comm, plex));
  PetscCall(DMSetDimension(*plex, 2));
  PetscCall(DMPlexSetChart(*plex, 0, points));
  for (int p = 0; p < points; p++)
    PetscCall(DMPlexSetConeSize(*plex, p, p < mesh->cellCount ? 4 : p < HpEdgePoint(mesh, 0) ? 0 : 2));
  PetscCall(DMSetUp(*plex));
  for (int c = 0; c < mesh->cellCount && holds; c++) {
    const HpCell *cell = &mesh->cells[c];
    PetscInt cone[4], orientation[4];
    for (int k = 0; k < 4; k++)
      cone[k] = HpEdgePoint(mesh, cell->edge[k]), orientation[k] = cell->vertex[k] < cell->vertex[(k + 1) % 4] ? 0 : -1;
    PetscCall(DMPlexSetCone(*plex, c, cone));
    PetscCall(DMPlexSetConeOrientation(*plex, c, orientation));
  }
  for (int e = 0; e < mesh->edgeCount && holds; e++) {
    const PetscInt cone[2] = {HpVertexPoint(mesh, mesh->edges[e].vertex[0]),
                              HpVertexPoint(mesh, mesh->edges[e].vertex[1])};
    PetscCall(DMPlexSetCone(*plex, HpEdgePoint(mesh, e), cone));
  }
  PetscCall(DMPlexSymmetrize(*plex));
  return DMPlexStratify(*plex);
}

static PetscErrorCode Distribute(MPI_Comm comm, HpMesh *mesh)
{
  int rank;
  DM shared;
  PetscSF migration;
  PetscPartitioner partitioner;
  PetscInt points, leaves;
  const PetscInt *local = NULL;
  const PetscSFNode *remote = NULL;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(CreatePlex(comm, mesh, rank == 0, &mesh->plex));
  PetscCall(DMPlexGetPartitioner(mesh->plex, &partitioner));
  PetscCall(PetscPartitionerSetFromOptions(partitioner));
  migration = NULL;
  PetscCall(DMPlexDistribute(mesh->plex, 0, &migration, &shared));
  if (shared) {
    PetscCall(DMDestroy(&mesh->plex));
    mesh->plex = shared;
    PetscCall(PetscSFGetGraph(migration, NULL, &leaves, &local, &remote));
  }
  PetscCall(DMPlexGetChart(mesh->plex, NULL, &points));
  PetscCall(PetscMalloc1(points, &mesh->origin));
  for (PetscInt p = 0; p < points; p++) mesh->origin[local ? local[p] : p] = remote ? remote[p].index : p;
  return PetscSFDestroy(&migration);
}

/* Here the extras count as further points of the mesh, after the edges. */
static int CellPoints(const HpSpace *space, int cell, int points[MAX_CELL_POINTS])
{
  const HpMesh *mesh = space->mesh;
  const HpExtras *extras = &space->layout.extras;
  const int count = extras->count ? extras->ofCell(extras->context, cell, points + 9) : 0;
  points[0] = cell;
  for (int k = 0; k < 4; k++)
    points[1 + k] = HpVertexPoint(mesh, mesh->cells[cell].vertex[k]),
               points[5 + k] = HpEdgePoint(mesh, mesh->cells[cell].edge[k]);
  for (int k = 0; k < count; k++) points[9 + k] += HpEdgePoint(mesh, mesh->edgeCount);
  return 9 + count;
}

/* Lists the free unknowns that a point has in the skeleton, or its inner ones. Both lists may be NULL. */
static int ListUnknowns(const HpSpace *space, const bool fixed[], int point, bool inner, PetscInt index[],
                        unsigned char field[])
{
  const int extra = point - HpEdgePoint(space->mesh, space->mesh->edgeCount), fields = space->layout.fieldCount;
  int listed = 0;
  for (int f = extra < 0 ? 0 : fields; f < fields + (extra >= 0); f++) {
    PetscInt first = space->firstExtra + extra;
    const int count = extra < 0 ? HpSpaceRange(space, point, f, &first) : 1;
    const int outer = point >= space->mesh->cellCount ? count : space->layout.fields[f].family == HP_DISCONTINUOUS;
    for (int k = inner ? outer : 0; k < (inner ? count : outer); k++) {
      if (!inner && fixed[first + k]) continue;
      if (index) index[listed] = first + k, field[listed] = (unsigned char)f;
      listed++;
    }
  }
  return listed;
}

/* Gives the skeleton its rows: the DMPlex decides who owns each point, and the last rank has the extras. */
static PetscErrorCode NumberSkeleton(HpShare *share, const bool fixed[])
{
  const HpSpace *space = share->space;
  const HpMesh *mesh = space->mesh;
  PetscSection local, global;
  PetscSF pointForest;
  PetscInt points, next = 0, extras = 0;
  int rank, ranks;
  PetscCallMPI(MPI_Comm_rank(share->comm, &rank));
  PetscCallMPI(MPI_Comm_size(share->comm, &ranks));
  PetscCall(DMPlexGetChart(mesh->plex, NULL, &points));
  PetscCall(PetscSectionCreate(share->comm, &local));
  PetscCall(PetscSectionSetChart(local, 0, points));
  for (PetscInt p = 0; p < points; p++) {
    PetscCall(PetscSectionSetDof(local, p, ListUnknowns(space, fixed, (int)mesh->origin[p], false, NULL, NULL)));
    share->inner += ListUnknowns(space, fixed, (int)mesh->origin[p], true, NULL, NULL);
    share->cellCount += mesh->origin[p] < mesh->cellCount;
  }
  PetscCall(PetscSectionSetUp(local));
  PetscCall(DMGetPointSF(mesh->plex, &pointForest));
  PetscCall(PetscSectionCreateGlobalSection(local, pointForest, PETSC_FALSE, PETSC_FALSE, &global));
  PetscCall(PetscSectionGetStorageSize(local, &share->touched));
  PetscCall(PetscSectionGetStorageSize(global, &share->owned));
  PetscCallMPI(MPI_Allreduce(&share->owned, &share->rowCount, 1, MPIU_INT, MPI_SUM, share->comm));
  for (PetscInt n = space->firstExtra; n < space->size; n++) extras += !fixed[n];
  share->touched += extras, share->owned += rank == ranks - 1 ? extras : 0;
  const size_t unknowns = (size_t)share->touched + share->inner;
  PetscCall(PetscMalloc3(unknowns + 1, &share->index, unknowns + 1, &share->field, share->touched, &share->row));
  for (PetscInt p = 0; p < points + space->layout.extras.count; p++) {
    const PetscInt point = p < points ? mesh->origin[p] : p - points + HpEdgePoint(mesh, mesh->edgeCount);
    const int count = ListUnknowns(space, fixed, (int)point, false, share->index + next, share->field + next);
    PetscInt row = share->rowCount;
    if (p < points) PetscCall(PetscSectionGetOffset(global, p, &row));
    else share->rowCount += count;
    for (int k = 0; k < count; k++) share->row[next++] = (row < 0 ? -(row + 1) : row) + k;
  }
  PetscCall(PetscSectionDestroy(&local));
  return PetscSectionDestroy(&global);
}

/* localOf has room for every coefficient of the space. */
static PetscErrorCode LinkCell(HpShare *share, const bool fixed[], const PetscInt localOf[], HpShareCell *cell)
{
  enum { MOST = HP_MAX_FIELDS * 4 * HP_MAX_MODES + HP_MAX_EXTRAS };
  int points[MAX_CELL_POINTS];
  PetscInt rows[MOST];
  unsigned char fields[MOST];
  const int count = CellPoints(share->space, cell->cell, points);
  const PetscInt first = share->touched + cell->firstInner;
  cell->inner = ListUnknowns(share->space, fixed, cell->cell, true, share->index + first, share->field + first);
  for (int k = 0; k < count; k++)
    cell->outer += ListUnknowns(share->space, fixed, points[k], false, cell->links + cell->outer, fields);
  for (int k = 0; k < cell->outer; k++) cell->links[k] = localOf[cell->links[k]], rows[k] = share->row[cell->links[k]];
  share->largest = PetscMax(share->largest, cell->inner + cell->outer);
  return PetscSortIntWithArray(cell->outer, rows, cell->links);
}

static PetscErrorCode LinkCells(HpShare *share, const bool fixed[])
{
  const HpSpace *space = share->space;
  const size_t most =
      4 * (size_t)space->layout.fieldCount * space->maxDegree + (space->layout.extras.count ? HP_MAX_EXTRAS : 0);
  PetscInt *localOf, inner = 0;
  PetscCall(PetscCalloc1(share->cellCount, &share->cells));
  PetscCall(PetscMalloc1(most * share->cellCount, &share->links));
  PetscCall(PetscMalloc1(space->size, &localOf));
  for (PetscInt k = 0; k < share->touched; k++) localOf[share->index[k]] = k;
  for (int k = 0; k < share->cellCount; k++) { /* a DMPlex lists its cells first */
    HpShareCell *cell = &share->cells[k];
    *cell = (HpShareCell){.cell = (int)space->mesh->origin[k], .firstInner = inner, .links = share->links + most * k};
    PetscCall(LinkCell(share, fixed, localOf, cell));
    inner += cell->inner;
  }
  return PetscFree(localOf);
}

PetscErrorCode HpShareCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpShare *share)
{
  PetscLayout layout;
  *share = (HpShare){.comm = comm, .space = space};
  if (!space->mesh->plex) PetscCall(Distribute(comm, space->mesh));
  PetscCall(NumberSkeleton(share, fixed));
  PetscCall(LinkCells(share, fixed));
  PetscCall(PetscLayoutCreateFromSizes(comm, share->owned, share->rowCount, 1, &layout));
  PetscCall(PetscLayoutGetRange(layout, &share->firstRow, NULL));
  PetscCall(PetscSFCreate(comm, &share->forest));
  PetscCall(PetscSFSetGraphLayout(share->forest, layout, share->touched, NULL, PETSC_COPY_VALUES, share->row));
  return PetscLayoutDestroy(&layout);
}

PetscErrorCode HpShareDestroy(HpShare *share)
{
  PetscCall(PetscFree3(share->index, share->field, share->row));
  PetscCall(PetscFree(share->cells));
  PetscCall(PetscFree(share->links));
  return PetscSFDestroy(&share->forest);
}

PetscErrorCode HpShareSpread(const HpShare *share, const double global[], double local[])
{
  PetscCall(PetscSFBcastBegin(share->forest, MPIU_SCALAR, global, local, MPI_REPLACE));
  PetscCall(PetscArraycpy(local + share->touched, global + share->owned, share->inner));
  return PetscSFBcastEnd(share->forest, MPIU_SCALAR, global, local, MPI_REPLACE);
}

PetscErrorCode HpShareCollect(const HpShare *share, const double local[], double global[])
{
  PetscCall(PetscArrayzero(global, share->owned));
  PetscCall(PetscSFReduceBegin(share->forest, MPIU_SCALAR, local, global, MPIU_SUM));
  PetscCall(PetscArraycpy(global + share->owned, local + share->touched, share->inner));
  return PetscSFReduceEnd(share->forest, MPIU_SCALAR, local, global, MPIU_SUM);
}
