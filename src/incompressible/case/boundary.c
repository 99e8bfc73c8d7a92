#include "incompressible/case/boundary.h"

#include "incompressible/case/keys.h"
#include "incompressible/mesh/parts.h"

/* The words of boundaries.*.type. */
enum { TYPE_WALL, TYPE_OUTFLOW, TYPE_SYMMETRY, TYPE_SLIP, TYPE_INFLOW, TYPE_FAR_FIELD, TYPE_PERIODIC };

/* Burgers' equation takes the first of two, and with swirl the third may be left out. */
PetscErrorCode CheckComponents(const Problem *problem, CaseList list, int count, const char *where)
{
  const int dimension = problem->physics.dimension;
  InputCheck(!list.count || (list.count >= PetscMin(count, dimension) && list.count <= PetscMax(count, dimension)),
             "%s: needs %s", where,
             dimension == 2 ? "two components, as in [1, 0], since the mesh is plane"
                            : "three components, as in [1, 0, 0], since the mesh is 3D");
  return PETSC_SUCCESS;
}

static bool IsZero(Formula *formula)
{
  return !formula || (FormulaIsConstant(formula) && FormulaEvaluate(formula, NULL, 0) == 0);
}

static PetscErrorCode ReadVelocity(const Problem *problem, int type, Boundary *boundary)
{
  const Case *settings = problem->settings;
  const char *name = boundary->name;
  const CaseList velocity = CaseItems(settings, "boundaries.*.velocity", name);
  const int components = PhysicsVelocities(&problem->physics);
  InputCheck(type < 0 || type == TYPE_WALL || type == TYPE_INFLOW || type == TYPE_FAR_FIELD,
             "%s: `type: %s` takes no velocity", CaseWhere(settings, "boundaries.*", name),
             CaseText(settings, "boundaries.*.type", name));
  PetscCall(CheckComponents(problem, velocity, components, CaseWhere(settings, "boundaries.*.velocity", name)));
  for (int d = 0; d < PetscMin(components, velocity.count); d++) boundary->velocity[d] = velocity.formulas[d];
  const bool still = IsZero(boundary->velocity[0]) && IsZero(boundary->velocity[1]) && IsZero(boundary->velocity[2]);
  if (type != TYPE_FAR_FIELD) boundary->flow = still ? FLOW_WALL : FLOW_VELOCITY;
  return PETSC_SUCCESS;
}

/* The unit was chosen before the mesh was read. */
static PetscErrorCode CheckFlowRateUnit(const Problem *problem, const char *name)
{
  const Case *settings = problem->settings;
  const bool solid = problem->physics.radial || problem->physics.dimension == 3;
  const char *unit = solid ? "m^3/s" : "m^2/s";
  InputCheck(!CaseHasUnit(settings, "boundaries.*.flow_rate", name) ||
                 strcmp(IncompressibleFlowRateUnit(settings).text, unit) == 0,
             "%s: the mesh is %s, so it must be in a unit such as %s%s",
             CaseWhere(settings, "boundaries.*.flow_rate", name), solid ? "3D" : "plane", unit,
             solid ? "" : ", for a unit of depth");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadFlowRate(const Problem *problem, int type, Boundary *boundary)
{
  const Case *settings = problem->settings;
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  Formula *given = boundary->flowRate ? boundary->flowRate : boundary->meanSpeed;
  double value;
  InputCheck(!(boundary->flowRate && boundary->meanSpeed) && !CaseHas(settings, "boundaries.*.velocity", name),
             "%s: give only one of velocity, flow_rate and mean_speed", where);
  InputCheck(type < 0 || type == TYPE_INFLOW || type == TYPE_PERIODIC,
             "%s: `type: %s` takes no flow_rate or mean_speed", where, CaseText(settings, "boundaries.*.type", name));
  InputCheck(PhysicsFlows(&problem->physics), "%s: burgers takes a velocity, not a flow_rate or mean_speed", where);
  InputCheck(type != TYPE_PERIODIC || !PhysicsHasCellTerms(&problem->physics),
             "%s: equal-order and upwind cannot hold a periodic flow rate; drive the flow by body_force", where);
  InputCheck(!FormulaUses(given, "xyz"),
             "%s: its flow_rate or mean_speed is one number for all of it; for a profile of your own give a velocity",
             where);
  for (int k = 0; k < ProblemSampleCount(problem); k++)
    PetscCall(FormulaValue(given, NULL, ProblemSampleTime(problem, k), &value));
  if (type != TYPE_PERIODIC) boundary->flow = FLOW_VELOCITY;
  return CheckFlowRateUnit(problem, name);
}

static PetscErrorCode ReadFlow(const Problem *problem, int type, Boundary *boundary)
{
  static const FlowCondition types[] = {FLOW_WALL,     FLOW_OPEN, FLOW_SLIP,    FLOW_SLIP,
                                        FLOW_VELOCITY, FLOW_FAR,  FLOW_PERIODIC};
  const Case *settings = problem->settings;
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  const bool moves = CaseHas(settings, "boundaries.*.velocity", name);
  boundary->flow = type < 0 ? FLOW_NONE : types[type];
  boundary->pressure = CaseFormula(settings, "boundaries.*.pressure", name);
  boundary->flowRate = CaseFormula(settings, "boundaries.*.flow_rate", name);
  boundary->meanSpeed = CaseFormula(settings, "boundaries.*.mean_speed", name);
  InputCheck(!boundary->pressure || type == TYPE_OUTFLOW || type == TYPE_FAR_FIELD,
             "%s: only `type: outflow` takes a pressure, or `type: far-field`%s", where,
             type == TYPE_PERIODIC ? "; drive a periodic flow by body_force or a flow_rate" : "");
  InputCheck(type != TYPE_INFLOW || moves || BoundaryIsMetered(boundary),
             "%s: an inflow needs a velocity, a flow_rate or a mean_speed", where);
  InputCheck(type != TYPE_FAR_FIELD || moves, "%s: a far field needs the velocity of the stream", where);
  InputCheck(type != TYPE_FAR_FIELD || PhysicsFlows(&problem->physics), "%s: burgers has no far field", where);
  if (type == TYPE_OUTFLOW) boundary->backflow = (Backflow)CaseChoice(settings, "boundaries.*.backflow", name);
  if (type == TYPE_FAR_FIELD) boundary->backflow = BACKFLOW_DAMPED;
  if (BoundaryIsMetered(boundary)) return ReadFlowRate(problem, type, boundary);
  return moves ? ReadVelocity(problem, type, boundary) : PETSC_SUCCESS;
}

static PetscErrorCode ReadHeat(const Case *settings, Boundary *boundary)
{
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  boundary->temperature = CaseFormula(settings, "boundaries.*.temperature", name);
  boundary->heatFlux = CaseFormula(settings, "boundaries.*.heat_flux", name);
  boundary->coefficient = CaseFormula(settings, "boundaries.*.heat_transfer.coefficient", name);
  boundary->ambient = CaseFormula(settings, "boundaries.*.heat_transfer.ambient", name);
  boundary->backflowTemperature = CaseFormula(settings, "boundaries.*.backflow_temperature", name);
  const bool flux = boundary->heatFlux || boundary->coefficient;
  InputCheck(!boundary->coefficient == !boundary->ambient, "%s: heat_transfer needs both coefficient and ambient",
             where);
  InputCheck(!flux || !boundary->temperature, "%s: give either the temperature, or heat_flux and heat_transfer", where);
  InputCheck(!boundary->backflowTemperature || (boundary->flow == FLOW_OPEN && !boundary->temperature),
             "%s: backflow_temperature is for a `type: outflow` that has no temperature, in `model: flow-heat`", where);
  InputCheck(boundary->flow != FLOW_FAR || boundary->temperature, "%s: a far field needs the temperature of the stream",
             where);
  if (boundary->flow == FLOW_FAR) boundary->backflowTemperature = boundary->temperature;
  boundary->heat = boundary->temperature ? HEAT_TEMPERATURE : flux ? HEAT_FLUX : HEAT_NONE;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadPivot(const Problem *problem, Boundary *boundary)
{
  const CaseList pivot = CaseItems(problem->settings, "boundaries.*.pivot", boundary->name);
  PetscCall(CheckComponents(problem, pivot, problem->physics.dimension,
                            CaseWhere(problem->settings, "boundaries.*.pivot", boundary->name)));
  for (int d = 0; d < pivot.count; d++) boundary->pivot[d] = pivot.reals[d];
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadBoundary(const Problem *problem, const char *name, Boundary *boundary)
{
  const Case *settings = problem->settings;
  const int type = CaseChoice(settings, "boundaries.*.type", name);
  snprintf(boundary->name, sizeof boundary->name, "%s", name);
  boundary->cut = PartIsCut(settings, name);
  PetscCall(PartOfBoundary(problem, name, CaseWhere(settings, "boundaries.*", name), &boundary->part));
  InputCheck(!CaseText(settings, "boundaries.*.with", name) || type == TYPE_PERIODIC,
             "%s: is for `type: periodic` alone", CaseWhere(settings, "boundaries.*.with", name));
  if (type == TYPE_PERIODIC) boundary->flow = FLOW_PERIODIC;
  if (PhysicsFlows(&problem->physics) && !problem->physics.radial) PetscCall(ReadPivot(problem, boundary));
  if (PhysicsVelocities(&problem->physics)) PetscCall(ReadFlow(problem, type, boundary));
  return PhysicsHeatField(&problem->physics) >= 0 ? ReadHeat(settings, boundary) : PETSC_SUCCESS;
}

static void AddUnnamed(Problem *problem, int p)
{
  const HpGroup *part = &problem->mesh->parts[p];
  for (int b = 0; b < problem->boundaryCount; b++)
    if (problem->boundaries[b].part == p || strcasecmp(problem->boundaries[b].name, part->name) == 0) return;
  Boundary *boundary = &problem->boundaries[problem->boundaryCount++];
  boundary->part = p;
  memcpy(boundary->name, part->name, sizeof part->name);
}

static PetscErrorCode BindPeriod(Problem *problem, Boundary *boundary)
{
  const char *where = CaseWhere(problem->settings, "boundaries.*", boundary->name);
  Period *period = problem->periods;
  const Period *end = problem->periods + problem->periodCount;
  while (period < end && period->parts[0] != boundary->part && period->parts[1] != boundary->part) period++;
  InputCheck(period < end || boundary->flow != FLOW_PERIODIC, "%s: a periodic boundary needs `with`, its twin's name",
             where);
  if (period == end) return PETSC_SUCCESS;

  const bool first = period->parts[0] == boundary->part;
  const char *twin = problem->mesh->parts[period->parts[first]].name;
  InputCheck((boundary->flow == FLOW_NONE || boundary->flow == FLOW_PERIODIC) && boundary->heat == HEAT_NONE,
             "%s: it is periodic with '%s', and so takes no other condition", where, twin);
  InputCheck(first || !BoundaryIsMetered(boundary),
             "%s: give the flow_rate or mean_speed only once for it and '%s', beside `with`", where, twin);
  boundary->flow = FLOW_PERIODIC;
  if (first) period->boundary = boundary;
  return PETSC_SUCCESS;
}

PetscErrorCode BoundariesRead(Problem *problem)
{
  const int given = CaseCountNames(problem->settings, "boundaries.*");
  PetscCall(PetscCalloc1(given + problem->ownParts + 1, &problem->boundaries));
  for (int b = 0; b < given; b++)
    PetscCall(ReadBoundary(problem, CaseName(problem->settings, b, "boundaries.*"),
                           &problem->boundaries[problem->boundaryCount++]));
  for (int p = 0; p < problem->ownParts; p++) AddUnnamed(problem, p);
  for (int b = 0; b < problem->boundaryCount; b++) {
    problem->boundaries[b].order = b;
    PetscCall(BindPeriod(problem, &problem->boundaries[b]));
  }
  return PETSC_SUCCESS;
}
