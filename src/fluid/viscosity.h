/* Generalised Newtonian fluids: the viscosity as a function of the shear rate, sqrt(2 D:D). */
#pragma once

#include "case/case.h"

typedef enum { VISCOSITY_NEWTONIAN, VISCOSITY_POWER_LAW, VISCOSITY_CARREAU_YASUDA } ViscosityModel;

/* Newtonian:       mu = scale
 * Power law:       mu = scale r^(index - 1) + yield / r,  where r^2 = rate^2 + cutoff^2
 * Carreau-Yasuda:  mu = infinite + (scale - infinite) (1 + (time rate)^transition)^((index - 1) / transition)
 *
 * A yield stress makes the power law Herschel and Bulkley's, or at index 1 Bingham's. Carreau's law has the transition
 * 2, and Cross's has 1 - index. */
typedef struct {
  ViscosityModel model;
  double scale, index, cutoff, infinite, time, transition, yield;
} ViscosityLaw;

typedef struct {
  double value;
  double slope; /* its derivative by the square of the rate */
} Viscosity;

static inline Viscosity ViscosityAt(const ViscosityLaw *law, double rateSquared)
{
  if (law->model == VISCOSITY_NEWTONIAN) return (Viscosity){law->scale, 0};
  if (law->model == VISCOSITY_POWER_LAW) {
    const double base = rateSquared + law->cutoff * law->cutoff;
    const double viscous = law->scale * pow(base, (law->index - 1) / 2);
    const double plastic = law->yield > 0 ? law->yield / sqrt(base) : 0;
    return (Viscosity){viscous + plastic, (viscous * (law->index - 1) - plastic) / (2 * base)};
  }
  /* At rest the slope may be infinite, but it is always multiplied by two rates of strain. */
  const double power = pow(law->time * law->time * rateSquared, law->transition / 2);
  const double thinning = (law->scale - law->infinite) * pow(1 + power, (law->index - 1) / law->transition);
  const double slope = rateSquared > 1e-200 ? thinning * (law->index - 1) * power / (2 * (1 + power) * rateSquared) : 0;
  return (Viscosity){law->infinite + thinning, slope};
}

/* The part of the viscosity that is proportional to `scale`. */
static inline Viscosity ViscosityScaledPart(ViscosityLaw law, double rateSquared)
{
  law.infinite = 0;
  law.yield = 0;
  return ViscosityAt(&law, rateSquared);
}

/* The same fluid with rates measured in `rate` and viscosities in `viscosity`. */
ViscosityLaw ViscosityRescale(ViscosityLaw law, double rate, double viscosity);

/* For continuation: a law that is easier to solve for, with the same viscosity at the typical `rate`. It is Newtonian
 * at `thinning` 0, and at `sharpness` 0 it levels off below the typical rate. With both at 1 it is the law itself. */
ViscosityLaw ViscosityEase(ViscosityLaw law, double rate, double thinning, double sharpness);

/* The cutoff to take if the user gave none. */
#define VISCOSITY_CUTOFF 1e-4
double ViscosityDefaultCutoff(const ViscosityLaw *law, double typicalRate);

/* The keys of fluid/settings.h. A solver declares fluid.density and the like itself, and fluid.viscosity too unless it
 * takes the second table. */
extern const Key viscosityKeys[], constantViscosityKeys[];
KeyUnit ViscosityUnit(const Case *settings);
