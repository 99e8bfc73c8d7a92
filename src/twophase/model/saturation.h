/* Equilibrium between a stiffened or NASG liquid and its ideal vapour. With c_p = gamma c_v and R = c_p - c_v, each has
 *   1 / rho = R T / (p + pinf) + v      h = c_p T + v p + q      s = c_p ln T - R ln(p + pinf) + q'. */
#pragma once

#include "twophase/model/laws.h"

INLINE double GasConstant(const Fluid *fluid)
{
  return (fluid->gamma - 1) * fluid->heatCapacity;
}

INLINE Real SpecificVolume(const Fluid *fluid, Real p, Real temperature)
{
  return GasConstant(fluid) * temperature / (p + fluid->pinf) + fluid->covolume;
}

INLINE Real Enthalpy(const Fluid *fluid, Real p, Real temperature)
{
  return FluidHeatCapacity(fluid) * temperature + fluid->covolume * p + fluid->referenceEnergy;
}

/* Where the Gibbs energies are equal: two Newton steps in ln p, from the value that neglects p in the liquid. */
static inline Real SaturationPressure(const Fluid *liquid, const Fluid *vapour, Real temperature)
{
  const double capacity = FluidHeatCapacity(vapour) - FluidHeatCapacity(liquid);
  const double liquidR = GasConstant(liquid);
  const double vapourR = GasConstant(vapour);
  const Real coldness = 1 / temperature;
  const Real fixed = vapour->referenceEntropy - liquid->referenceEntropy - capacity + capacity * Log(temperature) +
                     (liquid->referenceEnergy - vapour->referenceEnergy) * coldness;
  Real logarithm = (fixed + liquidR * Log(Splat(liquid->pinf))) * (1 / vapourR);
  for (int step = 0; step < 2; step++) {
    const Real p = Exp(logarithm);
    const Real residual =
        vapourR * logarithm - fixed - liquid->covolume * p * coldness - liquidR * Log(p + liquid->pinf);
    logarithm -= residual / (vapourR - p * SpecificVolume(liquid, p, temperature) * coldness);
  }
  return Exp(logarithm);
}
