#include "incompressible/case/settings.h"

#include "base/event.h"
#include "hp/mesh/distribute.h"
#include "hp/post/store.h"
#include "incompressible/case/boundary.h"
#include "incompressible/case/scales.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/mesh/parts.h"

static PetscErrorCode ReadVector(const Problem *problem, const char *key, int count, Formula *components[])
{
  const CaseList list = CaseItems(problem->settings, key);
  PetscCall(CheckComponents(problem, list, count, CaseWhere(problem->settings, key)));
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
    problem->exact[PhysicsPressureField(physics)] = CaseFormula(settings, "exact.pressure");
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
  PetscCall(
      CheckComponents(problem, CaseItems(settings, "gravity"), physics->dimension, CaseWhere(settings, "gravity")));
  const double *gravity = CaseItems(settings, "gravity").reals;
  const double expansion = CaseReal(settings, "fluid.expansion");
  if (gravity[0] == 0 && gravity[1] == 0 && gravity[physics->dimension - 1] == 0) return PETSC_SUCCESS;
  InputCheck(!isnan(expansion), "%s: acts only through buoyancy, which needs fluid.expansion",
             CaseWhere(settings, "gravity"));
  InputCheck(!physics->radial || gravity[1] == 0, "%s: in an axisymmetric case it must lie along the axis, x",
             CaseWhere(settings, "gravity"));
  for (int d = 0; d < physics->dimension; d++)
    physics->buoyancy[d] = -physics->momentum.density * expansion * gravity[d];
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
  return PhysicsFlows(physics) ? ReadBuoyancy(problem)
                               : ReadVector(problem, "velocity", physics->dimension, problem->carrier);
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

static PetscErrorCode ReadStabilisation(Problem *problem)
{
  enum { AUTO, SUPG };
  Physics *physics = &problem->physics;
  const int choice = CaseChoice(problem->settings, "stabilisation");
  const char *where = CaseWhere(problem->settings, "stabilisation");
  physics->stabilised = choice == SUPG || (choice == AUTO && physics->dimension == 3 && !PhysicsHasCellTerms(physics));
  if (!physics->stabilised) return PETSC_SUCCESS;
  InputCheck(!PhysicsHasCellTerms(physics), "%s: burgers, equal-order and upwind have least-squares terms of their own",
             where);
  InputCheck(!physics->radial || !PhysicsThins(physics), "%s: in an axisymmetric case it needs a newtonian fluid",
             where);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadPhysics(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  physics->radial = CaseChoice(settings, "geometry") == 1;
  physics->upwind = CaseReal(settings, "upwind");
  physics->momentum.density = CaseReal(settings, "fluid.density");
  InputCheck(!physics->radial || physics->model != MODEL_BURGERS, "%s: Burgers' equation is in x alone",
             CaseWhere(settings, "geometry"));
  InputCheck(!physics->radial || physics->dimension == 2, "%s: an axisymmetric case takes a plane mesh, but this is 3D",
             CaseWhere(settings, "geometry"));
  InputCheck(physics->upwind == 0 || physics->momentum.density > 0, "%s: needs a density above 0",
             CaseWhere(settings, "upwind"));
  if (PhysicsVelocities(physics)) PetscCall(ReadMomentum(problem));
  if (PhysicsHeatField(physics) >= 0) PetscCall(ReadHeat(problem));
  problem->layout = LayoutOf(physics);
  return ReadStabilisation(problem);
}

/* All that needs the whole mesh, which only rank 0 has. Every rank learns how many parts it had of its own. */
static PetscErrorCode MakeWholeMesh(Problem *problem, int *ownParts)
{
  PetscCall(DomainPlace(problem));
  *ownParts = problem->mesh ? problem->mesh->partCount : 0;
  PetscCallMPI(MPI_Bcast(ownParts, 1, MPI_INT, 0, problem->comm));
  PetscCall(ErrorAgree(problem->comm, problem->mesh ? PartsCut(problem) : PETSC_SUCCESS));
  PetscCall(ErrorAgree(problem->comm, problem->mesh ? PartsCheckCracks(problem) : PETSC_SUCCESS));
  PetscCall(DomainRefine(problem));
  if (problem->mesh) problem->meshHash = HpMeshHash(problem->mesh);
  PetscCallMPI(MPI_Bcast(&problem->meshHash, 1, MPI_UINT64_T, 0, problem->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode ProblemRead(MPI_Comm comm, const Case *settings, Problem *problem)
{
  int ownParts;
  *problem = (Problem){comm, settings};
  problem->physics.model = (Model)CaseChoice(settings, "model");
  TimedCall(EVENT_MESH, DomainOpen(problem));
  PetscCall(ReadPhysics(problem));
  TimedCall(EVENT_MESH, MakeWholeMesh(problem, &ownParts));
  PetscCall(HpMeshDistribute(comm, &problem->mesh));
  PetscCall(BoundariesRead(problem, ownParts));
  PetscCall(ConditionsBind(problem));
  return ProblemSetScales(problem);
}

PetscErrorCode ProblemDestroy(Problem *problem)
{
  for (int b = 0; b < problem->boundaryCount; b++) PetscCall(PetscFree(problem->boundaries[b].facets));
  PetscCall(PetscFree(problem->boundaries));
  PetscCall(PetscFree(problem->conditions));
  PetscCall(HpSpaceDestroy(&problem->geometry));
  return HpMeshDestroy(&problem->mesh);
}
