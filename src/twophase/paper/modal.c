#include "twophase/paper/modal.h"

/* The deviations of the two face values from the mean, and the differences to the neighbours' means. */
enum { HIGH, LOW, FORWARD, BACKWARD, DEVIATIONS };

/* The waves of the primitive system at q: dp -+ rho c du, and the changes of m_k and alpha that ride with the flow. */
static Kreeft ToWaves(const Mixture *mix, const Primitive *q, const Kreeft *change)
{
  const Primitive d = PrimitiveChange(mix, q, change->field);
  const double modulus = PairWoodModulus(mix, q);
  const double impedance = sqrt(modulus * (q->m[0] + q->m[1]));
  const double strain = d.p / modulus;
  return (Kreeft){{strain - impedance * d.u[0] / modulus, strain + impedance * d.u[0] / modulus,
                   d.m[0] - q->m[0] * strain, d.m[1] - q->m[1] * strain,
                   d.alpha[0] + (PairTheta(mix, q) - q->alpha[0]) * strain}};
}

static Kreeft FromWaves(const Mixture *mix, const Primitive *q, const Kreeft *waves)
{
  const double *a = waves->field;
  const double modulus = PairWoodModulus(mix, q);
  const double strain = 0.5 * (a[0] + a[1]);
  const Primitive d = {.m = {a[2] + q->m[0] * strain, a[3] + q->m[1] * strain},
                       .p = modulus * strain,
                       .alpha = {a[4] - (PairTheta(mix, q) - q->alpha[0]) * strain},
                       .u = {0.5 * (a[1] - a[0]) * sqrt(modulus / (q->m[0] + q->m[1]))}};
  return KreeftChange(mix, q, &d);
}

/* Replaces the deviations of the faces by their minmod with the differences, and tells whether that changed any. */
static bool ApplyMinmod(Kreeft deviations[DEVIATIONS], const Kreeft *sizes, double allowance)
{
  bool changed = false;
  for (int f = 0; f < KK_FIELDS; f++)
    for (int face = HIGH; face <= LOW; face++) {
      double *deviation = &deviations[face].field[f];
      const double limited = Minmod(*deviation, deviations[FORWARD].field[f], deviations[BACKWARD].field[f]);
      if (fabs(*deviation) <= fmax(allowance, 1e-14) * sizes->field[f] || limited == *deviation) continue;
      *deviation = limited;
      changed = true;
    }
  return changed;
}

/* Between the totals of mass and energy and phase 2's shares of them. */
static Modes SplitPhases(Modes cell, double sign)
{
  for (int l = 0; l < 3; l++) {
    double *w = cell.mode[l].field;
    w[KK_RHO] -= sign * w[KK_MASS1];
    w[KK_ENERGY] -= sign * w[KK_ENERGY1];
  }
  return cell;
}

/* The simple WENO limiter of Zhong and Shu: a blend of the cell's polynomial and its neighbours', shifted to its mean.
 * It acts on each phase's mass and energy. On the totals, the result would depend on which fluid is the first. */
static void BlendWeno(const Modes cells[3], const Kreeft *sizes, Modes *limited)
{
  static const double linear[3] = {0.001, 0.998, 0.001};
  const Modes split[3] = {SplitPhases(cells[0], 1), SplitPhases(cells[1], 1), SplitPhases(cells[2], 1)};
  Modes blend = split[1];
  for (int f = 0; f < KK_FIELDS; f++) {
    double total = 0;
    double slope = 0;
    double curve = 0;
    for (int k = 0; k < 3; k++) {
      const double a2 = split[k].mode[2].field[f];
      const double a1 = split[k].mode[1].field[f] + 6 * (1 - k) * a2;
      const double roughness = (4 * a1 * a1 + 156 * a2 * a2) / (sizes->field[f] * sizes->field[f]) + 1e-60;
      const double weight = linear[k] / (roughness * roughness);
      total += weight;
      slope += weight * a1;
      curve += weight * a2;
    }
    blend.mode[1].field[f] = slope / total;
    blend.mode[2].field[f] = curve / total;
  }
  *limited = SplitPhases(blend, -1);
  limited->mode[0] = cells[1].mode[0];
}

static bool RealizableEverywhere(const Mixture *mix, const Modes *cell)
{
  for (int g = 0; g < GAUSS_POINTS + 2; g++) {
    const Kreeft w = ModesAt(cell, g < GAUSS_POINTS ? gauss4Nodes[g] : 2 * (g - GAUSS_POINTS) - 1);
    if (!KreeftRealizable(w.field)) return false;
    const Primitive q = KreeftPrimitive(mix, w.field);
    if (!(q.p + mix->fluid[q.alpha[0] < absent].pinf > 0)) return false;
  }
  return true;
}

Modes ModesLimit(const Mixture *mix, LimiterKind kind, double allowance, const Modes cells[3])
{
  Modes limited = cells[1];
  const double *mean = limited.mode[0].field;
  const double rho = mean[KK_RHO];
  const double energy = mean[KK_ENERGY];
  const Primitive q = KreeftPrimitive(mix, mean);
  const bool waves = kind == LIMITER_CHARACTERISTIC;
  const Kreeft sizes = waves ? (Kreeft){{1, 1, rho, rho, 1}} : (Kreeft){{rho, sqrt(rho * energy), energy, rho, energy}};
  Kreeft deviations[DEVIATIONS];
  for (int f = 0; f < KK_FIELDS; f++) {
    const double slope = limited.mode[1].field[f];
    const double curve = limited.mode[2].field[f];
    deviations[HIGH].field[f] = slope + curve;
    deviations[LOW].field[f] = slope - curve;
    deviations[FORWARD].field[f] = cells[2].mode[0].field[f] - mean[f];
    deviations[BACKWARD].field[f] = mean[f] - cells[0].mode[0].field[f];
  }
  for (int k = 0; k < DEVIATIONS && waves; k++) deviations[k] = ToWaves(mix, &q, &deviations[k]);
  const bool troubled = kind != LIMITER_NONE && ApplyMinmod(deviations, &sizes, allowance);
  if (troubled && kind == LIMITER_WENO) BlendWeno(cells, &sizes, &limited);
  else if (troubled) {
    const Kreeft high = waves ? FromWaves(mix, &q, &deviations[HIGH]) : deviations[HIGH];
    const Kreeft low = waves ? FromWaves(mix, &q, &deviations[LOW]) : deviations[LOW];
    for (int f = 0; f < KK_FIELDS; f++) {
      limited.mode[1].field[f] = 0.5 * (high.field[f] + low.field[f]);
      limited.mode[2].field[f] = 0.5 * (high.field[f] - low.field[f]);
    }
  }
  enum { TRIES = 20 };
  for (int k = 0; k <= TRIES && !RealizableEverywhere(mix, &limited); k++)
    for (int f = 0; f < 2 * KK_FIELDS; f++) limited.mode[1 + f / KK_FIELDS].field[f % KK_FIELDS] *= k < TRIES ? 0.7 : 0;
  return limited;
}
