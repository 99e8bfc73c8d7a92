/* The mesh is the first one, at the degree that is likely to be the last. */
#include "dieswell/results/results.h"

#include "dieswell/mesh/plan.h"
#include "dieswell/solve/refine.h"

static PetscErrorCode AddSizes(const SwellSearch *search, Outline *outline)
{
  const SwellProblem *problem = &search->problem;
  const JetKind kind = JetKindOf(problem, RefineLikelyDegree(search->settings));
  const Wall wall = WallOf(problem);
  GridPlan plan;
  Jet *jet;
  PetscCall(PlanGrid(&wall, (PlanRequest){search->state.jetLength, search->state.lipCell}, &plan));
  PetscCall(JetCreate(search->comm, &plan, kind, &problem->physics, &jet));
  outline->cells = GridPlanCells(&plan);
  outline->unknowns = (double)jet->space->size;
  outline->bytes = JetBytes(&plan, kind);
  return JetDestroy(&jet);
}

PetscErrorCode DieswellOutline(const Run *run, const SwellSearch *search, Outline *outline)
{
  const SwellProblem *problem = &search->problem;
  const Fluid *fluid = &problem->physics.fluid;
  const bool tension = isfinite(problem->capillary);
  PetscCall(AddSizes(search, outline));
  OutlineAdd(outline, "Reynolds number", problem->reynolds, "");
  if (tension) OutlineAdd(outline, "capillary number", problem->capillary, "");
  if (tension) OutlineAdd(outline, "Weber number", problem->reynolds * problem->capillary, "");
  if (problem->stokes != 0) OutlineAdd(outline, "Stokes number", problem->stokes, "");
  if (fluid->modeCount) OutlineAdd(outline, "Weissenberg number", FluidLongestTime(fluid), "");
  OutlineAdd(outline, "shear rate at the wall", ProblemWallRate(problem), RunUnit(run, "1/s"));
  OutlineAdd(outline, "friction of developed flow", ProblemFriction(problem), RunUnit(run, "Pa"));
  OutlineAdd(outline, "length of the jet", problem->size * search->state.jetLength, RunUnit(run, "m"));
  return PETSC_SUCCESS;
}
