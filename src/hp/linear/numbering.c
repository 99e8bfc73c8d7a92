#include "hp/linear/numbering.h"

#include "base/compat_solvers.h"
#include "hp/mesh/distribute.h"

typedef struct {
  HpNumbering *numbering;
  const bool *fixed;
  PetscInt *order;   /* of the rank's points */
  IS permutation;    /* the same */
  PetscInt *localOf; /* each coefficient of the space as a touched unknown */
} Numberer;

/* A point of the rank's cells, in the space's mesh. */
static int SpacePoint(const HpNumbering *numbering, PetscInt point)
{
  return numbering->mesh == numbering->space->mesh ? (int)point : numbering->mesh->origin[point];
}

/* Each point follows the last cell that holds it, faces before edges before vertices. So the rows of a range of cells
 * lie together, and an incomplete factorisation meets a pressure only after the velocities around it. */
static PetscErrorCode OrderPoints(const HpNumbering *numbering, PetscInt order[])
{
  const HpMesh *mesh = numbering->mesh;
  int points[HP_MAX_ENTITIES], next = mesh->pointCount;
  bool *listed;
  PetscCall(PetscCalloc1(mesh->pointCount + 1, &listed));
  for (int k = mesh->cellCount - 1; k >= 0; k--) order[--next] = numbering->dissection.cells[k];
  for (int k = mesh->cellCount - 1; k >= 0; k--) {
    const int count = HpCellPoints(mesh, numbering->dissection.cells[k], points) - 1;
    for (int n = 0; n < 2 * count; n++) {
      const int point = n % 2 ? points[n / 2] : HpMeshAlias(mesh, points[n / 2]);
      if (!listed[point]) order[--next] = point;
      listed[point] = true;
    }
  }
  return PetscFree(listed);
}

/* Lists the free unknowns that a field has on a point in the skeleton, or its inner ones. `index` may be NULL. */
static int ListUnknowns(const Numberer *numberer, int point, int field, bool inner, PetscInt index[])
{
  const HpSpace *space = numberer->numbering->space;
  PetscInt first = 0;
  const int count = HpMeshAlias(space->mesh, point) == point ? HpSpaceRange(space, point, field, &first) : 0;
  const bool constant = count && space->layout.fields[field].family == HP_DISCONTINUOUS;
  const int outer = point >= space->mesh->cellCount ? count : constant;
  int listed = 0;
  for (int k = inner ? outer : 0; k < (inner ? count : outer); k++) {
    if (!inner && numberer->fixed[first + k]) continue;
    if (index) index[listed] = first + k;
    listed++;
  }
  return listed;
}

/* The same for all fields. Unless `next` is negative, they become the local unknowns from that one on. */
static int AddUnknowns(const Numberer *numberer, int point, bool inner, PetscInt next)
{
  HpNumbering *numbering = numberer->numbering;
  int count = 0;
  for (int f = 0; f < numbering->space->layout.fieldCount; f++) {
    const int added = ListUnknowns(numberer, point, f, inner, next < 0 ? NULL : numbering->index + next + count);
    if (next >= 0) memset(numbering->field + next + count, f, added);
    count += added;
  }
  return count;
}

/* The offset of each point's first row, as PetscSectionCreateGlobalSection gives it. */
static PetscErrorCode CreateRowSection(const Numberer *numberer, PetscSection *global)
{
  HpNumbering *numbering = numberer->numbering;
  const HpMesh *mesh = numbering->mesh;
  PetscSection local;
  PetscSF points = mesh->shared;
  PetscCall(PetscSectionCreate(numbering->comm, &local));
  PetscCall(PetscSectionSetChart(local, 0, mesh->pointCount));
  PetscCall(PetscSectionSetPermutation(local, numberer->permutation));
  for (int p = 0; p < mesh->pointCount; p++)
    PetscCall(PetscSectionSetDof(local, p, AddUnknowns(numberer, SpacePoint(numbering, p), false, -1)));
  PetscCall(PetscSectionSetUp(local));
  if (!mesh->shared) {
    PetscCall(PetscSFCreate(numbering->comm, &points));
    PetscCall(PetscSFSetGraph(points, mesh->pointCount, 0, NULL, PETSC_OWN_POINTER, NULL, PETSC_OWN_POINTER));
  }
  PetscCall(SectionCreateGlobal(local, points, global));
  if (!mesh->shared) PetscCall(PetscSFDestroy(&points));
  PetscCall(PetscSectionGetStorageSize(local, &numbering->touched));
  PetscCall(PetscSectionGetStorageSize(*global, &numbering->owned));
  return PetscSectionDestroy(&local);
}

/* Gives the skeleton its rows. Every rank touches the extras, and the last one owns them. */
static PetscErrorCode NumberSkeleton(const Numberer *numberer)
{
  HpNumbering *numbering = numberer->numbering;
  const HpSpace *space = numbering->space;
  PetscSection global;
  PetscInt next = 0;
  int rank, ranks;
  PetscCallMPI(MPI_Comm_rank(numbering->comm, &rank));
  PetscCallMPI(MPI_Comm_size(numbering->comm, &ranks));
  PetscCall(CreateRowSection(numberer, &global));
  PetscCallMPI(MPI_Allreduce(&numbering->owned, &numbering->rowCount, 1, MPIU_INT, MPI_SUM, numbering->comm));
  for (int c = 0; c < numbering->cellCount; c++)
    numbering->inner += AddUnknowns(numberer, SpacePoint(numbering, c), true, -1);
  const size_t touched = (size_t)numbering->touched + space->layout.extras.count + 1;
  PetscCall(PetscMalloc3(touched + numbering->inner, &numbering->index, touched + numbering->inner, &numbering->field,
                         touched, &numbering->row));

  for (int n = 0; n < numbering->mesh->pointCount; n++) {
    const int count = AddUnknowns(numberer, SpacePoint(numbering, numberer->order[n]), false, next);
    PetscInt row;
    PetscCall(PetscSectionGetOffset(global, numberer->order[n], &row));
    for (int k = 0; k < count; k++) numbering->row[next++] = (row < 0 ? -(row + 1) : row) + k;
  }
  for (PetscInt n = space->firstExtra; n < space->size; n++) {
    if (numberer->fixed[n]) continue;
    numbering->index[numbering->touched] = n;
    numbering->field[numbering->touched] = (unsigned char)space->layout.fieldCount;
    numbering->row[numbering->touched++] = numbering->rowCount++;
    numbering->owned += rank == ranks - 1;
  }
  return PetscSectionDestroy(&global);
}

/* Lists the cell's outer unknowns by their indices, or only counts them if `links` is NULL. A periodic cell may have
 * one on two of its sides. */
static int ListLinks(const Numberer *numberer, int cell, PetscInt links[])
{
  const HpSpace *space = numberer->numbering->space;
  const HpExtras *extras = &space->layout.extras;
  int points[HP_MAX_ENTITIES], own[HP_MAX_EXTRAS], count = 0;
  const int entities = HpCellPoints(space->mesh, cell, points);
  for (int e = 0; e < entities; e++) {
    bool repeated = false;
    points[e] = HpMeshAlias(space->mesh, points[e]);
    for (int before = 0; before < e && space->mesh->alias; before++) repeated |= points[before] == points[e];
    for (int f = 0; f < space->layout.fieldCount && !repeated; f++)
      count += ListUnknowns(numberer, points[e], f, false, links ? links + count : NULL);
  }
  for (int k = extras->count ? extras->ofCell(extras->context, cell, own) - 1 : -1; k >= 0; k--) {
    if (numberer->fixed[space->firstExtra + own[k]]) continue;
    if (links) links[count] = space->firstExtra + own[k];
    count++;
  }
  return count;
}

static PetscErrorCode LinkCells(const Numberer *numberer)
{
  HpNumbering *numbering = numberer->numbering;
  PetscInt *rows, inner = 0;
  size_t links = 0;
  PetscCall(PetscCalloc1(numbering->cellCount + 1, &numbering->cells));
  for (int k = 0; k < numbering->cellCount; k++) {
    HpCellUnknowns *cell = &numbering->cells[k];
    cell->cell = SpacePoint(numbering, numbering->dissection.cells[k]);
    cell->firstInner = inner;
    inner += cell->inner = AddUnknowns(numberer, cell->cell, true, numbering->touched + inner);
    links += cell->outer = ListLinks(numberer, cell->cell, NULL);
    numbering->largest = PetscMax(numbering->largest, cell->inner + cell->outer);
  }

  PetscCall(PetscMalloc1(links + 1, &numbering->links));
  PetscCall(PetscMalloc1(numbering->largest + 1, &rows));
  for (PetscInt k = 0; k < numbering->touched; k++) numberer->localOf[numbering->index[k]] = k;
  links = 0;
  for (HpCellUnknowns *cell = numbering->cells; cell < numbering->cells + numbering->cellCount; cell++) {
    cell->links = numbering->links + links;
    links += ListLinks(numberer, cell->cell, cell->links);
    for (int k = 0; k < cell->outer; k++) {
      cell->links[k] = numberer->localOf[cell->links[k]];
      rows[k] = numbering->row[cell->links[k]];
    }
    PetscCall(PetscSortIntWithArray(cell->outer, rows, cell->links));
  }
  return PetscFree(rows);
}

/* Neighbouring fields of one name are the components of one field of the section. */
static PetscErrorCode NameFields(const HpLayout *layout, PetscSection section, int named[])
{
  int count = 0;
  for (int f = 0; f < layout->fieldCount; f++) {
    count += f == 0 || strcmp(layout->fields[f].name, layout->fields[f - 1].name) != 0;
    named[f] = count - 1;
  }
  PetscCall(PetscSectionSetNumFields(section, count));
  for (int f = 0; f < layout->fieldCount; f++)
    PetscCall(PetscSectionSetFieldName(section, named[f], layout->fields[f].name));
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateDM(const Numberer *numberer)
{
  HpNumbering *numbering = numberer->numbering;
  const HpMesh *mesh = numbering->mesh;
  const HpLayout *layout = &numbering->space->layout;
  PetscSection section;
  int named[HP_MAX_FIELDS] = {0};
  bool described = mesh->plex && !layout->extras.count;
  for (int f = 0; f < layout->fieldCount; f++) described &= layout->fields[f].family == HP_CONTINUOUS;
  if (!described) return PETSC_SUCCESS;

  PetscCall(PetscSectionCreate(numbering->comm, &section));
  PetscCall(NameFields(layout, section, named));
  PetscCall(PetscSectionSetChart(section, 0, mesh->pointCount));
  PetscCall(PetscSectionSetPermutation(section, numberer->permutation));
  for (int p = 0; p < mesh->pointCount; p++)
    for (int f = 0; f < layout->fieldCount; f++) {
      const int count = ListUnknowns(numberer, SpacePoint(numbering, p), f, p < mesh->cellCount, NULL);
      PetscCall(PetscSectionAddDof(section, p, count));
      PetscCall(PetscSectionAddFieldDof(section, p, named[f], count));
    }
  PetscCall(PetscSectionSetUp(section));
  PetscCall(DMClone(mesh->plex, &numbering->dm));
  if (mesh->shared) PetscCall(DMSetPointSF(numbering->dm, mesh->shared));
  PetscCall(DMSetLocalSection(numbering->dm, section));
  return PetscSectionDestroy(&section);
}

static PetscErrorCode CreateScatter(HpNumbering *numbering)
{
  PetscLayout layout;
  PetscCall(PetscLayoutCreateFromSizes(numbering->comm, numbering->owned, numbering->rowCount, 1, &layout));
  PetscCall(PetscLayoutGetRange(layout, &numbering->firstRow, NULL));
  PetscCall(PetscSFCreate(numbering->comm, &numbering->scatter));
  PetscCall(
      PetscSFSetGraphLayout(numbering->scatter, layout, numbering->touched, NULL, PETSC_COPY_VALUES, numbering->row));
  return PetscLayoutDestroy(&layout);
}

PetscErrorCode HpNumberingCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpNumbering *numbering)
{
  HpMesh *mesh = space->mesh;
  Numberer numberer = {numbering, fixed};
  int ranks;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks > 1 && !mesh->shared && !mesh->share) PetscCall(HpMeshShare(comm, mesh, &mesh->share));
  if (ranks > 1 && mesh->share) mesh = mesh->share;
  *numbering = (HpNumbering){comm, space, mesh, .cellCount = mesh->cellCount};
  PetscCall(HpDissectionCreate(mesh, &numbering->dissection));
  PetscCall(PetscMalloc2(mesh->pointCount + 1, &numberer.order, space->size + 1, &numberer.localOf));
  PetscCall(OrderPoints(numbering, numberer.order));
  PetscCall(
      ISCreateGeneral(PETSC_COMM_SELF, mesh->pointCount, numberer.order, PETSC_COPY_VALUES, &numberer.permutation));

  PetscCall(NumberSkeleton(&numberer));
  PetscCall(LinkCells(&numberer));
  PetscCall(CreateDM(&numberer));
  PetscCall(ISDestroy(&numberer.permutation));
  PetscCall(PetscFree2(numberer.order, numberer.localOf));
  return CreateScatter(numbering);
}

PetscErrorCode HpNumberingDestroy(HpNumbering *numbering)
{
  PetscCall(PetscFree3(numbering->index, numbering->field, numbering->row));
  PetscCall(PetscFree(numbering->cells));
  PetscCall(PetscFree(numbering->links));
  PetscCall(HpDissectionDestroy(&numbering->dissection));
  PetscCall(DMDestroy(&numbering->dm));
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

PetscErrorCode HpNumberingCentre(const HpNumbering *numbering, int field, Vec vector)
{
  double *array, sums[2] = {0, 0};
  PetscCall(VecGetArray(vector, &array));
  for (int pass = 0; pass < 2; pass++) {
    for (PetscInt k = 0; k < numbering->touched; k++) {
      const PetscInt row = HpNumberingOwned(numbering, k);
      if (row < 0 || numbering->field[k] != field || !HpNumberingAtVertex(numbering, k)) continue;
      if (pass) array[row] -= sums[0] / sums[1];
      else sums[0] += array[row];
      sums[1] += !pass;
    }
    if (!pass) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, numbering->comm));
  }
  return VecRestoreArray(vector, &array);
}
