#include "hp/element/space.h"

#include "hp/mesh/ranks.h"

static PetscErrorCode SetDegrees(HpSpace *space, int degree, const int degrees[])
{
  const HpMesh *mesh = space->mesh;
  double extremes[2] = {-INFINITY, -INFINITY}; /* the greatest, and the least with the other sign */
  for (int c = 0; c < mesh->cellCount; c++) {
    space->degrees[c] = degrees ? degrees[c] : degree;
    extremes[0] = fmax(extremes[0], space->degrees[c]);
    extremes[1] = fmax(extremes[1], -space->degrees[c]);
  }
  PetscCall(HpMeshReduce(mesh, 2, MPI_MAX, extremes));
  InputCheck(-extremes[1] >= 1 && extremes[0] <= HpHighestDegree(mesh), "a degree is %g; it must be from 1 to %d",
             -extremes[1] < 1 ? -extremes[1] : extremes[0], HpHighestDegree(mesh));
  space->maxDegree = (int)extremes[0];
  return PETSC_SUCCESS;
}

/* The least degree among each point's cells: for each of `width` fields, or one for all. It is infinite for none. */
static PetscErrorCode FindPointDegrees(const HpSpace *space, int width, double degrees[])
{
  const HpMesh *mesh = space->mesh;
  int points[HP_MAX_ENTITIES];
  for (size_t n = 0; n < (size_t)width * mesh->pointCount; n++) degrees[n] = INFINITY;
  for (int c = 0; c < mesh->cellCount; c++) {
    const int count = HpCellPoints(mesh, c, points);
    for (int f = 0; f < width; f++)
      for (int e = HpSpaceLacks(space, c, f) ? count : 0; e < count; e++) {
        double *least = &degrees[f + (size_t)width * HpMeshAlias(mesh, points[e])];
        *least = PetscMin(*least, space->degrees[c]);
      }
  }
  return HpMeshCombine(mesh, width, MPI_MIN, degrees);
}

static int CountModes(const HpField *field, HpShape shape, int entity, double cellDegree)
{
  if (isinf(cellDegree)) return 0;
  const int p = HpFieldDegree(field, (int)cellDegree);
  if (field->family == HP_DISCONTINUOUS) return entity == HpInteriorEntity(shape) ? (p + 1) * (p + 2) / 2 : 0;
  const HpModeMap *map = HpModeMapOf(shape, p);
  return map->first[entity + 1] - map->first[entity];
}

/* Puts the number of coefficients where the offsets will be. A point that has an alias gets none. */
static PetscErrorCode CountCoefficients(HpSpace *space)
{
  const HpMesh *mesh = space->mesh;
  const int fields = space->layout.fieldCount;
  const int width = space->layout.lacks ? fields : 1;
  int points[HP_MAX_ENTITIES];
  double *degrees;
  PetscCall(PetscMalloc1((size_t)width * mesh->pointCount + 1, &degrees));
  PetscCall(FindPointDegrees(space, width, degrees));
  for (int c = 0; c < mesh->cellCount; c++)
    for (int e = HpCellPoints(mesh, c, points) - 1; e >= 0; e--)
      for (int f = 0; f < fields; f++)
        space->offsets[f + (size_t)fields * points[e]] = CountModes(&space->layout.fields[f], mesh->cells[c].shape, e,
                                                                    degrees[f % width + (size_t)width * points[e]]);
  return PetscFree(degrees);
}

static PetscErrorCode SetOffsets(HpSpace *space)
{
  const HpMesh *mesh = space->mesh;
  const size_t fields = space->layout.fieldCount;
  int64_t size = 0;
  double owned = 0;
  for (size_t n = 0; n < fields * mesh->pointCount; n++) {
    const PetscInt count = space->offsets[n];
    space->offsets[n] = (PetscInt)size;
    size += count;
    if (HpMeshOwns(mesh, (int)(n / fields))) owned += (double)count;
  }
  PetscCall(HpMeshReduce(mesh, 1, MPI_SUM, &owned));
  space->total = (int64_t)owned + space->layout.extras.count;
  InputCheck(space->total < PETSC_MAX_INT, "%g unknowns are more than PETSc can count", (double)space->total);
  space->firstExtra = space->offsets[fields * mesh->pointCount] = (PetscInt)size;
  space->size = space->firstExtra + space->layout.extras.count;
  return PETSC_SUCCESS;
}

/* A point's own coefficients, of all fields. */
static PetscInt PointRange(const HpSpace *space, PetscInt point, PetscInt *first)
{
  *first = space->offsets[space->layout.fieldCount * (size_t)point];
  return space->offsets[space->layout.fieldCount * (size_t)(point + 1)] - *first;
}

static PetscErrorCode CreateHalo(HpSpace *space)
{
  const HpMesh *mesh = space->mesh;
  PetscSection section;
  PetscInt *remoteOffsets, first;
  PetscCall(PetscSectionCreate(mesh->comm, &section));
  PetscCall(PetscSectionSetChart(section, 0, mesh->pointCount));
  for (int p = 0; p < mesh->pointCount; p++) PetscCall(PetscSectionSetDof(section, p, PointRange(space, p, &first)));
  PetscCall(PetscSectionSetUp(section));
  PetscCall(PetscSFCreateRemoteOffsets(mesh->shared, section, section, &remoteOffsets));
  PetscCall(PetscSFCreateSectionSF(mesh->shared, section, remoteOffsets, section, &space->halo));
  PetscCall(PetscFree(remoteOffsets));
  return PetscSectionDestroy(&section);
}

static PetscErrorCode ListModes(HpSpace *space)
{
  const int fields = space->layout.fieldCount;
  const size_t lists = (size_t)fields * space->mesh->cellCount;
  HpModes modes;
  PetscCall(PetscCalloc1(lists + 1, &space->modeStarts));
  for (size_t k = 0; k < lists; k++) {
    const int degree = HpFieldDegree(&space->layout.fields[k % fields], space->degrees[k / fields]);
    space->modeStarts[k + 1] = space->modeStarts[k] + HpModeMapOf(space->mesh->cells[k / fields].shape, degree)->count;
  }
  PetscCall(PetscMalloc1(space->modeStarts[lists] + 1, &space->modes));
  for (size_t k = 0; k < lists; k++) {
    PetscInt *list = space->modes + space->modeStarts[k];
    HpSpaceModesAt(space, (int)(k / fields), (int)(k % fields), space->degrees[k / fields], &modes);
    for (int n = 0; n < modes.map->count; n++) list[n] = (PetscInt)modes.sign[n] * (modes.index[n] + 1);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceCreate(HpMesh *mesh, const HpLayout *layout, int degree, const int degrees[], HpSpace **created)
{
  PetscCall(PetscNew(created));
  HpSpace *space = *created;
  space->mesh = mesh;
  space->layout = *layout;
  PetscCall(PetscMalloc2(mesh->cellCount + 1, &space->degrees, (size_t)mesh->pointCount * layout->fieldCount + 1,
                         &space->offsets));
  PetscCall(SetDegrees(space, degree, degrees));
  PetscCall(CountCoefficients(space));
  PetscCall(SetOffsets(space));
  PetscCall(ListModes(space));
  return mesh->shared ? CreateHalo(space) : PETSC_SUCCESS;
}

PetscErrorCode HpSpaceDestroy(HpSpace **space)
{
  if (!*space) return PETSC_SUCCESS;
  PetscCall(PetscSFDestroy(&(*space)->halo));
  PetscCall(PetscFree((*space)->modes));
  PetscCall(PetscFree((*space)->modeStarts));
  PetscCall(PetscFree2((*space)->degrees, (*space)->offsets));
  return PetscFree(*space);
}

/* A quadrilateral face starts at its lowest vertex, and its first axis leads to the lower of that one's neighbours. A
 * mode changes sign with an axis that the cell sees reversed if its degree along that is odd. */
static void SetFaceModes(const int vertex[4], int entity, PetscInt first, int count, HpModes *modes)
{
  const short *list = modes->map->modes + modes->map->first[entity];
  const int width = modes->map->width[entity];
  int side = 1;
  int lowest = 0;
  while (side * side < count) side++;
  for (int k = 1; k < 4; k++)
    if (vertex[k] < vertex[lowest]) lowest = k;
  const int reversed[2] = {lowest == 1 || lowest == 2, lowest >= 2};
  const bool swapped = vertex[3 - lowest] < vertex[lowest ^ 1];
  for (int j = 0; j < PetscMin(side, width); j++)
    for (int i = 0; i < PetscMin(side, width); i++) {
      modes->index[list[i + width * j]] = first + (swapped ? j + side * i : i + side * j);
      modes->sign[list[i + width * j]] = (i & reversed[0]) ^ (j & reversed[1]) ? -1 : 1;
    }
}

static bool IsSquareFace(HpShape shape, int entity)
{
  const HpTopology *topology = &hpShapes[shape];
  const int side = entity - topology->cornerCount - topology->edgeCount;
  return side >= 0 && entity < HpInteriorEntity(shape) && topology->sides[side].count == 4;
}

/* An edge runs from its lower vertex. */
static void SetEntityModes(const HpCell *cell, int entity, PetscInt first, int count, HpModes *modes)
{
  const HpTopology *topology = &hpShapes[cell->shape];
  const int edge = entity - topology->cornerCount;
  const int side = edge - topology->edgeCount;
  if (IsSquareFace(cell->shape, entity)) {
    const int *corners = topology->sides[side].corners;
    const int *v = cell->vertex;
    SetFaceModes((int[]){v[corners[0]], v[corners[1]], v[corners[2]], v[corners[3]]}, entity, first, count, modes);
    return;
  }

  const short *list = modes->map->modes + modes->map->first[entity];
  const bool reversed = edge >= 0 && side < 0 &&
                        cell->vertex[topology->edges[edge].corners[0]] > cell->vertex[topology->edges[edge].corners[1]];
  count = PetscMin(count, modes->map->first[entity + 1] - modes->map->first[entity]);
  for (int i = 0; i < count; i++) {
    modes->index[list[i]] = first + i;
    modes->sign[list[i]] = reversed && i % 2 ? -1 : 1;
  }
}

void HpSpaceModesAt(const HpSpace *space, int cell, int field, int degree, HpModes *modes)
{
  const HpCell *own = &space->mesh->cells[cell];
  int points[HP_MAX_ENTITIES];
  PetscInt first;
  modes->degree = HpFieldDegree(&space->layout.fields[field], degree);
  modes->map = HpModeMapOf(own->shape, modes->degree);
  for (int n = 0; n < modes->map->count; n++) {
    modes->index[n] = -1;
    modes->sign[n] = 0;
  }
  if (HpSpaceLacks(space, cell, field)) return;

  if (space->layout.fields[field].family == HP_DISCONTINUOUS) {
    HpSpaceRange(space, cell, field, &first);
    for (int j = 0; j <= modes->degree; j++)
      for (int i = 0; i + j <= modes->degree; i++) {
        modes->index[i + (modes->degree + 1) * j] = first++;
        modes->sign[i + (modes->degree + 1) * j] = 1;
      }
    return;
  }
  for (int e = HpCellPoints(space->mesh, cell, points) - 1; e >= 0; e--) {
    const int count = HpSpaceRange(space, points[e], field, &first);
    if (count) SetEntityModes(own, e, first, count, modes);
  }
}

void HpSpaceModes(const HpSpace *space, int cell, int field, HpModes *modes)
{
  const PetscInt *list = space->modes + space->modeStarts[field + (size_t)space->layout.fieldCount * cell];
  modes->degree = HpFieldDegree(&space->layout.fields[field], space->degrees[cell]);
  modes->map = HpModeMapOf(space->mesh->cells[cell].shape, modes->degree);
  const int count = modes->map->count;
#pragma omp simd
  for (int n = 0; n < count; n++) {
    modes->index[n] = PetscAbsInt(list[n]) - 1;
    modes->sign[n] = (list[n] > 0) - (list[n] < 0);
  }
}

HpPlace HpSpacePlace(const HpSpace *space, const double values[], int cell, const double reference[])
{
  const HpExtras *extras = &space->layout.extras;
  HpPlace place = HpMeshPlace(space->mesh, cell, reference);
  if (extras->move) extras->move(extras->context, cell, values + space->firstExtra, reference, &place);
  return place;
}

static void TransferModes(const HpModes *source, const double fromValues[], const HpModes *target, double toValues[])
{
  const int *from = source->map->extent;
  const int *to = target->map->extent;
  for (int k = 0, n = 0; k < to[2]; k++)
    for (int j = 0; j < to[1]; j++)
      for (int i = 0; i < to[0]; i++, n++) {
        const bool both = i < from[0] && j < from[1] && k < from[2];
        const PetscInt index = both ? source->index[i + from[0] * (j + from[1] * k)] : -1;
        if (target->index[n] >= 0) toValues[target->index[n]] = index >= 0 ? fromValues[index] : 0;
      }
}

/* A cell that lacks a field may touch points that have it for a cell of another rank. A square face stores its modes in
 * rows, and any other point in order of degree. */
static void TransferRim(const HpSpace *from, const double fromValues[], const HpSpace *to, int cell, int field,
                        double toValues[])
{
  int points[HP_MAX_ENTITIES];
  for (int e = HpCellPoints(to->mesh, cell, points) - 1; e >= 0; e--) {
    PetscInt source, target;
    const int had = HpSpaceRange(from, points[e], field, &source);
    const int count = HpSpaceRange(to, points[e], field, &target);
    const bool square = IsSquareFace(to->mesh->cells[cell].shape, e);
    const int oldRow = square ? (int)lround(sqrt(had)) : had;
    const int row = square ? (int)lround(sqrt(count)) : count;
    for (int n = 0; n < count; n++) {
      const int old = n % row + oldRow * (n / row);
      toValues[target + n] = n % row < oldRow && old < had ? fromValues[source + old] : 0;
    }
  }
}

void HpSpaceTransfer(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[])
{
  HpModes source = {0};
  HpModes target = {0};
  for (int c = 0; c < to->mesh->cellCount; c++)
    for (int f = 0; f < to->layout.fieldCount; f++) {
      HpSpaceModes(from, c, f, &source);
      HpSpaceModes(to, c, f, &target);
      TransferModes(&source, fromValues, &target, toValues);
      if (HpSpaceLacks(to, c, f)) TransferRim(from, fromValues, to, c, f, toValues);
    }
}

PetscErrorCode HpSpaceCombine(const HpSpace *space, MPI_Op operation, double values[])
{
  PetscCall(HpForestCombine(space->halo, 1, operation, values));
  if (!space->layout.extras.count) return PETSC_SUCCESS;
  return HpMeshReduce(space->mesh, space->layout.extras.count, operation, values + space->firstExtra);
}

PetscErrorCode HpSpaceUpdateGhosts(const HpSpace *space, double values[])
{
  if (!space->halo) return PETSC_SUCCESS;
  PetscCall(PetscSFBcastBegin(space->halo, MPI_DOUBLE, values, values, MPI_REPLACE));
  return PetscSFBcastEnd(space->halo, MPI_DOUBLE, values, values, MPI_REPLACE);
}

PetscErrorCode HpSpaceDot(const HpSpace *space, const double a[], const double b[], double *product)
{
  *product = 0;
  for (int p = 0; p < space->mesh->pointCount; p++) {
    PetscInt first;
    const PetscInt count = PointRange(space, p, &first);
    for (PetscInt n = first; n < first + count && HpMeshOwns(space->mesh, p); n++) *product += a[n] * b[n];
  }
  PetscCall(HpMeshReduce(space->mesh, 1, MPI_SUM, product));
  for (PetscInt n = space->firstExtra; n < space->size; n++) *product += a[n] * b[n];
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceSlices(const HpSpace *space, bool gathered, HpSlices *slices)
{
  const HpMesh *mesh = space->mesh;
  int *numbers, *sizes, count = 0;
  PetscInt first;
  PetscCall(PetscMalloc2(mesh->pointCount + 1, &numbers, mesh->pointCount + 1, &sizes));
  for (int p = 0; p < mesh->pointCount; p++) {
    sizes[count] = (int)PointRange(space, p, &first);
    numbers[count] = mesh->master ? mesh->master[p] : HpMeshOrigin(mesh, p);
    count += sizes[count] > 0;
  }
  PetscCall(HpSlicesCreate(mesh->comm, &(HpItems){mesh->total.points, count, numbers, sizes, gathered}, slices));
  return PetscFree2(numbers, sizes);
}

PetscErrorCode HpSpaceCarry(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[])
{
  HpSlices source, target;
  PetscCall(HpSpaceSlices(from, false, &source));
  PetscCall(HpSpaceSlices(to, false, &target));
  PetscCall(PetscArraycpy(toValues + to->firstExtra, fromValues + from->firstExtra, to->layout.extras.count));
  return HpSlicesRelay(&source, &target, MPI_DOUBLE, fromValues, toValues);
}
