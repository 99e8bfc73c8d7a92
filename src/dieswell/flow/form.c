/* The terms on a cell are those of src/fluid. This file adds their derivatives by the surface's coefficients. */
#include "dieswell/flow/form.h"

#include "dieswell/flow/motion.h"
#include "dieswell/flow/sides.h"
#include "hp/algebra/dense.h"

/* The derivatives of the fluxes by the radius, which they hold through the hoop strain v / y and the test one. */
static void FindRadialChange(const Momentum *momentum, const HpPatch *patch, double change[3][3][JET_MAX_POINTS])
{
  for (int q = 0; q < patch->count; q++) {
    const Viscosity mu = ViscosityAt(&momentum->viscosity, MomentumRateSquared(patch, q));
    const double inverse = 1 / patch->x[1][q], hoop = patch->u[FIELD_V][HP_VALUE][q] * inverse;
    const double thinning = momentum->picard ? 0 : -4 * mu.slope * hoop * hoop * inverse;
    for (int f = 0; f < 2; f++)
      for (int d = 0; d < 2; d++)
        change[f][HP_DX + d][q] = thinning * (patch->u[f][HP_DX + d][q] + patch->u[d][HP_DX + f][q]);
    change[FIELD_V][HP_VALUE][q] =
        inverse * (2 * hoop * thinning + (patch->u[FIELD_P][HP_VALUE][q] - 4 * mu.value * hoop) * inverse);
    change[FIELD_P][HP_VALUE][q] = hoop * inverse;
  }
}

static void AddCellMotion(const Jet *jet, const Momentum *momentum, const ElasticForm *elastic, HpPatch *patch)
{
  enum { RADIAL_SLOTS = 6 };
  static const int radialSlots[RADIAL_SLOTS][2] = {{FIELD_U, HP_DX}, {FIELD_U, HP_DY},    {FIELD_V, HP_DX},
                                                   {FIELD_V, HP_DY}, {FIELD_V, HP_VALUE}, {FIELD_P, HP_VALUE}};
  JetMotion motion;
  const bool isRadial = jet->physics.radial;
  double radial[3][3][JET_MAX_POINTS];
  JetFindMotion(jet, patch, &motion);
  if (isRadial) FindRadialChange(momentum, patch, radial);
  for (int place = 0; place <= jet->kind.degree; place++) {
    const double *slots[2][3];
    JetMotionSlots(&motion, place, slots);
    for (int k = 0; k < RADIAL_SLOTS && isRadial; k++) {
      const int f = radialSlots[k][0], s = radialSlots[k][1];
      DenseAddProduct(patch->count, radial[f][s], slots[1][HP_VALUE], patch->change[f][s]);
    }
    ElasticAddMotion(elastic, patch, jet->elasticPoints, slots);
    JetAddMotion(patch, &motion, place);
  }
}

static void AddCellTerms(void *context, HpPatch *patch)
{
  const Jet *jet = context;
  const SwellPhysics *physics = &jet->physics;
  const ElasticForm elastic = {&physics->fluid, jet->kind.elastic, jet->scales, jet->grid->cells[patch->cell].singular};
  const Momentum momentum = {physics->reynolds, ElasticSolvent(&elastic), {physics->gravity}, .picard = jet->picard};
  MomentumAddTerms(&momentum, patch);
  ElasticAddTerms(&elastic, patch, jet->elasticPoints);
  if (jet->penalty > 0) MomentumAddLinear(patch, FIELD_P, HP_VALUE, FIELD_P, HP_VALUE, -jet->penalty, NULL);
  if (JetMoves(jet, patch)) AddCellMotion(jet, &momentum, &elastic, patch);
}

static int Points(void *context, int degree)
{
  (void)degree;
  return JetPoints(context);
}

PetscErrorCode JetPrepare(Jet *jet, const char *prefix)
{
  const HpForm form = {
      .cell = AddCellTerms, .side = JetAddSideTerms, .hasSide = JetHasSide, .points = Points, .context = jet};
  return jet->system ? PETSC_SUCCESS : HpSystemCreate(jet->comm, jet->space, &form, jet->fixed, prefix, &jet->system);
}
