#include "twophase/case/fluids.h"

#include "base/text.h"
#include "twophase/case/library.h"

#define LAW(law) (1U << (law))
enum { GASES = LAW(LAW_STIFFENED) | LAW(LAW_NASG), ALL_LAWS = GASES | LAW(LAW_JWL) | LAW(LAW_MIE_GRUNEISEN) };

static const char *const lawNames[] = {"stiffened", "nasg", "jwl", "mie-gruneisen"};

/* Each number of a fluid: the laws that have it, and those that cannot do without it. */
static const struct {
  const char *key;
  size_t offset;
  unsigned laws, required;
} constants[] = {
    {"fluids.*.gamma", offsetof(Fluid, gamma), GASES, GASES},
    {"fluids.*.pinf", offsetof(Fluid, pinf), GASES},
    {"fluids.*.covolume", offsetof(Fluid, covolume), LAW(LAW_NASG), LAW(LAW_NASG)},
    {"fluids.*.jwl.a", offsetof(Fluid, jwl.amplitude[0]), LAW(LAW_JWL), LAW(LAW_JWL)},
    {"fluids.*.jwl.b", offsetof(Fluid, jwl.amplitude[1]), LAW(LAW_JWL), LAW(LAW_JWL)},
    {"fluids.*.jwl.r1", offsetof(Fluid, jwl.rate[0]), LAW(LAW_JWL), LAW(LAW_JWL)},
    {"fluids.*.jwl.r2", offsetof(Fluid, jwl.rate[1]), LAW(LAW_JWL), LAW(LAW_JWL)},
    {"fluids.*.jwl.omega", offsetof(Fluid, jwl.omega), LAW(LAW_JWL), LAW(LAW_JWL)},
    {"fluids.*.jwl.density", offsetof(Fluid, density), LAW(LAW_JWL), LAW(LAW_JWL)},
    {"fluids.*.hugoniot.density", offsetof(Fluid, density), LAW(LAW_MIE_GRUNEISEN), LAW(LAW_MIE_GRUNEISEN)},
    {"fluids.*.hugoniot.sound_speed", offsetof(Fluid, hugoniot.soundSpeed), LAW(LAW_MIE_GRUNEISEN),
     LAW(LAW_MIE_GRUNEISEN)},
    {"fluids.*.hugoniot.slope", offsetof(Fluid, hugoniot.slope), LAW(LAW_MIE_GRUNEISEN), LAW(LAW_MIE_GRUNEISEN)},
    {"fluids.*.hugoniot.gruneisen", offsetof(Fluid, hugoniot.gruneisen), LAW(LAW_MIE_GRUNEISEN),
     LAW(LAW_MIE_GRUNEISEN)},
    {"fluids.*.heat_capacity", offsetof(Fluid, heatCapacity), ALL_LAWS},
    {"fluids.*.reference_energy", offsetof(Fluid, referenceEnergy), ALL_LAWS},
    {"fluids.*.reference_entropy", offsetof(Fluid, referenceEntropy), ALL_LAWS},
    {"fluids.*.viscosity", offsetof(Fluid, viscosity), ALL_LAWS},
    {"fluids.*.conductivity", offsetof(Fluid, conductivity), ALL_LAWS},
};
enum { CONSTANTS = sizeof constants / sizeof *constants, LAW_CONSTANTS = 13 /* the first ones fix the pressure */ };

/* Means of 1 / mu and 1 / lambda need every fluid to have some. One without gets this share of the least that is given.
 */
static const double traceOfDiffusion = 1e-4;

/* The entry that the fluid names; or that of its own name, if it states no law of its own; or -1. */
static int LibraryEntry(const Case *settings, const char *name)
{
  const int named = CaseChoice(settings, "fluids.*.library", name);
  const int law = CaseChoice(settings, "fluids.*.eos", name);
  if (named >= 0) return named;
  if (CaseHas(settings, "fluids.*.gamma", name)) return -1;
  const int entry = KeyWordIndex(FLUID_LIBRARY, name);
  if (entry < 0 || (law >= 0 && law != (int)fluidLibrary[entry].law)) return -1;
  if (CaseHas(settings, "fluids.*.jwl", name) && fluidLibrary[entry].law != LAW_JWL) return -1;
  return CaseHas(settings, "fluids.*.hugoniot", name) && fluidLibrary[entry].law != LAW_MIE_GRUNEISEN ? -1 : entry;
}

static Law ImpliedLaw(const Case *settings, const char *name)
{
  if (CaseHas(settings, "fluids.*.jwl", name)) return LAW_JWL;
  if (CaseHas(settings, "fluids.*.hugoniot", name)) return LAW_MIE_GRUNEISEN;
  return CaseHas(settings, "fluids.*.covolume", name) ? LAW_NASG : LAW_STIFFENED;
}

/* The stiffened gas that stands in for an absent phase, and the densities within which a trace of it is evaluated. */
static void Complete(Fluid *fluid)
{
  const double closestToPole = 0.9, leastRoom = 0.02, mostCompression = 0.9;
  const Hugoniot *hugoniot = &fluid->hugoniot;
  fluid->mostDensity = fluid->covolume > 0 ? (1 - leastRoom) / fluid->covolume : INFINITY;
  if (fluid->law == LAW_JWL) {
    fluid->gamma = 1 + fluid->jwl.omega;
    fluid->leastDensity = 0.02 * fluid->density;
    fluid->mostDensity = 2.5 * fluid->density;
  } else if (fluid->law == LAW_MIE_GRUNEISEN) {
    fluid->gamma = 1 + hugoniot->gruneisen;
    fluid->pinf = fluid->density * hugoniot->soundSpeed * hugoniot->soundSpeed / fluid->gamma;
    fluid->leastDensity = 0.2 * fluid->density;
    fluid->mostDensity = fluid->density / (1 - fmin(closestToPole / hugoniot->slope, mostCompression));
  }
  fluid->a = 1 / (fluid->gamma - 1);
  fluid->b = fluid->gamma * fluid->pinf / (fluid->gamma - 1);
}

static PetscErrorCode ReadFluid(const Case *settings, const char *name, Fluid *fluid)
{
  const int entry = LibraryEntry(settings, name);
  const int law = CaseChoice(settings, "fluids.*.eos", name);
  char known[256];
  KeyWordsSpell(FLUID_LIBRARY, known, sizeof known);
  *fluid = entry >= 0 ? fluidLibrary[entry] : (Fluid){.law = law >= 0 ? (Law)law : ImpliedLaw(settings, name)};
  InputCheck(law < 0 || law == (int)fluid->law, "%s: the library's fluid follows %s",
             CaseWhere(settings, "fluids.*.eos", name), lawNames[fluid->law]);

  for (int c = 0; c < CONSTANTS; c++) {
    const char *key = constants[c].key;
    const double value = CaseReal(settings, key, name);
    InputCheck(!isnan(value) || entry >= 0 || !(constants[c].required & LAW(fluid->law)),
               "%s: is missing; give it, or name a fluid of the library: %s", CaseWhere(settings, key, name), known);
    if (isnan(value)) continue;
    InputCheck(constants[c].laws & LAW(fluid->law), "%s: has no meaning for eos: %s", CaseWhere(settings, key, name),
               lawNames[fluid->law]);
    memcpy((char *)fluid + constants[c].offset, &value, sizeof value);
  }
  Complete(fluid);
  return PETSC_SUCCESS;
}

/* A full ordering, so that the order in the file changes no bit of the result. */
static bool Softer(const Fluid *one, const char *name, const Fluid *other, const char *otherName)
{
  if (one->pinf != other->pinf) return one->pinf < other->pinf;
  return one->gamma != other->gamma ? one->gamma < other->gamma : strcasecmp(name, otherName) < 0;
}

/* Returns whether any fluid has a value. */
static bool FillDiffusion(double *const values[MAX_PHASES])
{
  double least = INFINITY;
  for (int k = 0; k < MAX_PHASES; k++)
    if (*values[k] > 0) least = fmin(least, *values[k]);
  for (int k = 0; k < MAX_PHASES && isfinite(least); k++)
    if (*values[k] == 0) *values[k] = traceOfDiffusion * least;
  return isfinite(least);
}

static void Summarise(int count, Mixture *mix)
{
  const double roundOff = 1e-15;
  double *viscosities[MAX_PHASES], *conductivities[MAX_PHASES];
  mix->phases = PetscMax(count, 2);
  mix->stiffened = true;
  mix->floor = roundOff * fmax(mix->fluid[count - 1].gamma * mix->fluid[count - 1].pinf, 1);
  for (int k = 0; k < MAX_PHASES; k++) {
    Fluid *fluid = &mix->fluid[k];
    if (k >= count) *fluid = mix->fluid[count - 1];
    mix->stiffened &= fluid->law == LAW_STIFFENED;
    mix->condensed |= fluid->law == LAW_JWL || fluid->law == LAW_MIE_GRUNEISEN;
    viscosities[k] = &fluid->viscosity;
    conductivities[k] = &fluid->conductivity;
  }
  mix->viscous = FillDiffusion(viscosities);
  mix->conducts = FillDiffusion(conductivities);
}

PetscErrorCode FluidsRead(const Case *settings, Fluids *fluids)
{
  Fluid given[MAX_PHASES];
  const int count = CaseCountNames(settings, "fluids.*");
  InputCheck(count >= 1 && count <= MAX_PHASES, "%s: has %d fluids; give one to four", CaseWhere(settings, "fluids"),
             count);
  *fluids = (Fluids){.count = count};
  for (int k = 0; k < count; k++) {
    fluids->names[k] = CaseName(settings, k, "fluids.*");
    PetscCall(ReadFluid(settings, fluids->names[k], &given[k]));
  }

  for (int k = 0; k < count; k++) {
    for (int j = 0; j < count; j++)
      fluids->phase[k] += Softer(&given[j], fluids->names[j], &given[k], fluids->names[k]);
    fluids->mix.fluid[fluids->phase[k]] = given[k];
    fluids->phaseNames[fluids->phase[k]] = fluids->names[k];
  }
  Summarise(count, &fluids->mix);

  for (int k = 0; k < count; k++)
    for (int phase = 0; phase < count && given[k].conductivity > 0; phase++)
      PetscCall(FluidsNeedHeatCapacity(fluids, phase, CaseWhere(settings, "fluids.*.conductivity", fluids->names[k])));
  return PETSC_SUCCESS;
}

PetscErrorCode FluidsFind(const Fluids *fluids, const char *name, const char *where, int *phase)
{
  char known[FLUID_TEXT_SIZE] = "";
  for (*phase = 0; *phase < fluids->count; ++*phase)
    if (strcasecmp(fluids->phaseNames[*phase], name) == 0) return PETSC_SUCCESS;
  for (int k = 0; k < fluids->count; k++) {
    const char *joint = k == 0 ? "" : k + 1 < fluids->count ? ", " : " and ";
    snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", joint, fluids->names[k]);
  }
  InputCheck(false, "%s: there is no such fluid as %s; the case has %s", where, name, known);
}

PetscErrorCode FluidsNeedHeatCapacity(const Fluids *fluids, int phase, const char *where)
{
  InputCheck(fluids->mix.fluid[phase].heatCapacity > 0, "%s: needs a temperature, and so fluids.%s.heat_capacity",
             where, fluids->phaseNames[phase]);
  return PETSC_SUCCESS;
}

const char *FluidDescribe(const Fluids *fluids, int phase, char text[FLUID_TEXT_SIZE])
{
  const Fluid *fluid = &fluids->mix.fluid[phase];
  const char *joint = " with ";
  snprintf(text, FLUID_TEXT_SIZE, "%s", fluids->phaseNames[phase]);
  for (int c = 0; c < LAW_CONSTANTS; c++) {
    char number[NUMBER_SIZE];
    double value;
    if (!(constants[c].laws & LAW(fluid->law))) continue;
    memcpy(&value, (const char *)fluid + constants[c].offset, sizeof value);
    snprintf(text + strlen(text), FLUID_TEXT_SIZE - strlen(text), "%s%s %s", joint,
             constants[c].key + strlen("fluids.*."), TextNumber(value, number));
    joint = ", ";
  }
  return text;
}
