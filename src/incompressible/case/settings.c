#include "incompressible/case/settings.h"

#include "base/event.h"
#include "fluid/settings.h"
#include "hp/mesh/distribute.h"
#include "hp/post/store.h"
#include "incompressible/case/backflow.h"
#include "incompressible/case/boundary.h"
#include "incompressible/case/regions.h"
#include "incompressible/case/scales.h"
#include "incompressible/elastic/settings.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/mesh/conditions.h"
#include "incompressible/mesh/domain.h"
#include "incompressible/mesh/parts.h"
#include "incompressible/mesh/periodic.h"
#include "incompressible/mesh/walls.h"
#include <ctype.h>

static bool InName(char c)
{
  return isalnum((unsigned char)c) || c == '_';
}

static bool NamesTime(const char *text)
{
  for (const char *t = strchr(text, 't'); t; t = strchr(t + 1, 't'))
    if ((t == text || !InName(t[-1])) && !InName(t[1])) return true;
  return false;
}

/* It reads the settings as text, since a key that has been asked for no longer draws the warning for unused ones. */
static PetscErrorCode ReadTime(Problem *problem)
{
  CaseSetting setting;
  problem->transient = CaseHas(problem->settings, "ts.max_time");
  problem->endTime = CaseRealOr(problem->settings, 0, "ts.max_time");
  for (int i = 0; CaseSettingAt(problem->settings, i, &setting); i++) {
    if (!setting.given || !setting.value || setting.forPetsc || !NamesTime(setting.value)) continue;
    const Key *key = CaseFindKey(problem->settings, setting.name);
    if (!key || key->type != KEY_TIME_FORMULA) continue;
    InputCheck(problem->transient, "%s: uses the time t, but the case is steady; give ts.max_time", setting.where);
    problem->varies = true;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadVector(const Problem *problem, const char *key, int count, Formula *components[])
{
  const CaseList list = CaseItems(problem->settings, key);
  PetscCall(CheckComponents(problem, list, count, CaseWhere(problem->settings, key)));
  for (int d = 0; d < PetscMin(count, list.count); d++) components[d] = list.formulas[d];
  return PETSC_SUCCESS;
}

static bool HasThirdComponent(const Case *settings)
{
  static const char *const keys[] = {"body_force", "initial.velocity", "exact.velocity"};
  const char *name;
  bool third = false;
  for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++) third |= CaseItems(settings, keys[k]).count == 3;
  for (int b = 0; (name = CaseName(settings, b, "boundaries.*")); b++)
    third |= CaseItems(settings, "boundaries.*.velocity", name).count == 3;
  return third;
}

static PetscErrorCode ReadFluid(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  InputCheck(CaseHas(settings, "fluid.viscosity") || CaseHas(settings, "fluid.modes") ||
                 CaseHas(settings, "fluid.spectrum"),
             "%s: is missing", CaseWhere(settings, "fluid.viscosity"));
  PetscCall(FluidRead(problem->comm, settings, true, &physics->fluid, &problem->spectrum));
  physics->momentum.viscosity = FluidScaleTimes(physics->fluid, 0).law;
  physics->viscosity = PropertyOf(CaseFormula(settings, "fluid.viscosity"));
  InputCheck(!physics->viscosity.formula || physics->model == MODEL_FLOW_HEAT,
             "%s: depends on the temperature, which takes `model: flow-heat`", CaseWhere(settings, "fluid.viscosity"));
  physics->momentum.laplace = physics->momentum.viscosity.model == VISCOSITY_NEWTONIAN && !physics->fluid.modeCount &&
                              !physics->viscosity.formula;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadMomentum(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  Momentum *momentum = &physics->momentum;
  PetscCall(ReadFluid(problem));
  momentum->picard = CaseChoice(settings, "linearisation") == 1;
  momentum->swirl = physics->radial && HasThirdComponent(settings);
  PetscCall(ReadVector(problem, "body_force", PhysicsVelocities(physics), problem->force));
  PetscCall(ReadVector(problem, "exact.velocity", PhysicsVelocities(physics), problem->exact));
  PetscCall(ReadVector(problem, "initial.velocity", PhysicsVelocities(physics), problem->initial));
  if (PhysicsFlows(physics)) {
    momentum->pressureless = CaseChoice(settings, "formulation") == 1;
    momentum->gradDiv = CaseReal(settings, "divergence_weight");
    problem->exact[PhysicsPressureField(physics)] = CaseFormula(settings, "exact.pressure");
  }
  InputCheck(!momentum->pressureless || momentum->gradDiv != 0,
             "%s: must be above 0, since nothing else conserves mass in the equal-order form",
             CaseWhere(settings, "divergence_weight"));
  InputCheck(momentum->laplace || !PhysicsHasCellTerms(physics),
             "%s: burgers, equal-order and upwind need a newtonian fluid of constant viscosity",
             CaseWhere(settings, physics->viscosity.formula ? "fluid.viscosity" : "fluid.model"));
  InputCheck(!momentum->swirl || !PhysicsHasCellTerms(physics),
             "%s: equal-order and upwind have no swirl, so their velocities take two components",
             CaseWhere(settings, momentum->pressureless ? "formulation" : "upwind"));
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadBuoyancy(Problem *problem)
{
  const Case *settings = problem->settings;
  Physics *physics = &problem->physics;
  if (!CaseHas(settings, "gravity")) return PETSC_SUCCESS;
  const CaseList list = CaseItems(settings, "gravity");
  const double *gravity = list.reals;
  const double expansion = CaseReal(settings, "fluid.expansion");
  PetscCall(CheckComponents(problem, list, PhysicsVelocities(physics), CaseWhere(settings, "gravity")));
  if (gravity[0] == 0 && gravity[1] == 0 && gravity[list.count - 1] == 0) return PETSC_SUCCESS;
  InputCheck(!isnan(expansion), "%s: acts only through buoyancy, which needs fluid.expansion",
             CaseWhere(settings, "gravity"));
  InputCheck(!physics->radial || (gravity[1] == 0 && gravity[list.count - 1] == 0),
             "%s: in an axisymmetric case it must lie along the axis, x", CaseWhere(settings, "gravity"));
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
  problem->exact[PhysicsHeatField(physics)] = CaseFormula(settings, "exact.temperature");
  problem->initial[PhysicsHeatField(physics)] = CaseFormula(settings, "initial.temperature");
  return PhysicsFlows(physics) ? ReadBuoyancy(problem)
                               : ReadVector(problem, "velocity", physics->dimension, problem->carrier);
}

static void SetLayout(Problem *problem)
{
  Physics *physics = &problem->physics;
  HpLayout layout = {.radial = physics->radial, .lineal = physics->model == MODEL_BURGERS, .context = problem};
  if (problem->solids && PhysicsFlows(physics)) layout.lacks = RegionsLack;
  while (layout.fieldCount < PhysicsVelocities(physics)) layout.fields[layout.fieldCount++] = (HpField){"velocity"};
  if (PhysicsFlows(physics))
    layout.fields[layout.fieldCount++] = (HpField){"pressure", HP_CONTINUOUS, !physics->momentum.pressureless};
  if (PhysicsHeatField(physics) >= 0) layout.fields[layout.fieldCount++] = (HpField){"temperature"};
  physics->elastic = ElasticFieldsOf(&physics->fluid, physics->radial, layout.fieldCount, 0);
  ElasticAddFields(&physics->elastic, &layout);
  problem->layout = layout;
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
  InputCheck(!physics->radial || !(PhysicsThins(physics) || PhysicsWarms(physics) || physics->momentum.swirl),
             "%s: in an axisymmetric case it needs a newtonian fluid of constant properties, without swirl", where);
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
  PetscCall(ProblemReadRegions(problem));
  SetLayout(problem);
  return ReadStabilisation(problem);
}

/* Local. What the case names on the mesh as it was given. */
static PetscErrorCode NameWholeMesh(Problem *problem)
{
  PartsNoteStrays(problem);
  PetscCall(ProblemMarkRegions(problem));
  PetscCall(WallsNameSolids(problem));
  problem->ownParts = problem->mesh->partCount;
  PetscCall(PartsCut(problem));
  return PartsCheckCracks(problem);
}

static uint64_t HashGroups(const HpMesh *mesh)
{
  uint64_t hash = 0;
  for (int p = 0; p < mesh->partCount; p++) {
    const HpGroup *part = &mesh->parts[p];
    hash = CheckpointHash(hash, part->name, strlen(part->name) + 1);
    for (int k = 0; k < part->count; k++) hash = CheckpointHash(hash, &part->members[k], sizeof(int));
  }
  for (int c = 0; c < mesh->cellCount; c++)
    hash = CheckpointHash(hash, &mesh->cells[c].zone, sizeof mesh->cells[c].zone);
  return hash;
}

/* Local. The hash tells meshes apart on which a solution is laid out in different ways. */
static PetscErrorCode JoinWholeMesh(Problem *problem)
{
  PetscCall(WallsOpen(problem));
  PetscCall(PeriodicFind(problem));
  PetscCall(WallsCheckLevels(problem));
  PetscCall(BodiesFind(problem));
  const HpMesh *mesh = problem->mesh;
  problem->groupHash = HashGroups(mesh);
  problem->meshHash = HpMeshHash(mesh);
  for (int c = 0; c < mesh->cellCount && problem->solids; c++)
    problem->meshHash = CheckpointHash(problem->meshHash, &ProblemRegion(problem, c)->solid, sizeof(bool));
  if (mesh->alias) problem->meshHash = CheckpointHash(problem->meshHash, mesh->alias, mesh->pointCount * sizeof(int));
  return PETSC_SUCCESS;
}

static PetscErrorCode Announce(MPI_Comm comm, void *data, size_t bytes)
{
  PetscCallMPI(MPI_Bcast(data, (int)bytes, MPI_BYTE, 0, comm));
  return PETSC_SUCCESS;
}

/* All that needs the whole mesh, which only rank 0 has. */
static PetscErrorCode MakeWholeMesh(Problem *problem)
{
  MPI_Comm comm = problem->comm;
  PetscCall(DomainPlace(problem));
  PetscCall(ErrorAgree(comm, problem->mesh ? NameWholeMesh(problem) : PETSC_SUCCESS));
  PetscCall(DomainRefine(problem));
  PetscCall(ErrorAgree(comm, problem->mesh ? JoinWholeMesh(problem) : PETSC_SUCCESS));
  PetscCall(Announce(comm, &problem->meshHash, sizeof problem->meshHash));
  PetscCall(Announce(comm, &problem->groupHash, sizeof problem->groupHash));
  PetscCall(Announce(comm, &problem->ownParts, sizeof problem->ownParts));
  PetscCall(Announce(comm, &problem->bodyCount, sizeof problem->bodyCount));
  PetscCall(Announce(comm, &problem->periodCount, sizeof problem->periodCount));
  PetscCall(Announce(comm, problem->periods, problem->periodCount * sizeof(Period)));
  PetscCall(Announce(comm, &problem->noteCount, sizeof problem->noteCount));
  return Announce(comm, problem->notes, (size_t)problem->noteCount * NOTE_SIZE);
}

PetscErrorCode ProblemRead(MPI_Comm comm, const Case *settings, Problem *problem)
{
  *problem = (Problem){comm, settings};
  problem->physics.model = (Model)CaseChoice(settings, "model");
  PetscCall(ReadTime(problem));
  TimedCall(EVENT_MESH, DomainOpen(problem));
  PetscCall(ReadPhysics(problem));
  PetscCall(ElasticCheckCase(problem));
  TimedCall(EVENT_MESH, MakeWholeMesh(problem));
  PetscCall(HpMeshDistribute(comm, &problem->mesh));
  PetscCall(BoundariesRead(problem));
  PetscCall(ConditionsBind(problem));
  PetscCall(PeriodicAddDrives(problem));
  return BodiesInspect(problem);
}

PetscErrorCode ProblemSettle(Problem *problem, const double start[2])
{
  PetscCall(ProblemSetScales(problem, start));
  PetscCall(BackflowChoose(problem));
  PetscCall(BodiesCheck(problem));
  return ElasticCheckFlowCurve(problem);
}

PetscErrorCode ProblemDestroy(Problem *problem)
{
  for (int b = 0; b < problem->boundaryCount; b++) PetscCall(PetscFree(problem->boundaries[b].facets));
  for (int k = 0; k < problem->periodCount; k++) PetscCall(PetscFree(problem->periods[k].drives));
  PetscCall(PetscFree(problem->boundaries));
  PetscCall(PetscFree(problem->conditions));
  PetscCall(PetscFree(problem->nearestInlets));
  PetscCall(PetscFree(problem->regions));
  PetscCall(PetscFree(problem->bodies));
  PetscCall(PetscFree(problem->singular));
  PetscCall(SpectrumDestroy(&problem->spectrum));
  PetscCall(HpSpaceDestroy(&problem->geometry));
  return HpMeshDestroy(&problem->mesh);
}
