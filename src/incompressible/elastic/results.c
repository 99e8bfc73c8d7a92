#include "incompressible/elastic/results.h"

#include "fluid/results.h"
#include "fluid/stress.h"
#include "hp/post/view.h"
#include "incompressible/elastic/corners.h"
#include "incompressible/elastic/terms.h"

static const double coarseCorner = 0.01; /* of the typical length; the terms there then change a force by about 1% */

double ElasticStressAt(const Problem *problem, const HpPatch *patch, int q, int component)
{
  const Physics *physics = &problem->physics;
  double stress[TENSOR_SIZE], strain[TENSOR_SIZE];
  ElasticStress(&physics->fluid, &physics->elastic, patch, q, stress);
  ElasticStrain(patch, q, strain);
  return stress[component] + (isfinite(strain[component]) ? physics->fluid.law.scale * strain[component] : 0);
}

static FluidView ViewOf(const Problem *problem)
{
  return (FluidView){&problem->physics.fluid, &problem->spectrum, ElasticWallRate(&problem->scales)};
}

PetscErrorCode ElasticSummarise(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const FluidView view = ViewOf(problem);
  double cell;
  if (!problem->physics.elastic.modeCount) return PETSC_SUCCESS;
  PetscCall(ElasticCornerCell(problem, &cell));
  if (cell > coarseCorner * problem->scales.length)
    RunWarn(solver->run, "the elastic stress is singular at a corner and is smoothed over the cells there, which are "
                         "large; grade the mesh towards it with mesh.corners");
  if (cell > 0 && FluidIsUnbounded(&problem->physics.fluid))
    RunWarn(solver->run,
            "an Oldroyd-B stress has no known limit at a sharp corner, so the flow near it may change on a "
            "finer mesh; a fluid that stretches less (giesekus, ptt-linear) converges");
  return FluidSummarise(solver->run, &view);
}

void ElasticPlanFiles(Incompressible *solver)
{
  if (!solver->problem.physics.elastic.modeCount && !CaseHas(solver->run->settings, "scan"))
    RunOmitFile(solver->run, "rheometry.csv");
}

PetscErrorCode ElasticWrite(Incompressible *solver)
{
  const FluidView view = ViewOf(&solver->problem);
  return solver->problem.physics.elastic.modeCount ? FluidWrite(solver->run, &view) : PETSC_SUCCESS;
}

enum { MAP_DIFFERENCE, MAP_SHEAR, MAPS };

static void SampleMaps(void *context, const HpPatch *patch, int q, double out[])
{
  out[MAP_DIFFERENCE] = ElasticStressAt(context, patch, q, TENSOR_XX) - ElasticStressAt(context, patch, q, TENSOR_YY);
  out[MAP_SHEAR] = ElasticStressAt(context, patch, q, TENSOR_XY);
}

PetscErrorCode ElasticDraw(const Incompressible *solver, Report *report)
{
  static const char *const titles[MAPS] = {"Normal stress difference, xx - yy [Pa]", "Shear stress [Pa]"};
  static const OutputField fields[MAPS] = {{"difference", 1}, {"shear", 1}};
  const Problem *problem = &solver->problem;
  const HpOutput output = {MAPS, fields, SampleMaps, (void *)problem};
  const FluidView view = ViewOf(problem);
  HpBox box;
  if (!problem->physics.elastic.modeCount) return PETSC_SUCCESS;
  PetscCall(HpMeshBox(solver->space, NULL, &box));
  for (int k = 0; k < MAPS; k++) {
    const Map map = {titles[k],
                     {box.lower[0], box.lower[1]},
                     {box.upper[0], box.upper[1]},
                     .x = "x [m]",
                     .y = "y [m]",
                     .centred = true,
                     .clipped = true};
    PetscCall(HpDraw(problem->comm, report, solver->space, solver->values, &output, &(HpPicture){map, k}));
  }
  return FluidDraw(solver->run, &view, report);
}
