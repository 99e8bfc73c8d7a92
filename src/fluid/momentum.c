#include "fluid/momentum.h"

#include "hp/algebra/dense.h"

void MomentumAddLinear(HpPatch *patch, int f, int s, int g, int t, double scale, const double factors[])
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
  for (int d = 0; d < patch->dimension; d++) {
    MomentumAddLinear(patch, field, HP_VALUE, field, HP_DX + d, capacity, patch->u[d][HP_VALUE]);
    if (patch->linearise && !picard)
      DenseAddScaled(patch->count, capacity, patch->u[field][HP_DX + d],
                     HpTangent(patch, field, HP_VALUE, d, HP_VALUE));
  }
}

/* The parts of a divergence are du/dx, dv/dy, and then dw/dz or, on a radial space, v times 1/y.
 * inverse[k] is 1/y to the power k there, and NULL elsewhere. */
static void AddDivergence(const Momentum *momentum, HpPatch *patch, const double *const inverse[3])
{
  const bool radial = patch->space->layout.radial;
  const int parts = patch->dimension + radial;
  const int pressure = patch->dimension;
  const int fields[3] = {FIELD_U, FIELD_V, radial ? FIELD_V : 2};
  const int slots[3] = {HP_DX, HP_DY, radial ? HP_VALUE : HP_DZ};
  for (int a = 0; a < parts; a++) {
    for (int b = 0; b < parts && momentum->gradDiv > 0; b++)
      MomentumAddLinear(patch, fields[a], slots[a], fields[b], slots[b], momentum->gradDiv, inverse[a / 2 + b / 2]);
    if (momentum->pressureless) continue;
    MomentumAddLinear(patch, fields[a], slots[a], pressure, HP_VALUE, -1, inverse[a / 2]);
    MomentumAddLinear(patch, pressure, HP_VALUE, fields[a], slots[a], -1, inverse[a / 2]);
  }
}

/* The stress is mu S, and the rate's square changes by 2 S : d(grad u). So the viscosity's slope adds 2 mu' S S. */
static void AddThinning(HpPatch *patch, const double slope[], const double inverseSquare[])
{
  static double strain[9][HP_PATCH_POINTS], scaled[HP_PATCH_POINTS];
  int fields[9], slots[9];
  int parts = 0;
  for (int i = 0; i < patch->dimension; i++)
    for (int j = 0; j < patch->dimension; j++, parts++) {
      fields[parts] = i;
      slots[parts] = HP_DX + j;
      for (int q = 0; q < patch->count; q++) strain[parts][q] = patch->u[i][HP_DX + j][q] + patch->u[j][HP_DX + i][q];
    }
  if (inverseSquare) {
    fields[parts] = FIELD_V;
    slots[parts] = HP_VALUE;
    for (int q = 0; q < patch->count; q++) strain[parts][q] = 2 * patch->u[FIELD_V][HP_VALUE][q] * inverseSquare[q];
    parts++;
  }

  for (int a = 0; a < parts; a++) {
    for (int q = 0; q < patch->count; q++) scaled[q] = 2 * slope[q] * strain[a][q];
    for (int b = 0; b < parts; b++)
      DenseAddProduct(patch->count, scaled, strain[b], HpTangent(patch, fields[a], slots[a], fields[b], slots[b]));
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
  for (int f = 0; f < patch->dimension; f++)
    for (int d = 0; d < patch->dimension; d++) {
      MomentumAddLinear(patch, f, HP_DX + d, f, HP_DX + d, scale, constant ? NULL : values);
      if (!momentum->laplace) MomentumAddLinear(patch, f, HP_DX + d, d, HP_DX + f, scale, constant ? NULL : values);
    }
  for (int q = 0; q < patch->count && inverseSquare; q++) hoop[q] = (constant ? scale : values[q]) * inverseSquare[q];
  if (inverseSquare) MomentumAddLinear(patch, FIELD_V, HP_VALUE, FIELD_V, HP_VALUE, momentum->laplace ? 1 : 2, hoop);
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
  for (int f = 0; f < patch->dimension; f++) {
    if (momentum->density > 0) MomentumAddConvection(patch, f, momentum->density, momentum->picard);
    for (int q = 0; q < patch->count && momentum->force[f] != 0; q++) patch->flux[f][HP_VALUE][q] -= momentum->force[f];
  }
  AddStress(momentum, patch, radial ? inverse[1] : NULL);
  AddDivergence(momentum, patch, (const double *[]){NULL, radial ? inverse[0] : NULL, radial ? inverse[1] : NULL});
}
