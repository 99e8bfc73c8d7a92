#include "hp/time/gauge.h"

#include "hp/algebra/rule.h"
#include "hp/element/uniform.h"
#include "hp/element/vector.h"

static const double leastSize = 1e-3; /* of the form's unit: that of a field that starts from nothing */
static const double solveNoise = 1e-12;
static const double levelNoise = 1e-14;

/* The mean square of each mode on the reference cell. */
typedef struct {
  HpShape shape;
  int degree;
  double squares[HP_CELL_MODES];
} ModeSizes;

static void FindModeSizes(HpShape shape, int degree, ModeSizes *sizes)
{
  const int interior = HpSideEntity(shape, hpShapes[shape].sideCount - 1) + 1;
  const HpRule *rule = HpRuleOf(shape, interior, HP_GAUSS, degree + 1);
  const int count = HpModeMapOf(shape, degree)->count;
  double values[HP_CELL_MODES];
  double volume = 0;
  *sizes = (ModeSizes){shape, degree};
  for (int q = 0; q < rule->count; q++) volume += rule->weight[q];
  for (int q = 0; q < rule->count; q++) {
    HpModeValues(shape, 0, degree, rule->position[q], 1, values);
    for (int n = 0; n < count; n++) sizes->squares[n] += rule->weight[q] / volume * values[n] * values[n];
  }
}

static void AddWeights(const HpSpace *space, int field, double weights[])
{
  const HpMesh *mesh = space->mesh;
  ModeSizes sizes = {.degree = -1};
  HpModes modes;
  for (int c = 0; c < mesh->cellCount; c++) {
    HpSpaceModes(space, c, field, &modes);
    if (sizes.shape != mesh->cells[c].shape || sizes.degree != modes.degree)
      FindModeSizes(mesh->cells[c].shape, modes.degree, &sizes);
    for (int n = 0; n < modes.map->count; n++)
      if (modes.index[n] >= 0) weights[modes.index[n]] += sizes.squares[n] / (double)mesh->total.cells;
  }
}

static bool StartsGroup(const HpLayout *layout, int field)
{
  for (int f = 0; f < field; f++)
    if (strcmp(layout->fields[f].name, layout->fields[field].name) == 0) return false;
  return true;
}

static PetscErrorCode WeighGroup(const HpSpace *space, int first, double scratch[], Vec *weights)
{
  const HpLayout *layout = &space->layout;
  PetscCall(PetscArrayzero(scratch, space->size));
  for (int f = first; f < layout->fieldCount; f++)
    if (strcmp(layout->fields[f].name, layout->fields[first].name) == 0) AddWeights(space, f, scratch);
  PetscCall(HpSpaceCombine(space, MPI_SUM, scratch));
  PetscCall(HpSpaceCreateVec(space, weights));
  return HpSpaceToVec(space, scratch, *weights);
}

PetscErrorCode HpGaugeCreate(const HpSpace *space, const HpForm *form, const HpGaugeFields *fields, HpGauge *gauge)
{
  double *scratch;
  *gauge = (HpGauge){space->mesh->comm};
  PetscCall(PetscCalloc1(space->size + 1, &scratch));
  for (int f = 0; f < space->layout.fieldCount; f++) HpSetConstant(space, f, fields->level[f], scratch);
  PetscCall(HpSpaceCreateVec(space, &gauge->level));
  PetscCall(HpSpaceToVec(space, scratch, gauge->level));
  PetscCall(VecDuplicate(gauge->level, &gauge->work));

  for (int f = 0; f < space->layout.fieldCount; f++) {
    if (fields->follows[f] || !StartsGroup(&space->layout, f)) continue;
    PetscCheck(gauge->count < HP_MAX_GROUPS, gauge->comm, PETSC_ERR_SUP, "too many kinds of field");
    const double unit = form->unit[f] > 0 ? form->unit[f] : 1;
    gauge->size[gauge->count] = leastSize * unit;
    gauge->noise[gauge->count] = solveNoise * unit + levelNoise * fabs(fields->level[f]);
    PetscCall(WeighGroup(space, f, scratch, &gauge->weights[gauge->count++]));
  }
  return PetscFree(scratch);
}

PetscErrorCode HpGaugeDestroy(HpGauge *gauge)
{
  for (int g = 0; g < gauge->count; g++) PetscCall(VecDestroy(&gauge->weights[g]));
  PetscCall(VecDestroy(&gauge->level));
  return VecDestroy(&gauge->work);
}

PetscErrorCode HpGaugeDistance(HpGauge *gauge, Vec a, Vec b, double norms[])
{
  if (b) PetscCall(VecWAXPY(gauge->work, -1, b, a));
  PetscCall(VecPointwiseMult(gauge->work, b ? gauge->work : a, b ? gauge->work : a));
  PetscCall(VecMDot(gauge->work, gauge->count, gauge->weights, norms));
  for (int g = 0; g < gauge->count; g++) norms[g] = sqrt(norms[g]);
  return PETSC_SUCCESS;
}

PetscErrorCode HpGaugeInclude(HpGauge *gauge, Vec solution)
{
  double norms[HP_MAX_GROUPS];
  PetscCall(HpGaugeDistance(gauge, solution, gauge->level, norms));
  for (int g = 0; g < gauge->count; g++) {
    gauge->size[g] = fmax(gauge->size[g], norms[g]);
    gauge->noise[g] = fmax(gauge->noise[g], solveNoise * norms[g]);
  }
  return PETSC_SUCCESS;
}
