#include "hp/estimate/linearised.h"

#include "hp/element/work.h"

PetscErrorCode HpLinearisedCreate(const HpSpace *space, const HpForm *form, HpLinearised *linearised)
{
  const int extras = space->layout.extras.count;
  *linearised = (HpLinearised){form};
  PetscCall(PetscCalloc2(extras ? space->size : 1, &linearised->places, extras + 1, &linearised->extraResidual));
  linearised->nowhere =
      (HpCellMatrix){0, 1, linearised->spare, linearised->places, linearised->spare + 1, linearised->spare + 1};
  return HpPatchCreate(space, form->derivatives, &linearised->patch);
}

PetscErrorCode HpLinearisedDestroy(HpLinearised *linearised)
{
  PetscCall(PetscFree2(linearised->places, linearised->extraResidual));
  return HpPatchDestroy(&linearised->patch);
}

static bool HasTerms(const HpForm *form, const HpMesh *mesh, int facet)
{
  if (!form->side || (!form->innerSides && !HpOnBoundary(&mesh->facets[facet]))) return false;
  return !form->hasSide || form->hasSide(form->context, facet);
}

PetscErrorCode HpLinearisedVisit(HpLinearised *linearised, int points, HpTangentVisitor *visit, void *context)
{
  const HpForm *form = linearised->form;
  HpPatch *patch = linearised->patch;
  const HpMesh *mesh = patch->space->mesh;
  const HpCell *cell = &mesh->cells[patch->cell];
  patch->linearise = true;
  patch->extraResidual = linearised->extraResidual;
  patch->work->matrix = &linearised->nowhere;
  for (int side = -1; side < hpShapes[cell->shape].sideCount; side++) {
    if (side >= 0 && !HasTerms(form, mesh, cell->facet[side])) continue;
    HpPatchOnGauss(patch, side, points);
    PetscCall(HpPatchTerms(patch, side < 0 ? form->cell : form->side, form->context));
    PetscCall(visit(context, patch));
  }
  return PETSC_SUCCESS;
}

typedef struct {
  HpPatch *weights;
  double *product;
} Transposed;

/* The weights take the place of the test functions, and the trial functions are integrated. */
static PetscErrorCode AddTransposed(void *context, HpPatch *patch)
{
  const Transposed *transposed = context;
  const int fields = patch->space->layout.fieldCount;
  double *terms[HP_SLOTS], integrals[HP_CELL_MODES];
  HpPatchFollow(transposed->weights, patch);
  for (int t = 0; t < patch->slots; t++) terms[t] = HpPatchZeros(transposed->weights);
  for (int g = 0; g < fields; g++) {
    const HpModes *modes = &patch->work->modes[g];
    for (int f = 0; f < fields; f++) {
      const HpCoupling *coupling = HpCouplingOf(patch, f, g);
      for (int s = 0; s < patch->slots; s++) {
        FOR_EACH_BIT(t, coupling->terms[s])
        DenseAddProduct(patch->count, coupling->tangent[s][t], transposed->weights->u[f][s], terms[t]);
      }
    }
    HpPatchIntegrate(patch, g, terms, integrals);
    for (int n = 0; n < modes->map->count; n++)
      if (modes->index[n] >= 0) transposed->product[modes->index[n]] += modes->sign[n] * integrals[n];
    for (int t = 0; t < patch->slots; t++) memset(terms[t], 0, patch->count * sizeof(double));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode HpMultiplyTransposed(const HpSpace *space, const HpForm *form, const double values[],
                                    const double weights[], double product[])
{
  HpLinearised linearised;
  Transposed transposed = {.product = product};
  PetscCall(HpLinearisedCreate(space, form, &linearised));
  PetscCall(HpPatchCreate(space, form->derivatives, &transposed.weights));
  PetscCall(PetscArrayzero(product, space->size));
  for (int c = 0; c < space->mesh->cellCount; c++) {
    HpPatchLoad(linearised.patch, c, values);
    HpPatchLoad(transposed.weights, c, weights);
    PetscCall(HpLinearisedVisit(&linearised, HpFormPoints(form, space, c), AddTransposed, &transposed));
  }
  PetscCall(HpPatchDestroy(&transposed.weights));
  PetscCall(HpLinearisedDestroy(&linearised));
  return HpSpaceCombine(space, MPI_SUM, product);
}
