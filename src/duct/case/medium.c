#include "duct/case/medium.h"

static PetscErrorCode RefuseBoth(const Case *input, const char *key, const char *other)
{
  InputCheck(!CaseHas(input, key) || !CaseHas(input, other), "%s: takes the place of %s; give one of them",
             CaseWhere(input, key), other);
  return PETSC_SUCCESS;
}

static Formula *Given(const Case *input, const char *key)
{
  return CaseHas(input, key) ? CaseFormula(input, key) : NULL;
}

PetscErrorCode DuctGasRead(const Case *input, Gas *gas)
{
  const double heaviest = 1; /* kg/mol: more than any gas, and less than any in g/mol */
  PetscCall(RefuseBoth(input, "gas.molar_mass", "gas.constant"));
  PetscCall(RefuseBoth(input, "gas.name", "gas.constant"));
  PetscCall(RefuseBoth(input, "gas.name", "gas.molar_mass"));
  PetscCall(RefuseBoth(input, "gas.heat_capacity", "gas.gamma"));
  const char *name = CaseHas(input, "gas.name") ? CaseText(input, "gas.name") : NULL;
  gas->species = name ? SpeciesFind(name) : NULL;
  InputCheck(!name || gas->species,
             "%s: '%.60s' is not one of " SPECIES_NAMES "; for another gas give gas.molar_mass, and "
             "gas.gamma or gas.heat_capacity",
             CaseWhere(input, "gas.name"), name);

  const double molarMass = gas->species ? gas->species->molarMass : CaseReal(input, "gas.molar_mass");
  InputCheck(!(molarMass >= heaviest), "%s: is in kg/mol, so %g is far too much; write %g g/mol",
             CaseWhere(input, "gas.molar_mass"), molarMass, molarMass);
  gas->constant = isnan(molarMass) ? CaseReal(input, "gas.constant") : MOLAR_GAS_CONSTANT / molarMass;
  gas->heatCapacity = Given(input, "gas.heat_capacity");
  gas->viscosity = Given(input, "gas.viscosity");
  const bool varies = gas->heatCapacity || (gas->species && !CaseHas(input, "gas.gamma"));
  gas->gamma = varies ? NAN : CaseReal(input, "gas.gamma");
  return PETSC_SUCCESS;
}

PetscErrorCode DuctGasTabulate(const Case *input, double temperature, Gas *gas)
{
  PetscCall(FormulaValue(gas->viscosity, NULL, temperature, &(double){0}));
  return isnan(gas->gamma) ? GasTabulate(gas, temperature, CaseWhere(input, "gas.heat_capacity")) : PETSC_SUCCESS;
}

static PetscErrorCode ReadFormula(const Case *input, const char *key, Formula **formula)
{
  *formula = Given(input, key);
  InputCheck(!FormulaUses(*formula, "yz"), "%s: can depend on x only", CaseWhere(input, key));
  return PETSC_SUCCESS;
}

PetscErrorCode DuctLossesRead(const Case *input, const DuctContour *contour, DuctLosses *losses)
{
  PetscCall(RefuseBoth(input, "wall.roughness", "wall.friction"));
  PetscCall(ReadFormula(input, "wall.friction", &losses->friction));
  PetscCall(ReadFormula(input, "wall.roughness", &losses->roughness));
  PetscCall(ReadFormula(input, "wall.temperature", &losses->wallTemperature));
  PetscCall(ReadFormula(input, "heat", &losses->heat));
  PetscCall(ReadFormula(input, "injection.rate", &losses->injection));
  PetscCall(ReadFormula(input, "injection.temperature", &losses->injectionTemperature));
  PetscCall(ReadFormula(input, "duct.hydraulic_diameter", &losses->diameter));
  InputCheck(!losses->wallTemperature || losses->friction || losses->roughness,
             "%s: the wall's heat follows from its friction, so give wall.friction or wall.roughness too",
             CaseWhere(input, "wall.temperature"));
  InputCheck(!losses->injectionTemperature || losses->injection, "%s: needs injection.rate",
             CaseWhere(input, "injection.temperature"));
  return DuctLossesSurvey(losses, contour);
}
