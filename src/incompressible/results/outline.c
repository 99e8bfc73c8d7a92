#include "incompressible/results/outline.h"

#include "hp/mesh/ranks.h"
#include "incompressible/mesh/domain.h"
#include "run/outline.h"

static void AddNumbers(const Problem *problem, Outline *outline)
{
  const Physics *physics = &problem->physics;
  const Scales *scales = &problem->scales;
  const double length = scales->length;
  const double lift = PhysicsLift(physics) * scales->warmth;
  OutlineAdd(outline, "typical length", length, "m");
  if (scales->reynolds > 0 || !PhysicsVelocities(physics)) OutlineAdd(outline, "typical speed", scales->speed, "m/s");
  if (scales->reynolds > 0)
    OutlineAdd(outline, "Reynolds number", physics->momentum.density * scales->speed * length / scales->viscosity, "");
  if (PhysicsHeatField(physics) < 0) return;
  OutlineAdd(outline, "Peclet number", physics->capacity * scales->speed * length / physics->conductivity, "");
  if (lift > 0)
    OutlineAdd(outline, "Rayleigh number",
               lift * pow(length, 3) * physics->capacity / (scales->viscosity * physics->conductivity), "");
}

PetscErrorCode IncompressibleOutline(Run *run, void *state, Outline *outline)
{
  const Incompressible *solver = state;
  const Problem *problem = &solver->problem;
  HpSpace *space;
  (void)run;
  PetscCall(HpSpaceCreate(problem->mesh, &problem->layout, 0, solver->degrees, &space));
  outline->cells = problem->mesh->total.cells;
  outline->unknowns = (double)space->total;
  outline->bytes = DomainBytes(problem, problem->mesh, solver->degrees);
  PetscCall(HpMeshReduce(problem->mesh, 1, MPI_SUM, &outline->bytes));
  OutlineAdd(outline, "degree", space->maxDegree, "");
  AddNumbers(problem, outline);
  return HpSpaceDestroy(&space);
}
