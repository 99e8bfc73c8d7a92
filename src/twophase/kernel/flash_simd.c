#define DIM 1
#include "twophase/kernel/flash.h"

#include "twophase/model/saturation.h"

/* After four, the worst of 400 random states had its pressure to 1e-9; after three, to 7e-5. */
enum { NEWTON_STEPS = 4 };
static const double longestStep = 0.1; /* of the temperature */
/* Less liquid than this is left alone, and so is a cell that the other fluids fill by more than half: evaporation into
 * air is not modelled, and would disturb the pressure at the surface. */
static const double leastLiquid = 1e-8, leastPair = 0.5;

/* The two fluids alone, per volume of the two. The energy leaves out the reference energies. */
typedef struct {
  const Fluid *liquid, *vapour;
  Real m[2], energy;
} Pair;

/* The common pressure and temperature without mass transfer. With V the volume that the molecules leave and C the heat
 * capacity, T C = U + p V and V = T sum of m R / (p + pinf) give a quadratic in p. */
static Real ThermalEquilibrium(const Pair *pair, Real *temperature)
{
  const double pinf = pair->liquid->pinf;
  const Real volume = 1 - pair->liquid->covolume * pair->m[LIQUID];
  const Real capacity =
      pair->m[LIQUID] * FluidHeatCapacity(pair->liquid) + pair->m[VAPOUR] * FluidHeatCapacity(pair->vapour);
  const Real vapour = pair->m[VAPOUR] * GasConstant(pair->vapour);
  const Real both = vapour + pair->m[LIQUID] * GasConstant(pair->liquid);
  const Real a = volume * (capacity - both);
  const Real b = volume * pinf * (capacity - vapour) - pair->energy * both;
  const Real c = pair->energy * vapour * pinf;
  const Real root = Sqrt(b * b + 4 * a * c);
  const Real p = Select(Less(Splat(0), b), 2 * c / (b + root), (root - b) / (2 * a));
  *temperature = (pair->energy + p * volume) / capacity;
  return p;
}

static Real ClampTemperature(const PhaseChange *change, Real temperature)
{
  return Min(Max(temperature, Splat(change->coldest)), Splat(change->hottest));
}

/* The mass of vapour at saturation: Newton's method in T on the energy, with that mass from the volume. */
static Real SaturatedVapour(const Pair *pair, const PhaseChange *change, Real temperature, Real p)
{
  const Fluid *fluids[2] = {pair->liquid, pair->vapour};
  const Real mass = pair->m[LIQUID] + pair->m[VAPOUR];
  const Real energy =
      pair->energy + pair->m[LIQUID] * pair->liquid->referenceEnergy + pair->m[VAPOUR] * pair->vapour->referenceEnergy;
  for (int step = 0;; step++) {
    const Real liquidVolume = SpecificVolume(pair->liquid, p, temperature);
    const Real gap = SpecificVolume(pair->vapour, p, temperature) - liquidVolume;
    const Real vapour = (1 - mass * liquidVolume) / gap;
    if (step == NEWTON_STEPS) return vapour;

    const Real m[2] = {mass - vapour, vapour};
    const Real latent = Enthalpy(pair->vapour, p, temperature) - Enthalpy(pair->liquid, p, temperature);
    const Real clapeyron = latent / (temperature * gap);
    Real residual = -p - energy;
    Real slope = -clapeyron;
    for (int k = 0; k < 2; k++) {
      const Real inverse = 1 / (p + fluids[k]->pinf);
      const Real swelling = GasConstant(fluids[k]) * inverse * (1 - temperature * clapeyron * inverse);
      residual += m[k] * Enthalpy(fluids[k], p, temperature);
      slope += m[k] * (FluidHeatCapacity(fluids[k]) + clapeyron * (fluids[k]->covolume - temperature * swelling));
    }
    const Real limit = longestStep * temperature;
    temperature = ClampTemperature(change, temperature - Min(Max(residual / slope, -limit), limit));
    p = SaturationPressure(pair->liquid, pair->vapour, temperature);
  }
}

static Pair PairOf(const Mixture *mix, const PhaseChange *change, const FlashState *state, Real volume)
{
  Pair pair = {&mix->fluid[change->liquid],
               &mix->fluid[change->vapour],
               {state->m[LIQUID] / volume, Max(state->m[VAPOUR], Splat(0)) / volume}};
  const Real room = state->alpha[LIQUID] - pair.liquid->covolume * state->m[LIQUID];
  pair.energy =
      (room * (pair.liquid->a * state->p + pair.liquid->b) + state->alpha[VAPOUR] * pair.vapour->a * state->p) / volume;
  return pair;
}

Mask ISA_NAME(Flash)(const Mixture *mix, const PhaseChange *change, FlashState *state)
{
  const Real volume = state->alpha[LIQUID] + state->alpha[VAPOUR];
  const Mask seeded = Less(Splat(absent), state->alpha[VAPOUR]);
  Mask lanes = Less(Splat(leastLiquid), state->alpha[LIQUID]) & Less(Splat(leastPair), volume);
  if (!Bits(lanes)) return lanes;
  Pair pair = PairOf(mix, change, state, volume);
  Real temperature;
  ThermalEquilibrium(&pair, &temperature);
  temperature = ClampTemperature(change, temperature);
  lanes &= seeded | Less(state->p, Exp(change->boundLog - change->boundSlope / temperature));
  if (!Bits(lanes)) return lanes;
  const Real saturation = SaturationPressure(pair.liquid, pair.vapour, temperature);
  lanes &= seeded | Less(state->p, saturation);
  if (!Bits(lanes)) return lanes;

  const double latent = pair.vapour->referenceEnergy - pair.liquid->referenceEnergy;
  const Real mass = state->m[LIQUID] + state->m[VAPOUR];
  const Real vapour = Min(Max(volume * SaturatedVapour(&pair, change, temperature, saturation), Splat(0)), mass);
  const Real released = latent * (state->m[VAPOUR] - vapour);
  pair.m[LIQUID] = (mass - vapour) / volume;
  pair.m[VAPOUR] = vapour / volume;
  pair.energy += released / volume;
  const Real p = ThermalEquilibrium(&pair, &temperature);
  state->m[LIQUID] = mass - vapour;
  state->m[VAPOUR] = vapour;
  state->alpha[VAPOUR] =
      Select(Less(vapour, mass), Min(vapour * GasConstant(pair.vapour) * temperature / (p + tiny), volume), volume);
  state->alpha[LIQUID] = volume - state->alpha[VAPOUR];
  state->energy += released;
  return lanes & Less(Splat(0), temperature);
}
