#include "fluid/viscosity.h"

/* A plug's edge is a layer as thin as the cutoff is small, and polynomials must follow it. */
static const double yieldCutoff = 1e-3;

ViscosityLaw ViscosityRescale(ViscosityLaw law, double rate, double viscosity)
{
  law.scale *= (law.model == VISCOSITY_POWER_LAW ? pow(rate, law.index - 1) : 1) / viscosity;
  law.infinite /= viscosity;
  law.yield /= viscosity * rate;
  law.cutoff /= rate;
  law.time *= rate;
  return law;
}

ViscosityLaw ViscosityEase(ViscosityLaw law, double rate, double thinning, double sharpness)
{
  if (law.model == VISCOSITY_NEWTONIAN || (thinning == 1 && sharpness == 1)) return law;
  ViscosityLaw eased = ViscosityRescale(law, rate, 1);
  const double typical = ViscosityAt(&eased, 1).value;
  eased.index = 1 + (eased.index - 1) * thinning;
  eased.scale += eased.yield * (1 - thinning);
  eased.yield *= thinning;
  if (eased.model == VISCOSITY_POWER_LAW && eased.cutoff < 1) eased.cutoff = pow(eased.cutoff, sharpness);
  if (eased.time > 1) eased.time = pow(eased.time, sharpness);
  return ViscosityRescale(eased, 1 / rate, ViscosityAt(&eased, 1).value / typical);
}

double ViscosityDefaultCutoff(const ViscosityLaw *law, double typicalRate)
{
  return (law->yield > 0 ? yieldCutoff : VISCOSITY_CUTOFF) * typicalRate;
}
