/* The summary's physical figures come from the exact flow, and only its errors from the nodes. */
#include "duct/results/results.h"

#include "duct/results/point.h"
#include "run/outline.h"

static const double standardGravity = 9.80665;

typedef struct {
  const char *name;
  double value;
} Entry;

static PetscErrorCode PutAll(Summary *summary, const Entry entries[])
{
  for (const Entry *entry = entries; entry->name; entry++) PetscCall(SummaryReal(summary, entry->value, entry->name));
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseEnds(const DuctFlow *flow, const NozzlePerformance *nozzle, Summary *summary)
{
  static const char *const regimes[] = {"no-flow", "subsonic", "shock", "overexpanded", "design", "underexpanded"};
  const DuctContour *contour = flow->model.contour;
  const DuctPoint exit = DuctExactPoint(flow, DuctFlowStream(flow, contour->to), contour->to);
  const double thrust = DuctFlowThrust(flow);
  PetscCall(SummaryText(summary, regimes[flow->regime], "regime"));
  return PutAll(summary,
                (Entry[]){{"mass_flow", flow->massFlow},
                          {"exit_mass_flow", exit.massFlow},
                          {"reservoir_pressure", flow->totalPressure},
                          {"total_pressure_loss", flow->totalPressure - exit.totalPressure},
                          {"thrust", thrust},
                          {"thrust_separated", nozzle->separatedThrust},
                          {"thrust_delivered", nozzle->deliveredThrust},
                          {"thrust_coefficient", thrust / (flow->totalPressure * contour->throatArea)},
                          {"specific_impulse", exit.massFlow > 0 ? thrust / (exit.massFlow * standardGravity) : 0},
                          {"heat_flow", DuctFlowHeat(flow)},
                          {"exit_mach", exit.state.mach},
                          {"exit_velocity", exit.state.velocity},
                          {"exit_pressure", exit.state.pressure},
                          {"exit_temperature", exit.state.temperature},
                          {"exit_total_pressure", exit.totalPressure},
                          {"exit_total_temperature", exit.totalTemperature},
                          {NULL}});
}

static PetscErrorCode SummariseShocks(const DuctFlow *flow, Summary *summary)
{
  const double first = flow->shockCount ? flow->shocks[0] : NAN;
  const double mach = flow->shockCount ? DuctFlowExactState(flow, DuctFlowStreamBefore(flow, first), first).mach : NAN;
  double sonic[MOST_THROATS];
  for (int k = 0; k < flow->throatCount; k++) sonic[k] = flow->throats[k].from;
  PetscCall(PutAll(summary, (Entry[]){{"shock_position", first}, {"shock_mach", mach}, {NULL}}));
  PetscCall(SummaryList(summary, flow->shockCount, 0, flow->shocks, "shock_positions"));
  return SummaryList(summary, flow->choked ? flow->throatCount : 0, 0, sonic, "sonic_positions");
}

static PetscErrorCode SummariseNozzle(const DuctSettings *settings, const NozzlePerformance *nozzle, Summary *summary)
{
  static const char *const criteria[] = {"summerfield", "schmucker", "a given ratio"};
  const DuctContour *contour = &settings->contour;
  double discharge;
  PetscCall(DuctDischargeCoefficient(&settings->flow, &discharge));
  PetscCall(SummaryReal(summary, nozzle->separation, "separation_position"));
  PetscCall(SummaryText(summary, criteria[settings->nozzle.separation], "separation_criterion"));
  PetscCall(PutAll(summary, (Entry[]){{"exit_angle", nozzle->exitAngle * 180 / M_PI},
                                      {"divergence_factor", nozzle->divergenceFactor},
                                      {"divergence_loss", nozzle->divergenceLoss},
                                      {"discharge_coefficient", discharge},
                                      {"throat_position", contour->throatFrom},
                                      {"throat_area", contour->throatArea},
                                      {"throat_diameter", M_2_SQRTPI * sqrt(contour->throatArea)},
                                      {NULL}}));
  return settings->sized ? SummaryReal(summary, contour->scale, "area_scale") : PETSC_SUCCESS;
}

static PetscErrorCode SummariseRanges(const DuctSettings *settings, Summary *summary)
{
  const DuctFlow *flow = &settings->flow;
  const DuctLosses *losses = &settings->losses;
  if (losses->roughness) PetscCall(SummaryReal(summary, DuctThroatReynoldsNumber(flow), "reynolds_number"));
  if (losses->roughness || losses->friction)
    PetscCall(SummaryReal(summary, DuctNarrowestPoint(flow).frictionFactor, "darcy_friction_factor"));
  PetscCall(SummaryList(summary, 2, 0, (double[]){settings->extremes.coldest, settings->extremes.hottest},
                        "temperature_range"));
  return PutAll(summary, (Entry[]){{"back_pressure_limits.choking", flow->chokingPressure},
                                   {"back_pressure_limits.shock_at_exit", flow->shockPressure},
                                   {"back_pressure_limits.design", flow->designPressure},
                                   {NULL}});
}

/* A pipe's user asks for its loss and a nozzle's for its thrust. A scan shows separation whether or not its last value
 * separates. */
static void ChooseMainResults(const Duct *duct, Summary *summary)
{
  const DuctSettings *settings = &duct->settings;
  const DuctLosses *losses = &settings->losses;
  const DuctContour *contour = &settings->contour;
  const Case *input = duct->run->settings;
  const bool pipe = DuctHasLosses(losses) && DuctContourArea(contour, contour->to) <= contour->throatArea * 1.001 &&
                    !CaseHas(input, "size.thrust");
  const bool separates = !isnan(duct->nozzle.separation) || (CaseHas(input, "scan") && !pipe);
  const bool closed = CaseReal(input, "mass_flow") == 0;
  const struct {
    const char *name;
    bool main;
  } roles[] = {{"mass_flow", !closed},
               {"exit_mass_flow", losses->injection},
               {"reservoir_pressure", CaseHas(input, "mass_flow") && !CaseHas(input, "reservoir.pressure")},
               {"total_pressure_loss", pipe},
               {"thrust", !pipe},
               {"specific_impulse", !pipe},
               {"thrust_separated", separates},
               {"separation_position", separates},
               {"thrust_delivered", CaseHas(input, "nozzle") || CaseHas(input, "size.delivered_thrust")},
               {"heat_flow", losses->wallTemperature},
               {"exit_temperature", pipe || losses->heat},
               {"shock_position", settings->flow.shockCount > 0 || (CaseHas(input, "scan") && !pipe)},
               {"throat_diameter", settings->sized}};
  for (size_t k = 0; k < sizeof roles / sizeof *roles; k++)
    SummaryRole(summary, roles[k].main ? RESULT_MAIN : RESULT_DETAIL, roles[k].name);
}

static double MassError(const DuctGrid *grid)
{
  const DuctFlow *flow = grid->flow;
  double worst = 0;
  for (PetscInt i = 0; i < grid->count && flow->regime != REGIME_NO_FLOW; i++) {
    const Section section = DuctFlowSection(flow, DuctGridPiece(grid, i)->stream, grid->all[i].x);
    const double excess = IsentropeFlux(&section.isentrope, grid->all[i].speed, NULL) - section.load;
    /* Against the mass flow at the exit, since that at a closed end is 0. */
    worst = fmax(worst, fabs(excess) / section.load * section.massFlow);
  }
  return worst > 0 ? worst / DuctFlowExitSection(flow).massFlow : 0;
}

static PetscErrorCode SummariseNodes(const Duct *duct, Summary *summary)
{
  const DuctGrid *grid = &duct->grid;
  const DuctSolver *solver = &duct->solver;
  PetscCall(SummaryReal(summary, solver->error, "error_l2"));
  PetscCall(SummaryReal(summary, duct->massError, "error_mass"));
  PetscCall(SummaryInt(summary, grid->count, "nodes"));
  PetscCall(SummaryInt(summary, grid->size - grid->count, "nodes_deleted"));
  PetscCall(SummaryBool(summary, solver->settled, "nodes_settled"));
  PetscCall(SummaryInt(summary, solver->iterations, "iterations"));
  return SummaryInt(summary, solver->fixedIterations, "fixed_grid_iterations");
}

/* scan.csv has its columns in the order in which the entries were first set, and scripts may count on these. */
static PetscErrorCode ReserveColumns(Summary *summary)
{
  static const char *const names[] = {"regime",
                                      "mass_flow",
                                      "thrust",
                                      "thrust_coefficient",
                                      "specific_impulse",
                                      "exit_mach",
                                      "exit_velocity",
                                      "exit_pressure",
                                      "exit_temperature",
                                      "shock_position",
                                      "shock_mach",
                                      "separation_position",
                                      "throat_position",
                                      "throat_area",
                                      "back_pressure_limits.choking",
                                      "error_l2",
                                      "error_mass",
                                      "nodes",
                                      "nodes_deleted",
                                      "nodes_settled",
                                      "iterations",
                                      "fixed_grid_iterations"};
  for (size_t k = 0; k < sizeof names / sizeof *names; k++) PetscCall(SummaryReal(summary, NAN, names[k]));
  return PETSC_SUCCESS;
}

PetscErrorCode DuctSummarise(Duct *duct)
{
  Summary *summary = &duct->run->summary;
  const DuctSettings *settings = &duct->settings;
  PetscCall(DuctGridGather(&duct->grid, duct->grid.nodes));
  duct->massError = MassError(&duct->grid);
  PetscCall(ReserveColumns(summary));
  PetscCall(SummariseEnds(&settings->flow, &duct->nozzle, summary));
  PetscCall(SummariseShocks(&settings->flow, summary));
  PetscCall(SummariseNozzle(settings, &duct->nozzle, summary));
  PetscCall(SummariseRanges(settings, summary));
  ChooseMainResults(duct, summary);
  return SummariseNodes(duct, summary);
}

void DuctOutlineFlow(const Duct *duct, Outline *outline)
{
  const DuctFlow *flow = &duct->settings.flow;
  const DuctContour *contour = flow->model.contour;
  const DuctPoint narrowest = DuctNarrowestPoint(flow);
  const Gas *gas = flow->model.gas;
  const bool viscous = gas->species || gas->viscosity || flow->model.losses->roughness;
  OutlineAdd(outline, "back pressure over reservoir pressure", flow->backPressure / flow->totalPressure, "");
  OutlineAdd(outline, "the same at which the duct chokes", flow->chokingPressure / flow->totalPressure, "");
  OutlineAdd(outline, "exit area over least area", DuctContourArea(contour, contour->to) / contour->throatArea, "");
  OutlineAdd(outline, "length over least diameter",
             (contour->to - contour->from) / (M_2_SQRTPI * sqrt(contour->throatArea)), "");
  OutlineAdd(outline, "gamma in the reservoir", gas->gamma, "");
  OutlineAdd(outline, "Mach number at the exit", DuctFlowExit(flow).mach, "");
  if (viscous) OutlineAdd(outline, "Reynolds number at the least area", DuctThroatReynoldsNumber(flow), "");
  if (narrowest.frictionFactor > 0) OutlineAdd(outline, "Darcy friction factor there", narrowest.frictionFactor, "");
}
