#include "incompressible/settings.h"

static PetscErrorCode ReadVector(const Problem *problem, const char *key, int count, Formula *components[])
{
  const CaseList list = CaseItems(problem->settings, key);
  InputCheck(list.count == 0 || list.count >= count, "%s: needs two components, as in [1, 0]",
             CaseWhere(problem->settings, key));
  for (int d = 0; d < count && list.count; d++) components[d] = list.formulas[d];
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMomentum(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  Momentum *momentum = &physics->momentum;
  PetscCall(ViscosityRead(settings, &momentum->viscosity));
  InputCheck(!isnan(momentum->viscosity.scale), "%s: is missing", CaseWhere(settings, "fluid.viscosity"));
  momentum->picard = CaseChoice(settings, "linearisation") == 1;
  momentum->laplace = momentum->viscosity.model == VISCOSITY_NEWTONIAN;
  PetscCall(ReadVector(problem, "body_force", PhysicsVelocities(physics), problem->force));
  PetscCall(ReadVector(problem, "exact.velocity", PhysicsVelocities(physics), problem->exact));
  if (PhysicsFlows(physics)) {
    momentum->pressureless = CaseChoice(settings, "formulation") == 1;
    momentum->gradDiv = CaseReal(settings, "divergence_weight");
    problem->exact[FIELD_P] = CaseFormula(settings, "exact.pressure");
  }
  InputCheck(!momentum->pressureless || momentum->gradDiv != 0,
             "%s: must be above 0, since nothing else conserves mass in the equal-order form",
             CaseWhere(settings, "divergence_weight"));
  InputCheck(momentum->laplace || !PhysicsHasCellTerms(physics),
             "%s: burgers, equal-order and upwind need a newtonian fluid", CaseWhere(settings, "fluid.model"));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadBuoyancy(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  if (!CaseHas(settings, "gravity")) return PETSC_SUCCESS;
  const double *gravity = CaseItems(settings, "gravity").reals;
  const double expansion = CaseReal(settings, "fluid.expansion");
  if (gravity[0] == 0 && gravity[1] == 0) return PETSC_SUCCESS;
  InputCheck(!isnan(expansion), "%s: acts only through buoyancy, which needs fluid.expansion",
             CaseWhere(settings, "gravity"));
  InputCheck(!physics->radial || gravity[1] == 0, "%s: in an axisymmetric case it must lie along the axis, x",
             CaseWhere(settings, "gravity"));
  for (int d = 0; d < 2; d++) physics->buoyancy[d] = -physics->momentum.density * expansion * gravity[d];
  physics->referenceTemperature = CaseReal(settings, "fluid.reference_temperature");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadHeat(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  physics->capacity = physics->momentum.density * CaseReal(settings, "fluid.heat_capacity");
  physics->conductivity = CaseReal(settings, "fluid.conductivity");
  InputCheck(!isnan(physics->conductivity), "%s: is missing", CaseWhere(settings, "fluid.conductivity"));
  problem->source = CaseFormula(settings, "heat_source");
  problem->exact[PhysicsHeatField(physics)] = CaseFormula(settings, "exact.temperature");
  return PhysicsFlows(physics) ? ReadBuoyancy(problem) : ReadVector(problem, "velocity", 2, problem->carrier);
}

static HpLayout LayoutOf(const Physics *physics)
{
  HpLayout layout = {.radial = physics->radial, .lineal = physics->model == MODEL_BURGERS};
  while (layout.fieldCount < PhysicsVelocities(physics)) layout.fields[layout.fieldCount++] = (HpField){"velocity"};
  if (PhysicsFlows(physics))
    layout.fields[layout.fieldCount++] = (HpField){"pressure", HP_CONTINUOUS, !physics->momentum.pressureless};
  if (PhysicsHeatField(physics) >= 0) layout.fields[layout.fieldCount++] = (HpField){"temperature"};
  return layout;
}

PetscErrorCode ProblemRead(MPI_Comm comm, const Case *settings, Problem *problem)
{
  Physics *physics = &problem->physics;
  *problem = (Problem){comm, settings};
  physics->model = (Model)CaseChoice(settings, "model");
  physics->radial = CaseChoice(settings, "geometry") == 1;
  physics->upwind = CaseReal(settings, "upwind");
  physics->momentum.density = CaseReal(settings, "fluid.density");
  InputCheck(!physics->radial || physics->model != MODEL_BURGERS, "%s: Burgers' equation is in x alone",
             CaseWhere(settings, "geometry"));
  InputCheck(physics->upwind == 0 || physics->momentum.density > 0, "%s: needs a density above 0",
             CaseWhere(settings, "upwind"));
  if (PhysicsVelocities(physics)) PetscCall(ReadMomentum(problem));
  if (PhysicsHeatField(physics) >= 0) PetscCall(ReadHeat(problem));
  problem->layout = LayoutOf(physics);
  PetscCall(DomainRead(problem));
  PetscCall(BoundariesRead(problem));
  PetscCall(DomainRefine(problem));
  PetscCall(BoundariesBind(problem));
  return ProblemSetScales(problem);
}

PetscErrorCode ProblemDestroy(Problem *problem)
{
  for (int b = 0; b < problem->boundaryCount; b++) PetscCall(PetscFree(problem->boundaries[b].edges));
  PetscCall(PetscFree(problem->boundaries));
  PetscCall(PetscFree(problem->conditions));
  return HpMeshDestroy(&problem->mesh);
}
