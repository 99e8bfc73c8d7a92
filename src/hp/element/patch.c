/* The points of a patch, and the fields there. */
#include "hp/element/work.h"

/* Arrays that the geometry and the chain rule, plain and weighted, can take. */
enum { MAP_ARRAYS = 3 * HP_DERIVATIVES + 8 + 2 * HP_SLOTS * HP_DERIVATIVES };

static void SortFields(const HpLayout *layout, HpPatchWork *work)
{
  const HpField *fields = layout->fields;
  for (int f = 0; f < layout->fieldCount; f++) {
    int like = 0;
    while (fields[like].family != fields[f].family || fields[like].lower != fields[f].lower) like++;
    work->kind[f] = like < f ? work->kind[like] : work->kinds++;
  }
}

/* Most of this room is never touched, and so costs nothing. */
static PetscErrorCode AllocateWork(const HpPatch *patch, HpPatchWork *work)
{
  const size_t fields = patch->space->layout.fieldCount;
  const size_t arrays = MAP_ARRAYS + HP_SCRATCH_ARRAYS + 3 * fields * patch->slots;
  const size_t modes = PetscMax(patch->space->maxDegree, patch->space->mesh->order) + 1;
  const size_t pairs = modes * modes;
  const size_t lead = patch->dimension == 2 ? pairs : pairs * pairs;
  const size_t stage = HP_PATCH_POINTS + 9 * HP_MAX_POINTS * pairs;
  const size_t terms = patch->dimension == 2 ? 0 : pairs * modes * HP_DERIVATIVES * HP_PATCH_POINTS;
  PetscCall(PetscMalloc3(arrays * HP_PATCH_POINTS, &work->pool, HP_BATCH * HP_DERIVATIVES * HP_PATCH_POINTS,
                         &work->reference, HP_DERIVATIVES * (HP_DERIVATIVES + 1) * HP_PATCH_POINTS, &work->factors));
  PetscCall(PetscMalloc4(stage, &work->stages[0], PetscMax(stage, terms), &work->stages[1], stage, &work->stages[2],
                         lead * pairs, &work->block));
  return PetscMalloc3(fields + 1, &work->modes, fields + 1, &work->coefficients, fields + 1, &work->placed);
}

PetscErrorCode HpPatchCreate(const HpSpace *space, HpDerivatives derivatives, HpPatch **created)
{
  const size_t fields = space->layout.fieldCount;
  PetscCall(PetscNew(created));
  HpPatch *patch = *created;
  patch->space = space;
  patch->dimension = space->mesh->dimension;
  patch->slots = derivatives == HP_GRADIENTS    ? HP_DX + patch->dimension
                 : derivatives == HP_LAPLACIANS ? HP_DXX
                                                : HP_SLOTS;
  PetscCall(PetscNew(&patch->work));
  HpPatchWork *work = patch->work;
  SortFields(&space->layout, work);
  PetscCall(PetscCalloc2(work->kinds * work->kinds + 1, &work->pairs, fields * fields + 1, &patch->couplings));
  return AllocateWork(patch, work);
}

PetscErrorCode HpPatchDestroy(HpPatch **patch)
{
  if (!*patch) return PETSC_SUCCESS;
  HpPatchWork *work = (*patch)->work;
  HpPairs *pairs = (HpPairs *)work->pairs;
  for (size_t k = 0; k < sizeof work->pairs[0] / sizeof(HpPairs) * work->kinds * work->kinds; k++)
    PetscCall(PetscFree(pairs[k].values));
  PetscCall(PetscFree3(work->pool, work->reference, work->factors));
  PetscCall(PetscFree4(work->stages[0], work->stages[1], work->stages[2], work->block));
  PetscCall(PetscFree3(work->modes, work->coefficients, work->placed));
  PetscCall(PetscFree2(work->pairs, (*patch)->couplings));
  PetscCall(PetscFree(work->tangents));
  PetscCall(PetscFree((*patch)->work));
  return PetscFree(*patch);
}

static void Gather(const HpModes *modes, const double values[], double coefficients[])
{
  for (int n = 0; n < modes->map->count; n++)
    coefficients[n] = modes->index[n] < 0 ? 0 : modes->sign[n] * values[modes->index[n]];
}

void HpPatchLoad(HpPatch *patch, int cell, const double values[])
{
  HpPatchWork *work = patch->work;
  patch->cell = cell;
  patch->extras = values ? values + patch->space->firstExtra : NULL;
  work->shape = patch->space->mesh->cells[cell].shape;
  work->kernel = hpShapes[work->shape].simplex ? &hpSimplexKernel : &hpTensorKernel;
  work->degree = patch->space->degrees[cell];
  for (int f = 0; f < patch->space->layout.fieldCount && values; f++) {
    HpSpaceModes(patch->space, cell, f, &work->modes[f]);
    Gather(&work->modes[f], values, work->coefficients[f]);
  }
}

/* From a field's reference derivatives to its slots. */
static void ApplyChain(HpPatch *patch, int f, const double reference[])
{
  const HpPatchWork *work = patch->work;
  const size_t count = patch->count;
  patch->u[f][HP_VALUE] = memcpy(HpPatchTake(patch, 1), reference, count * sizeof(double));
  for (int s = HP_DX; s < patch->slots; s++) {
    bool started = false;
    patch->u[f][s] = work->links[s] ? HpPatchTake(patch, 1) : HpPatchZeros(patch);
    FOR_EACH_BIT(a, work->links[s])
    {
      DenseMultiplyEntries(patch->count, work->chain[s][a], reference + count * a, started, patch->u[f][s]);
      started = true;
    }
  }
}

static void EvaluateFields(HpPatch *patch)
{
  const HpPatchWork *work = patch->work;
  for (int f = 0, batch; f < patch->space->layout.fieldCount; f += batch) {
    const HpField *field = &patch->space->layout.fields[f];
    batch = HpPatchBatch(patch, f);
    work->kernel->expand(patch, field->family, HpFieldDegree(field, patch->space->degrees[patch->cell]), batch,
                         work->coefficients[f], HP_CELL_MODES, work->used, work->reference);
    for (int k = 0; k < batch; k++) ApplyChain(patch, f + k, work->reference + HP_DERIVATIVES * patch->count * k);
  }
}

/* The lines or the rule must be set. */
static void Evaluate(HpPatch *patch, int side)
{
  HpPatchWork *work = patch->work;
  const HpCell *cell = &patch->space->mesh->cells[patch->cell];
  patch->side = side;
  patch->facet = side < 0 ? -1 : cell->facet[side];
  patch->count = work->rule ? work->rule->count : 1;
  for (int d = 0; d < patch->dimension && patch->line[0]; d++) patch->count *= patch->line[d]->count;
  work->free = work->pool;
  work->twist = 0;
  HpPatchMap(patch);
  if (cell->shape == HP_PRISM) work->twist = HpPrismTwist(cell->vertex);
  if (patch->extras) EvaluateFields(patch);
}

static void EvaluateOnLines(HpPatch *patch, int side, const HpLine *const lines[3])
{
  patch->work->rule = NULL;
  for (int d = 0; d < 3; d++) patch->line[d] = d < patch->dimension ? lines[d] : NULL;
  Evaluate(patch, side);
}

static void EvaluateOnRule(HpPatch *patch, int side, HpRule *rule)
{
  patch->work->rule = rule;
  patch->line[0] = patch->line[1] = patch->line[2] = NULL;
  Evaluate(patch, side);
}

void HpPatchOnCell(HpPatch *patch, const HpLine *xi, const HpLine *eta)
{
  EvaluateOnLines(patch, -1, (const HpLine *[]){xi, eta, NULL});
}

void HpPatchOnSide(HpPatch *patch, int side, const HpLine *line)
{
  const HpLine *lines[3] = {line, line, line};
  if (side >= 0 && patch->dimension == 2) lines[1 - side % 2] = HpLineEnd(side == 1 || side == 2);
  if (side >= 0 && patch->dimension == 3) lines[side / 2] = HpLineEnd(side % 2);
  EvaluateOnLines(patch, side, lines);
}

static void EvaluateSpaced(HpPatch *patch, int side, HpSpacing spacing, int points)
{
  const HpShape shape = patch->work->shape;
  points = PetscMin(points, patch->dimension == 2 ? HP_MAX_POINTS : HP_MAX_SOLID_POINTS);
  if (hpShapes[shape].simplex) EvaluateOnRule(patch, side, HpRuleOf(shape, HpSideEntity(shape, side), spacing, points));
  else HpPatchOnSide(patch, side, spacing == HP_GAUSS ? HpLineGauss(points) : HpLineUniform(points));
}

void HpPatchOnGauss(HpPatch *patch, int side, int points)
{
  EvaluateSpaced(patch, side, HP_GAUSS, points);
}

void HpPatchOnLattice(HpPatch *patch, int side, int points)
{
  EvaluateSpaced(patch, side, HP_EVEN, points);
}

void HpPatchAtPoint(HpPatch *patch, const double reference[])
{
  HpPatchWork *work = patch->work;
  const int modes = PetscMax(patch->space->degrees[patch->cell], patch->space->mesh->order) + 1;
  memcpy(work->position, reference, patch->dimension * sizeof(double));
  if (hpShapes[work->shape].simplex) {
    EvaluateOnRule(patch, -1, NULL);
    return;
  }
  for (int d = 0; d < patch->dimension; d++) HpLineInit(&work->point[d], 1, &reference[d], modes);
  EvaluateOnLines(patch, -1, (const HpLine *[]){&work->point[0], &work->point[1], &work->point[2]});
}

void HpPatchFollow(HpPatch *patch, const HpPatch *leader)
{
  memcpy(patch->work->position, leader->work->position, sizeof patch->work->position);
  if (leader->line[0]) EvaluateOnLines(patch, leader->side, leader->line);
  else EvaluateOnRule(patch, leader->side, leader->work->rule);
}

double *HpPatchExpand(HpPatch *patch, int field, const double values[])
{
  double coefficients[HP_CELL_MODES], *out = HpPatchTake(patch, 1);
  HpModes modes;
  HpSpaceModes(patch->space, patch->cell, field, &modes);
  Gather(&modes, values, coefficients);
  patch->work->kernel->expand(patch, patch->space->layout.fields[field].family, modes.degree, 1, coefficients,
                              HP_CELL_MODES, 1, out);
  return out;
}
