/* The summary: counts, error norms and point probes. */
#include "hp/post/measure.h"
#include "hp/post/sample.h"
#include "incompressible/incompressible.h"

const Result incompressibleResults[] = {
    {"unknowns", "", "Coefficients of all fields, those on the boundary included"},
    {"cells", "", "Quadrilaterals, after splitting, refining and adapting"},
    {"degree", "", "The highest degree of any cell"},
    {"iterations", "", "Nonlinear steps, over the whole climb"},
    {"factorisations", "", "Jacobians built"},
    {"linear_iterations", "", "Iterations of the linear solver, over all steps"},
    {"error_estimate", "",
     "Relative root-mean-square error in velocity and temperature; without adapt, from the highest modes alone"},
    {"error_l2.velocity", "m^2/s", "L2 norm of the difference from exact.velocity"},
    {"error_l2.pressure", "Pa m", "The same for the pressure; in a closed domain, without its mean"},
    {"error_l2.temperature", "K m", "The same for the temperature"},
    {"boundaries.*.force", "N/m", "Force of the fluid on the boundary; if axisymmetric in N, on the whole ring"},
    {"boundaries.*.flow_rate", "m^2/s", "Volume flow outwards; if axisymmetric in m^3/s"},
    {"boundaries.*.heat_flow", "W/m", "Heat conducted into the fluid; if axisymmetric in W"},
    {"boundaries.*.convected_heat", "W/m", "Heat carried outwards, the integral of density x heat_capacity x T u.n"},
    {"boundaries.*.area", "m", "Length of the boundary; if axisymmetric its area, in m^2"},
    {"boundaries.*.mean_pressure", "Pa", "Mean over that area"},
    {"boundaries.*.mean_temperature", "K", "Mean over that area"},
    {"boundaries.*.shear_zeros", "m", "Points where the shear on a wall changes sign, by rising x and then y"},
    {"probes.*.velocity_x", "m/s", "At a probe given by `at`"},
    {"probes.*.velocity_y", "m/s", "At a probe given by `at`"},
    {"probes.*.pressure", "Pa", "At a probe given by `at`"},
    {"probes.*.temperature", "K", "At a probe given by `at`"},
    {"solution.pvd", NULL, "Lists the VTU file, which has the fields on Lagrange cells of the solution's own degree"},
    {"boundary_*.csv", NULL, "Along each boundary: x, y, the fields, shear_stress and heat_flux"},
    {"profile.csv", NULL, "For burgers: x, y and velocity_x"},
    {"history.csv", NULL,
     "For each nonlinear step: the scaled residual, the degree, the factor on the viscosity, the unknowns"},
    {NULL}};

static void AddPressure(void *context, HpPatch *patch, double sums[])
{
  (void)context;
  for (int q = 0; q < patch->count; q++)
    sums[0] += patch->weight[q], sums[1] += patch->weight[q] * patch->u[FIELD_P][HP_VALUE][q];
}

static PetscErrorCode RemoveMeanPressure(Flow *flow)
{
  double sums[2];
  PetscCall(
      HpIntegrate(flow->run->comm, flow->space, flow->values, flow->problem.mesh->order, AddPressure, NULL, 2, sums));
  for (int v = 0; v < flow->problem.mesh->vertexCount; v++)
    flow->values[HpSpaceVertex(flow->space, v, FIELD_P)] -= sums[1] / sums[0];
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
    const double x[3] = {patch->x[0][q], patch->x[1][q], 0}, weight = patch->weight[q] * ProblemTurn(problem);
    sums[SUM_VOLUME] += weight;
    for (int f = 0; f < problem->layout.fieldCount; f++) {
      double error = patch->u[f][HP_VALUE][q] - FormulaEvaluate(problem->exact[f], x, 0);
      if (f == FIELD_P) error += comparison->offset, sums[SUM_OFFSET] += weight * error;
      sums[f] += weight * error * error;
    }
  }
}

static PetscErrorCode SummariseErrors(Flow *flow)
{
  const Problem *problem = &flow->problem;
  const int heat = PhysicsHeatField(&problem->physics), points = 12;
  Summary *summary = &flow->run->summary;
  Comparison comparison = {problem, problem->scales.datum};
  double sums[SUMS];
  if (!CaseHas(flow->run->settings, "exact")) return PETSC_SUCCESS;
  for (int pass = 0; pass < (problem->closed && problem->exact[FIELD_P] ? 2 : 1); pass++) {
    PetscCall(HpIntegrate(problem->comm, flow->space, flow->values, points, AddErrors, &comparison, SUMS, sums));
    comparison.offset -= sums[SUM_OFFSET] / sums[SUM_VOLUME];
  }
  if (heat != 0 && problem->exact[FIELD_U])
    PetscCall(SummaryReal(summary, sqrt(sums[FIELD_U] + sums[FIELD_V]), "error_l2.velocity"));
  if (problem->exact[FIELD_P]) PetscCall(SummaryReal(summary, sqrt(sums[FIELD_P]), "error_l2.pressure"));
  if (heat >= 0 && problem->exact[heat]) PetscCall(SummaryReal(summary, sqrt(sums[heat]), "error_l2.temperature"));
  return PETSC_SUCCESS;
}

static PetscErrorCode SummariseProbes(Flow *flow)
{
  static const char *const keys[FLOW_MAX_FIELDS] = {"probes.*.velocity_x", "probes.*.velocity_y", "probes.*.pressure"};
  const Problem *problem = &flow->problem;
  HpSampler sampler;
  if (!flow->probeCount) return PETSC_SUCCESS;
  PetscCall(HpSamplerCreate(flow->space, flow->values, &sampler));
  for (const Probe *probe = flow->probes; probe < flow->probes + flow->probeCount; probe++) {
    if (!probe->single || !HpSample(&sampler, probe->from)) continue;
    for (int f = 0; f < problem->layout.fieldCount; f++) {
      const double value = sampler.patch->u[f][HP_VALUE][0] + (f == FIELD_P ? problem->scales.datum : 0);
      PetscCall(SummaryReal(&flow->run->summary, value,
                            f == PhysicsHeatField(&problem->physics) ? "probes.*.temperature" : keys[f], probe->name));
    }
  }
  return HpSamplerDestroy(&sampler);
}

static PetscErrorCode SummariseEstimate(Flow *flow)
{
  const double coarse = 0.05;
  double estimate = flow->climb.estimate;
  if (!flow->adaptive) PetscCall(FlowEstimate(flow, &estimate));
  if (!flow->adaptive && estimate > coarse)
    RunWarn(flow->run,
            "the solution is poorly resolved, with an error_estimate above %g; raise the degree, refine the mesh or "
            "use adapt",
            coarse);
  return SummaryReal(&flow->run->summary, estimate, "error_estimate");
}

/* No fluid can slip round a corner, so on a polygon the answer does not approach that of the curve it stands for. */
static void WarnOfFacets(Flow *flow)
{
  const Problem *problem = &flow->problem;
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++) {
    int kinks = 0;
    for (int k = 1; k < boundary->count && boundary->flow == FLOW_SLIP && problem->mesh->order == 1; k++) {
      const double turn = fabs(BoundaryTurn(problem->mesh, boundary->edges[k - 1], boundary->edges[k]));
      kinks += turn > 1e-6 && turn < 0.7;
    }
    if (kinks > 2)
      RunWarn(flow->run,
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
PetscErrorCode FlowSummarise(Flow *flow)
{
  const Problem *problem = &flow->problem;
  const Climb *climb = &flow->climb;
  Summary *summary = &flow->run->summary;
  PetscCall(SummaryInt(summary, flow->space->size, "unknowns"));
  PetscCall(SummaryInt(summary, problem->mesh->cellCount, "cells"));
  PetscCall(SummaryInt(summary, flow->space->maxDegree, "degree"));
  PetscCall(SummaryInt(summary, climb->iterations, "iterations"));
  PetscCall(SummaryInt(summary, climb->factorisations, "factorisations"));
  PetscCall(SummaryInt(summary, climb->linearIterations, "linear_iterations"));
  if (climb->phase != PHASE_FINISHED) return PETSC_SUCCESS;
  if (problem->physics.radial) SetRadialUnits(summary);
  PetscCall(SummariseEstimate(flow));
  WarnOfFacets(flow);
  if (PhysicsFlows(&problem->physics) && problem->closed) PetscCall(RemoveMeanPressure(flow));
  if (!problem->closed && !CaseHas(flow->run->settings, "fluid.reference_temperature") &&
      hypot(problem->physics.buoyancy[0], problem->physics.buoyancy[1]) > 0)
    RunWarn(flow->run,
            "fluid.reference_temperature is not given, so the fluid beyond the outflows is taken to be at %g",
            problem->physics.referenceTemperature);
  PetscCall(SummariseErrors(flow));
  PetscCall(FlowPrepare(flow, HP_MAX_DEGREE));
  if (!problem->layout.lineal) PetscCall(FlowSummariseBoundaries(flow));
  return SummariseProbes(flow);
}
