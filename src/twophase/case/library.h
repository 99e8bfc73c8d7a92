/* Fluids by name, in SI units. docs/twophase.md gives the source of each. */
#pragma once

#include "twophase/model/mixture.h"

#define FLUID_LIBRARY                                                                                                  \
  "air|nitrogen|helium|argon|helium-air|r22|water|water-2.35|water-6.12|water-nasg|vapour|water-saurel|vapour-saurel|" \
  "water-mie-gruneisen|copper|tnt"

/* In the order of those words. No entry has a viscosity or a conductivity: a case that wants diffusion asks for it. */
extern const Fluid fluidLibrary[];
