#include "fluid/momentum.h"

#include "hp/algebra/dense.h"

/* A term that is a factor times one slot of one field. A NULL array of factors is all ones. */
static void AddLinear(HpPatch *patch, int f, int s, int g, int t, double scale, const double factors[])
{
  const double *u = patch->u[g][t];
  double *flux = patch->flux[f][s], *tangent = patch->linearise ? HpTangent(patch, f, s, g, t) : NULL;
  if (factors) DenseAddScaledProduct(patch->count, scale, factors, u, flux);
  else DenseAddScaled(patch->count, scale, u, flux);
  if (tangent && factors) DenseAddScaled(patch->count, scale, factors, tangent);
  for (int q = 0; q < patch->count && tangent && !factors; q++) tangent[q] += scale;
}

void MomentumAddConvection(HpPatch *patch, int field, double capacity, bool picard)
{
  for (int d = 0; d < 2; d++) {
    AddLinear(patch, field, HP_VALUE, field, HP_DX + d, capacity, patch->u[d][HP_VALUE]);
    if (patch->linearise && !picard)
      DenseAddScaled(patch->count, capacity, patch->u[field][HP_DX + d],
                     HpTangent(patch, field, HP_VALUE, d, HP_VALUE));
  }
}

/* The parts of a divergence: du/dx, dv/dy and, on a radial space, v times 1/y. */
static const int divergence[3][2] = {{FIELD_U, HP_DX}, {FIELD_V, HP_DY}, {FIELD_V, HP_VALUE}};

static void AddDivergence(const Momentum *momentum, HpPatch *patch, const double *const inverse[3])
{
  const int parts = patch->space->layout.radial ? 3 : 2;
  for (int a = 0; a < parts; a++) {
    const int f = divergence[a][0], s = divergence[a][1];
    for (int b = 0; b < parts && momentum->gradDiv > 0; b++)
      AddLinear(patch, f, s, divergence[b][0], divergence[b][1], momentum->gradDiv, inverse[a / 2 + b / 2]);
    if (momentum->pressureless) continue;
    AddLinear(patch, f, s, FIELD_P, HP_VALUE, -1, inverse[a / 2]);
    AddLinear(patch, FIELD_P, HP_VALUE, f, s, -1, inverse[a / 2]);
  }
}

/* The stress is mu S, and the rate's square changes by 2 S : d(grad u). So the viscosity's slope adds 2 mu' S S. */
static void AddThinning(HpPatch *patch, const double slope[], const double inverseSquare[])
{
  static const int slots[5][2] = {
      {FIELD_U, HP_DX}, {FIELD_V, HP_DY}, {FIELD_U, HP_DY}, {FIELD_V, HP_DX}, {FIELD_V, HP_VALUE}};
  const int parts = inverseSquare ? 5 : 4;
  static double strain[5][HP_PATCH_POINTS], scaled[HP_PATCH_POINTS];
  for (int q = 0; q < patch->count; q++) {
    strain[0][q] = 2 * patch->u[FIELD_U][HP_DX][q];
    strain[1][q] = 2 * patch->u[FIELD_V][HP_DY][q];
    strain[2][q] = strain[3][q] = patch->u[FIELD_U][HP_DY][q] + patch->u[FIELD_V][HP_DX][q];
    strain[4][q] = inverseSquare ? 2 * patch->u[FIELD_V][HP_VALUE][q] * inverseSquare[q] : 0;
  }
  for (int a = 0; a < parts; a++) {
    for (int q = 0; q < patch->count; q++) scaled[q] = 2 * slope[q] * strain[a][q];
    for (int b = 0; b < parts; b++)
      DenseAddProduct(patch->count, scaled, strain[b],
                      HpTangent(patch, slots[a][0], slots[a][1], slots[b][0], slots[b][1]));
  }
}

static void AddStress(const Momentum *momentum, HpPatch *patch, const double inverseSquare[])
{
  const bool constant = momentum->viscosity.model == VISCOSITY_NEWTONIAN;
  const double scale = constant ? momentum->viscosity.scale : 1;
  static double values[HP_PATCH_POINTS], slopes[HP_PATCH_POINTS], hoop[HP_PATCH_POINTS];
  for (int q = 0; q < patch->count && !constant; q++) {
    const Viscosity viscosity = ViscosityAt(&momentum->viscosity, MomentumRateSquared(patch, q));
    values[q] = viscosity.value;
    slopes[q] = viscosity.slope;
  }
  for (int f = 0; f < 2; f++)
    for (int d = 0; d < 2; d++) {
      AddLinear(patch, f, HP_DX + d, f, HP_DX + d, scale, constant ? NULL : values);
      if (!momentum->laplace) AddLinear(patch, f, HP_DX + d, d, HP_DX + f, scale, constant ? NULL : values);
    }
  for (int q = 0; q < patch->count && inverseSquare; q++) hoop[q] = (constant ? scale : values[q]) * inverseSquare[q];
  if (inverseSquare) AddLinear(patch, FIELD_V, HP_VALUE, FIELD_V, HP_VALUE, momentum->laplace ? 1 : 2, hoop);
  if (patch->linearise && !constant && !momentum->picard) AddThinning(patch, slopes, inverseSquare);
}

void MomentumAddTerms(const Momentum *momentum, HpPatch *patch)
{
  const bool radial = patch->space->layout.radial;
  static double inverse[2][HP_PATCH_POINTS];
  for (int q = 0; q < patch->count && radial; q++) {
    inverse[0][q] = 1 / patch->x[1][q];
    inverse[1][q] = inverse[0][q] * inverse[0][q];
  }
  for (int f = 0; f < 2; f++) {
    if (momentum->density > 0) MomentumAddConvection(patch, f, momentum->density, momentum->picard);
    for (int q = 0; q < patch->count && momentum->force[f] != 0; q++) patch->flux[f][HP_VALUE][q] -= momentum->force[f];
  }
  AddStress(momentum, patch, radial ? inverse[1] : NULL);
  AddDivergence(momentum, patch, (const double *[]){NULL, inverse[0], inverse[1]});
}
