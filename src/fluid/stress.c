#include "fluid/stress.h"

#include "fluid/conformation.h"
#include "fluid/rheometry.h"

enum { PLANE_COMPONENTS = 3 };

static void EvaluateStress(const Fluid *fluid, const ElasticFields *fields, const HpPatch *patch, int q, int m,
                           bool linearise, ConformationTerms *terms)
{
  ConformationState state = {0};
  for (int i = 0; i < fields->components; i++) state.psi[i] = patch->u[ElasticField(fields, m, i)][HP_VALUE][q];
  ConformationEvaluate(fluid->model, &fluid->modes[m], &state, linearise, terms);
}

void ElasticStress(const Fluid *fluid, const ElasticFields *fields, const HpPatch *patch, int q,
                   double stress[TENSOR_SIZE])
{
  ConformationTerms terms;
  memset(stress, 0, TENSOR_SIZE * sizeof *stress);
  for (int m = 0; m < fields->modeCount; m++) {
    EvaluateStress(fluid, fields, patch, q, m, false, &terms);
    for (int i = 0; i < TENSOR_SIZE; i++) stress[i] += terms.stress[i];
  }
}

void ElasticStrain(const HpPatch *patch, int q, double strain[TENSOR_SIZE])
{
  const double y = patch->x[1][q];
  strain[TENSOR_XX] = 2 * patch->u[FIELD_U][HP_DX][q];
  strain[TENSOR_XY] = patch->u[FIELD_U][HP_DY][q] + patch->u[FIELD_V][HP_DX][q];
  strain[TENSOR_YY] = 2 * patch->u[FIELD_V][HP_DY][q];
  strain[TENSOR_HOOP] = 0;
  if (patch->space->layout.radial)
    strain[TENSOR_HOOP] = y > 0 ? 2 * patch->u[FIELD_V][HP_VALUE][q] / y : strain[TENSOR_YY];
}

void ElasticShearValues(const Fluid *fluid, const ElasticFields *fields, const double along[2], double rate,
                        double values[])
{
  const double cosine = along[0] * along[0] - along[1] * along[1]; /* of twice the angle */
  const double sine = 2 * along[0] * along[1];
  for (int m = 0; m < fields->modeCount; m++) {
    double psi[TENSOR_SIZE];
    const ModeShear shear = RheometryModeShear(fluid->model, fluid->modes[m].parameter, fluid->modes[m].time * rate);
    ConformationLogarithm(shear.excess, psi);
    const double mean = (psi[TENSOR_XX] + psi[TENSOR_YY]) / 2;
    const double d = psi[TENSOR_XX] - mean;
    const double b = psi[TENSOR_XY];
    psi[TENSOR_XX] = mean + (cosine * d - sine * b);
    psi[TENSOR_XY] = sine * d + cosine * b;
    psi[TENSOR_YY] = mean - (cosine * d - sine * b);
    for (int i = 0; i < fields->components; i++) values[ElasticField(fields, m, i)] = psi[i];
  }
}

/* The derivatives of those values by the rate. The closed forms are smooth, so differences give ten digits. */
static void ShearSlopes(const Fluid *fluid, const ElasticFields *fields, const double along[2], double rate,
                        double slopes[])
{
  const double step = 1e-5 * (fabs(rate) + 1 / FluidLongestTime(fluid));
  double below[HP_MAX_FIELDS];
  ElasticShearValues(fluid, fields, along, rate - step, below);
  ElasticShearValues(fluid, fields, along, rate + step, slopes);
  for (int f = fields->first; f < ElasticFieldsEnd(fields); f++) slopes[f] = (slopes[f] - below[f]) / (2 * step);
}

static void AddInflowAt(const Fluid *fluid, const ElasticFields *fields, bool relaxed, HpPatch *patch, int q)
{
  const double along[2] = {-patch->normal[0][q], -patch->normal[1][q]};
  const double left[2] = {-along[1], along[0]};
  double entering[HP_MAX_FIELDS] = {0};
  double slopes[HP_MAX_FIELDS] = {0};
  double speed = 0;
  double rate = 0;
  for (int g = 0; g < 2; g++) {
    speed += along[g] * patch->u[g][HP_VALUE][q];
    for (int d = 0; d < 2; d++) rate += along[g] * left[d] * patch->u[g][HP_DX + d][q];
  }
  if (!isgreater(speed, 0)) return;
  if (!relaxed) ElasticShearValues(fluid, fields, along, rate, entering);
  if (!relaxed && patch->linearise) ShearSlopes(fluid, fields, along, rate, slopes);

  for (int f = fields->first; f < ElasticFieldsEnd(fields); f++) {
    const double gap = patch->u[f][HP_VALUE][q] - entering[f];
    patch->flux[f][HP_VALUE][q] += speed * gap;
    if (!patch->linearise) continue;
    ElasticAddTangent(patch, q, f, HP_VALUE, f, HP_VALUE, speed);
    for (int g = 0; g < 2; g++) {
      ElasticAddTangent(patch, q, f, HP_VALUE, g, HP_VALUE, along[g] * gap);
      for (int d = 0; d < 2; d++)
        ElasticAddTangent(patch, q, f, HP_VALUE, g, HP_DX + d, -speed * slopes[f] * along[g] * left[d]);
    }
  }
}

void ElasticAddInflow(const Fluid *fluid, const ElasticFields *fields, bool relaxed, HpPatch *patch)
{
  for (int q = 0; q < patch->count; q++) AddInflowAt(fluid, fields, relaxed, patch, q);
}

/* weights[f][i] is what component i of S adds to component f of the traction. */
static void FindWeights(TractionPart part, const HpPatch *patch, int q, double weights[2][PLANE_COMPONENTS])
{
  const double x = patch->normal[0][q];
  const double y = patch->normal[1][q];
  const double whole[2][PLANE_COMPONENTS] = {{x, y, 0}, {0, x, y}};
  const double normal[PLANE_COMPONENTS] = {x * x, 2 * x * y, y * y};
  const double tangential[PLANE_COMPONENTS] = {y * y, -2 * x * y, x * x};
  for (int f = 0; f < 2; f++)
    for (int i = 0; i < PLANE_COMPONENTS; i++) {
      weights[f][i] = part == TRACTION_NORMAL ? normal[i] * patch->normal[f][q] : whole[f][i];
      if (part == TRACTION_OPEN) weights[f][i] -= tangential[i] * patch->normal[f][q];
    }
}

static double ModesViscosity(const Fluid *fluid)
{
  return FluidTotalViscosity(fluid) - fluid->law.scale;
}

void ElasticTraction(const Fluid *fluid, const ElasticFields *fields, TractionPart part, const HpPatch *patch, int q,
                     double traction[2])
{
  double weights[2][PLANE_COMPONENTS], stress[TENSOR_SIZE], strain[TENSOR_SIZE];
  FindWeights(part, patch, q, weights);
  ElasticStress(fluid, fields, patch, q, stress);
  ElasticStrain(patch, q, strain);
  for (int f = 0; f < 2; f++) {
    traction[f] = 0;
    for (int i = 0; i < PLANE_COMPONENTS; i++)
      traction[f] += weights[f][i] * (stress[i] - ModesViscosity(fluid) * strain[i]);
  }
}

static void AddTractionTangents(const Fluid *fluid, const ElasticFields *fields, TractionPart part, HpPatch *patch,
                                int q)
{
  double weights[2][PLANE_COMPONENTS];
  ConformationTerms terms;
  FindWeights(part, patch, q, weights);
  for (int f = 0; f < 2; f++)
    for (int g = 0; g < 2; g++)
      for (int d = 0; d < 2; d++) /* the components xx, xy and yy are numbered g + d */
        ElasticAddTangent(patch, q, f, HP_VALUE, g, HP_DX + d,
                          (1 + (g == d)) * ModesViscosity(fluid) * weights[f][g + d]);

  for (int m = 0; m < fields->modeCount; m++) {
    EvaluateStress(fluid, fields, patch, q, m, true, &terms);
    for (int f = 0; f < 2; f++)
      for (int i = 0; i < PLANE_COMPONENTS; i++)
        for (int j = 0; j < PLANE_COMPONENTS; j++)
          ElasticAddTangent(patch, q, f, HP_VALUE, ElasticField(fields, m, j), HP_VALUE,
                            -weights[f][i] * terms.stressByPsi[i][j]);
  }
}

void ElasticAddTraction(const Fluid *fluid, const ElasticFields *fields, TractionPart part, HpPatch *patch)
{
  for (int q = 0; q < patch->count; q++) {
    double traction[2];
    ElasticTraction(fluid, fields, part, patch, q, traction);
    for (int f = 0; f < 2; f++) patch->flux[f][HP_VALUE][q] -= traction[f];
    if (patch->linearise) AddTractionTangents(fluid, fields, part, patch, q);
  }
}
