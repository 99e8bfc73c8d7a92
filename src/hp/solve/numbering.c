#include "hp/solve/numbering.h"

#include "base/compat_solvers.h"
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
    for (int k = 0; k < 4; k++) {
      cone[k] = HpEdgePoint(mesh, cell->edge[k]);
      orientation[k] = cell->vertex[k] < cell->vertex[(k + 1) % 4] ? 0 : -1;
    }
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
  for (int k = 0; k < 4; k++) {
    points[1 + k] = HpVertexPoint(mesh, mesh->cells[cell].vertex[k]);
    points[5 + k] = HpEdgePoint(mesh, mesh->cells[cell].edge[k]);
  }
  for (int k = 0; k < count; k++) points[9 + k] += HpEdgePoint(mesh, mesh->edgeCount);
  return 9 + count;
}

/* Lists the free unknowns that a point has in the skeleton, or its inner ones. Both lists may be NULL. */
static int ListUnknowns(const HpSpace *space, const bool fixed[], int point, bool inner, PetscInt index[],
                        unsigned char field[])
{
  const int extra = point - HpEdgePoint(space->mesh, space->mesh->edgeCount);
  const int fields = space->layout.fieldCount;
  int listed = 0;
  for (int f = extra < 0 ? 0 : fields; f < fields + (extra >= 0); f++) {
    PetscInt first = space->firstExtra + extra;
    const int count = extra < 0 ? HpSpaceRange(space, point, f, &first) : 1;
    const int outer = point >= space->mesh->cellCount ? count : space->layout.fields[f].family == HP_DISCONTINUOUS;
    for (int k = inner ? outer : 0; k < (inner ? count : outer); k++) {
      if (!inner && fixed[first + k]) continue;
      if (index) {
        index[listed] = first + k;
        field[listed] = (unsigned char)f;
      }
      listed++;
    }
  }
  return listed;
}

/* Gives the skeleton its rows: the DMPlex decides who owns each point, and the last rank has the extras. */
static PetscErrorCode NumberSkeleton(HpNumbering *numbering, const bool fixed[])
{
  const HpSpace *space = numbering->space;
  const HpMesh *mesh = space->mesh;
  PetscSection local, global;
  PetscSF pointSF;
  PetscInt points;
  PetscInt next = 0;
  PetscInt extras = 0;
  int rank, ranks;
  PetscCallMPI(MPI_Comm_rank(numbering->comm, &rank));
  PetscCallMPI(MPI_Comm_size(numbering->comm, &ranks));
  PetscCall(DMPlexGetChart(mesh->plex, NULL, &points));
  PetscCall(PetscSectionCreate(numbering->comm, &local));
  PetscCall(PetscSectionSetChart(local, 0, points));
  for (PetscInt p = 0; p < points; p++) {
    PetscCall(PetscSectionSetDof(local, p, ListUnknowns(space, fixed, (int)mesh->origin[p], false, NULL, NULL)));
    numbering->inner += ListUnknowns(space, fixed, (int)mesh->origin[p], true, NULL, NULL);
    numbering->cellCount += mesh->origin[p] < mesh->cellCount;
  }
  PetscCall(PetscSectionSetUp(local));
  PetscCall(DMGetPointSF(mesh->plex, &pointSF));
  PetscCall(SectionCreateGlobal(local, pointSF, &global));
  PetscCall(PetscSectionGetStorageSize(local, &numbering->touched));
  PetscCall(PetscSectionGetStorageSize(global, &numbering->owned));
  PetscCallMPI(MPI_Allreduce(&numbering->owned, &numbering->rowCount, 1, MPIU_INT, MPI_SUM, numbering->comm));
  for (PetscInt n = space->firstExtra; n < space->size; n++) extras += !fixed[n];
  numbering->touched += extras;
  numbering->owned += rank == ranks - 1 ? extras : 0;
  const size_t unknowns = (size_t)numbering->touched + numbering->inner;
  PetscCall(PetscMalloc3(unknowns + 1, &numbering->index, unknowns + 1, &numbering->field, numbering->touched,
                         &numbering->row));
  for (PetscInt p = 0; p < points + space->layout.extras.count; p++) {
    const PetscInt point = p < points ? mesh->origin[p] : p - points + HpEdgePoint(mesh, mesh->edgeCount);
    const int count = ListUnknowns(space, fixed, (int)point, false, numbering->index + next, numbering->field + next);
    PetscInt row = numbering->rowCount;
    if (p < points) PetscCall(PetscSectionGetOffset(global, p, &row));
    else numbering->rowCount += count;
    for (int k = 0; k < count; k++) numbering->row[next++] = (row < 0 ? -(row + 1) : row) + k;
  }
  PetscCall(PetscSectionDestroy(&local));
  return PetscSectionDestroy(&global);
}

/* localOf has room for every coefficient of the space. */
static PetscErrorCode LinkCell(HpNumbering *numbering, const bool fixed[], const PetscInt localOf[],
                               HpCellUnknowns *cell)
{
  enum { MOST = HP_MAX_FIELDS * 4 * HP_MAX_MODES + HP_MAX_EXTRAS };
  int points[MAX_CELL_POINTS];
  PetscInt rows[MOST];
  unsigned char fields[MOST];
  const int count = CellPoints(numbering->space, cell->cell, points);
  const PetscInt first = numbering->touched + cell->firstInner;
  cell->inner =
      ListUnknowns(numbering->space, fixed, cell->cell, true, numbering->index + first, numbering->field + first);
  for (int k = 0; k < count; k++)
    cell->outer += ListUnknowns(numbering->space, fixed, points[k], false, cell->links + cell->outer, fields);
  for (int k = 0; k < cell->outer; k++) {
    cell->links[k] = localOf[cell->links[k]];
    rows[k] = numbering->row[cell->links[k]];
  }
  numbering->largest = PetscMax(numbering->largest, cell->inner + cell->outer);
  return PetscSortIntWithArray(cell->outer, rows, cell->links);
}

static PetscErrorCode LinkCells(HpNumbering *numbering, const bool fixed[])
{
  const HpSpace *space = numbering->space;
  const size_t most =
      4 * (size_t)space->layout.fieldCount * space->maxDegree + (space->layout.extras.count ? HP_MAX_EXTRAS : 0);
  PetscInt *localOf, inner = 0;
  PetscCall(PetscCalloc1(numbering->cellCount, &numbering->cells));
  PetscCall(PetscMalloc1(most * numbering->cellCount, &numbering->links));
  PetscCall(PetscMalloc1(space->size, &localOf));
  for (PetscInt k = 0; k < numbering->touched; k++) localOf[numbering->index[k]] = k;
  for (int k = 0; k < numbering->cellCount; k++) { /* a DMPlex lists its cells first */
    HpCellUnknowns *cell = &numbering->cells[k];
    *cell = (HpCellUnknowns){
        .cell = (int)space->mesh->origin[k], .firstInner = inner, .links = numbering->links + most * k};
    PetscCall(LinkCell(numbering, fixed, localOf, cell));
    inner += cell->inner;
  }
  return PetscFree(localOf);
}

PetscErrorCode HpNumberingCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpNumbering *numbering)
{
  PetscLayout layout;
  *numbering = (HpNumbering){.comm = comm, .space = space};
  if (!space->mesh->plex) PetscCall(Distribute(comm, space->mesh));
  PetscCall(NumberSkeleton(numbering, fixed));
  PetscCall(LinkCells(numbering, fixed));
  PetscCall(PetscLayoutCreateFromSizes(comm, numbering->owned, numbering->rowCount, 1, &layout));
  PetscCall(PetscLayoutGetRange(layout, &numbering->firstRow, NULL));
  PetscCall(PetscSFCreate(comm, &numbering->scatter));
  PetscCall(
      PetscSFSetGraphLayout(numbering->scatter, layout, numbering->touched, NULL, PETSC_COPY_VALUES, numbering->row));
  return PetscLayoutDestroy(&layout);
}

PetscErrorCode HpNumberingDestroy(HpNumbering *numbering)
{
  PetscCall(PetscFree3(numbering->index, numbering->field, numbering->row));
  PetscCall(PetscFree(numbering->cells));
  PetscCall(PetscFree(numbering->links));
  return PetscSFDestroy(&numbering->scatter);
}

PetscErrorCode HpNumberingSpread(const HpNumbering *numbering, const double global[], double local[])
{
  PetscCall(PetscSFBcastBegin(numbering->scatter, MPIU_SCALAR, global, local, MPI_REPLACE));
  PetscCall(PetscArraycpy(local + numbering->touched, global + numbering->owned, numbering->inner));
  return PetscSFBcastEnd(numbering->scatter, MPIU_SCALAR, global, local, MPI_REPLACE);
}

PetscErrorCode HpNumberingCollect(const HpNumbering *numbering, const double local[], double global[])
{
  PetscCall(PetscArrayzero(global, numbering->owned));
  PetscCall(PetscSFReduceBegin(numbering->scatter, MPIU_SCALAR, local, global, MPIU_SUM));
  PetscCall(PetscArraycpy(global + numbering->owned, local + numbering->touched, numbering->inner));
  return PetscSFReduceEnd(numbering->scatter, MPIU_SCALAR, local, global, MPIU_SUM);
}
