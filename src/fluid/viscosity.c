#include "fluid/viscosity.h"

const Key viscosityKeys[] = {
    {"fluid.model", KEY_CHOICE, "", "newtonian", "How the viscosity depends on the shear rate",
     .words = "newtonian|power-law|carreau-yasuda"},
    {"fluid.viscosity", KEY_REAL, "Pa s", NULL,
     "Dynamic viscosity; for power-law the consistency, in Pa s^n; for carreau-yasuda the viscosity at rest",
     .range = "(0, inf)"},
    {"fluid.index", KEY_REAL, "", NULL, "Power-law index n, also of carreau-yasuda; below 1 the fluid thins with shear",
     .range = "(0, 4]"},
    {"fluid.cutoff_rate", KEY_REAL, "1/s", NULL,
     "Shear rate below which the power law levels off; by default 1e-4 of the flow's typical rate",
     .range = "(0, inf)"},
    {"fluid.time_constant", KEY_REAL, "s", NULL,
     "For carreau-yasuda: the inverse of the rate at which thinning sets in", .range = "[0, inf)"},
    {"fluid.infinite_viscosity", KEY_REAL, "Pa s", "0", "For carreau-yasuda: the viscosity at infinite shear rate",
     .range = "[0, inf)"},
    {"fluid.transition", KEY_REAL, "", "2", "For carreau-yasuda: Yasuda's exponent a; 2 gives Carreau's law",
     .range = "[0.1, 20]"},
    {NULL},
};

ViscosityLaw ViscosityRescale(ViscosityLaw law, double rate, double viscosity)
{
  law.scale *= (law.model == VISCOSITY_POWER_LAW ? pow(rate, law.index - 1) : 1) / viscosity;
  law.infinite /= viscosity;
  law.cutoff /= rate;
  law.time *= rate;
  return law;
}

PetscErrorCode ViscosityRead(const Case *settings, ViscosityLaw *law)
{
  enum { POWER = 1 << VISCOSITY_POWER_LAW, CARREAU = 1 << VISCOSITY_CARREAU_YASUDA };
  const struct {
    const char *key;
    double *value;
    int models;
    bool needed;
  } parameters[] = {{"fluid.index", &law->index, POWER | CARREAU, true},
                    {"fluid.cutoff_rate", &law->cutoff, POWER, false},
                    {"fluid.time_constant", &law->time, CARREAU, true},
                    {"fluid.infinite_viscosity", &law->infinite, CARREAU, false},
                    {"fluid.transition", &law->transition, CARREAU, false}};
  const char *model = CaseText(settings, "fluid.model");
  *law = (ViscosityLaw){(ViscosityModel)CaseChoice(settings, "fluid.model"), CaseReal(settings, "fluid.viscosity"), 1};
  for (size_t k = 0; k < sizeof parameters / sizeof parameters[0]; k++) {
    const char *key = parameters[k].key;
    const bool used = parameters[k].models & (1 << law->model), given = CaseHas(settings, key);
    InputCheck(used || !given, "%s: a %s fluid has no such parameter; set fluid.model", CaseWhere(settings, key),
               model);
    InputCheck(!used || given || !parameters[k].needed, "%s: a %s fluid needs %s", CaseWhere(settings, "fluid.model"),
               model, key);
    if (used) *parameters[k].value = CaseReal(settings, key);
  }
  InputCheck(!(law->infinite > law->scale), "%s: it must not exceed fluid.viscosity",
             CaseWhere(settings, "fluid.infinite_viscosity"));
  return PETSC_SUCCESS;
}
