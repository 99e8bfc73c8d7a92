#include "fluid/fluid.h"

#define VISCOSITY .range = "[1e-30, 1e30]"
#define FOR_EACH_MODE .least = 1, .most = FLUID_MAX_MODES

KeyUnit ViscosityUnit(const Case *settings)
{
  const bool power = KeyWordIndex("power-law|herschel-bulkley", CaseText(settings, "fluid.model")) >= 0;
  if (!power || !CaseHas(settings, "fluid.index")) return (KeyUnit){"Pa s"};
  return (KeyUnit){"Pa s^n", CaseReal(settings, "fluid.index")};
}

const Key viscosityKeys[] = {
    {"fluid.model", KEY_CHOICE, "", "newtonian", "The fluid's law; those from oldroyd-b on are elastic",
     .words = "newtonian|power-law|carreau-yasuda|carreau|cross|bingham|herschel-bulkley|"
              "oldroyd-b|ucm|giesekus|ptt-linear|ptt-exponential|fene-p"},
    {"fluid.index", KEY_REAL, "", NULL,
     "Power-law index n, also of herschel-bulkley, carreau and cross fluids; below 1 the fluid thins with shear",
     .range = "(0, 4]"},
    {"fluid.yield_stress", KEY_REAL, "Pa", NULL, "For bingham and herschel-bulkley: the shear stress at which it flows",
     .range = "[0, 1e30]"},
    {"fluid.cutoff_rate", KEY_REAL, "1/s", NULL,
     "Shear rate below which a power law or yield stress levels off; by default 1e-4 of the flow's typical rate, and "
     "1e-3 with a yield stress",
     .range = "(0, inf)"},
    {"fluid.time_constant", KEY_REAL, "s", NULL,
     "For carreau-yasuda, carreau and cross: the inverse of the rate at which thinning sets in", .range = "[0, inf)"},
    {"fluid.infinite_viscosity", KEY_REAL, "Pa s", "0", "For the same three: the viscosity at infinite shear rate",
     .range = "[0, inf)"},
    {"fluid.transition", KEY_REAL, "", "2", "For carreau-yasuda: Yasuda's exponent a; 2 gives Carreau's law",
     .range = "[0.1, 20]"},
    {"fluid.relaxation_time", KEY_REAL, "s", NULL, "Of an elastic fluid with one mode", .range = "[0, 1e30]"},
    {"fluid.solvent_share", KEY_REAL, "", NULL,
     "With relaxation_time: the Newtonian share of the viscosity; none if left out, but oldroyd-b needs it",
     .range = "[0, 1]"},
    {"fluid.solvent_viscosity", KEY_REAL, "Pa s", NULL, "The Newtonian part of an elastic fluid, in place of its share",
     .range = "[0, 1e30]"},
    {"fluid.mobility", KEY_REAL, "", NULL, "For giesekus: alpha, of every mode", .range = "[0, 1)"},
    {"fluid.extensibility", KEY_REAL, "", NULL, "For the ptt fluids epsilon, and for fene-p L^2; of every mode",
     .range = "[0, 1e12]"},
    {"fluid.modes.viscosity", KEY_REAL, "Pa s", NULL,
     "Of each mode, in place of fluid.viscosity; it is the mode's modulus times its relaxation time", VISCOSITY,
     FOR_EACH_MODE},
    {"fluid.modes.relaxation_time", KEY_REAL, "s", NULL, "Of each mode", .range = "[0, 1e30]", FOR_EACH_MODE},
    {"fluid.modes.mobility", KEY_REAL, "", NULL, "Of each mode, in place of fluid.mobility", .range = "[0, 1)",
     FOR_EACH_MODE},
    {"fluid.modes.extensibility", KEY_REAL, "", NULL, "Of each mode, in place of fluid.extensibility",
     .range = "[0, 1e12]", FOR_EACH_MODE},
    {"fluid.spectrum.table", KEY_PATH, "", NULL,
     "In place of the modes: a table of frequency, G' and G'', to which they and the solvent are fitted"},
    {"fluid.spectrum.modes", KEY_INT, "", NULL, "The most modes to fit; by default one for each decade and one more",
     .range = "[1, 8]"},
    {NULL},
};

const Key constantViscosityKeys[] = {
    {"fluid.viscosity", KEY_REAL, "Pa s", NULL,
     "Dynamic viscosity, or the whole viscosity at rest; for bingham the plastic viscosity; for power-law and "
     "herschel-bulkley the consistency, in Pa s^n",
     .range = "(0, inf)", .needed = "unless fluid.modes or fluid.spectrum is given, or die swell is without units",
     .unitIn = ViscosityUnit},
    {NULL},
};
