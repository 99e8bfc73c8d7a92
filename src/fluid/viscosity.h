/* Generalised Newtonian fluids: the viscosity as a function of the shear rate, sqrt(2 D:D). */
#pragma once

#include "case/case.h"

typedef enum { VISCOSITY_NEWTONIAN, VISCOSITY_POWER_LAW, VISCOSITY_CARREAU_YASUDA } ViscosityModel;

/* Newtonian:       mu = scale
 * Power law:       mu = scale (rate^2 + cutoff^2)^((index - 1) / 2)
 * Carreau-Yasuda:  mu = infinite + (scale - infinite) (1 + (time rate)^transition)^((index - 1) / transition) */
typedef struct {
  ViscosityModel model;
  double scale, index, cutoff, infinite, time, transition;
} ViscosityLaw;

typedef struct {
  double value;
  double slope; /* its derivative by the square of the rate */
} Viscosity;

static inline Viscosity ViscosityAt(const ViscosityLaw *law, double rateSquared)
{
  if (law->model == VISCOSITY_NEWTONIAN) return (Viscosity){law->scale, 0};
  if (law->model == VISCOSITY_POWER_LAW) {
    const double base = rateSquared + law->cutoff * law->cutoff, value = law->scale * pow(base, (law->index - 1) / 2);
    return (Viscosity){value, value * (law->index - 1) / (2 * base)};
  }
  /* At rest the slope may be infinite, but it is always multiplied by two rates of strain. */
  const double power = pow(law->time * law->time * rateSquared, law->transition / 2);
  const double thinning = (law->scale - law->infinite) * pow(1 + power, (law->index - 1) / law->transition);
  const double slope = rateSquared > 1e-200 ? thinning * (law->index - 1) * power / (2 * (1 + power) * rateSquared) : 0;
  return (Viscosity){law->infinite + thinning, slope};
}

/* The same fluid with rates measured in `rate` and viscosities in `viscosity`. */
ViscosityLaw ViscosityRescale(ViscosityLaw law, double rate, double viscosity);

/* fluid.model, .viscosity, .index, .cutoff_rate, .infinite_viscosity, .time_constant and .transition.
 * The solver declares fluid.density and the like itself. */
extern const Key viscosityKeys[];

/* Refuses a key that the model needs and lacks, or has and cannot use. Without fluid.viscosity the scale is NaN, and
 * without fluid.cutoff_rate so is the cutoff: the solver then sets VISCOSITY_CUTOFF times its typical rate. */
PetscErrorCode ViscosityRead(const Case *settings, ViscosityLaw *law);
#define VISCOSITY_CUTOFF 1e-4
