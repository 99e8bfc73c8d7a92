/* What a rheometer would measure: steady shear, steady uniaxial extension, and small oscillations. */
#pragma once

#include "fluid/fluid.h"

/* One mode in steady shear along x, at W = time du/dy. */
typedef struct {
  double excess[TENSOR_SIZE]; /* c - I */
  Viscosity share;            /* of the mode's viscosity at rest, with its slope by W^2 */
} ModeShear;
ModeShear RheometryModeShear(ElasticModel model, double parameter, double weissenberg);

/* The shear stress over the rate, of modes and solvent together. */
Viscosity RheometryViscosity(const Fluid *fluid, double rateSquared);
/* The same without the solvent. */
double RheometryModeViscosity(const Fluid *fluid, double rate);
/* N1 = T_xx - T_yy and N2 = T_yy - T_zz. */
void RheometryNormalStresses(const Fluid *fluid, double rate, double differences[2]);
/* The tensile stress over the rate of uniaxial extension; infinite if there is no steady value. */
double RheometryExtension(const Fluid *fluid, double rate);
/* G' and G'' at an angular frequency. */
void RheometryModuli(const Fluid *fluid, double frequency, double moduli[2]);
/* The least rate, up to `most`, from which the shear stress falls as the rate rises; infinite if there is none. */
double RheometryFallingRate(const Fluid *fluid, double most);
