#include "twophase/case/interfaces.h"

#include "twophase/model/saturation.h"

PetscErrorCode SurfaceTensionRead(const Case *settings, const Fluids *fluids, SurfaceTension *tension)
{
  double coefficients[MAX_PHASES][MAX_PHASES] = {{0}};
  const char *given[MAX_PHASES][MAX_PHASES] = {{NULL}};
  const char *name;
  for (int i = 0; (name = CaseName(settings, i, "surface_tension.*")); i++) {
    const CaseList between = CaseItems(settings, "surface_tension.*.between", name);
    const char *where = CaseWhere(settings, "surface_tension.*.between", name);
    int phases[2];
    for (int k = 0; k < 2; k++) PetscCall(FluidsFind(fluids, between.texts[k], where, &phases[k]));
    const int low = PetscMin(phases[0], phases[1]);
    const int high = PetscMax(phases[0], phases[1]);
    InputCheck(low != high, "%s: needs two different fluids", where);
    InputCheck(!given[low][high], "%s: surface_tension.%s is between the same fluids", where, given[low][high]);
    given[low][high] = name;
    coefficients[low][high] = CaseReal(settings, "surface_tension.*.coefficient", name);
  }

  *tension = (SurfaceTension){0};
  for (int low = 0; low < MAX_PHASES; low++)
    for (int high = low + 1; high < MAX_PHASES; high++) {
      if (coefficients[low][high] == 0) continue;
      tension->phases[tension->count][0] = low;
      tension->phases[tension->count][1] = high;
      tension->coefficient[tension->count++] = coefficients[low][high];
    }
  return PETSC_SUCCESS;
}

/* The saturation curve is used from this pressure, until the vapour has this share of the liquid's density. For water
 * that is from 143 to about 620 K. */
static const double leastVapourPressure = 1e-6, densestVapour = 0.06;

static bool Saturates(const Fluid *liquid, const Fluid *vapour, double temperature)
{
  const double p = SaturationPressure(liquid, vapour, temperature);
  return p > leastVapourPressure && Enthalpy(vapour, p, temperature) > Enthalpy(liquid, p, temperature) &&
         SpecificVolume(liquid, p, temperature) < densestVapour * SpecificVolume(vapour, p, temperature);
}

/* Finds the first range of temperatures with a saturation curve, and a cheap upper bound on that curve. */
static bool FindCurve(const Fluid *liquid, const Fluid *vapour, PhaseChange *change)
{
  enum { STEPS = 1600 };
  const double ratio = 1.01, lowest = 1e-3, margin = 0.05;
  int first = 0;
  while (first < STEPS && !Saturates(liquid, vapour, lowest * pow(ratio, first))) first++;
  int last = first;
  while (last < STEPS && Saturates(liquid, vapour, lowest * pow(ratio, last + 1))) last++;
  if (last == first) return false;

  change->coldest = lowest * pow(ratio, first);
  change->hottest = lowest * pow(ratio, last);
  change->boundSlope =
      log(SaturationPressure(liquid, vapour, change->hottest) / SaturationPressure(liquid, vapour, change->coldest)) /
      (1 / change->coldest - 1 / change->hottest);
  change->boundLog = -INFINITY;
  for (int k = first; k <= last; k++) {
    const double temperature = lowest * pow(ratio, k);
    change->boundLog = fmax(change->boundLog, margin + log(SaturationPressure(liquid, vapour, temperature)) +
                                                  change->boundSlope / temperature);
  }
  return true;
}

PetscErrorCode PhaseChangeRead(const Case *settings, const Fluids *fluids, PhaseChange *change)
{
  static const char *const keys[2] = {"phase_change.liquid", "phase_change.vapour"};
  static const char advice[] = "for water, take library: water-nasg and library: vapour";
  int *const phases[2] = {&change->liquid, &change->vapour};
  *change = (PhaseChange){.enabled = CaseHas(settings, "phase_change")};
  if (!change->enabled) return PETSC_SUCCESS;
  for (int k = 0; k < 2; k++) {
    const char *name = CaseText(settings, keys[k]);
    InputCheck(name, "%s: is missing", CaseWhere(settings, keys[k]));
    PetscCall(FluidsFind(fluids, name, CaseWhere(settings, keys[k]), phases[k]));
    PetscCall(FluidsNeedHeatCapacity(fluids, *phases[k], CaseWhere(settings, keys[k])));
  }

  const Fluid *liquid = &fluids->mix.fluid[change->liquid];
  const Fluid *vapour = &fluids->mix.fluid[change->vapour];
  InputCheck((liquid->law == LAW_STIFFENED || liquid->law == LAW_NASG) && liquid->pinf > 0,
             "%s: must be a stiffened or NASG fluid with pinf above 0; %s", CaseWhere(settings, keys[0]), advice);
  InputCheck((vapour->law == LAW_STIFFENED || vapour->law == LAW_NASG) && vapour->pinf == 0 && vapour->covolume == 0,
             "%s: must be an ideal gas; %s", CaseWhere(settings, keys[1]), advice);
  for (int k = 0; k < 2; k++)
    InputCheck(fluids->mix.fluid[*phases[k]].referenceEnergy != 0 ||
                   CaseHas(settings, "fluids.*.reference_energy", fluids->phaseNames[*phases[k]]),
               "%s: %s has no reference_energy, which fixes the latent heat; %s", CaseWhere(settings, keys[k]),
               fluids->phaseNames[*phases[k]], advice);
  InputCheck(
      FindCurve(liquid, vapour, change),
      "%s: these two fluids are in equilibrium at no temperature; check their reference_energy and reference_entropy",
      CaseWhere(settings, "phase_change"));
  return PETSC_SUCCESS;
}
