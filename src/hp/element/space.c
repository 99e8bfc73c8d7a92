#include "hp/element/space.h"

static int FieldDegree(const HpField *field, int degree)
{
  return PetscMax(degree - field->lower, field->family == HP_CONTINUOUS);
}

static int CountAt(const HpSpace *space, int point, const HpField *field)
{
  const HpMesh *mesh = space->mesh;
  if (point < mesh->cellCount) {
    const int p = FieldDegree(field, space->degrees[point]);
    return field->family == HP_CONTINUOUS ? (p - 1) * (p - 1) : (p + 1) * (p + 2) / 2;
  }
  if (field->family == HP_DISCONTINUOUS) return 0;
  if (point < HpEdgePoint(mesh, 0)) return 1;
  const int *cells = mesh->edges[point - HpEdgePoint(mesh, 0)].cell;
  return FieldDegree(field, PetscMin(space->degrees[cells[0]], space->degrees[cells[cells[1] >= 0]])) - 1;
}

PetscErrorCode HpSpaceCreate(HpMesh *mesh, const HpLayout *layout, int degree, const int degrees[], HpSpace **created)
{
  const int points = HpEdgePoint(mesh, mesh->edgeCount);
  const int fields = layout->fieldCount;
  PetscCall(PetscNew(created));
  HpSpace *space = *created;
  space->mesh = mesh;
  space->layout = *layout;
  PetscCall(PetscMalloc2(mesh->cellCount, &space->degrees, (size_t)points * fields + 1, &space->offsets));
  for (int c = 0; c < mesh->cellCount; c++) {
    const int p = space->degrees[c] = degrees ? degrees[c] : degree;
    InputCheck(p >= 1 && p <= HP_MAX_DEGREE, "a degree is %d; it must be from 1 to %d", p, HP_MAX_DEGREE);
    space->maxDegree = PetscMax(space->maxDegree, p);
  }
  int64_t size = 0;
  for (int point = 0; point < points; point++)
    for (int f = 0; f < fields; f++) {
      space->offsets[f + (size_t)fields * point] = (PetscInt)size;
      size += CountAt(space, point, &layout->fields[f]);
    }
  InputCheck(size + layout->extras.count < PETSC_MAX_INT, "%g unknowns are more than PETSc can count", (double)size);
  space->firstExtra = space->offsets[(size_t)points * fields] = (PetscInt)size;
  space->size = space->firstExtra + layout->extras.count;
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceDestroy(HpSpace **space)
{
  if (*space) PetscCall(PetscFree2((*space)->degrees, (*space)->offsets));
  return PetscFree(*space);
}

static bool Reversed(const HpMesh *mesh, int cell, int side)
{
  const int *vertex = mesh->cells[cell].vertex;
  return vertex[hpSideCorners[side][0]] > vertex[hpSideCorners[side][1]];
}

void HpSpaceModes(const HpSpace *space, int cell, int field, HpModes *modes)
{
  const HpMesh *mesh = space->mesh;
  const int m = modes->modes = FieldDegree(&space->layout.fields[field], space->degrees[cell]) + 1;
  const bool continuous = space->layout.fields[field].family == HP_CONTINUOUS;
  PetscInt next;
  HpSpaceRange(space, cell, field, &next);
  for (int j = 0; j < m; j++)
    for (int i = 0; i < m; i++) {
      const bool own = continuous ? i > 1 && j > 1 : i + j < m;
      modes->index[i + m * j] = own ? next++ : -1;
      modes->sign[i + m * j] = own;
    }
  if (!continuous) return;
  const int corners[4] = {0, 1, 1 + m, m};
  const int starts[4] = {0, 1, m, 0};
  const int strides[4] = {1, m, 1, m};
  for (int k = 0; k < 4; k++) {
    modes->index[corners[k]] = HpSpaceVertex(space, mesh->cells[cell].vertex[k], field);
    modes->sign[corners[k]] = 1;
    const int count = HpSpaceRange(space, HpEdgePoint(mesh, mesh->cells[cell].edge[k]), field, &next);
    const double odd = Reversed(mesh, cell, k) ? -1 : 1;
    for (int i = 2; i < 2 + count; i++) {
      const int n = starts[k] + strides[k] * i;
      modes->index[n] = next++;
      modes->sign[n] = i % 2 ? odd : 1;
    }
  }
}

HpPlace HpSpacePlace(const HpSpace *space, const double values[], int cell, const double reference[2])
{
  const HpExtras *extras = &space->layout.extras;
  HpPlace place = HpMeshPlace(space->mesh, cell, reference);
  if (extras->move) extras->move(extras->context, cell, values + space->firstExtra, reference, &place);
  return place;
}

void HpSpaceTransfer(const HpSpace *from, const double fromValues[], const HpSpace *to, double toValues[])
{
  HpModes source, target;
  for (int c = 0; c < to->mesh->cellCount; c++)
    for (int f = 0; f < to->layout.fieldCount; f++) {
      HpSpaceModes(from, c, f, &source);
      HpSpaceModes(to, c, f, &target);
      for (int n = 0; n < target.modes * target.modes; n++) {
        const int i = n % target.modes;
        const int j = n / target.modes;
        const PetscInt index = i < source.modes && j < source.modes ? source.index[i + source.modes * j] : -1;
        if (target.index[n] >= 0) toValues[target.index[n]] = index >= 0 ? fromValues[index] : 0;
      }
    }
}

/* Samples hold the two ends and then the Gauss points. */
enum { MAX_SAMPLES = HP_MAX_POINTS + 2 };

static double SamplePosition(const HpLine *gauss, int k)
{
  return k < 2 ? 2 * k - 1 : gauss->position[k - 2];
}

static void FitSamples(HpFamily family, const HpLine *gauss, const double samples[], int modes, double coefficients[])
{
  if (family == HP_CONTINUOUS) {
    HpFit(gauss, samples, samples + 2, modes, coefficients);
    return;
  }
  for (int i = 0; i < modes; i++) {
    coefficients[i] = 0;
    for (int q = 0; q < gauss->count; q++)
      coefficients[i] += (i + 0.5) * gauss->weight[q] * gauss->table[family][0][q + gauss->count * i] * samples[q + 2];
  }
}

static void FitCell(HpFamily family, const HpLine *gauss, double samples[][MAX_SAMPLES], const HpModes *modes,
                    double values[])
{
  const int m = modes->modes;
  double half[HP_MAX_MODES][MAX_SAMPLES] = {{0}}, fitted[HP_MAX_MODES];
  for (int b = 0; b < gauss->count + 2; b++) {
    FitSamples(family, gauss, samples[b], m, fitted);
    for (int i = 0; i < m; i++) half[i][b] = fitted[i];
  }
  for (int i = 0; i < m; i++) {
    FitSamples(family, gauss, half[i], m, fitted);
    for (int j = 0; j < m; j++)
      if (modes->index[i + m * j] >= 0) values[modes->index[i + m * j]] = modes->sign[i + m * j] * fitted[j];
  }
}

PetscErrorCode HpSpaceInterpolate(const HpSpace *space, HpFunction *function, void *context, double values[])
{
  double samples[HP_MAX_FIELDS][MAX_SAMPLES][MAX_SAMPLES];
  HpModes modes;
  for (int c = 0; c < space->mesh->cellCount; c++) {
    const HpLine *gauss = HpLineGauss(space->degrees[c] + 1);
    for (int b = 0; b < gauss->count + 2; b++)
      for (int a = 0; a < gauss->count + 2; a++) {
        const double reference[2] = {SamplePosition(gauss, a), SamplePosition(gauss, b)};
        const HpPlace place = HpSpacePlace(space, values, c, reference);
        double fields[HP_MAX_FIELDS] = {0};
        PetscCall(function(context, c, reference, place.x, fields));
        for (int f = 0; f < space->layout.fieldCount; f++) samples[f][b][a] = fields[f];
      }
    for (int f = 0; f < space->layout.fieldCount; f++) {
      HpSpaceModes(space, c, f, &modes);
      FitCell(space->layout.fields[f].family, gauss, samples[f], &modes, values);
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpSpaceFixEdge(const HpSpace *space, int index, int field, HpFunction *function, void *context,
                              double values[], bool fixed[])
{
  const HpEdge *edge = &space->mesh->edges[index];
  const HpLine *gauss = HpLineGauss(HP_MAX_POINTS);
  const double direction = Reversed(space->mesh, edge->cell[0], edge->side[0]) ? -1 : 1;
  double samples[MAX_SAMPLES] = {0}, fitted[HP_MAX_MODES];
  for (int k = 0; k < MAX_SAMPLES; k++) {
    const PetscInt vertex = k < 2 ? HpSpaceVertex(space, edge->vertex[k], field) : -1;
    if (k < 2 && fixed[vertex]) samples[k] = values[vertex];
    else if (function) {
      double reference[2], fields[HP_MAX_FIELDS] = {0};
      HpSidePoint(edge->side[0], direction * SamplePosition(gauss, k), reference);
      const HpPlace place = HpSpacePlace(space, values, edge->cell[0], reference);
      PetscCall(function(context, edge->cell[0], reference, place.x, fields));
      samples[k] = fields[field];
    }
    if (k < 2) {
      values[vertex] = samples[k];
      fixed[vertex] = true;
    }
  }
  PetscInt first;
  const int count = HpSpaceRange(space, HpEdgePoint(space->mesh, index), field, &first);
  HpFit(gauss, samples, samples + 2, count + 2, fitted);
  for (int i = 0; i < count; i++) {
    values[first + i] = fitted[i + 2];
    fixed[first + i] = true;
  }
  return PETSC_SUCCESS;
}
