#include "incompressible/results/results.h"

#include "hp/post/measure.h"
#include "hp/post/probes.h"
#include "incompressible/mesh/bodies.h"
#include "incompressible/results/fields.h"
#include "incompressible/results/loads.h"
#include "incompressible/results/regions.h"
#include "incompressible/results/warnings.h"
#include "incompressible/solve/estimate.h"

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
    const double weight = patch->weight[q] * ProblemTurn(problem);
    for (int f = 0; f < PhysicsFields(&problem->physics); f++) {
      if (HpSpaceLacks(patch->space, patch->cell, f)) continue;
      double error = patch->u[f][HP_VALUE][q] - ProblemFormula(problem, problem->exact[f], patch, q);
      if (f == PhysicsPressureField(&problem->physics)) {
        error += comparison->offset + ProblemMeanPressure(problem, patch, q);
        sums[SUM_VOLUME] += weight;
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
  const int pressure = PhysicsPressureField(&problem->physics);
  const int points = problem->physics.dimension == 2 ? 12 : 3; /* beyond the degree */
  const bool comparesPressure = pressure >= 0 && problem->exact[pressure];
  Summary *summary = &solver->run->summary;
  Comparison comparison = {problem, problem->scales.datum};
  double sums[SUMS];
  if (!CaseHas(solver->run->settings, "exact")) return PETSC_SUCCESS;
  for (int pass = 0; pass < (problem->closed && comparesPressure ? 2 : 1); pass++) {
    PetscCall(HpIntegrate(problem->comm, solver->space, solver->values, points, AddErrors, &comparison, SUMS, sums));
    comparison.offset -= sums[SUM_OFFSET] / sums[SUM_VOLUME];
  }
  for (int d = 1; d < PhysicsVelocities(&problem->physics); d++) sums[FIELD_U] += sums[d];
  if (heat != 0 && problem->exact[FIELD_U]) PetscCall(SummaryReal(summary, sqrt(sums[FIELD_U]), "error_l2.velocity"));
  if (comparesPressure) PetscCall(SummaryReal(summary, sqrt(sums[pressure]), "error_l2.pressure"));
  if (heat >= 0 && problem->exact[heat]) PetscCall(SummaryReal(summary, sqrt(sums[heat]), "error_l2.temperature"));
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseProbes(Incompressible *solver)
{
  static const char *const keys[] = {[OUT_U] = "probes.*.velocity_x",
                                     [OUT_V] = "probes.*.velocity_y",
                                     [OUT_W] = "probes.*.velocity_z",
                                     [OUT_PRESSURE] = "probes.*.pressure",
                                     [OUT_TEMPERATURE] = "probes.*.temperature"};
  Selection selection = SelectUpTo(solver, OUT_TEMPERATURE);
  HpSampler sampler = {0};
  for (const Probe *probe = solver->probes; probe < solver->probes + solver->probeCount; probe++) {
    double row[OUT_TEMPERATURE + 1];
    if (!probe->single) continue;
    if (!sampler.patch) PetscCall(HpSamplerCreate(solver->space, solver->values, &sampler));
    PetscCall(HpReadProbe(&sampler, probe, SelectionSample, &selection, selection.count, row));
    for (int k = 0; k < selection.count; k++)
      if (selection.quantities[k] == OUT_TEMPERATURE || PhysicsVelocities(&solver->problem.physics))
        PetscCall(SummaryReal(&solver->run->summary, row[k], keys[selection.quantities[k]], probe->name));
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

/* Of figures that are no longer for a unit of depth. */
static void SetSolidUnits(Summary *summary)
{
  static const char *const units[][2] = {{"boundaries.*.force", "N"},
                                         {"boundaries.*.torque", "N m"},
                                         {"boundaries.*.flow_rate", "m^3/s"},
                                         {"boundaries.*.heat_flow", "W"},
                                         {"boundaries.*.convected_heat", "W"},
                                         {"boundaries.*.area", "m^2"},
                                         {"error_l2.velocity", "m^2.5/s"},
                                         {"error_l2.pressure", "Pa m^1.5"},
                                         {"error_l2.temperature", "K m^1.5"},
                                         {"regions.*.volume", "m^3"},
                                         {"regions.*.force", "N"},
                                         {"regions.*.heat_released", "W"}};
  for (size_t k = 0; k < sizeof units / sizeof units[0]; k++) SummaryUnit(summary, units[k][0], units[k][1]);
}

/* A run that stopped on the way holds the solution of some other problem, and reports nothing of it. */
PetscErrorCode IncompressibleSummarise(Incompressible *solver)
{
  const Problem *problem = &solver->problem;
  const Progression *progression = &solver->progression;
  Summary *summary = &solver->run->summary;
  PetscCall(SummaryInt(summary, solver->space->total, "unknowns"));
  PetscCall(SummaryInt(summary, problem->mesh->total.cells, "cells"));
  PetscCall(SummaryInt(summary, solver->space->maxDegree, "degree"));
  PetscCall(SummaryInt(summary, progression->iterations, "iterations"));
  PetscCall(SummaryInt(summary, progression->factorisations, "factorisations"));
  PetscCall(SummaryInt(summary, progression->linearIterations, "linear_iterations"));
  if (progression->phase != PHASE_FINISHED) return PETSC_SUCCESS;
  if (problem->physics.radial || problem->physics.dimension == 3) SetSolidUnits(summary);
  if (!problem->transient) PetscCall(SummariseEstimate(solver));
  PetscCall(IncompressibleWarn(solver));
  PetscCall(BodiesLevelPressure(problem, solver->space, solver->values));
  PetscCall(SummariseErrors(solver));
  if (!solver->discrete.space) PetscCall(DiscreteFit(problem, solver->degrees, HP_MAX_DEGREE, &solver->discrete));
  if (!problem->layout.lineal) PetscCall(IncompressibleSummariseBoundaries(solver));
  PetscCall(RegionsSummarise(solver));
  return SummariseProbes(solver);
}
