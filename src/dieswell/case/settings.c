#include "dieswell/case/settings.h"

#include "fluid/settings.h"

/* An elastic jet costs a hundred times as much, and no melt's law is known to more digits. */
static const double elasticAccuracy = 1e-3;
static const double barrelLength = 4; /* in its half-width: the flow takes about 1.5 to feel the entry */

/* A table without a unit that is wider than this, in metres, is probably in millimetres. */
static const double widestDie = 0.1;
static const double mostBulge = 0.01; /* of the width; it changes the pressure drop by three or four times as much */

static const char *const flowKeys[] = {"flow_rate", "mass_flow", "pressure_drop", NULL};

static double RealOr(const Case *input, const char *key, double fallback)
{
  return CaseHas(input, key) ? CaseReal(input, key) : fallback;
}

const char *SwellFlowKey(const Case *input)
{
  const char *const *key = flowKeys;
  while (*key && !CaseHas(input, *key)) key++;
  return *key;
}

static PetscErrorCode ReadNumbers(const Case *input, SwellSettings *settings)
{
  static const char *const physical[] = {"gravity",        "fluid.density", "fluid.surface_tension", "fluid.viscosity",
                                         "fluid.spectrum", "die.size",      "extrudate.size",        NULL};
  for (const char *const *key = physical; *key; key++) {
    const bool unit = strcmp(*key, "fluid.viscosity") == 0 && CaseReal(input, *key) == 1;
    InputCheck(unit || !CaseHas(input, *key),
               "%s: belongs to a case in physical units, which needs flow_rate, mass_flow or pressure_drop; without "
               "units give reynolds, capillary and stokes",
               CaseWhere(input, *key));
  }
  settings->reynolds = RealOr(input, "reynolds", 0);
  settings->stokes = RealOr(input, "stokes", 0);
  settings->capillary = RealOr(input, "capillary", INFINITY);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadQuantities(const Case *input, SwellSettings *settings)
{
  static const char *const numbers[] = {"reynolds", "capillary", "stokes", NULL};
  const char *flow = SwellFlowKey(input);
  for (const char *const *key = flowKeys; *key; key++)
    InputCheck(*key == flow || !CaseHas(input, *key), "%s: follows from %s; give only one", CaseWhere(input, *key),
               flow);
  for (const char *const *key = numbers; *key; key++)
    InputCheck(!CaseHas(input, *key), "%s: follows from %s, the die and the fluid; give either, not both",
               CaseWhere(input, *key), flow);
  InputCheck(CaseHas(input, "fluid.density"), "%s: a case in physical units also needs fluid.density",
             CaseWhere(input, flow));

  settings->density = CaseReal(input, "fluid.density");
  settings->surfaceTension = RealOr(input, "fluid.surface_tension", 0);
  settings->gravity = RealOr(input, "gravity", 0);
  InputCheck(settings->gravity == 0 || settings->density > 0, "%s: cannot act on a fluid of no density",
             CaseWhere(input, "gravity"));
  InputCheck(!CaseHas(input, "mass_flow") || settings->density > 0, "%s: needs a fluid.density above 0",
             CaseWhere(input, "mass_flow"));
  settings->flowRate =
      CaseHas(input, "mass_flow") ? CaseReal(input, "mass_flow") / settings->density : RealOr(input, "flow_rate", 0);
  settings->wantedDrop = RealOr(input, "pressure_drop", 0);
  settings->wantedSize = RealOr(input, "extrudate.size", 0) / 2;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadTable(MPI_Comm comm, const Case *input, SwellSettings *settings)
{
  const bool round = settings->radial;
  const ContourRequest request = {.group = "die",
                                  .kinds = round ? CONTOUR_RADIUS | CONTOUR_DIAMETER : CONTOUR_HALF_WIDTH | CONTOUR_GAP,
                                  .kindOfY = round ? CONTOUR_RADIUS : CONTOUR_HALF_WIDTH,
                                  .otherKind = round ? "; for a slit, set geometry: plane"
                                                     : "; for a round die, set geometry: axisymmetric",
                                  .steps = true,
                                  .widest = settings->physical ? widestDie : 0,
                                  .bulge = mostBulge};
  const ContourTable *table = &settings->table;
  const Curve *curve = &table->curve;
  PetscCall(ContourTableRead(comm, input, &request, &settings->table));
  InputCheck(settings->physical || !table->inMetres,
             "%s: the table has units, but the case has none; give flow_rate and the fluid's properties",
             CaseWhere(input, "die.table"));

  const double whole = curve->x[curve->rows - 1] - curve->x[0];
  InputCheck(settings->dieLength <= whole * (1 + 1e-12), "%s: the table is only %.10g%s long",
             CaseWhere(input, "die.length"), whole, table->inMetres ? " m" : "");
  settings->dieLength = settings->dieLength ? fmin(settings->dieLength, whole) : whole;
  settings->lipValue = curve->y[curve->rows - 1];
  settings->size = settings->lipValue / (table->kind & (CONTOUR_DIAMETER | CONTOUR_GAP) ? 2 : 1);
  settings->marks = (Marks){-settings->dieLength, 0};
  return MarksOfRows(curve->rows, curve->x, curve->x[curve->rows - 1], &settings->marks);
}

static PetscErrorCode ReadFormula(const Case *input, SwellSettings *settings)
{
  settings->formula = CaseFormula(input, "die.contour");
  InputCheck(!FormulaUses(settings->formula, "yz"), "%s: can depend on x only", CaseWhere(input, "die.contour"));
  InputCheck(settings->dieLength > 0, "%s: needs die.length", CaseWhere(input, "die.contour"));
  PetscCall(FormulaValue(settings->formula, NULL, 0, &settings->lipValue));
  settings->size = settings->lipValue;
  settings->marks = (Marks){-settings->dieLength, 0};
  return MarksOfFormula(settings->formula, &settings->marks);
}

static PetscErrorCode ReadBarrel(const Case *input, SwellSettings *settings)
{
  InputCheck(!CaseHas(input, "die.contour") && !CaseHas(input, "die.table"),
             "%s: leads into a straight die only; make it part of the contour or table, which may have steps",
             CaseWhere(input, "barrel"));
  InputCheck(CaseHas(input, "barrel.size"), "%s: needs barrel.size", CaseWhere(input, "barrel"));
  InputCheck(settings->dieLength > 0, "%s: needs die.length", CaseWhere(input, "barrel"));
  const double width = CaseReal(input, "barrel.size") / 2;
  settings->barrel = (Barrel){width, RealOr(input, "barrel.length", barrelLength * width),
                              CaseReal(input, "barrel.angle") / 360 * M_PI, CaseReal(input, "barrel.rounding")};
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadDie(MPI_Comm comm, const Case *input, SwellSettings *settings)
{
  const bool formula = CaseHas(input, "die.contour"), table = CaseHas(input, "die.table");
  const bool sized = CaseHas(input, "die.size"), inverse = settings->wantedSize > 0;
  InputCheck(formula + table + sized <= 1, "%s: give only one of size, contour and table", CaseWhere(input, "die"));
  InputCheck(!sized || !inverse, "%s: is what extrudate.size asks for; give only one", CaseWhere(input, "die.size"));
  InputCheck(!settings->physical || formula || table || sized || inverse,
             "%s: a case in physical units also needs die.size, die.contour, die.table or extrudate.size",
             CaseWhere(input, SwellFlowKey(input)));
  snprintf(settings->where[WHERE_CONTOUR], sizeof settings->where[0], "%s",
           CaseWhere(input, table     ? "die.table"
                            : formula ? "die.contour"
                                      : "barrel"));

  settings->dieLength = RealOr(input, "die.length", 0);
  settings->slip = CaseReal(input, "die.slip");
  settings->size = sized ? CaseReal(input, "die.size") / 2 : 1;
  if (CaseHas(input, "barrel")) PetscCall(ReadBarrel(input, settings));
  if (table) PetscCall(ReadTable(comm, input, settings));
  if (formula) PetscCall(ReadFormula(input, settings));
  InputCheck(settings->physical || fabs(settings->size - 1) <= 1e-9,
             "%s: without units, lengths are in the half-width or radius at the lip, so that must be 1, not %.10g",
             settings->where[WHERE_CONTOUR], settings->size);
  if (inverse || !settings->physical) settings->size = inverse ? settings->wantedSize : 1;
  InputCheck(!settings->wantedDrop || settings->dieLength > 0, "%s: needs die.length, on which the flow depends",
             CaseWhere(input, "pressure_drop"));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMethod(const Case *input, SwellSettings *settings)
{
  const bool elastic = settings->fluid.modeCount > 0;
  settings->method = (SwellMethod)CaseChoice(input, "method");
  settings->accuracy = elastic ? RealOr(input, "accuracy", elasticAccuracy) : CaseReal(input, "accuracy");
  settings->lipCell = RealOr(input, "mesh.lip_cell", 0);
  settings->degree = (int)CaseInt(input, "degree");
  settings->refinement = (int)CaseInt(input, "mesh.refinement");
  snprintf(settings->where[WHERE_MESH], sizeof settings->where[0], "%s", CaseWhere(input, "mesh.refinement"));
  InputCheck(!elastic || settings->method == METHOD_NEWTON, "%s: an elastic fluid needs the method newton",
             CaseWhere(input, "method"));
  if (settings->method != METHOD_NORMAL_STRESS) return PETSC_SUCCESS;

  InputCheck(settings->degree <= 2, "%s: the method normal-stress has degree 2", CaseWhere(input, "degree"));
  InputCheck(!settings->lipCell || settings->lipCell >= 1e-4, "%s: the method normal-stress needs at least 1e-4",
             CaseWhere(input, "mesh.lip_cell"));
  settings->repaired = CaseChoice(input, "corrector") == 0;
  settings->penalty = CaseReal(input, "penalty");
  return PETSC_SUCCESS;
}

PetscErrorCode SwellSettingsRead(MPI_Comm comm, const Case *input, SwellSettings *settings)
{
  *settings = (SwellSettings){.radial = CaseChoice(input, "geometry") == 1,
                              .physical = SwellFlowKey(input) != NULL,
                              .jetLength = RealOr(input, "jet.length", 0)};
  PetscCall(settings->physical ? ReadQuantities(input, settings) : ReadNumbers(input, settings));
  PetscCall(FluidRead(comm, input, settings->physical, &settings->fluid, &settings->spectrum));
  PetscCall(ReadDie(comm, input, settings));
  return ReadMethod(input, settings);
}

PetscErrorCode SwellSettingsDestroy(SwellSettings *settings)
{
  PetscCall(SpectrumDestroy(&settings->spectrum));
  PetscCall(MarksDestroy(&settings->marks));
  return CurveDestroy(&settings->table.curve);
}
