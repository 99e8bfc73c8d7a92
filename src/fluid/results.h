/* What a run tells of its fluid, in either solver. The fluid is in the user's units. All functions are collective. */
#pragma once

#include "fluid/spectrum.h"
#include "run/run.h"

/* For a solver's table of results. */
#define FLUID_RESULTS                                                                                                  \
  {"spectrum.misfit", "", "Of fitted modes: the root mean square of the relative errors in G' and G''"},               \
      {"spectrum.solvent_viscosity", "Pa s", "The Newtonian part of the fit"},                                         \
      {"spectrum.viscosity", "Pa s", "Of each fitted mode"}, {"spectrum.relaxation_time", "s", "Of each fitted mode"}, \
  {                                                                                                                    \
    "rheometry.csv", NULL,                                                                                             \
        "Over the flow's rates: shear viscosity, N1, N2 and extensional viscosity; see the page on fluids"             \
  }

/* `rate` is the flow's highest typical shear rate, such as that at a wall. */
typedef struct {
  const Fluid *fluid;
  const Spectrum *spectrum;
  double rate;
} FluidView;

/* Whether there is a rheometry.csv to write. */
bool FluidHasRheometry(const Fluid *fluid);
/* The fit of a spectrum, with its warnings. */
PetscErrorCode FluidSummarise(Run *run, const FluidView *view);
PetscErrorCode FluidWrite(Run *run, const FluidView *view);
PetscErrorCode FluidDraw(const Run *run, const FluidView *view, Report *report);
