#include "duct/settings.h"

#define POSITIVE .range = "[1e-30, 1e30]"

const Key ductKeys[] = {
    {"duct.from", KEY_REAL, "m", NULL, "x of the inlet; 0, or the start of the table, if left out",
     .range = "[-1e30, 1e30]"},
    {"duct.to", KEY_REAL, "m", NULL, "x of the exit; the end of the table if left out", .range = "[-1e30, 1e30]"},
    {"duct.area", KEY_FORMULA, "m^2", NULL, "Cross-section as a formula in x", .range = "(0, inf)"},
    {"duct.radius", KEY_FORMULA, "m", NULL, "In place of the area: the radius of a round duct", .range = "(0, inf)"},
    {"duct.diameter", KEY_FORMULA, "m", NULL, "In place of the area: the diameter of a round duct",
     .range = "(0, inf)"},
    {"duct.table", KEY_PATH, "", NULL,
     "In place of a formula: a table with the columns x and area, radius or diameter"},
    {"duct.column", KEY_CHOICE, "", NULL,
     "Which column to use, if the table has several; or what its second one holds, if that is bare or named y",
     .words = "area|radius|diameter"},
    {"duct.interpolation", KEY_CHOICE, "", "smooth", "Of the table's column between rows; neither overshoots",
     .words = "smooth|linear"},
    {"gas.gamma", KEY_REAL, "", "1.4", "Ratio of the specific heats", .range = "(1, 3]"},
    {"gas.constant", KEY_REAL, "J/(kg K)", "287", "Specific gas constant", POSITIVE},
    {"reservoir.pressure", KEY_REAL, "Pa", NULL, "Total pressure upstream, absolute", .range = "(0, 1e30]"},
    {"reservoir.temperature", KEY_REAL, "K", NULL, "Total temperature upstream", .range = "(0, 1e30]"},
    {"back_pressure", KEY_REAL, "Pa", NULL, "Pressure outside the exit, absolute; 0 is vacuum", .range = "[0, inf)"},
    {"inlet.enthalpy", KEY_REAL, "J/kg", NULL, "In place of reservoir and back pressure: the total enthalpy", POSITIVE},
    {"inlet.entropy_function", KEY_REAL, "Pa (m^3/kg)^gamma", NULL, "With it: pressure / density^gamma", POSITIVE},
    {"inlet.mass_flux", KEY_REAL, "kg/(m^2 s)", NULL, "With it: density times speed at the inlet", .range = "[0, inf)",
     .words = "choked"},
    {"branch", KEY_CHOICE, "", "subsonic", "With inlet: which flow; transition turns supersonic at the throat",
     .words = "subsonic|supersonic|transition"},
    {"nodes", KEY_INT, "", "101", "Number of nodes; a shock takes two", .range = "[2, 2000000]"},
    {"positions", KEY_REAL, "m", NULL, "In place of nodes: x of each node at the start; a throat or shock adds its own",
     .least = 2, .most = KEY_MAX_ITEMS},
    {"method", KEY_CHOICE, "", "newton", "newton moves all nodes at once, sweep one by one as Wixcey does, fixed none",
     .words = "newton|sweep|fixed"},
    {"start", KEY_CHOICE, "", NULL, "The first grid; if left out, equidistributed for newton and otherwise uniform",
     .words = "uniform|equidistributed"},
    {"throat.node", KEY_CHOICE, "", "fixed",
     "For sweep and fixed: whether the throat node is fixed in speed too, or constrained in place only",
     .words = "fixed|constrained"},
    {"throat.speed", KEY_REAL, "m/s", NULL, "Speed of a fixed throat node; the exact one if left out", POSITIVE},
    {"sweep.ordering", KEY_CHOICE, "", "gradient",
     "Order of the nodes in a sweep; only red-black shares the work among ranks",
     .words = "gradient|natural|red-black"},
    {"sweep.local_iterations", KEY_INT, "", "1", "Newton steps at each node in one sweep", .range = "[1, 100]"},
    {"sweep.delete_nodes", KEY_BOOL, "", NULL,
     "Delete a node that reaches its neighbour, or else shorten its step; if left out, true for the gradient ordering"},
    {NULL}};

const Result ductResults[] = {
    {"regime", "", "no-flow, subsonic, shock, overexpanded, design or underexpanded"},
    {"mass_flow", "kg/s", "Mass flow"},
    {"thrust", "N", "Mass flow times exit speed, plus exit area times the excess of exit pressure over back pressure"},
    {"thrust_coefficient", "", "Thrust over reservoir pressure times throat area"},
    {"specific_impulse", "s", "Thrust over mass flow times 9.80665 m/s^2"},
    {"exit_mach", "", "Mach number at the exit"},
    {"exit_velocity", "m/s", "Speed at the exit"},
    {"exit_pressure", "Pa", "Pressure just inside the exit"},
    {"exit_temperature", "K", "Temperature at the exit"},
    {"shock_position", "m", "x of the normal shock; null without one"},
    {"shock_mach", "", "Mach number ahead of the shock; null without one"},
    {"separation_position", "m", "x at which a real jet would be expected to leave the wall; null if nowhere"},
    {"throat_position", "m", "x of the least area"},
    {"throat_area", "m^2", "The least area"},
    {"back_pressure_limits.choking", "Pa", "Back pressure below which the throat is sonic"},
    {"back_pressure_limits.shock_at_exit", "Pa", "Back pressure below which the shock has left the duct"},
    {"back_pressure_limits.design", "Pa", "Back pressure that matches the supersonic jet"},
    {"error_l2", "", "Relative L2 error of the piecewise linear speed, against the exact one"},
    {"error_mass", "", "Largest relative error of the mass flow at a node"},
    {"nodes", "", "Nodes at the end"},
    {"nodes_deleted", "", "Nodes that the sweeps deleted"},
    {"nodes_settled", "",
     "Whether the nodes came to rest; if Newton's method cannot settle them, its best grid is kept"},
    {"iterations", "", "Newton steps or sweeps that moved the nodes; for the method fixed, its Newton steps"},
    {"fixed_grid_iterations", "", "Newton steps on the first grid"},
    {"profile.csv", NULL, "For each node: x, area, mach, the fields, and the exact Mach number, speed and pressure"},
    {"history.csv", NULL, "For each iteration: the residual, the nodes' movement and their number"},
    {"trajectories.csv", NULL, "For each iteration: node, x and velocity_x, of up to 201 nodes"},
    {NULL}};

static PetscErrorCode ReadTable(MPI_Comm comm, const Case *input, Contour *contour, int *kind)
{
  static const TableQuantity kinds[] = {{"area|a", 2}, {"radius|r", 1}, {"diameter|d|dia", 1}, {NULL}};
  const int column = CaseChoice(input, "duct.column");
  char words[32];
  snprintf(words, sizeof words, "%s|y", kinds[PetscMax(column, 0)].words);
  const TableQuantity chosen[] = {{words, kinds[PetscMax(column, 0)].power}, {NULL}};
  Table *table = &contour->table;
  PetscCall(TableRead(comm, CaseText(input, "duct.table"), column < 0 ? kinds : chosen, table));
  table->linear = CaseChoice(input, "duct.interpolation") == 1;
  *kind = column < 0 ? table->quantity : column;
  const double first = table->x[0], last = table->x[table->rows - 1], slack = 1e-12 * (last - first);
  InputCheck(!(contour->from < first - slack) && !(contour->to > last + slack),
             "%s: from and to must lie within the table, which runs from %.10g to %.10g%s", CaseWhere(input, "duct"),
             first, last, table->inMetres ? " m" : "");
  contour->from = fmax(contour->from, first), contour->to = fmin(contour->to, last);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadContour(MPI_Comm comm, const Case *input, Contour *contour)
{
  static const char *const keys[] = {"duct.area", "duct.radius", "duct.diameter", "duct.table"};
  int kind = 0, given = 0;
  for (int k = 0; k < 4; k++)
    if (CaseHas(input, keys[k])) kind = k, given++;
  InputCheck(given == 1, "%s: needs exactly one of area, radius, diameter and table", CaseWhere(input, "duct"));
  const char *key = keys[kind];
  contour->from = CaseReal(input, "duct.from"), contour->to = CaseReal(input, "duct.to");
  if (kind == 3) PetscCall(ReadTable(comm, input, contour, &kind));
  else contour->formula = CaseFormula(input, key);
  InputCheck(!FormulaUses(contour->formula, "yz"), "%s: can depend on x only", CaseWhere(input, key));
  if (isnan(contour->from)) contour->from = 0;
  InputCheck(!isnan(contour->to), "%s: is missing; a formula needs the x of the exit", CaseWhere(input, "duct.to"));
  InputCheck(contour->to - contour->from > 1e-6 * fabs(contour->to) + 1e-30,
             "%s: the exit, at %.10g, must lie clearly beyond the inlet, at %.10g", CaseWhere(input, "duct.to"),
             contour->to, contour->from);
  contour->power = kind == 0 ? 1 : 2, contour->factor = kind == 0 ? 1 : kind == 1 ? M_PI : M_PI / 4;
  return ContourSurvey(contour, CaseWhere(input, key));
}

static PetscErrorCode Require(const Case *input, const char *const keys[3])
{
  for (int k = 0; k < 3; k++)
    InputCheck(CaseHas(input, keys[k]), "%s: is missing; give %s, %s and %s", CaseWhere(input, keys[k]), keys[0],
               keys[1], keys[2]);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadInlet(const Case *input, Flow *flow)
{
  const double gamma = flow->gamma;
  InputCheck(!CaseHas(input, "reservoir") && !CaseHas(input, "back_pressure"),
             "%s: give either inlet, or reservoir and back_pressure, but not both", CaseWhere(input, "inlet"));
  PetscCall(Require(input, (const char *const[]){"inlet.enthalpy", "inlet.entropy_function", "inlet.mass_flux"}));
  const double rt = (gamma - 1) / gamma * CaseReal(input, "inlet.enthalpy"); /* pressure / density at rest */
  flow->totalTemperature = rt / flow->gasConstant;
  flow->totalPressure = rt * pow(rt / CaseReal(input, "inlet.entropy_function"), 1 / (gamma - 1));
  InputCheck(flow->totalPressure > 1e-100 && flow->totalPressure < 1e100,
             "%s: this enthalpy and entropy function give a total pressure of %g", CaseWhere(input, "inlet"),
             flow->totalPressure);
  const double massFlux = CaseChoice(input, "inlet.mass_flux") == 0 ? NAN : CaseReal(input, "inlet.mass_flux");
  const Branch branch = CaseChoice(input, "branch");
  return FlowFromMassFlux(flow, massFlux, branch, CaseWhere(input, "inlet.mass_flux"));
}

static PetscErrorCode ReadReservoir(const Case *input, Flow *flow)
{
  PetscCall(Require(input, (const char *const[]){"reservoir.pressure", "reservoir.temperature", "back_pressure"}));
  InputCheck(!CaseHas(input, "branch"), "%s: goes with inlet only; here the back pressure decides",
             CaseWhere(input, "branch"));
  flow->totalPressure = CaseReal(input, "reservoir.pressure");
  flow->totalTemperature = CaseReal(input, "reservoir.temperature");
  const double backPressure = CaseReal(input, "back_pressure");
  return FlowFromBackPressure(flow, backPressure, CaseWhere(input, "back_pressure"));
}

static PetscErrorCode ReadPositions(const Case *input, DuctSettings *settings)
{
  const CaseList list = CaseItems(input, "positions");
  const double *x = list.reals, from = settings->contour.from, to = settings->contour.to;
  InputCheck(!CaseHas(input, "nodes") || CaseInt(input, "nodes") == list.count, "%s: differs from the %d positions",
             CaseWhere(input, "nodes"), list.count);
  InputCheck(fabs(x[0] - from) + fabs(x[list.count - 1] - to) <= 1e-9 * (to - from),
             "%s: must run from the inlet, at %.10g, to the exit, at %.10g", CaseWhere(input, "positions"), from, to);
  for (int i = 1; i < list.count; i++)
    InputCheck(x[i] > x[i - 1], "%s: must rise, but %.10g follows %.10g", CaseWhere(input, "positions"), x[i],
               x[i - 1]);
  settings->nodes = list.count, settings->positions = x;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMethod(const Case *input, DuctSettings *settings)
{
  const Flow *flow = &settings->flow;
  settings->method = CaseChoice(input, "method");
  settings->throatSpeed = NAN;
  if (settings->method != METHOD_NEWTON) settings->constrainsThroat = CaseChoice(input, "throat.node") == 1;
  if (!settings->constrainsThroat) settings->throatSpeed = CaseReal(input, "throat.speed") / FlowCriticalSpeed(flow);
  const double exact = FlowSpeed(flow, FlowStream(flow, flow->contour->throatTo), flow->contour->throatTo);
  InputCheck(!(fabs(settings->throatSpeed - exact) > 0.01 * exact), "%s: must be within 1%% of the exact speed, %.8g",
             CaseWhere(input, "throat.speed"), exact * FlowCriticalSpeed(flow));
  if (CaseHas(input, "positions")) return ReadPositions(input, settings);
  settings->nodes = CaseInt(input, "nodes");
  settings->equidistributes =
      CaseHas(input, "start") ? CaseChoice(input, "start") == 1 : settings->method == METHOD_NEWTON;
  return PETSC_SUCCESS;
}

PetscErrorCode DuctSettingsRead(MPI_Comm comm, const Case *input, DuctSettings *settings)
{
  PetscCall(ReadContour(comm, input, &settings->contour));
  settings->flow = (Flow){&settings->contour, CaseReal(input, "gas.gamma"), CaseReal(input, "gas.constant")};
  PetscCall(CaseHas(input, "inlet") ? ReadInlet(input, &settings->flow) : ReadReservoir(input, &settings->flow));
  return ReadMethod(input, settings);
}

PetscErrorCode DuctSettingsDestroy(DuctSettings *settings)
{
  return ContourDestroy(&settings->contour);
}

SweepSettings SweepSettingsRead(const Case *input)
{
  /* In the other orders, nodes beside a corner overshoot in the first sweep, and would be lost for no reason. */
  const Ordering ordering = CaseChoice(input, "sweep.ordering");
  const char *deletes = "sweep.delete_nodes";
  return (SweepSettings){ordering, CaseInt(input, "sweep.local_iterations"),
                         CaseHas(input, deletes) ? CaseBool(input, deletes) : ordering == ORDER_GRADIENT};
}
