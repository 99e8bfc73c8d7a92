#include "duct/case/settings.h"

#include "duct/case/medium.h"
#include "duct/case/operation.h"

static PetscErrorCode ReadTable(MPI_Comm comm, const Case *input, DuctContour *contour)
{
  /* Few ducts but the largest rocket nozzles and wind tunnels are over 3 m wide. */
  static const ContourRequest request = {"duct", CONTOUR_AREA | CONTOUR_RADIUS | CONTOUR_DIAMETER, .widest = 3,
                                         .bulge = 0.03};
  const Curve *curve = &contour->table.curve;
  PetscCall(ContourTableRead(comm, input, &request, &contour->table));
  const double first = curve->x[0];
  const double last = curve->x[curve->rows - 1];
  const double rounding = 1e-12 * (last - first);
  InputCheck(!isless(contour->from, first - rounding) && !isgreater(contour->to, last + rounding),
             "%s: from and to must lie within the table, which runs from %.10g to %.10g%s", CaseWhere(input, "duct"),
             first, last, contour->table.inMetres ? " m" : "");
  contour->from = fmax(contour->from, first);
  contour->to = fmin(contour->to, last);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadContour(MPI_Comm comm, const Case *input, DuctContour *contour)
{
  enum { SHAPES = 4 };
  static const char *const keys[SHAPES] = {"duct.area", "duct.radius", "duct.diameter", "duct.table"};
  static const ContourKind kinds[SHAPES] = {CONTOUR_AREA, CONTOUR_RADIUS, CONTOUR_DIAMETER};
  const double shortest = 1e-6; /* of |x|, so that the nodes can be told apart */
  int shape = 0;
  int given = 0;
  for (int k = 0; k < SHAPES; k++) {
    if (!CaseHas(input, keys[k])) continue;
    shape = k;
    given++;
  }
  InputCheck(given == 1, "%s: needs exactly one of area, radius, diameter and table", CaseWhere(input, "duct"));

  const char *key = keys[shape];
  contour->from = CaseReal(input, "duct.from");
  contour->to = CaseReal(input, "duct.to");
  if (kinds[shape]) contour->formula = CaseFormula(input, key);
  else PetscCall(ReadTable(comm, input, contour));
  InputCheck(!FormulaUses(contour->formula, "yz"), "%s: can depend on x only", CaseWhere(input, key));
  if (isnan(contour->from)) contour->from = 0;
  InputCheck(!isnan(contour->to), "%s: is missing; a formula needs the x of the exit", CaseWhere(input, "duct.to"));
  InputCheck(contour->to - contour->from > shortest * fabs(contour->to) + 1e-30,
             "%s: the exit, at %.10g, must lie clearly beyond the inlet, at %.10g", CaseWhere(input, "duct.to"),
             contour->to, contour->from);

  const ContourKind kind = contour->formula ? kinds[shape] : contour->table.kind;
  contour->power = kind == CONTOUR_AREA ? 1 : 2;
  contour->factor = 1;
  if (kind != CONTOUR_AREA) contour->factor = kind == CONTOUR_RADIUS ? M_PI : M_PI / 4;
  return DuctContourFindLandmarks(contour, CaseWhere(input, key));
}

static NozzleSettings ReadNozzle(const Case *input)
{
  const int choice = CaseChoice(input, "nozzle.separation");
  const Separation separation = choice < 0 ? SEPARATION_GIVEN : (Separation)choice;
  return (NozzleSettings){separation, choice < 0 ? CaseReal(input, "nozzle.separation") : SUMMERFIELD_RATIO,
                          CaseReal(input, "nozzle.exit_angle") * M_PI / 180};
}

static PetscErrorCode ReadPositions(const Case *input, DuctSettings *settings)
{
  const CaseList list = CaseItems(input, "positions");
  const double *x = list.reals;
  const double from = settings->contour.from;
  const double to = settings->contour.to;
  InputCheck(!CaseHas(input, "nodes") || CaseInt(input, "nodes") == list.count, "%s: differs from the %d positions",
             CaseWhere(input, "nodes"), list.count);
  InputCheck(fabs(x[0] - from) + fabs(x[list.count - 1] - to) <= 1e-9 * (to - from),
             "%s: must run from the inlet, at %.10g, to the exit, at %.10g", CaseWhere(input, "positions"), from, to);
  for (int i = 1; i < list.count; i++)
    InputCheck(x[i] > x[i - 1], "%s: must rise, but %.10g follows %.10g", CaseWhere(input, "positions"), x[i],
               x[i - 1]);
  settings->nodes = list.count;
  settings->positions = x;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMethod(const Case *input, DuctSettings *settings)
{
  const DuctFlow *flow = &settings->flow;
  settings->method = CaseChoice(input, "method");
  settings->throatSpeed = NAN;
  if (settings->method != METHOD_NEWTON) settings->constrainsThroat = CaseChoice(input, "throat.node") == 1;
  const double critical = flow->reservoir.criticalSpeed;
  const double throat = flow->throats->to;
  if (!settings->constrainsThroat) settings->throatSpeed = CaseReal(input, "throat.speed") / critical;
  InputCheck(isnan(settings->throatSpeed) || !DuctFlowIsMarched(flow),
             "%s: is for a perfect gas without losses and with one throat; leave it out",
             CaseWhere(input, "throat.speed"));
  const double exact = DuctFlowSpeed(flow, DuctFlowStream(flow, throat), throat);
  InputCheck(!(fabs(settings->throatSpeed - exact) > 0.01 * exact), "%s: must be within 1%% of the exact speed, %.8g",
             CaseWhere(input, "throat.speed"), exact * critical);
  if (CaseHas(input, "positions")) return ReadPositions(input, settings);
  settings->nodes = CaseInt(input, "nodes");
  settings->equidistributes =
      CaseHas(input, "start") ? CaseChoice(input, "start") == 1 : settings->method == METHOD_NEWTON;
  return PETSC_SUCCESS;
}

PetscErrorCode DuctSettingsRead(MPI_Comm comm, const Case *input, DuctSettings *settings)
{
  PetscCall(ReadContour(comm, input, &settings->contour));
  PetscCall(DuctGasRead(input, &settings->gas));
  PetscCall(DuctLossesRead(input, &settings->contour, &settings->losses));
  settings->nozzle = ReadNozzle(input);
  PetscCall(DuctOperationRead(input, settings));
  return ReadMethod(input, settings);
}

PetscErrorCode DuctSettingsDestroy(DuctSettings *settings)
{
  PetscCall(DuctFlowDestroy(&settings->flow));
  PetscCall(DuctLossesDestroy(&settings->losses));
  PetscCall(GasDestroy(&settings->gas));
  return DuctContourDestroy(&settings->contour);
}

SweepSettings DuctSweepSettingsRead(const Case *input)
{
  /* In the other orders, nodes beside a corner overshoot in the first sweep, and would be lost for no reason. */
  const Ordering ordering = CaseChoice(input, "sweep.ordering");
  const char *deletes = "sweep.delete_nodes";
  return (SweepSettings){ordering, CaseInt(input, "sweep.local_iterations"),
                         CaseHas(input, deletes) ? CaseBool(input, deletes) : ordering == ORDER_GRADIENT};
}
