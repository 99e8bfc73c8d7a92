/* The equations of state. At a given density, each makes the internal energy and the bulk modulus linear in the
 * pressure, as a stiffened gas does. So the pressure of a mixture needs no iteration. */
#pragma once

#include "base/gauss.h"
#include "twophase/model/mixture.h"
#include "twophase/model/real.h"

/* rho e = a p + b and rho c^2 = gamma (p + pinf). The energy leaves out the fluid's reference energy. */
typedef struct {
  Real a, b, gamma, pinf;
  Real exponent; /* that of the stiffened gas whose isentrope touches the fluid's */
} LocalGas;

/* Keeps a quotient finite where a phase has no mass or no volume. */
static const double tiny = 1e-100;
/* The temperature of a Mie-Gruneisen fluid at rho_0 and zero pressure. */
static const double roomTemperature = 293.15;

INLINE LocalGas StiffenedGas(const Fluid *fluid)
{
  return (LocalGas){Splat(fluid->a), Splat(fluid->b), Splat(fluid->gamma), Splat(fluid->pinf), Splat(fluid->gamma)};
}

INLINE Real ClampDensity(const Fluid *fluid, Real density)
{
  return Min(Max(density, Splat(fluid->leastDensity)), Splat(fluid->mostDensity));
}

/* Noble-Abel stiffened gas (Le Metayer and Saurel 2016): only the volume that the molecules leave is a stiffened gas.
 */
INLINE LocalGas NasgGas(const Fluid *fluid, Real density)
{
  const Real room = 1 - fluid->covolume * density;
  const Real gamma = fluid->gamma / room;
  return (LocalGas){fluid->a * room, fluid->b * room, gamma, Splat(fluid->pinf), gamma};
}

INLINE LocalGas JwlGas(const Fluid *fluid, Real density)
{
  const Jwl *jwl = &fluid->jwl;
  const Real expansion = fluid->density / density;
  Real b = Splat(0);
  Real stiffness = Splat(0);
  UNROLL for (int i = 0; i < 2; i++)
  {
    const Real x = jwl->rate[i] * expansion;
    const Real term = jwl->amplitude[i] * Exp(-x);
    b += term * (density * (1 / (jwl->rate[i] * fluid->density)) - fluid->a);
    stiffness += term * (x - fluid->gamma);
  }
  return (LocalGas){Splat(fluid->a), b, Splat(fluid->gamma), stiffness * (1 / fluid->gamma), Splat(fluid->gamma)};
}

/* p = f + Gamma rho_0 e, with the compression eta = 1 - rho_0 / rho. In tension, f is linear in the density. */
INLINE LocalGas MieGruneisenGas(const Fluid *fluid, Real density)
{
  const double s = fluid->hugoniot.slope;
  const double gruneisen = fluid->hugoniot.gruneisen;
  const double modulus = fluid->density * fluid->hugoniot.soundSpeed * fluid->hugoniot.soundSpeed;
  const Real ratio = density * (1 / fluid->density);
  const Real expansion = 1 / ratio;
  const Real eta = 1 - expansion;
  const Mask compressed = Less(Splat(0), eta);
  const Real pole = 1 / (1 - s * eta);
  const Real f = modulus * Select(compressed, eta * (1 - 0.5 * gruneisen * eta) * pole * pole, ratio - 1);
  const Real slope = Select(compressed, (1 + (s - gruneisen) * eta) * pole * pole * pole, ratio * ratio);
  const Real a = ratio * (1 / gruneisen);
  const Real exponent = Select(compressed, Splat(fmax(2 * s + gruneisen / 2, 1 + gruneisen)), Splat(1 + gruneisen));
  return (LocalGas){a, -a * f, gruneisen * expansion, slope * (modulus / gruneisen), exponent};
}

INLINE LocalGas GasAt(const Fluid *fluid, Real density)
{
  switch (fluid->law) {
  case LAW_NASG: return NasgGas(fluid, ClampDensity(fluid, density));
  case LAW_JWL: return JwlGas(fluid, ClampDensity(fluid, density));
  case LAW_MIE_GRUNEISEN: return MieGruneisenGas(fluid, ClampDensity(fluid, density));
  default: return StiffenedGas(fluid);
  }
}

INLINE LocalGas SelectGas(Mask mask, const LocalGas *one, const LocalGas *other)
{
  return (LocalGas){Select(mask, one->a, other->a), Select(mask, one->b, other->b),
                    Select(mask, one->gamma, other->gamma), Select(mask, one->pinf, other->pinf),
                    Select(mask, one->exponent, other->exponent)};
}

/* The energy on the isentrope through rho_0: the integral of exp(Gamma (eta - xi)) f(xi) / rho_0 from 0 to eta. The
 * variable t = 1 / (1 - s xi), with s = 1 in tension, takes out the pole of f. */
INLINE Real IsentropeEnergy(const Hugoniot *hugoniot, Real eta)
{
  const Mask compressed = Less(Splat(0), eta);
  const Real s = Select(compressed, Splat(hugoniot->slope), Splat(1));
  const Real length = eta / (1 - s * eta); /* (t - 1) / s */
  Real sum = Splat(0);
  for (int g = 0; g < 4; g++) {
    const Real along = length * (0.5 + 0.5 * gauss4Nodes[g]);
    const Real xi = along / (1 + s * along);
    const Real shape = xi * (1 - Select(compressed, Splat(0.5 * hugoniot->gruneisen), Splat(1)) * xi);
    sum += 0.5 * gauss4Weights[g] * shape * Exp(hugoniot->gruneisen * (eta - xi));
  }
  return hugoniot->soundSpeed * hugoniot->soundSpeed * length * sum;
}

/* It needs the heat capacity. */
static inline Real FluidTemperature(const Fluid *fluid, Real density, Real p)
{
  const Real clamped = ClampDensity(fluid, density);
  if (fluid->law == LAW_MIE_GRUNEISEN) {
    const LocalGas gas = MieGruneisenGas(fluid, clamped);
    const Real eta = 1 - fluid->density / clamped;
    const Real heat = (gas.a * p + gas.b) / clamped - IsentropeEnergy(&fluid->hugoniot, eta);
    return roomTemperature * Exp(fluid->hugoniot.gruneisen * eta) + heat * (1 / fluid->heatCapacity);
  }

  Real thermal = (p + fluid->pinf) * (1 - fluid->covolume * clamped);
  for (int i = 0; i < 2 && fluid->law == LAW_JWL; i++)
    thermal -= fluid->jwl.amplitude[i] * Exp(-fluid->jwl.rate[i] * fluid->density / clamped);
  return thermal * (fluid->a / fluid->heatCapacity) / Max(density, Splat(tiny));
}

/* At constant pressure. That of a Mie-Gruneisen fluid is close to the one at constant volume. */
INLINE double FluidHeatCapacity(const Fluid *fluid)
{
  return fluid->heatCapacity * (fluid->law == LAW_MIE_GRUNEISEN ? 1 : fluid->gamma);
}
