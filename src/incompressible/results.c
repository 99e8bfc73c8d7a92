/* The summary: counts, error norms and point probes. */
#include "hp/post/measure.h"
#include "hp/post/sample.h"
#include "incompressible/incompressible.h"

static void AddPressure(void *context, HpPatch *patch, double sums[])
{
  (void)context;
  for (int q = 0; q < patch->count; q++) {
    sums[0] += patch->weight[q];
    sums[1] += patch->weight[q] * patch->u[FIELD_P][HP_VALUE][q];
  }
}

static PetscErrorCode RemoveMeanPressure(Incompressible *solver)
{
  double sums[2];
  PetscCall(HpIntegrate(solver->run->comm, solver->space, solver->values, solver->problem.mesh->order, AddPressure,
                        NULL, 2, sums));
  for (int v = 0; v < solver->problem.mesh->vertexCount; v++)
    solver->values[HpSpaceVertex(solver->space, v, FIELD_P)] -= sums[1] / sums[0];
  return PETSC_SUCCESS;
}

enum { SUM_VOLUME = FLOW_MAX_FIELDS, SUM_OFFSET, SUMS }; /* after the squares of each field's error */

typedef struct {
  const Problem *problem;
  double offset; /* of the pressure */
} Comparison;

static void AddErrors(void *context, HpPatch *patch, double sums[])
{
  const Comparison *comparison = context;
  const Problem *problem = comparison->problem;
  for (int q = 0; q < patch->count; q++) {
    const double x[3] = {patch->x[0][q], patch->x[1][q], 0};
    const double weight = patch->weight[q] * ProblemTurn(problem);
    sums[SUM_VOLUME] += weight;
    for (int f = 0; f < problem->layout.fieldCount; f++) {
      double error = patch->u[f][HP_VALUE][q] - FormulaEvaluate(problem->exact[f], x, 0);
      if (f == FIELD_P) {
        error += comparison->offset;
        sums[SUM_OFFSET] += weight * error;
      }
      sums[f] += weight * error * error;
    }
  }
}

static PetscErrorCode SummariseErrors(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const int heat = PhysicsHeatField(&problem->physics);
  const int points = 12;
  Summary *summary = &solver->run->summary;
  Comparison comparison = {problem, problem->scales.datum};
  double sums[SUMS];
  if (!CaseHas(solver->run->settings, "exact")) return PETSC_SUCCESS;
  for (int pass = 0; pass < (problem->closed && problem->exact[FIELD_P] ? 2 : 1); pass++) {
    PetscCall(HpIntegrate(problem->comm, solver->space, solver->values, points, AddErrors, &comparison, SUMS, sums));
    comparison.offset -= sums[SUM_OFFSET] / sums[SUM_VOLUME];
  }
  if (heat != 0 && problem->exact[FIELD_U])
    PetscCall(SummaryReal(summary, sqrt(sums[FIELD_U] + sums[FIELD_V]), "error_l2.velocity"));
  if (problem->exact[FIELD_P]) PetscCall(SummaryReal(summary, sqrt(sums[FIELD_P]), "error_l2.pressure"));
  if (heat >= 0 && problem->exact[heat]) PetscCall(SummaryReal(summary, sqrt(sums[heat]), "error_l2.temperature"));
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseProbes(Incompressible *solver)
{
  static const char *const keys[FLOW_MAX_FIELDS] = {"probes.*.velocity_x", "probes.*.velocity_y", "probes.*.pressure"};
  const Problem *problem = &solver->problem;
  HpSampler sampler;
  if (!solver->probeCount) return PETSC_SUCCESS;
  PetscCall(HpSamplerCreate(solver->space, solver->values, &sampler));
  for (const Probe *probe = solver->probes; probe < solver->probes + solver->probeCount; probe++) {
    if (!probe->single || !HpSample(&sampler, probe->from)) continue;
    for (int f = 0; f < problem->layout.fieldCount; f++) {
      const double value = sampler.patch->u[f][HP_VALUE][0] + (f == FIELD_P ? problem->scales.datum : 0);
      PetscCall(SummaryReal(&solver->run->summary, value,
                            f == PhysicsHeatField(&problem->physics) ? "probes.*.temperature" : keys[f], probe->name));
    }
  }
  return HpSamplerDestroy(&sampler);
}

static PetscErrorCode SummariseEstimate(Incompressible *solver)
{
  const double coarse = 0.05;
  double estimate = solver->progression.estimate;
  if (!solver->adaptive) PetscCall(IncompressibleEstimate(solver, &estimate));
  if (!solver->adaptive && estimate > coarse)
    RunWarn(solver->run,
            "the solution is poorly resolved, with an error_estimate above %g; raise the degree, refine the mesh or "
            "use adapt",
            coarse);
  return SummaryReal(&solver->run->summary, estimate, "error_estimate");
}

/* No fluid can slip round a corner, so on a polygon the answer does not approach that of the curve it stands for. */
static void WarnOfFacets(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++) {
    int kinks = 0;
    for (int k = 1; k < boundary->count && boundary->flow == FLOW_SLIP && problem->mesh->order == 1; k++) {
      const double turn = fabs(BoundaryTurn(problem->mesh, boundary->edges[k - 1], boundary->edges[k]));
      kinks += turn > 1e-6 && turn < 0.7;
    }
    if (kinks > 2)
      RunWarn(solver->run,
              "the slip boundary '%s' is a polygon, whose corners hold the fluid back; if it stands for a curve, mesh "
              "it with gmsh -order 2 or more",
              boundary->name);
  }
}

static void SetRadialUnits(Summary *summary)
{
  static const char *const units[][2] = {{"boundaries.*.force", "N"},       {"boundaries.*.flow_rate", "m^3/s"},
                                         {"boundaries.*.heat_flow", "W"},   {"boundaries.*.convected_heat", "W"},
                                         {"boundaries.*.area", "m^2"},      {"error_l2.velocity", "m^2.5/s"},
                                         {"error_l2.pressure", "Pa m^1.5"}, {"error_l2.temperature", "K m^1.5"}};
  for (size_t k = 0; k < sizeof units / sizeof units[0]; k++) SummaryUnit(summary, units[k][0], units[k][1]);
}

/* A run that stopped on the way holds the solution of some other problem, and reports nothing of it. */
PetscErrorCode IncompressibleSummarise(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const Progression *progression = &solver->progression;
  Summary *summary = &solver->run->summary;
  PetscCall(SummaryInt(summary, solver->space->size, "unknowns"));
  PetscCall(SummaryInt(summary, problem->mesh->cellCount, "cells"));
  PetscCall(SummaryInt(summary, solver->space->maxDegree, "degree"));
  PetscCall(SummaryInt(summary, progression->iterations, "iterations"));
  PetscCall(SummaryInt(summary, progression->factorisations, "factorisations"));
  PetscCall(SummaryInt(summary, progression->linearIterations, "linear_iterations"));
  if (progression->phase != PHASE_FINISHED) return PETSC_SUCCESS;
  if (problem->physics.radial) SetRadialUnits(summary);
  PetscCall(SummariseEstimate(solver));
  WarnOfFacets(solver);
  if (PhysicsFlows(&problem->physics) && problem->closed) PetscCall(RemoveMeanPressure(solver));
  if (!problem->closed && !CaseHas(solver->run->settings, "fluid.reference_temperature") &&
      hypot(problem->physics.buoyancy[0], problem->physics.buoyancy[1]) > 0)
    RunWarn(solver->run,
            "fluid.reference_temperature is not given, so the fluid beyond the outflows is taken to be at %g",
            problem->physics.referenceTemperature);
  PetscCall(SummariseErrors(solver));
  PetscCall(IncompressiblePrepare(solver, HP_MAX_DEGREE));
  if (!problem->layout.lineal) PetscCall(IncompressibleSummariseBoundaries(solver));
  return SummariseProbes(solver);
}
