#include "fluid/conformation.h"

/* Newton's method may try any state. No solution comes near this exponent, and its square does not overflow. */
static const double largestExponent = 100;

/* C - 1, S, Q and dQ/dz. They are entire in z = r^2, so equal eigenvalues are no special case. */
typedef struct {
  double coshExcess, s, q, qSlope;
} Hyperbolic;

static Hyperbolic HyperbolicAt(double z)
{
  enum { TERMS = 10 }; /* for z < 1 the next is below 1e-18 */
  if (z >= 1) {
    const double r = fmin(sqrt(z), largestExponent), growth = exp(r);
    const double c = (growth + 1 / growth) / 2, s = (growth - 1 / growth) / (2 * r), q = (c - s) / z;
    return (Hyperbolic){c - 1, s, q, (s - 3 * q) / (2 * z)};
  }
  Hyperbolic sum = {0};
  double term = 1; /* z^n / (2n + 1)! */
  for (int n = 0; n < TERMS && term > 1e-17; n++) {
    const double odd = 2 * n + 3, inverse = 1 / ((odd - 1) * odd * (odd + 2));
    sum.coshExcess += term * z * odd * (odd + 2) * inverse;
    sum.s += term;
    sum.q += term * (odd - 1) * (odd + 2) * inverse;
    sum.qSlope += term * (odd - 1) * inverse / 2;
    term *= z * (odd + 2) * inverse;
  }
  return sum;
}

/* psi in the terms of the header, or a change of it. */
typedef struct {
  double m, d, b, hoop;
} Parts;

static Parts PartsOf(const double psi[TENSOR_SIZE])
{
  return (Parts){(psi[TENSOR_XX] + psi[TENSOR_YY]) / 2, (psi[TENSOR_XX] - psi[TENSOR_YY]) / 2, psi[TENSOR_XY],
                 psi[TENSOR_HOOP]};
}

/* c^sign - I, which keeps its digits however small the relaxation time is. */
typedef struct {
  double sign, scale; /* scale = e^(sign m) */
  double excess[TENSOR_SIZE];
} Power;

static Power PowerOf(const Parts *psi, const Hyperbolic *h, double sign)
{
  const double growth = expm1(fmin(sign * psi->m, largestExponent)), scale = 1 + growth;
  const double mean = growth + scale * h->coshExcess, spread = sign * scale * h->s;
  const double hoop = psi->hoop == 0 ? 0 : expm1(fmin(sign * psi->hoop, largestExponent));
  return (Power){sign, scale, {mean + spread * psi->d, spread * psi->b, mean - spread * psi->d, hoop}};
}

static const double identity[TENSOR_SIZE] = {1, 0, 1, 1};
/* a : b counts the off-diagonal component twice. */
static const double multiplicity[TENSOR_SIZE] = {1, 2, 1, 1};

static void PowerChange(const Power *power, const Parts *psi, const Hyperbolic *h, const Parts *by,
                        double change[TENSOR_SIZE])
{
  const double halfZ = psi->d * by->d + psi->b * by->b, mean = power->scale * h->s * halfZ;
  const double d = power->sign * power->scale * (h->q * halfZ * psi->d + h->s * by->d);
  const double b = power->sign * power->scale * (h->q * halfZ * psi->b + h->s * by->b);
  const double shape[TENSOR_SIZE] = {mean + d, b, mean - d, 0};
  for (int i = 0; i < TENSOR_SIZE; i++)
    change[i] = shape[i] + power->sign * (i == TENSOR_HOOP ? by->hoop : by->m) * (power->excess[i] + identity[i]);
}

static double Trace(const double tensor[TENSOR_SIZE])
{
  return tensor[TENSOR_XX] + tensor[TENSOR_YY] + tensor[TENSOR_HOOP];
}

/* c^-1 R = mobility (c - I) - factor (c^-1 - I) */
typedef struct {
  double mobility, factor;
  double factorSlope; /* by the trace of c */
} Relaxation;

static Relaxation RelaxationOf(ElasticModel model, double parameter, double traceExcess)
{
  if (model == ELASTIC_GIESEKUS) return (Relaxation){parameter, 1 - parameter, 0};
  if (model != ELASTIC_PTT_EXPONENTIAL) return (Relaxation){0, 1 + parameter * traceExcess, parameter};
  const double factor = exp(fmin(parameter * traceExcess, largestExponent));
  return (Relaxation){0, factor, parameter * factor};
}

/* All that the residual and its derivatives share. */
typedef struct {
  Parts psi;
  Hyperbolic h;
  Power c, inverse;
  Relaxation relaxation;
  double shear, stretch; /* u_y + v_x and u_x - v_y */
  double turn;           /* K */
  double stiffening;     /* 1 / (L^2 F) for FENE-P, else 0 */
  double traceAdvection; /* c : u . grad psi */
} Point;

static Point PointOf(ElasticModel model, const ElasticMode *mode, const ConformationState *state)
{
  const double *rate = state->rate;
  Point p = {PartsOf(state->psi), .shear = rate[RATE_UY] + rate[RATE_VX], .stretch = rate[RATE_UX] - rate[RATE_VY]};
  p.h = HyperbolicAt(p.psi.d * p.psi.d + p.psi.b * p.psi.b);
  p.c = PowerOf(&p.psi, &p.h, 1);
  p.inverse = PowerOf(&p.psi, &p.h, -1);
  p.relaxation = RelaxationOf(model, mode->parameter, Trace(p.c.excess));
  p.turn = p.h.q / p.h.s * (p.psi.d * p.shear - p.psi.b * p.stretch) - (rate[RATE_UY] - rate[RATE_VX]);
  if (model != ELASTIC_FENE_P) return p;
  p.stiffening = mode->parameter / p.relaxation.factor;
  for (int i = 0; i < TENSOR_SIZE; i++)
    p.traceAdvection += multiplicity[i] * (p.c.excess[i] + identity[i]) * state->advection[i];
  return p;
}

static void DifferentiateByPsi(const Point *p, const ElasticMode *mode, const ConformationState *state, int j,
                               ConformationTerms *terms)
{
  double unit[TENSOR_SIZE] = {0}, c[TENSOR_SIZE], inverse[TENSOR_SIZE], traceAdvection = 0;
  unit[j] = 1;
  const Parts by = PartsOf(unit), *psi = &p->psi;
  PowerChange(&p->c, psi, &p->h, &by, c);
  PowerChange(&p->inverse, psi, &p->h, &by, inverse);
  const double factor = p->relaxation.factorSlope * Trace(c);

  const double ratio = p->h.q / p->h.s;
  const double ratioChange = (2 * p->h.qSlope / p->h.s - ratio * ratio) * (psi->d * by.d + psi->b * by.b);
  const double turn =
      ratioChange * (psi->d * p->shear - psi->b * p->stretch) + ratio * (by.d * p->shear - by.b * p->stretch);
  const double turnB = turn * psi->b + p->turn * by.b, turnD = turn * psi->d + p->turn * by.d;
  const double rotation[TENSOR_SIZE] = {turnB, -turnD, -turnB, 0};

  for (int i = 0; i < TENSOR_SIZE; i++) traceAdvection += multiplicity[i] * c[i] * state->advection[i];
  const double stiffening = p->stiffening * (traceAdvection - p->stiffening * Trace(c) * p->traceAdvection);
  for (int i = 0; i < TENSOR_SIZE; i++) {
    const double relaxation =
        p->relaxation.mobility * c[i] - p->relaxation.factor * inverse[i] - factor * p->inverse.excess[i];
    terms->stressByPsi[i][j] = mode->viscosity / mode->time * c[i];
    terms->residualByPsi[i][j] = rotation[i] + relaxation / mode->time - identity[i] * stiffening;
  }
}

/* The derivatives of 2 D by the rates. */
static const double strainByRate[TENSOR_SIZE][RATE_SIZE] = {
    {[RATE_UX] = 2}, {[RATE_UY] = 1, [RATE_VX] = 1}, {[RATE_VY] = 2}, {[RATE_HOOP] = 2}};

void ConformationEvaluate(ElasticModel model, const ElasticMode *mode, const ConformationState *state, bool linearise,
                          ConformationTerms *terms)
{
  const Point p = PointOf(model, mode, state);
  const double *rate = state->rate;
  const double strain[TENSOR_SIZE] = {2 * rate[RATE_UX], p.shear, 2 * rate[RATE_VY], 2 * rate[RATE_HOOP]};
  const double rotation[TENSOR_SIZE] = {p.psi.b, -p.psi.d, -p.psi.b, 0};
  for (int i = 0; i < TENSOR_SIZE; i++) {
    const double relaxation = p.relaxation.mobility * p.c.excess[i] - p.relaxation.factor * p.inverse.excess[i];
    terms->stress[i] = mode->viscosity / mode->time * p.c.excess[i];
    terms->residual[i] = state->advection[i] - identity[i] * p.stiffening * p.traceAdvection - strain[i] +
                         p.turn * rotation[i] + relaxation / mode->time;
  }
  if (!linearise) return;

  const double d = p.h.q / p.h.s * p.psi.d, b = p.h.q / p.h.s * p.psi.b;
  const double turnByRate[RATE_SIZE] = {[RATE_UX] = -b, [RATE_UY] = d - 1, [RATE_VX] = d + 1, [RATE_VY] = b};
  for (int i = 0; i < TENSOR_SIZE; i++) {
    DifferentiateByPsi(&p, mode, state, i, terms);
    for (int k = 0; k < RATE_SIZE; k++) terms->residualByRate[i][k] = turnByRate[k] * rotation[i] - strainByRate[i][k];
    for (int j = 0; j < TENSOR_SIZE; j++)
      terms->residualByAdvection[i][j] =
          (i == j) - identity[i] * p.stiffening * multiplicity[j] * (p.c.excess[j] + identity[j]);
  }
}

void ConformationLogarithm(const double excess[TENSOR_SIZE], double psi[TENSOR_SIZE])
{
  const Parts c = PartsOf(excess);
  const double radius = hypot(c.d, c.b);
  const double determinantExcess = 2 * c.m + excess[TENSOR_XX] * excess[TENSOR_YY] - c.b * c.b;
  const double mean = log1p(determinantExcess) / 2;
  const double spread = radius > 0 ? (log1p(c.m + radius) - mean) / radius : 1;
  psi[TENSOR_XX] = mean + spread * c.d;
  psi[TENSOR_XY] = spread * c.b;
  psi[TENSOR_YY] = mean - spread * c.d;
  psi[TENSOR_HOOP] = log1p(c.hoop);
}
