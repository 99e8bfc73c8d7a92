#include "fluid/settings.h"

/* The words of fluid.model, as bits. */
enum {
  NEWTONIAN = 1 << 0,
  POWER_LAW = 1 << 1,
  CARREAU_YASUDA = 1 << 2,
  CARREAU = 1 << 3,
  CROSS = 1 << 4,
  BINGHAM = 1 << 5,
  HERSCHEL_BULKLEY = 1 << 6,
  OLDROYD_B = 1 << 7,
  UCM = 1 << 8,
  GIESEKUS = 1 << 9,
  PTT_LINEAR = 1 << 10,
  PTT_EXPONENTIAL = 1 << 11,
  FENE_P = 1 << 12,

  YIELDING = BINGHAM | HERSCHEL_BULKLEY,
  PLATEAU = CARREAU_YASUDA | CARREAU | CROSS,
  EXTENSIBLE = PTT_LINEAR | PTT_EXPONENTIAL | FENE_P,
  ELASTIC = OLDROYD_B | UCM | GIESEKUS | EXTENSIBLE,
};

static const struct {
  const char *key;
  int models; /* that have it */
  bool needed;
} parameters[] = {{"fluid.index", POWER_LAW | HERSCHEL_BULKLEY | PLATEAU, true},
                  {"fluid.yield_stress", YIELDING, true},
                  {"fluid.cutoff_rate", POWER_LAW | YIELDING},
                  {"fluid.time_constant", PLATEAU, true},
                  {"fluid.infinite_viscosity", PLATEAU},
                  {"fluid.transition", CARREAU_YASUDA},
                  {"fluid.relaxation_time", ELASTIC},
                  {"fluid.solvent_share", ELASTIC & ~UCM},
                  {"fluid.solvent_viscosity", ELASTIC & ~UCM},
                  {"fluid.mobility", GIESEKUS},
                  {"fluid.modes.mobility", GIESEKUS},
                  {"fluid.extensibility", EXTENSIBLE},
                  {"fluid.modes.extensibility", EXTENSIBLE},
                  {"fluid.modes", ELASTIC},
                  {"fluid.spectrum", ELASTIC & ~UCM}};

static int ModelOf(const Case *settings)
{
  return 1 << CaseChoice(settings, "fluid.model");
}

static PetscErrorCode Need(const Case *settings, const char *key)
{
  InputCheck(CaseHas(settings, key), "%s: a %s fluid needs %s", CaseWhere(settings, "fluid.model"),
             CaseText(settings, "fluid.model"), key);
  return PETSC_SUCCESS;
}

static PetscErrorCode Exclude(const Case *settings, const char *key, const char *other)
{
  InputCheck(!CaseHas(settings, key) || !CaseHas(settings, other), "%s: %s takes its place; give only one",
             CaseWhere(settings, key), other);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckParameters(const Case *settings)
{
  for (size_t k = 0; k < sizeof parameters / sizeof parameters[0]; k++) {
    const char *key = parameters[k].key;
    const bool used = parameters[k].models & ModelOf(settings);
    InputCheck(used || !CaseHas(settings, key), "%s: a %s fluid has no such parameter; set fluid.model",
               CaseWhere(settings, key), CaseText(settings, "fluid.model"));
    if (used && parameters[k].needed) PetscCall(Need(settings, key));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadLaw(const Case *settings, double viscosity, ViscosityLaw *law)
{
  const int model = ModelOf(settings);
  *law = (ViscosityLaw){VISCOSITY_NEWTONIAN, viscosity, .index = 1};
  if (CaseHas(settings, "fluid.index")) law->index = CaseReal(settings, "fluid.index");
  if (model & YIELDING) law->yield = CaseReal(settings, "fluid.yield_stress");
  if (model & (POWER_LAW | YIELDING)) {
    law->model = VISCOSITY_POWER_LAW;
    law->cutoff = CaseReal(settings, "fluid.cutoff_rate");
  }
  if (!(model & PLATEAU)) return PETSC_SUCCESS;

  law->model = VISCOSITY_CARREAU_YASUDA;
  law->time = CaseReal(settings, "fluid.time_constant");
  law->infinite = CaseReal(settings, "fluid.infinite_viscosity");
  law->transition = model == CROSS ? 1 - law->index : CaseReal(settings, "fluid.transition");
  InputCheck(law->transition > 0, "%s: a cross fluid thins, so it must be below 1; the law's exponent is 1 - index",
             CaseWhere(settings, "fluid.index"));
  InputCheck(!isgreater(law->infinite, viscosity), "%s: it must not exceed the viscosity at rest, %.10g",
             CaseWhere(settings, "fluid.infinite_viscosity"), viscosity);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadOneMode(const Case *settings, double total, Fluid *fluid)
{
  const bool absolute = CaseHas(settings, "fluid.solvent_viscosity");
  PetscCall(Exclude(settings, "fluid.solvent_share", "fluid.solvent_viscosity"));
  InputCheck(absolute || CaseHas(settings, "fluid.solvent_share") || ModelOf(settings) != OLDROYD_B,
             "%s: an oldroyd-b fluid needs fluid.solvent_share; with none it is ucm",
             CaseWhere(settings, "fluid.model"));
  fluid->law.scale = 0;
  if (absolute) fluid->law.scale = CaseReal(settings, "fluid.solvent_viscosity");
  if (CaseHas(settings, "fluid.solvent_share")) fluid->law.scale = total * CaseReal(settings, "fluid.solvent_share");
  InputCheck(fluid->law.scale <= total, "%s: it is part of the viscosity at rest, %.10g, and cannot exceed that",
             CaseWhere(settings, "fluid.solvent_viscosity"), total);
  fluid->modeCount = 1;
  fluid->modes[0] = (ElasticMode){total - fluid->law.scale, CaseReal(settings, "fluid.relaxation_time")};
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadList(const Case *settings, const char *key, int count, const double **values)
{
  PetscCall(Need(settings, key));
  const CaseList list = CaseItems(settings, key);
  InputCheck(list.count == count, "%s: it has %d numbers for %d modes", CaseWhere(settings, key), list.count, count);
  *values = list.reals;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadModes(const Case *settings, Fluid *fluid)
{
  const double *viscosities, *times;
  fluid->modeCount = CaseItems(settings, "fluid.modes.viscosity").count;
  PetscCall(ReadList(settings, "fluid.modes.viscosity", fluid->modeCount, &viscosities));
  PetscCall(ReadList(settings, "fluid.modes.relaxation_time", fluid->modeCount, &times));
  for (int m = 0; m < fluid->modeCount; m++) fluid->modes[m] = (ElasticMode){viscosities[m], times[m]};
  fluid->law.scale = CaseHas(settings, "fluid.solvent_viscosity") ? CaseReal(settings, "fluid.solvent_viscosity") : 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode FitModes(MPI_Comm comm, const Case *settings, Fluid *fluid, Spectrum *spectrum)
{
  PetscCall(Exclude(settings, "fluid.modes", "fluid.spectrum"));
  PetscCall(Exclude(settings, "fluid.solvent_viscosity", "fluid.spectrum"));
  PetscCall(Need(settings, "fluid.spectrum.table"));
  PetscCall(SpectrumRead(comm, CaseText(settings, "fluid.spectrum.table"), spectrum));
  return SpectrumFit(spectrum, (int)CaseInt(settings, "fluid.spectrum.modes"), fluid);
}

/* Mobility or extensibility, for all modes or for each. */
static PetscErrorCode ReadNonlinearity(const Case *settings, Fluid *fluid)
{
  const bool mobile = fluid->model == ELASTIC_GIESEKUS;
  const char *common = mobile ? "fluid.mobility" : "fluid.extensibility";
  const char *each = mobile ? "fluid.modes.mobility" : "fluid.modes.extensibility";
  const double *values = NULL;
  PetscCall(Exclude(settings, common, each));
  PetscCall(CaseHas(settings, each) ? ReadList(settings, each, fluid->modeCount, &values) : Need(settings, common));
  for (int m = 0; m < fluid->modeCount; m++) {
    const double value = values ? values[m] : CaseReal(settings, common);
    InputCheck(fluid->model != ELASTIC_FENE_P || value > 3, "%s: for fene-p it is L^2, which must be above 3",
               CaseWhere(settings, values ? each : common));
    fluid->modes[m].parameter = fluid->model == ELASTIC_FENE_P ? 1 / value : value;
  }
  return PETSC_SUCCESS;
}

/* A mode that relaxes at once is part of the solvent, and one without viscosity is nothing. */
static void DropIdleModes(Fluid *fluid)
{
  const int count = fluid->modeCount;
  fluid->modeCount = 0;
  for (int m = 0; m < count; m++) {
    const ElasticMode mode = fluid->modes[m];
    if (mode.time > 0 && mode.viscosity > 0) fluid->modes[fluid->modeCount++] = mode;
    else fluid->law.scale += mode.viscosity;
  }
}

static PetscErrorCode ReadElastic(MPI_Comm comm, const Case *settings, Fluid *fluid, Spectrum *spectrum)
{
  static const char *const ofOneMode[] = {"fluid.viscosity", "fluid.relaxation_time", "fluid.solvent_share"};
  const int model = ModelOf(settings);
  fluid->model = model == FENE_P            ? ELASTIC_FENE_P
                 : model == PTT_LINEAR      ? ELASTIC_PTT_LINEAR
                 : model == PTT_EXPONENTIAL ? ELASTIC_PTT_EXPONENTIAL
                                            : ELASTIC_GIESEKUS;
  for (size_t k = 0; k < sizeof ofOneMode / sizeof ofOneMode[0]; k++) {
    PetscCall(Exclude(settings, ofOneMode[k], "fluid.modes"));
    PetscCall(Exclude(settings, ofOneMode[k], "fluid.spectrum"));
  }
  InputCheck(!CaseHas(settings, "fluid.viscosity") || !isnan(fluid->law.scale),
             "%s: an elastic fluid does not go with a viscosity that depends on the temperature",
             CaseWhere(settings, "fluid.model"));
  if (CaseHas(settings, "fluid.spectrum")) PetscCall(FitModes(comm, settings, fluid, spectrum));
  else if (CaseHas(settings, "fluid.modes")) PetscCall(ReadModes(settings, fluid));
  else PetscCall(ReadOneMode(settings, fluid->law.scale, fluid));
  if (model & (GIESEKUS | EXTENSIBLE)) PetscCall(ReadNonlinearity(settings, fluid));
  DropIdleModes(fluid);
  return PETSC_SUCCESS;
}

PetscErrorCode FluidRead(MPI_Comm comm, const Case *settings, bool hasUnits, Fluid *fluid, Spectrum *spectrum)
{
  const bool elastic = ModelOf(settings) & ELASTIC;
  const bool listed = CaseHas(settings, "fluid.modes") || CaseHas(settings, "fluid.spectrum");
  *fluid = (Fluid){0};
  *spectrum = (Spectrum){0};
  PetscCall(CheckParameters(settings));
  InputCheck(!elastic || listed || CaseHas(settings, "fluid.relaxation_time"),
             "%s: a %s fluid needs fluid.relaxation_time, fluid.modes or fluid.spectrum",
             CaseWhere(settings, "fluid.model"), CaseText(settings, "fluid.model"));
  if (hasUnits && !listed) PetscCall(Need(settings, "fluid.viscosity"));

  PetscCall(ReadLaw(settings, hasUnits ? CaseReal(settings, "fluid.viscosity") : 1, &fluid->law));
  if (elastic) PetscCall(ReadElastic(comm, settings, fluid, spectrum));
  if (elastic && !hasUnits) *fluid = FluidRescale(*fluid, 1, FluidTotalViscosity(fluid));
  return PETSC_SUCCESS;
}
