#include "incompressible/flow/stabilisation.h"

#include "hp/algebra/dense.h"

static const double diffusiveWeight = 36;

/* One transport equation, capacity u . grad f - diffusivity Laplacian f + ..., and the weight s of its residual. */
typedef struct {
  const Physics *physics;
  HpPatch *patch;
  const double *const *velocity;
  double capacity, resistance;
  const double *ones, *diffusivity;
  bool moves;                            /* the Jacobian has the velocity's part in carrying and in s */
  double *weight, *upwind[3];            /* s, and s capacity u */
  double *byVelocity[3], *byDiffusivity; /* derivatives of log s */
  double *leak[3];                       /* of FindLeak, or NULL */
} Transport;

/* A residual, and its derivatives by the slots of the fields; those that are zero are NULL. */
typedef struct {
  double *value, *slopes[FLOW_MAX_FIELDS][HP_SLOTS];
} Residual;

static double *Uniform(HpPatch *patch, double value)
{
  double *array = HpPatchZeros(patch);
  for (int q = 0; q < patch->count; q++) array[q] = value;
  return array;
}

static void Weigh(Transport *transport, double *metric[3][3])
{
  HpPatch *patch = transport->patch;
  const int count = patch->count;
  const double *diffusivity = transport->diffusivity;
  double *convective = transport->weight = HpPatchZeros(patch);
  double *diffusive = transport->byDiffusivity = Uniform(patch, -transport->resistance * transport->resistance);
  for (int i = 0; i < patch->dimension; i++) {
    transport->byVelocity[i] = HpPatchZeros(patch);
    for (int j = 0; j < patch->dimension; j++) {
      DenseAddScaledProduct(count, -transport->capacity * transport->capacity, metric[i][j], transport->velocity[j],
                            transport->byVelocity[i]);
      DenseAddScaledProduct(count, -diffusiveWeight, metric[i][j], metric[i][j], diffusive);
    }
    DenseAddProduct(count, transport->byVelocity[i], transport->velocity[i], convective);
  }
  for (int q = 0; q < count; q++) {
    const double square = -1 / (convective[q] + diffusive[q] * diffusivity[q] * diffusivity[q]);
    transport->weight[q] = sqrt(square);
    transport->byDiffusivity[q] *= square * diffusivity[q];
    for (int i = 0; i < patch->dimension; i++) transport->byVelocity[i][q] *= square;
  }
  for (int i = 0; i < patch->dimension; i++) {
    transport->upwind[i] = HpPatchZeros(patch);
    DenseAddScaledProduct(count, transport->capacity, transport->weight, transport->velocity[i], transport->upwind[i]);
  }
}

static double *Slope(HpPatch *patch, Residual *residual, int field, int slot)
{
  if (!residual->slopes[field][slot]) residual->slopes[field][slot] = HpPatchZeros(patch);
  return residual->slopes[field][slot];
}

/* Adds scale times factors times a slot of a field. */
static void AddLinear(HpPatch *patch, Residual *residual, int field, int slot, double scale, const double factors[])
{
  DenseAddScaledProduct(patch->count, scale, factors, patch->u[field][slot], residual->value);
  if (patch->linearise) DenseAddScaled(patch->count, scale, factors, Slope(patch, residual, field, slot));
}

static void AddTransport(const Transport *transport, int field, const double source[], const double sink[],
                         Residual *residual)
{
  HpPatch *patch = transport->patch;
  for (int d = 0; d < patch->dimension; d++) {
    AddLinear(patch, residual, field, HP_DX + d, transport->capacity, transport->velocity[d]);
    if (transport->moves)
      DenseAddScaled(patch->count, transport->capacity, patch->u[field][HP_DX + d],
                     Slope(patch, residual, d, HP_VALUE));
  }
  AddLinear(patch, residual, field, HP_LAPLACIAN, -1, transport->diffusivity);
  if (source) DenseAddScaled(patch->count, -1, source, residual->value);
  if (sink && patch->linearise) DenseAddScaled(patch->count, 1, sink, Slope(patch, residual, field, HP_VALUE));
  if (!transport->physics->radial) return;

  double *factors = HpPatchZeros(patch);
  for (int q = 0; q < patch->count; q++) factors[q] = transport->diffusivity[q] / patch->x[1][q];
  AddLinear(patch, residual, field, HP_DY, -1, factors);
  if (field != FIELD_V || !PhysicsFlows(transport->physics)) return;
  for (int q = 0; q < patch->count; q++) factors[q] /= patch->x[1][q];
  AddLinear(patch, residual, field, HP_VALUE, 1, factors);
}

/* Adds scale times weights times the residual to a flux. */
static void Test(HpPatch *patch, const Residual *residual, int field, int slot, double scale, const double weights[])
{
  DenseAddScaledProduct(patch->count, scale, weights, residual->value, patch->flux[field][slot]);
  for (int g = 0; g < FLOW_MAX_FIELDS && patch->linearise; g++)
    for (int t = 0; t < patch->slots; t++)
      if (residual->slopes[g][t])
        DenseAddScaledProduct(patch->count, scale, weights, residual->slopes[g][t],
                              HpTangent(patch, field, slot, g, t));
}

/* A change of s counts as one of the residual, since they are multiplied. */
static void TestUpwind(const Transport *transport, int field, Residual *residual)
{
  HpPatch *patch = transport->patch;
  for (int d = 0; d < patch->dimension && transport->moves && !patch->coarse; d++) {
    DenseAddProduct(patch->count, residual->value, transport->byVelocity[d], Slope(patch, residual, d, HP_VALUE));
    DenseAddScaledProduct(patch->count, transport->capacity, transport->weight, residual->value,
                          HpTangent(patch, field, HP_DX + d, d, HP_VALUE));
  }
  for (int d = 0; d < patch->dimension && transport->capacity > 0; d++)
    Test(patch, residual, field, HP_DX + d, 1, transport->upwind[d]);
}

/* With S = grad u + grad u^T and the rate's square g = S : S / 2, the stress has the divergence
 * mu Laplacian u + 2 mu' S T, where T_j = S_kl d2 u_k / dx_l dx_j is half the gradient of g. */
typedef struct {
  double *viscosity, *slope, *bend; /* mu and its derivatives by g */
  double *strain[3][3], *gradient[3];
} Thinning;

static void FindThinning(const ViscosityLaw *typical, const double factors[], HpPatch *patch, Thinning *thinning)
{
  ViscosityLaw local = *typical;
  const ViscosityLaw *law = &local;
  const double step = 1e-5; /* relative, for mu'' */
  thinning->viscosity = HpPatchZeros(patch);
  thinning->slope = HpPatchZeros(patch);
  thinning->bend = HpPatchZeros(patch);
  for (int q = 0; q < patch->count; q++) {
    const double square = MomentumRateSquared(patch, q);
    if (factors) local.scale = typical->scale * factors[q];
    const Viscosity viscosity = ViscosityAt(law, square);
    thinning->viscosity[q] = viscosity.value;
    thinning->slope[q] = viscosity.slope;
    if (patch->linearise && square > 0)
      thinning->bend[q] = (ViscosityAt(law, square * (1 + step)).slope - ViscosityAt(law, square * (1 - step)).slope) /
                          (2 * step * square);
  }
  for (int k = 0; k < patch->dimension; k++) thinning->gradient[k] = HpPatchZeros(patch);
  for (int k = 0; k < patch->dimension; k++)
    for (int l = 0; l < patch->dimension; l++) {
      double *strain = thinning->strain[k][l] = HpPatchZeros(patch);
      for (int q = 0; q < patch->count; q++) strain[q] = patch->u[k][HP_DX + l][q] + patch->u[l][HP_DX + k][q];
      for (int j = 0; j < patch->dimension; j++)
        DenseAddProduct(patch->count, strain, patch->u[k][HpHessianSlot(l, j)], thinning->gradient[j]);
    }
}

/* The derivatives of component i by d u_m / dx_n, through mu, mu', S and s, and by the second derivatives of u_m. */
static void AddThinningSlopes(const Transport *transport, const Thinning *thinning, const double pull[], int i, int m,
                              int n, Residual *residual)
{
  HpPatch *patch = transport->patch;
  double *byGradient = Slope(patch, residual, m, HP_DX + n);
  PetscAssume(thinning->gradient[m] && thinning->gradient[n] && thinning->strain[m][n]);
  for (int q = 0; q < patch->count; q++) {
    const double slope = thinning->slope[q];
    const double byRate = slope * (patch->u[i][HP_LAPLACIAN][q] - residual->value[q] * transport->byDiffusivity[q]) +
                          2 * thinning->bend[q] * pull[q];
    double byStrain = (i == m) * thinning->gradient[n][q] + (i == n) * thinning->gradient[m][q];
    for (int j = 0; j < patch->dimension; j++) {
      PetscAssume(thinning->strain[i][j]);
      byStrain +=
          thinning->strain[i][j][q] * (patch->u[m][HpHessianSlot(n, j)][q] + patch->u[n][HpHessianSlot(m, j)][q]);
      Slope(patch, residual, m, HpHessianSlot(n, j))[q] -=
          2 * slope * thinning->strain[i][j][q] * thinning->strain[m][n][q];
    }
    byGradient[q] -= 2 * (thinning->strain[m][n][q] * byRate + slope * byStrain);
  }
}

/* It completes the residual, so it comes last. Returns (S T)_i. */
static double *AddThinning(const Transport *transport, const Thinning *thinning, int i, Residual *residual)
{
  HpPatch *patch = transport->patch;
  double *pull = HpPatchZeros(patch);
  for (int j = 0; j < patch->dimension; j++)
    DenseAddProduct(patch->count, thinning->strain[i][j], thinning->gradient[j], pull);
  DenseAddScaledProduct(patch->count, -2, thinning->slope, pull, residual->value);
  if (!patch->linearise || patch->coarse || transport->physics->momentum.picard) return pull;
  for (int m = 0; m < patch->dimension; m++)
    for (int n = 0; n < patch->dimension; n++) AddThinningSlopes(transport, thinning, pull, i, m, n, residual);
  return pull;
}

static double StrainAt(const HpPatch *patch, int i, int j, int q)
{
  return patch->u[i][HP_DX + j][q] + patch->u[j][HP_DX + i][q];
}

/* A viscosity a(T) A(g) + B(g) adds a' A S grad T to the divergence of the stress. This is (S grad T)_i. */
static double WarmPull(const Physics *physics, const HpPatch *patch, int i, int q)
{
  double pull = 0;
  for (int j = 0; j < patch->dimension; j++)
    pull += StrainAt(patch, i, j, q) * patch->u[PhysicsHeatField(physics)][HP_DX + j][q];
  return pull;
}

static Viscosity ScaledPartAt(const Physics *physics, const HpPatch *patch, int q)
{
  return ViscosityScaledPart(physics->momentum.viscosity, PhysicsThins(physics) ? MomentumRateSquared(patch, q) : 0);
}

static void AddWarming(const Physics *physics, const Factors *factors, const HpPatch *patch, int i, Residual *residual)
{
  for (int q = 0; q < patch->count; q++)
    residual->value[q] -= factors->slope[q] * ScaledPartAt(physics, patch, q).value * WarmPull(physics, patch, i, q);
}

/* Once the residual is complete. `thinningPull` is AddThinning's, or NULL. */
static void AddWarmingSlopes(const Transport *transport, const Factors *factors, const double thinningPull[], int i,
                             Residual *residual)
{
  const Physics *physics = transport->physics;
  const int heat = PhysicsHeatField(physics);
  HpPatch *patch = transport->patch;
  for (int q = 0; q < patch->count; q++) {
    const Viscosity part = ScaledPartAt(physics, patch, q);
    const double byHeat = factors->slope[q] * part.value;
    const double byBoth = factors->slope[q] * part.slope;
    const double pull = WarmPull(physics, patch, i, q);
    Slope(patch, residual, heat, HP_VALUE)[q] -=
        byHeat * (patch->u[i][HP_LAPLACIAN][q] - residual->value[q] * transport->byDiffusivity[q]) +
        factors->bend[q] * part.value * pull + (thinningPull ? 2 * byBoth * thinningPull[q] : 0);
    for (int m = 0; m < patch->dimension; m++) {
      const double warming = byHeat * patch->u[heat][HP_DX + m][q];
      Slope(patch, residual, heat, HP_DX + m)[q] -= byHeat * StrainAt(patch, i, m, q);
      Slope(patch, residual, i, HP_DX + m)[q] -= warming;
      Slope(patch, residual, m, HP_DX + i)[q] -= warming;
      for (int n = 0; n < patch->dimension && thinningPull; n++)
        Slope(patch, residual, m, HP_DX + n)[q] -= 2 * byBoth * StrainAt(patch, m, n, q) * pull;
    }
  }
}

/* The derivatives by the drops over periods, which are part of the force. */
static void AddDrives(const Transport *transport, const Sources *sources)
{
  HpPatch *patch = transport->patch;
  const int pressure = PhysicsPressureField(transport->physics);
  for (int k = 0; k < sources->driveCount; k++) {
    for (int i = 0; i < patch->dimension; i++) {
      const double drive = sources->drives[k][i];
      DenseAddScaled(patch->count, drive, transport->weight, patch->change[pressure][HP_DX + i]);
      if (transport->leak[i])
        DenseAddScaled(patch->count, -drive, transport->leak[i],
                       patch->change[PhysicsHeatField(transport->physics)][HP_VALUE]);
      for (int d = 0; d < patch->dimension; d++)
        DenseAddScaled(patch->count, -drive, transport->upwind[d], patch->change[i][HP_DX + d]);
    }
    HpPatchAddColumn(patch, k);
  }
}

/* The term in continuity makes (T0, div u) equal -(s grad T0, r), not 0. The equation of heat takes that back. */
static void FindLeak(Transport *transport, const Upstream *upstream)
{
  HpPatch *patch = transport->patch;
  double gradient[3];
  for (int d = 0; d < patch->dimension; d++) transport->leak[d] = HpPatchZeros(patch);
  for (int q = 0; q < patch->count; q++) {
    UpstreamAt(upstream, patch, q, gradient);
    for (int d = 0; d < patch->dimension; d++)
      transport->leak[d][q] = -transport->physics->capacity * transport->weight[q] * gradient[d];
  }
}

/* Scale times the factors. */
static double *Scaled(HpPatch *patch, double scale, const double factors[])
{
  double *array = Uniform(patch, scale);
  for (int q = 0; q < patch->count && factors; q++) array[q] *= factors[q];
  return array;
}

static void AddMomentum(Transport transport, const Sources *sources, double *metric[3][3])
{
  const Physics *physics = transport.physics;
  const ViscosityLaw *law = &physics->momentum.viscosity;
  const Factors *factors = &sources->viscous;
  const int pressure = PhysicsPressureField(physics);
  HpPatch *patch = transport.patch;
  Thinning thinning = {0};
  if (PhysicsThins(physics)) FindThinning(law, factors->value, patch, &thinning);
  transport.capacity = physics->momentum.density;
  transport.resistance = sources->region->resistance;
  transport.moves &= transport.capacity > 0;
  transport.diffusivity = thinning.viscosity ? thinning.viscosity : Scaled(patch, law->scale, factors->value);
  Weigh(&transport, metric);
  if (physics->model == MODEL_FLOW_HEAT && !sources->upstream.uniform) FindLeak(&transport, &sources->upstream);
  for (int i = 0; i < patch->dimension; i++) {
    Residual residual = {HpPatchZeros(patch)};
    AddTransport(&transport, i, sources->force[i], sources->drag, &residual);
    AddLinear(patch, &residual, pressure, HP_DX + i, 1, transport.ones);
    if (sources->lift[i])
      DenseAddScaled(patch->count, -1, sources->lift[i], Slope(patch, &residual, PhysicsHeatField(physics), HP_VALUE));
    if (factors->value) AddWarming(physics, factors, patch, i, &residual);
    const double *pull = thinning.viscosity ? AddThinning(&transport, &thinning, i, &residual) : NULL;
    if (factors->value && patch->linearise && !patch->coarse && !physics->momentum.picard)
      AddWarmingSlopes(&transport, factors, pull, i, &residual);
    TestUpwind(&transport, i, &residual);
    Test(patch, &residual, pressure, HP_DX + i, -1, transport.weight);
    if (transport.leak[i]) Test(patch, &residual, PhysicsHeatField(physics), HP_VALUE, 1, transport.leak[i]);
  }
  if (patch->linearise) AddDrives(&transport, sources);
}

/* A conductivity k(T) adds k' |grad T|^2 to the divergence of the flux. It completes the residual. */
static void AddConduction(const Transport *transport, const Sources *sources, int field, Residual *residual)
{
  HpPatch *patch = transport->patch;
  const bool slopes = patch->linearise && !patch->coarse && !transport->physics->momentum.picard;
  for (int q = 0; q < patch->count; q++) {
    const double slope = sources->conductivity * sources->conductive.slope[q];
    double square = 0;
    for (int s = HP_DX; s < HP_DX + patch->dimension; s++) {
      square += patch->u[field][s][q] * patch->u[field][s][q];
      if (slopes) Slope(patch, residual, field, s)[q] -= 2 * slope * patch->u[field][s][q];
    }
    residual->value[q] -= slope * square;
    if (slopes)
      Slope(patch, residual, field, HP_VALUE)[q] -=
          slope * (patch->u[field][HP_LAPLACIAN][q] - residual->value[q] * transport->byDiffusivity[q]) +
          sources->conductivity * sources->conductive.bend[q] * square;
  }
}

static void AddHeat(Transport transport, const Sources *sources, double *metric[3][3])
{
  const int field = PhysicsHeatField(transport.physics);
  Residual residual = {HpPatchZeros(transport.patch)};
  transport.capacity = transport.physics->capacity;
  transport.diffusivity = Scaled(transport.patch, sources->conductivity, sources->conductive.value);
  Weigh(&transport, metric);
  AddTransport(&transport, field, sources->source, sources->sink, &residual);
  if (sources->conductive.value) AddConduction(&transport, sources, field, &residual);
  TestUpwind(&transport, field, &residual);
}

void StabilisationAddTerms(const Physics *physics, const Sources *sources, HpPatch *patch)
{
  const bool flows = PhysicsFlows(physics);
  double *metric[3][3];
  if (!sources->carrier[0]) return;
  const Transport transport = {physics, patch, sources->carrier, .ones = Uniform(patch, 1),
                               .moves = flows && patch->linearise && !physics->momentum.picard};
  HpPatchMetric(patch, metric);
  if (flows) AddMomentum(transport, sources, metric);
  if (PhysicsHeatField(physics) >= 0 && physics->capacity > 0) AddHeat(transport, sources, metric);
}

HpDerivatives StabilisationDerivatives(const Physics *physics)
{
  return PhysicsThins(physics) ? HP_HESSIANS : HP_LAPLACIANS;
}
