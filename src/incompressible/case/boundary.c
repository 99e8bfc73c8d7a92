#include "incompressible/case/boundary.h"

#include "incompressible/mesh/parts.h"

/* Burgers' equation takes the first of two. */
PetscErrorCode CheckComponents(const Problem *problem, CaseList list, int count, const char *where)
{
  const int dimension = problem->physics.dimension;
  InputCheck(!list.count || (list.count >= count && list.count <= dimension), "%s: needs %s", where,
             dimension == 2 ? "two components, as in [1, 0], since the mesh is plane"
                            : "three components, as in [1, 0, 0], since the mesh is 3D");
  return PETSC_SUCCESS;
}

static bool IsZero(Formula *formula)
{
  return !formula || (FormulaIsConstant(formula) && FormulaEvaluate(formula, NULL, 0) == 0);
}

static PetscErrorCode ReadFlow(const Problem *problem, int type, Boundary *boundary)
{
  static const FlowCondition types[] = {FLOW_WALL, FLOW_OPEN, FLOW_SLIP, FLOW_SLIP, FLOW_VELOCITY};
  const Case *settings = problem->settings;
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  const CaseList velocity = CaseItems(settings, "boundaries.*.velocity", name);
  const int components = PhysicsVelocities(&problem->physics);
  boundary->flow = type < 0 ? FLOW_NONE : types[type];
  boundary->pressure = CaseFormula(settings, "boundaries.*.pressure", name);
  InputCheck(!boundary->pressure || boundary->flow == FLOW_OPEN, "%s: only `type: outflow` takes a pressure", where);
  InputCheck(velocity.count || boundary->flow != FLOW_VELOCITY, "%s: an inflow needs a velocity", where);
  if (boundary->flow == FLOW_OPEN) boundary->backflow = (Backflow)CaseChoice(settings, "boundaries.*.backflow", name);
  if (!velocity.count) return PETSC_SUCCESS;
  InputCheck(boundary->flow != FLOW_OPEN && boundary->flow != FLOW_SLIP, "%s: `type: %s` takes no velocity", where,
             CaseText(settings, "boundaries.*.type", name));
  PetscCall(CheckComponents(problem, velocity, components, CaseWhere(settings, "boundaries.*.velocity", name)));
  for (int d = 0; d < components; d++) boundary->velocity[d] = velocity.formulas[d];
  boundary->flow = IsZero(boundary->velocity[0]) && IsZero(boundary->velocity[1]) && IsZero(boundary->velocity[2])
                       ? FLOW_WALL
                       : FLOW_VELOCITY;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadHeat(const Case *settings, Boundary *boundary)
{
  const char *name = boundary->name;
  const char *where = CaseWhere(settings, "boundaries.*", name);
  boundary->temperature = CaseFormula(settings, "boundaries.*.temperature", name);
  boundary->heatFlux = CaseFormula(settings, "boundaries.*.heat_flux", name);
  boundary->coefficient = CaseFormula(settings, "boundaries.*.heat_transfer.coefficient", name);
  boundary->ambient = CaseFormula(settings, "boundaries.*.heat_transfer.ambient", name);
  const bool flux = boundary->heatFlux || boundary->coefficient;
  InputCheck(!boundary->coefficient == !boundary->ambient, "%s: heat_transfer needs both coefficient and ambient",
             where);
  InputCheck(!flux || !boundary->temperature, "%s: give either the temperature, or heat_flux and heat_transfer", where);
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

static PetscErrorCode ReadBoundary(Problem *problem, int ownParts, int *nextCut, const char *name, Boundary *boundary)
{
  const Case *settings = problem->settings;
  const int type = CaseChoice(settings, "boundaries.*.type", name);
  snprintf(boundary->name, sizeof boundary->name, "%s", name);
  boundary->cut = PartIsCut(settings, name);
  if (boundary->cut) boundary->part = (*nextCut)++;
  else PetscCall(PartFind(problem->mesh, ownParts, name, CaseWhere(settings, "boundaries.*", name), &boundary->part));
  if (PhysicsFlows(&problem->physics) && !problem->physics.radial) PetscCall(ReadPivot(problem, boundary));
  if (PhysicsVelocities(&problem->physics)) PetscCall(ReadFlow(problem, type, boundary));
  return PhysicsHeatField(&problem->physics) >= 0 ? ReadHeat(settings, boundary) : PETSC_SUCCESS;
}

PetscErrorCode BoundariesRead(Problem *problem, int ownParts)
{
  const int given = CaseCountNames(problem->settings, "boundaries.*");
  int nextCut = ownParts;
  PetscCall(PetscCalloc1(given + ownParts + 1, &problem->boundaries));
  for (int b = 0; b < given; b++)
    PetscCall(ReadBoundary(problem, ownParts, &nextCut, CaseName(problem->settings, b, "boundaries.*"),
                           &problem->boundaries[problem->boundaryCount++]));
  for (int p = 0; p < ownParts; p++) {
    const HpGroup *part = &problem->mesh->parts[p];
    bool named = false;
    for (int b = 0; b < problem->boundaryCount; b++)
      named |= problem->boundaries[b].part == p || strcasecmp(problem->boundaries[b].name, part->name) == 0;
    if (named) continue;
    Boundary *boundary = &problem->boundaries[problem->boundaryCount++];
    boundary->part = p;
    memcpy(boundary->name, part->name, sizeof part->name);
  }
  return PETSC_SUCCESS;
}
