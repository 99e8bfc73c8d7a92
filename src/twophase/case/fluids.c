#include "twophase/case/fluids.h"

/* docs/twophase.md gives the source of each. */
static const struct {
  double gamma, pinf;
} library[] = {{1.4, 0},   {1.4, 0},   {5. / 3, 0}, {5. / 3, 0},     {1.648, 0},
               {1.249, 0}, {4.4, 6e8}, {2.35, 1e9}, {6.12, 343.44e6}};

static PetscErrorCode ReadFluid(const Case *settings, const char *name, double *gamma, double *pinf)
{
  int entry = CaseChoice(settings, "fluids.*.library", name);
  *gamma = CaseReal(settings, "fluids.*.gamma", name);
  *pinf = CaseReal(settings, "fluids.*.pinf", name);
  if (entry < 0 && isnan(*gamma)) {
    char known[256];
    entry = KeyWordIndex(FLUID_LIBRARY, name);
    KeyWordsSpell(FLUID_LIBRARY, known, sizeof known);
    InputCheck(entry >= 0, "%s: is missing; give it, or name a fluid of the library: %s",
               CaseWhere(settings, "fluids.*.gamma", name), known);
  }
  if (entry >= 0 && isnan(*gamma)) *gamma = library[entry].gamma;
  if (isnan(*pinf)) *pinf = entry >= 0 ? library[entry].pinf : 0;
  return PETSC_SUCCESS;
}

PetscErrorCode FluidsRead(const Case *settings, Fluids *fluids)
{
  double gamma[2], pinf[2];
  const int count = CaseCountNames(settings, "fluids.*");
  InputCheck(count == 1 || count == 2, "%s: has %d fluids; give one or two", CaseWhere(settings, "fluids"), count);
  for (int k = 0; k < 2; k++) {
    fluids->names[k] = CaseName(settings, k % count, "fluids.*");
    PetscCall(ReadFluid(settings, fluids->names[k], &gamma[k], &pinf[k]));
  }
  /* A full ordering, so that the order in the file changes no bit of the result. */
  const int swap = pinf[0] != pinf[1]     ? pinf[0] > pinf[1]
                   : gamma[0] != gamma[1] ? gamma[0] > gamma[1]
                                          : strcasecmp(fluids->names[0], fluids->names[1]) > 0;
  fluids->count = count;
  fluids->phase[0] = swap;
  fluids->phase[1] = !swap;
  fluids->mix = MixtureOf((double[]){gamma[swap], gamma[!swap]}, (double[]){pinf[swap], pinf[!swap]});
  return PETSC_SUCCESS;
}

int FluidsFind(const Fluids *fluids, const char *name)
{
  for (int k = 0; k < fluids->count; k++)
    if (strcasecmp(fluids->names[k], name) == 0) return fluids->phase[k];
  return -1;
}
