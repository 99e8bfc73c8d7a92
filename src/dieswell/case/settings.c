#include "dieswell/case/settings.h"

static double RealOr(const Case *input, const char *key, double fallback)
{
  return CaseHas(input, key) ? CaseReal(input, key) : fallback;
}

static PetscErrorCode ReadNumbers(const Case *input, SwellSettings *settings)
{
  static const char *const physical[] = {"gravity",         "fluid.density", "fluid.surface_tension",
                                         "fluid.viscosity", "die.size",      "extrudate.size"};
  for (size_t k = 0; k < sizeof physical / sizeof physical[0]; k++)
    InputCheck(!CaseHas(input, physical[k]),
               "%s: belongs to a case in physical units, which needs flow_rate; without units give reynolds, capillary "
               "and stokes",
               CaseWhere(input, physical[k]));
  settings->reynolds = RealOr(input, "reynolds", 0);
  settings->stokes = RealOr(input, "stokes", 0);
  settings->capillary = RealOr(input, "capillary", INFINITY);
  settings->law.scale = 1;
  InputCheck(settings->law.infinite <= 1, "%s: without units it is a share of the viscosity at rest, at most 1",
             CaseWhere(input, "fluid.infinite_viscosity"));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadQuantities(const Case *input, SwellSettings *settings)
{
  static const char *const numbers[] = {"reynolds", "capillary", "stokes"};
  static const char *const needed[] = {"fluid.viscosity", "fluid.density"};
  for (int k = 0; k < 3; k++)
    InputCheck(!CaseHas(input, numbers[k]), "%s: follows from flow_rate, the die and the fluid; give either, not both",
               CaseWhere(input, numbers[k]));
  for (int k = 0; k < 2; k++)
    InputCheck(CaseHas(input, needed[k]), "%s: a case in physical units also needs %s", CaseWhere(input, "flow_rate"),
               needed[k]);
  settings->flowRate = CaseReal(input, "flow_rate");
  settings->density = CaseReal(input, "fluid.density");
  settings->surfaceTension = RealOr(input, "fluid.surface_tension", 0);
  settings->gravity = RealOr(input, "gravity", 0);
  InputCheck(settings->gravity == 0 || settings->density > 0, "%s: cannot act on a fluid of no density",
             CaseWhere(input, "gravity"));
  settings->wanted = CaseReal(input, "extrudate.size") / 2;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadTable(MPI_Comm comm, const Case *input, SwellSettings *settings)
{
  static const TableQuantity round[] = {{"radius|r", 1}, {"diameter|d|dia", 1}, {NULL}};
  static const TableQuantity slit[] = {{"half_width|half-width|halfwidth|half width|half_gap", 1}, {"gap", 1}, {NULL}};
  Table *table = &settings->table;
  PetscCall(TableRead(comm, CaseText(input, "die.table"), settings->radial ? round : slit, table));
  table->linear = CaseChoice(input, "die.interpolation") == 1;
  InputCheck(settings->physical || !table->inMetres,
             "%s: the table has units, but the case has none; give flow_rate and the fluid's properties",
             CaseWhere(input, "die.table"));
  const double whole = table->x[table->rows - 1] - table->x[0];
  InputCheck(!(settings->dieLength > whole * (1 + 1e-12)), "%s: the table is only %.10g%s long",
             CaseWhere(input, "die.length"), whole, table->inMetres ? " m" : "");
  settings->dieLength = fmin(settings->dieLength, whole);
  settings->lipValue = table->y[table->rows - 1];
  settings->size = settings->lipValue / (1 + table->quantity);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadFormula(const Case *input, SwellSettings *settings)
{
  settings->formula = CaseFormula(input, "die.contour");
  InputCheck(!FormulaUses(settings->formula, "yz"), "%s: can depend on x only", CaseWhere(input, "die.contour"));
  InputCheck(!isnan(settings->dieLength), "%s: needs die.length", CaseWhere(input, "die.contour"));
  PetscCall(FormulaValue(settings->formula, NULL, 0, &settings->lipValue));
  settings->size = settings->lipValue;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadDie(MPI_Comm comm, const Case *input, SwellSettings *settings)
{
  const bool formula = CaseHas(input, "die.contour"), table = CaseHas(input, "die.table");
  const bool sized = CaseHas(input, "die.size"), inverse = !isnan(settings->wanted);
  InputCheck(formula + table + sized <= 1, "%s: give only one of size, contour and table", CaseWhere(input, "die"));
  InputCheck(!sized || !inverse, "%s: is what extrudate.size asks for; give only one", CaseWhere(input, "die.size"));
  InputCheck(!settings->physical || formula || table || sized || inverse,
             "%s: a case in physical units also needs die.size, die.contour, die.table or extrudate.size",
             CaseWhere(input, "flow_rate"));
  snprintf(settings->where[WHERE_CONTOUR], sizeof settings->where[0], "%s",
           CaseWhere(input, table ? "die.table" : "die.contour"));
  settings->dieLength = CaseReal(input, "die.length");
  settings->slip = CaseReal(input, "die.slip");
  settings->size = sized ? CaseReal(input, "die.size") / 2 : 1;
  if (table) PetscCall(ReadTable(comm, input, settings));
  if (formula) PetscCall(ReadFormula(input, settings));
  InputCheck(settings->physical || fabs(settings->size - 1) <= 1e-9,
             "%s: without units, lengths are in the half-width or radius at the lip, so that must be 1, not %.10g",
             settings->where[WHERE_CONTOUR], settings->size);
  settings->size = inverse ? settings->wanted : settings->physical ? settings->size : 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMethod(const Case *input, SwellSettings *settings)
{
  settings->method = (SwellMethod)CaseChoice(input, "method");
  settings->accuracy = CaseReal(input, "accuracy");
  settings->lipCell = CaseReal(input, "mesh.lip_cell");
  settings->degree = (int)CaseInt(input, "degree");
  settings->refinement = (int)CaseInt(input, "mesh.refinement");
  snprintf(settings->where[WHERE_MESH], sizeof settings->where[0], "%s", CaseWhere(input, "mesh.refinement"));
  if (settings->method != METHOD_NORMAL_STRESS) return PETSC_SUCCESS;
  InputCheck(settings->degree <= 2, "%s: the method normal-stress has degree 2", CaseWhere(input, "degree"));
  InputCheck(!(settings->lipCell < 1e-4), "%s: the method normal-stress needs at least 1e-4",
             CaseWhere(input, "mesh.lip_cell"));
  settings->repaired = CaseChoice(input, "corrector") == 0;
  settings->penalty = CaseReal(input, "penalty");
  return PETSC_SUCCESS;
}

/* In physical units a slip of the unit shows up as an absurd number here. */
PetscErrorCode ProblemCheck(const SwellProblem *problem, const Case *input)
{
  const SwellPhysics *physics = &problem->physics;
  const struct {
    const char *key, *what;
    double value, least, most;
  } limits[] = {{"flow_rate", "the unit of stress, mu U / H,", problem->stress, 1e-100, 1e100},
                {"flow_rate", "the Reynolds number", problem->reynolds, 0, 1e4},
                {"fluid.surface_tension", "the capillary number", problem->capillary, 1e-6, INFINITY},
                {"gravity", "the Stokes number", problem->stokes, -1e6, 1e6},
                {"die.length", "the die's length over H", problem->dieLength, 0.01, 1e5},
                {"die.slip", "the slip length over H", physics->slip == 0 ? 1 : physics->slip, 1e-9, 1e6},
                {"jet.length", "the jet's length over H", isnan(problem->jetLength) ? 1 : problem->jetLength, 1, 1e6}};
  for (size_t k = 0; k < sizeof limits / sizeof limits[0]; k++)
    InputCheck(limits[k].value >= limits[k].least && limits[k].value <= limits[k].most,
               "%s: %s comes to %.4g; it must be from %g to %g (H, the half-width or radius at the lip, is %.6g)",
               CaseWhere(input, limits[k].key), limits[k].what, limits[k].value, limits[k].least, limits[k].most,
               problem->size);
  InputCheck(physics->gravity == 0 || !isnan(problem->jetLength),
             "%s: needs jet.length, since under gravity the jet never reaches a final size",
             CaseWhere(input, problem->settings->physical ? "gravity" : "stokes"));
  return PETSC_SUCCESS;
}

PetscErrorCode SwellSettingsRead(MPI_Comm comm, const Case *input, SwellSettings *settings)
{
  *settings = (SwellSettings){.radial = CaseChoice(input, "geometry") == 1,
                              .physical = CaseHas(input, "flow_rate"),
                              .jetLength = CaseReal(input, "jet.length"),
                              .wanted = NAN};
  PetscCall(ViscosityRead(input, &settings->law));
  PetscCall(settings->physical ? ReadQuantities(input, settings) : ReadNumbers(input, settings));
  PetscCall(ReadDie(comm, input, settings));
  PetscCall(ReadMethod(input, settings));
  const SwellProblem problem = ProblemOf(settings, settings->size);
  return ProblemCheck(&problem, input);
}

PetscErrorCode SwellSettingsDestroy(SwellSettings *settings)
{
  return TableDestroy(&settings->table);
}

SwellProblem ProblemOf(const SwellSettings *settings, double size)
{
  SwellProblem problem = {.settings = settings,
                          .dieLength = isnan(settings->dieLength) ? 5 : settings->dieLength / size,
                          .jetLength = settings->jetLength / size,
                          .size = size,
                          .speed = 1,
                          .reynolds = settings->reynolds,
                          .capillary = settings->capillary,
                          .stokes = settings->stokes};
  ViscosityLaw law = settings->law;
  if (settings->physical) problem.speed = settings->flowRate / (settings->radial ? M_PI * size * size : 2 * size);
  const double rate = problem.speed / size;
  const bool power = law.model == VISCOSITY_POWER_LAW;
  if (power && isnan(law.cutoff)) law.cutoff = VISCOSITY_CUTOFF * rate;
  const double nominal = law.scale * (power ? pow(rate, law.index - 1) : 1);
  const double viscosity = power ? nominal : ViscosityAt(&law, rate * rate).value, thinning = nominal / viscosity;
  if (settings->physical) {
    problem.reynolds = settings->density * problem.speed * size / nominal;
    problem.capillary = nominal * problem.speed / settings->surfaceTension;
    problem.stokes = settings->density * settings->gravity * size / (nominal * rate);
  }
  problem.stress = viscosity * rate;
  problem.physics = (SwellPhysics){.radial = settings->radial,
                                   .reynolds = thinning * problem.reynolds,
                                   .tension = thinning / problem.capillary,
                                   .gravity = thinning * problem.stokes,
                                   .slip = settings->slip / size,
                                   .law = ViscosityRescale(law, rate, viscosity)};
  return problem;
}

bool ProblemIsContoured(const SwellProblem *problem)
{
  return problem->settings->formula || problem->settings->table.rows;
}

double ProblemWall(const SwellProblem *problem, double x)
{
  const SwellSettings *settings = problem->settings;
  const Table *table = &settings->table;
  if (table->rows) return TableValue(table, table->x[table->rows - 1] + x * problem->size, NULL) / settings->lipValue;
  if (!settings->formula) return 1;
  return FormulaEvaluate(settings->formula, (const double[3]){x * problem->size}, 0) / settings->lipValue;
}
