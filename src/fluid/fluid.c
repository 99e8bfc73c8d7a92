#include "fluid/fluid.h"

Fluid FluidRescale(Fluid fluid, double rate, double viscosity)
{
  fluid.law = ViscosityRescale(fluid.law, rate, viscosity);
  for (int m = 0; m < fluid.modeCount; m++) {
    fluid.modes[m].viscosity /= viscosity;
    fluid.modes[m].time *= rate;
  }
  return fluid;
}

Fluid FluidScaleTimes(Fluid fluid, double factor)
{
  for (int m = 0; m < fluid.modeCount; m++) fluid.modes[m].time *= factor;
  if (factor > 0) return fluid;
  fluid.law.scale = FluidTotalViscosity(&fluid);
  fluid.modeCount = 0;
  return fluid;
}

double FluidTotalViscosity(const Fluid *fluid)
{
  double total = fluid->law.scale;
  for (int m = 0; m < fluid->modeCount; m++) total += fluid->modes[m].viscosity;
  return total;
}

double FluidLongestTime(const Fluid *fluid)
{
  double longest = 0;
  for (int m = 0; m < fluid->modeCount; m++) longest = fmax(longest, fluid->modes[m].time);
  return longest;
}

bool FluidIsUnbounded(const Fluid *fluid)
{
  for (int m = 0; m < fluid->modeCount; m++)
    if (fluid->modes[m].parameter == 0) return true;
  return false;
}
