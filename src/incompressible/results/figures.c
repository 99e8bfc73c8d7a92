#include "incompressible/results/figures.h"

#include "hp/post/probes.h"
#include "incompressible/elastic/results.h"
#include "incompressible/results/maps.h"
#include "incompressible/results/trace.h"
#include "report/wall.h"

enum { MOST_WALLS = 8, MOST_LINES = 6, LINE_POINTS = 400 };

/* The shear or the heat flux on the walls of a plane flow, along x and along y. */
static PetscErrorCode DrawWalls(const Incompressible *solver, Report *report, bool heat)
{
  const Problem *problem = &solver->problem;
  Selection selection = SelectOne(solver, heat ? OUT_HEAT_FLUX : OUT_SHEAR);
  Trace traces[MOST_WALLS];
  WallTrace walls[MOST_WALLS];
  int count = 0;
  for (int b = 0; b < problem->boundaryCount && count < MOST_WALLS; b++) {
    const Boundary *boundary = &problem->boundaries[b];
    const bool shown = heat ? boundary->heat != HEAT_NONE || boundary->wetsSolid : boundary->flow == FLOW_WALL;
    if (!shown || !boundary->total) continue;
    Trace *trace = &traces[count];
    PetscCall(TraceBoundary(&selection, boundary, true, trace));
    walls[count++] =
        (WallTrace){boundary->name, trace->rows, trace->values, trace->values + 1, trace->values + 2, trace->columns};
  }
  if (heat) PetscCall(ReportWalls(report, "Heat flux into the fluid", "heat flux [W/m^2]", false, count, walls));
  else PetscCall(ReportWalls(report, "Shear on the walls", "shear stress [Pa]", true, count, walls));
  for (int k = 0; k < count; k++) PetscCall(PetscFree(traces[k].values));
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleDrawBurgers(const Incompressible *solver, Report *report)
{
  Formula *exact = solver->problem.exact[0];
  Selection selection = SelectOne(solver, OUT_U);
  Trace trace;
  PetscCall(TraceBoundary(&selection, TraceBurgersLine(&solver->problem), false, &trace));
  PetscCall(ReportPlot(report, &(Plot){"Velocity", "x [m]", "velocity [m/s]"}));
  for (size_t n = 0; n < trace.rows; n++) {
    double *row = trace.values + n * trace.columns;
    row[1] = FormulaEvaluate(exact, (double[]){row[0], row[1], 0}, solver->problem.time);
  }
  if (exact)
    PetscCall(ReportCurve(report, "exact", CURVE_REFERENCE, trace.rows, trace.values, trace.values + 1, trace.columns));
  PetscCall(ReportCurve(report, "Runnel", CURVE_LINE, trace.rows, trace.values, trace.values + 2, trace.columns));
  return PetscFree(trace.values);
}

/* Velocity or temperature along a line, with the exact ones, against the coordinate that changes most. */
static PetscErrorCode DrawProbe(const Incompressible *solver, Report *report, HpSampler *sampler, Probe probe,
                                bool heat)
{
  static const char *const axes[3] = {"x [m]", "y [m]", "z [m]"};
  const Problem *problem = &solver->problem;
  const int rows = solver->run->rank ? 0 : LINE_POINTS;
  Selection selection = heat ? SelectOne(solver, OUT_TEMPERATURE) : SelectUpTo(solver, OUT_W);
  double values[3 * LINE_POINTS], table[LINE_POINTS][3] = {{0}}, x[3];
  char title[HP_NAME_SIZE + 64];
  int along = 0;
  for (int d = 1; d < problem->physics.dimension; d++)
    if (fabs(probe.to[d] - probe.from[d]) > fabs(probe.to[along] - probe.from[along])) along = d;
  snprintf(title, sizeof title, "%s along %s", heat ? "Temperature" : "Velocity", probe.name);
  PetscCall(ReportPlot(report, &(Plot){title, axes[along], heat ? "temperature [K]" : "velocity [m/s]"}));
  probe.points = LINE_POINTS;
  PetscCall(HpReadProbe(sampler, &probe, SelectionSample, &selection, selection.count, values));

  for (int k = 0; k < selection.count; k++) {
    Formula *exact = problem->exact[heat ? PhysicsHeatField(&problem->physics) : k];
    for (int i = 0; i < rows; i++) {
      ProbePoint(&probe, i, x);
      table[i][0] = x[along];
      table[i][1] = values[k + selection.count * i];
      table[i][2] = isnan(table[i][1]) ? NAN : FormulaEvaluate(exact, x, problem->time);
    }
    PetscCall(ReportCurve(report, selection.fields[k].name, CURVE_LINE, rows, table[0], table[0] + 1, 3));
    if (exact)
      PetscCall(ReportCurve(report, k == 0 ? "exact" : NULL, CURVE_REFERENCE, rows, table[0], table[0] + 2, 3));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode IncompressibleDrawFields(const Incompressible *solver, Report *report)
{
  const bool shown[2] = {PhysicsFlows(&solver->problem.physics), PhysicsHeatField(&solver->problem.physics) >= 0};
  HpSampler sampler = {0};
  PetscCall(IncompressibleDrawMaps(solver, report));
  if (solver->probeCount) PetscCall(HpSamplerCreate(solver->space, solver->values, &sampler));
  for (int heat = 0; heat < 2; heat++) {
    for (int k = 0, lines = 0; k < solver->probeCount && shown[heat]; k++)
      if (!solver->probes[k].single && lines++ < MOST_LINES)
        PetscCall(DrawProbe(solver, report, &sampler, solver->probes[k], heat));
    if (shown[heat] && solver->problem.mesh->dimension == 2) PetscCall(DrawWalls(solver, report, heat));
  }
  PetscCall(HpSamplerDestroy(&sampler));
  return ElasticDraw(solver, report);
}

PetscErrorCode IncompressibleDrawConvergence(const Incompressible *solver, Report *report)
{
  PetscCall(ReportPlot(report,
                       &(Plot){"Convergence", "nonlinear step", "scaled residual", .logY = true, .diagnostic = true}));
  return ReportSeries(report, NULL, CURVE_MARKED_LINE, &solver->history, HISTORY_ITERATION, HISTORY_RESIDUAL);
}
