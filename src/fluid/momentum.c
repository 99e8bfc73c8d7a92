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
  const int parts = radial || patch->dimension == 3 ? 3 : 2;
  const int pressure = patch->dimension + momentum->swirl;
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

/* The full stress over the viscosity, S, by the field and slot of the test function that each part multiplies. */
typedef struct {
  int count, fields[9], slots[9];
  double parts[9][HP_PATCH_POINTS];
} Strain;

static double *AddPart(Strain *strain, int field, int slot)
{
  strain->fields[strain->count] = field;
  strain->slots[strain->count] = slot;
  return strain->parts[strain->count++];
}

static void FindStrain(const Momentum *momentum, const HpPatch *patch, const double *const inverse[3], Strain *strain)
{
  strain->count = 0;
  for (int i = 0; i < patch->dimension; i++)
    for (int j = 0; j < patch->dimension; j++) {
      double *part = AddPart(strain, i, HP_DX + j);
      for (int q = 0; q < patch->count; q++) part[q] = patch->u[i][HP_DX + j][q] + patch->u[j][HP_DX + i][q];
    }
  if (!inverse[1]) return;
  double *hoop = AddPart(strain, FIELD_V, HP_VALUE);
  for (int q = 0; q < patch->count; q++) hoop[q] = 2 * patch->u[FIELD_V][HP_VALUE][q] * inverse[2][q];
  if (!momentum->swirl) return;

  memcpy(AddPart(strain, FIELD_SWIRL, HP_DX), patch->u[FIELD_SWIRL][HP_DX], patch->count * sizeof(double));
  double *across = AddPart(strain, FIELD_SWIRL, HP_DY);
  double *turning = AddPart(strain, FIELD_SWIRL, HP_VALUE);
  for (int q = 0; q < patch->count; q++) {
    across[q] = MomentumSwirlShear(patch, q);
    turning[q] = -across[q] * inverse[1][q];
  }
}

/* The viscosity at the points, and its derivatives by the rate's square and by the temperature. */
typedef struct {
  double value[HP_PATCH_POINTS], byRate[HP_PATCH_POINTS], byHeat[HP_PATCH_POINTS];
} Viscosities;

static void FindViscosities(const Momentum *momentum, const Warming *warming, const HpPatch *patch, Viscosities *mu)
{
  ViscosityLaw law = momentum->viscosity;
  for (int q = 0; q < patch->count; q++) {
    const double square = law.model == VISCOSITY_NEWTONIAN ? 0 : MomentumWholeRateSquared(momentum, patch, q);
    if (warming) law.scale = momentum->viscosity.scale * warming->factor[q];
    const Viscosity viscosity = ViscosityAt(&law, square);
    mu->value[q] = viscosity.value;
    mu->byRate[q] = viscosity.slope;
    if (warming && patch->linearise)
      mu->byHeat[q] = warming->slope[q] * ViscosityScaledPart(momentum->viscosity, square).value;
  }
}

/* The stress is mu S, and the rate's square changes by 2 S : d(grad u). So the viscosity's slope adds 2 mu' S S. */
static void AddThinning(HpPatch *patch, const Strain *strain, const double slope[])
{
  static double scaled[HP_PATCH_POINTS];
  for (int a = 0; a < strain->count; a++) {
    for (int q = 0; q < patch->count; q++) scaled[q] = 2 * slope[q] * strain->parts[a][q];
    for (int b = 0; b < strain->count; b++)
      DenseAddProduct(patch->count, scaled, strain->parts[b],
                      HpTangent(patch, strain->fields[a], strain->slots[a], strain->fields[b], strain->slots[b]));
  }
}

/* Adds scale times the viscosity times 1/y to a power times a slot of a field. NULL viscosities are all ones. */
static void AddCurved(HpPatch *patch, int field, int s, int t, double scale, const double mu[], const double inverse[])
{
  static double factors[HP_PATCH_POINTS];
  if (mu) DenseMultiplyEntries(patch->count, mu, inverse, false, factors);
  MomentumAddLinear(patch, field, s, field, t, scale, mu ? factors : inverse);
}

static void AddViscous(const Momentum *momentum, HpPatch *patch, const double mu[], const double *const inverse[3])
{
  const double scale = mu ? 1 : momentum->viscosity.scale;
  for (int f = 0; f < patch->dimension; f++)
    for (int d = 0; d < patch->dimension; d++) {
      MomentumAddLinear(patch, f, HP_DX + d, f, HP_DX + d, scale, mu);
      if (!momentum->laplace) MomentumAddLinear(patch, f, HP_DX + d, d, HP_DX + f, scale, mu);
    }
  if (inverse[2]) AddCurved(patch, FIELD_V, HP_VALUE, HP_VALUE, momentum->laplace ? scale : 2 * scale, mu, inverse[2]);
  if (!momentum->swirl) return;
  for (int s = HP_DX; s <= HP_DY; s++) MomentumAddLinear(patch, FIELD_SWIRL, s, FIELD_SWIRL, s, scale, mu);
  AddCurved(patch, FIELD_SWIRL, HP_DY, HP_VALUE, -scale, mu, inverse[1]);
  AddCurved(patch, FIELD_SWIRL, HP_VALUE, HP_DY, -scale, mu, inverse[1]);
  AddCurved(patch, FIELD_SWIRL, HP_VALUE, HP_VALUE, scale, mu, inverse[2]);
}

static void AddStress(const Momentum *momentum, const Warming *warming, HpPatch *patch, const double *const inverse[3])
{
  const bool thins = momentum->viscosity.model != VISCOSITY_NEWTONIAN;
  static Viscosities mu;
  static Strain strain;
  if (thins || warming) FindViscosities(momentum, warming, patch, &mu);
  AddViscous(momentum, patch, thins || warming ? mu.value : NULL, inverse);
  if (!patch->linearise || momentum->picard || (!thins && !warming)) return;
  FindStrain(momentum, patch, inverse, &strain);
  if (thins) AddThinning(patch, &strain, mu.byRate);
  for (int a = 0; a < strain.count && warming; a++)
    DenseAddProduct(patch->count, mu.byHeat, strain.parts[a],
                    HpTangent(patch, strain.fields[a], strain.slots[a], warming->field, HP_VALUE));
}

/* The centrifugal force rho w^2 / y, and Coriolis's -rho v w / y. */
static void AddTurning(const Momentum *momentum, HpPatch *patch, const double inverse[])
{
  static double turning[HP_PATCH_POINTS];
  const double density = momentum->density;
  DenseMultiplyEntries(patch->count, patch->u[FIELD_SWIRL][HP_VALUE], inverse, false, turning);
  MomentumAddLinear(patch, FIELD_V, HP_VALUE, FIELD_SWIRL, HP_VALUE, -density, turning);
  MomentumAddLinear(patch, FIELD_SWIRL, HP_VALUE, FIELD_V, HP_VALUE, density, turning);
  if (!patch->linearise || momentum->picard) return;
  DenseAddScaled(patch->count, -density, turning, HpTangent(patch, FIELD_V, HP_VALUE, FIELD_SWIRL, HP_VALUE));
  DenseAddScaledProduct(patch->count, density, patch->u[FIELD_V][HP_VALUE], inverse,
                        HpTangent(patch, FIELD_SWIRL, HP_VALUE, FIELD_SWIRL, HP_VALUE));
}

void MomentumAddWarmTerms(const Momentum *momentum, const Warming *warming, HpPatch *patch)
{
  const bool radial = patch->space->layout.radial;
  static double powers[2][HP_PATCH_POINTS];
  const double *const inverse[3] = {NULL, radial ? powers[0] : NULL, radial ? powers[1] : NULL};
  for (int q = 0; q < patch->count && radial; q++) {
    powers[0][q] = 1 / patch->x[1][q];
    powers[1][q] = powers[0][q] * powers[0][q];
  }
  for (int f = 0; f < patch->dimension + momentum->swirl; f++) {
    if (momentum->density > 0) MomentumAddConvection(patch, f, momentum->density, momentum->picard);
    for (int q = 0; q < patch->count && momentum->force[f] != 0; q++) patch->flux[f][HP_VALUE][q] -= momentum->force[f];
  }
  if (momentum->swirl && momentum->density > 0) AddTurning(momentum, patch, powers[0]);
  AddStress(momentum, warming, patch, inverse);
  AddDivergence(momentum, patch, inverse);
}

void MomentumAddTerms(const Momentum *momentum, HpPatch *patch)
{
  MomentumAddWarmTerms(momentum, NULL, patch);
}
