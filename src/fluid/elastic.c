#include "fluid/elastic.h"

#include "fluid/conformation.h"
#include "fluid/rheometry.h"

/* These were found by trial on die swell. A third as much serves while there is a solvent, but stalls melts early. */
static const double cornerDiffusion = 0.3;
static const double cornerSolvent = 0.5;     /* of the modes' viscosity */
static const double calmWeissenberg = 30;    /* at the wall; it doubles the diffusion */
static const double projectionWeight = 3;    /* theta, in the same */
static const double leastSolventShare = 0.1; /* that does without E */

enum { SLOTS = 3, PLANE_COMPONENTS = 3 };

/* Each rate is a slot of a velocity, for the hoop divided by y. It meets this component of the stress. */
static const struct {
  int field, slot, component;
} rates[RATE_SIZE] = {{FIELD_U, HP_DX, TENSOR_XX},
                      {FIELD_U, HP_DY, TENSOR_XY},
                      {FIELD_V, HP_DX, TENSOR_XY},
                      {FIELD_V, HP_DY, TENSOR_YY},
                      {FIELD_V, HP_VALUE, TENSOR_HOOP}};

ElasticFields ElasticFieldsOf(const Fluid *fluid, bool radial, int first, int lower)
{
  if (!fluid->modeCount) return (ElasticFields){.first = first};
  return (ElasticFields){.modeCount = fluid->modeCount,
                         .components = radial || fluid->model == ELASTIC_FENE_P ? TENSOR_SIZE : PLANE_COMPONENTS,
                         .projected = fluid->law.scale < leastSolventShare * FluidTotalViscosity(fluid),
                         .first = first,
                         .lower = lower};
}

void ElasticAddFields(const ElasticFields *fields, HpLayout *layout)
{
  while (layout->fieldCount < ElasticFieldsEnd(fields))
    layout->fields[layout->fieldCount++] = (HpField){"psi", HP_CONTINUOUS, fields->lower};
  for (int i = 0; i < PLANE_COMPONENTS && fields->projected; i++)
    layout->fields[layout->fieldCount++] = (HpField){"strain", HP_CONTINUOUS, fields->lower};
}

ElasticScales ElasticScalesAt(const Fluid *fluid, double rate)
{
  return (ElasticScales){rate, RheometryModeViscosity(fluid, rate)};
}

/* In fast shear an error of W^-1/2 in the velocity's gradient turns psi round at a wall. So the slower a mode is, the
 * further from a corner it diffuses. */
static double DiffusionOf(const ElasticForm *form, int m)
{
  const double weissenberg = form->fluid->modes[m].time * form->scales.rate;
  return cornerDiffusion * fmin(1, form->singular * (1 + weissenberg / calmWeissenberg));
}

ViscosityLaw ElasticSolvent(const ElasticForm *form)
{
  ViscosityLaw law = form->fluid->law;
  if (form->fields.modeCount) law.scale += cornerSolvent * form->singular * form->scales.viscosity;
  return law;
}

/* The flow at a point, as all modes see it. */
typedef struct {
  double velocity[2], rate[RATE_SIZE];
  double inverseRadius;    /* 0 in plane flow */
  double crossing;         /* |a|^2 */
  double crossingSlope[2]; /* its derivatives by the velocity */
  double straining;        /* grad u : grad u */
  double metric[2][2];     /* turns gradients in x into those in xi: J J^T */
  double frequency;        /* sqrt(crossing + straining) */
} Kinematics;

static Kinematics KinematicsAt(const ElasticForm *form, const HpPatch *patch, int q)
{
  const double j[2][2] = {{patch->jacobian[0][0][q], patch->jacobian[0][1][q]},
                          {patch->jacobian[1][0][q], patch->jacobian[1][1][q]}};
  const double u = patch->u[FIELD_U][HP_VALUE][q], v = patch->u[FIELD_V][HP_VALUE][q];
  const double inverse = 1 / (j[0][0] * j[1][1] - j[0][1] * j[1][0]);
  const double a[2] = {inverse * (j[1][1] * u - j[0][1] * v), inverse * (j[0][0] * v - j[1][0] * u)};
  Kinematics flow = {.velocity = {u, v},
                     .inverseRadius = patch->space->layout.radial ? 1 / patch->x[1][q] : 0,
                     .crossing = a[0] * a[0] + a[1] * a[1],
                     .crossingSlope = {2 * inverse * (j[1][1] * a[0] - j[1][0] * a[1]),
                                       2 * inverse * (j[0][0] * a[1] - j[0][1] * a[0])}};
  for (int k = 0; k < RATE_HOOP; k++) {
    flow.rate[k] = patch->u[rates[k].field][rates[k].slot][q];
    flow.straining += flow.rate[k] * flow.rate[k];
  }
  flow.rate[RATE_HOOP] = v * flow.inverseRadius;

  if (form->singular == 0) return flow;
  flow.frequency = sqrt(flow.crossing + flow.straining);
  for (int d = 0; d < 2; d++)
    for (int t = 0; t < 2; t++) flow.metric[d][t] = j[d][0] * j[t][0] + j[d][1] * j[t][1];
  return flow;
}

/* One mode at one point. */
typedef struct {
  int first, components; /* its fields */
  ConformationTerms terms;
  double test[SLOTS];                                         /* of the residual: 1 and s u */
  double upwind;                                              /* s */
  double diffusion, diffusionSlope;                           /* the second by crossing and by straining alike */
  double degreeSquared;                                       /* n^2 */
  double gradient[TENSOR_SIZE][2], diffusive[TENSOR_SIZE][2]; /* grad psi, and the metric times that */
} Mode;

static void EvaluateMode(const ElasticForm *form, const HpPatch *patch, int q, const Kinematics *flow, int m,
                         Mode *mode)
{
  const ElasticMode *material = &form->fluid->modes[m];
  const int degree = PetscMax(patch->space->degrees[patch->cell] - form->fields.lower, 1);
  ConformationState state = {0};
  memcpy(state.rate, flow->rate, sizeof state.rate);
  mode->first = ElasticField(&form->fields, m, 0);
  mode->components = form->fields.components;
  for (int i = 0; i < mode->components; i++) {
    double *const *psi = patch->u[mode->first + i];
    state.psi[i] = psi[HP_VALUE][q];
    for (int d = 0; d < 2; d++) {
      mode->gradient[i][d] = psi[HP_DX + d][q];
      mode->diffusive[i][d] = flow->metric[d][0] * psi[HP_DX][q] + flow->metric[d][1] * psi[HP_DY][q];
      state.advection[i] += flow->velocity[d] * mode->gradient[i][d];
    }
  }
  ConformationEvaluate(form->fluid->model, material, &state, patch->linearise, &mode->terms);

  const double strength = flow->frequency > 0 ? DiffusionOf(form, m) : 0;
  mode->diffusion = strength * flow->frequency;
  mode->diffusionSlope = strength > 0 ? strength / (2 * flow->frequency) : 0;
  mode->degreeSquared = degree * degree;
  mode->upwind =
      1 / sqrt(mode->degreeSquared * flow->crossing + 1 / (material->time * material->time) + flow->straining);
  mode->test[HP_VALUE] = 1;
  for (int d = 0; d < 2; d++) mode->test[HP_DX + d] = mode->upwind * flow->velocity[d];
}

static void AddStress(HpPatch *patch, int q, const Kinematics *flow, const Mode *mode)
{
  for (int k = 0; k < RATE_SIZE; k++) {
    const int f = rates[k].field, s = rates[k].slot, i = rates[k].component;
    const double factor = k == RATE_HOOP ? flow->inverseRadius : 1;
    patch->flux[f][s][q] += factor * mode->terms.stress[i];
    for (int j = 0; j < mode->components && patch->linearise; j++)
      ElasticAddTangent(patch, q, f, s, mode->first + j, HP_VALUE, factor * mode->terms.stressByPsi[i][j]);
  }
}

static void AddTangentsByPsi(HpPatch *patch, int q, const Kinematics *flow, const Mode *mode, int i)
{
  const int f = mode->first + i;
  for (int j = 0; j < mode->components; j++) {
    const double advection = mode->terms.residualByAdvection[i][j];
    const double bySlot[SLOTS] = {mode->terms.residualByPsi[i][j], advection * flow->velocity[0],
                                  advection * flow->velocity[1]};
    for (int t = 0; t < SLOTS; t++)
      for (int s = 0; s < SLOTS && bySlot[t] != 0; s++)
        ElasticAddTangent(patch, q, f, s, mode->first + j, t, mode->test[s] * bySlot[t]);
  }
  for (int d = 0; d < 2; d++)
    for (int t = 0; t < 2; t++)
      ElasticAddTangent(patch, q, f, HP_DX + d, f, HP_DX + t, mode->diffusion * flow->metric[d][t]);
}

/* The velocity acts through the residual, through the test function's own u, and through crossing and straining. */
static void AddTangentsByVelocity(HpPatch *patch, int q, const Kinematics *flow, const Mode *mode, int i,
                                  double byRadius[SLOTS], double byCrossing[SLOTS])
{
  const ConformationTerms *terms = &mode->terms;
  const double byHoop = terms->residualByRate[i][RATE_HOOP] * flow->inverseRadius;
  double byVelocity[2] = {0, byHoop};
  for (int j = 0; j < mode->components; j++)
    for (int g = 0; g < 2; g++) byVelocity[g] += terms->residualByAdvection[i][j] * mode->gradient[j][g];

  for (int s = 0; s < SLOTS; s++) {
    const double upwinded = s == HP_VALUE ? 0 : -mode->upwind * mode->upwind / 2 * mode->test[s] * terms->residual[i];
    const double diffused = s == HP_VALUE ? 0 : mode->diffusionSlope * mode->diffusive[i][s - HP_DX];
    byCrossing[s] = mode->degreeSquared * upwinded + diffused;
    byRadius[s] = -mode->test[s] * byHoop * flow->rate[RATE_HOOP];
    for (int g = 0; g < 2; g++)
      ElasticAddTangent(patch, q, mode->first + i, s, g, HP_VALUE,
                        mode->test[s] * byVelocity[g] + byCrossing[s] * flow->crossingSlope[g] +
                            (s == HP_DX + g ? mode->upwind * terms->residual[i] : 0));
    for (int k = 0; k < RATE_HOOP; k++)
      ElasticAddTangent(patch, q, mode->first + i, s, rates[k].field, rates[k].slot,
                        mode->test[s] * terms->residualByRate[i][k] + 2 * (upwinded + diffused) * flow->rate[k]);
  }
}

static void AddMode(const ElasticForm *form, HpPatch *patch, int q, const Kinematics *flow, int m, ElasticPoint *point)
{
  Mode mode;
  EvaluateMode(form, patch, q, flow, m, &mode);
  AddStress(patch, q, flow, &mode);
  point->hoopStress += mode.terms.stress[TENSOR_HOOP];
  for (int i = 0; i < mode.components; i++) {
    const int f = mode.first + i, n = f - form->fields.first;
    for (int s = 0; s < SLOTS; s++) patch->flux[f][s][q] += mode.test[s] * mode.terms.residual[i];
    for (int d = 0; d < 2; d++) patch->flux[f][HP_DX + d][q] += mode.diffusion * mode.diffusive[i][d];
    if (!patch->linearise) continue;
    AddTangentsByPsi(patch, q, flow, &mode, i);
    AddTangentsByVelocity(patch, q, flow, &mode, i, point->byRadius[n], point->byCrossing[n]);
  }
}

/* Adds factor (E - D), for one component, to a flux. */
static void AddProjectionGap(const ElasticForm *form, HpPatch *patch, int component, int f, int s, double factor)
{
  MomentumAddLinear(patch, f, s, ElasticFieldsEnd(&form->fields) + component, HP_VALUE, factor, NULL);
  for (int k = 0; k < RATE_HOOP; k++)
    if (rates[k].component == component)
      MomentumAddLinear(patch, f, s, rates[k].field, rates[k].slot, component == TENSOR_XY ? -factor / 2 : -factor,
                        NULL);
}

static void AddProjection(const ElasticForm *form, HpPatch *patch)
{
  const double theta = projectionWeight * form->scales.viscosity;
  for (int i = 0; i < PLANE_COMPONENTS; i++)
    AddProjectionGap(form, patch, i, ElasticFieldsEnd(&form->fields) + i, HP_VALUE, 1);
  for (int k = 0; k < RATE_HOOP; k++)
    AddProjectionGap(form, patch, rates[k].component, rates[k].field, rates[k].slot, -2 * theta);
}

void ElasticAddTerms(const ElasticForm *form, HpPatch *patch, ElasticPoint points[])
{
  ElasticPoint unwanted;
  for (int q = 0; q < patch->count && form->fields.modeCount; q++) {
    const Kinematics flow = KinematicsAt(form, patch, q);
    ElasticPoint *point = points ? &points[q] : &unwanted;
    point->hoopStress = 0;
    for (int m = 0; m < form->fields.modeCount; m++) AddMode(form, patch, q, &flow, m, point);
  }
  if (form->fields.projected) AddProjection(form, patch);
}

/* A motion with the gradient M changes J by M J, so `a` by -J^-1 M u, and the metric G by M G + G M^T. */
void ElasticAddMotion(const ElasticForm *form, HpPatch *patch, const ElasticPoint points[], const double *motion[2][3])
{
  for (int q = 0; q < patch->count && form->fields.modeCount; q++) {
    const Kinematics flow = KinematicsAt(form, patch, q);
    const double rise = motion[1][HP_VALUE] ? motion[1][HP_VALUE][q] : 0;
    double crossing = 0, stretch[2][2] = {{0}}; /* M G */
    for (int d = 0; d < 2; d++)
      for (int t = 0; t < 2 && motion[d][HP_DX + t]; t++) {
        crossing -= flow.crossingSlope[d] * motion[d][HP_DX + t][q] * flow.velocity[t];
        for (int k = 0; k < 2; k++) stretch[d][k] += motion[d][HP_DX + t][q] * flow.metric[t][k];
      }

    patch->change[FIELD_V][HP_VALUE][q] -= points[q].hoopStress * flow.inverseRadius * flow.inverseRadius * rise;
    for (int f = form->fields.first, n = 0; f < ElasticFieldsEnd(&form->fields); f++, n++) {
      for (int s = 0; s < SLOTS; s++)
        patch->change[f][s][q] += points[q].byRadius[n][s] * rise + points[q].byCrossing[n][s] * crossing;
      if (flow.frequency == 0) continue;
      const double diffusion = DiffusionOf(form, n / form->fields.components) * flow.frequency;
      for (int d = 0; d < 2; d++)
        for (int t = 0; t < 2; t++)
          patch->change[f][HP_DX + d][q] += diffusion * (stretch[d][t] + stretch[t][d]) * patch->u[f][HP_DX + t][q];
    }
  }
}

double ElasticLargestChange(const ElasticFields *fields, const HpSpace *space, const double step[], int *vertex)
{
  double largest = 0;
  if (vertex) *vertex = 0;
  for (int v = 0; v < space->mesh->vertexCount; v++)
    for (int f = fields->first; f < ElasticFieldsEnd(fields); f++) {
      const double change = fabs(step[HpSpaceVertex(space, v, f)]);
      if (!isgreater(change, largest)) continue;
      largest = change;
      if (vertex) *vertex = v;
    }
  return largest;
}
