#include "incompressible/time/figures.h"

#include "incompressible/results/figures.h"
#include "incompressible/results/maps.h"

enum { MOST_CURVES = 6, MOST_WALLS = 4 };

PetscErrorCode UnsteadyDrawMoment(void *context, double time, Report *report)
{
  const Incompressible *solver = ((const Unsteady *)context)->solver;
  const Physics *physics = &solver->problem.physics;
  (void)time;
  if (solver->problem.layout.lineal) return IncompressibleDrawBurgers(solver, report);
  if (PhysicsFlows(physics) && physics->dimension == 2)
    PetscCall(IncompressibleDrawField(solver, report, OUT_VORTICITY, "Vorticity [1/s]", true));
  if (PhysicsFlows(physics) && physics->dimension == 3)
    PetscCall(IncompressibleDrawField(solver, report, OUT_SPEED, "Speed [m/s] in time", false));
  if (PhysicsHeatField(physics) < 0) return PETSC_SUCCESS;
  return IncompressibleDrawField(solver, report, OUT_TEMPERATURE,
                                 physics->dimension == 2 ? "Temperature [K]" : "Temperature [K] in time", false);
}

/* A sudden start gives loads that would flatten the rest. */
static PetscErrorCode StartPlot(Report *report, const char *title, const char *label)
{
  return ReportPlot(report, &(Plot){title, "time [s]", label, .clipped = true});
}

/* One figure of every record that has it and is `wanted`. */
static PetscErrorCode DrawAcross(const History *history, Report *report, const char *column, const char *title,
                                 const char *label, bool (*wanted)(const Boundary *boundary))
{
  const Boundary *boundaries = history->solver->problem.boundaries;
  int curves = 0;
  for (const Record *record = history->records; record < history->records + history->count; record++) {
    if ((record->kind == RECORD_PROBE) != !wanted || (wanted && !wanted(&boundaries[record->index]))) continue;
    for (int k = 0; k < record->count && curves < MOST_CURVES; k++) {
      if (strcmp(record->columns[k].name, column) != 0) continue;
      if (!curves++) PetscCall(StartPlot(report, title, label));
      PetscCall(ReportSeries(report, record->name, CURVE_LINE, &record->series, 0, 1 + k));
    }
  }
  return PETSC_SUCCESS;
}

static bool IsOpen(const Boundary *boundary)
{
  return boundary->flow == FLOW_OPEN || boundary->flow == FLOW_PERIODIC;
}

static bool IsDriven(const Boundary *boundary)
{
  return boundary->flow == FLOW_VELOCITY;
}

static bool IsHeated(const Boundary *boundary)
{
  return boundary->heat != HEAT_NONE || boundary->wetsSolid;
}

static bool TakesFlux(const Boundary *boundary)
{
  return boundary->heat == HEAT_FLUX || boundary->wetsSolid || boundary->flow == FLOW_OPEN;
}

static PetscErrorCode DrawForces(const History *history, Report *report, const char *label)
{
  const Problem *problem = &history->solver->problem;
  char title[HP_NAME_SIZE + 32];
  int walls = 0;
  for (const Record *record = history->records; record < history->records + history->count; record++) {
    if (record->kind != RECORD_FORCE || problem->boundaries[record->index].flow != FLOW_WALL || walls++ >= MOST_WALLS)
      continue;
    snprintf(title, sizeof title, "Force on %s", record->name);
    PetscCall(StartPlot(report, title, label));
    for (int d = 0; d < problem->physics.dimension - problem->physics.radial; d++)
      PetscCall(ReportSeries(report, record->columns[d].name, CURVE_LINE, &record->series, 0, 1 + d));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawHistories(const History *history, Report *report)
{
  static const char *const probes[][3] = {{"velocity_x", "Velocity along x at the probes", "velocity [m/s]"},
                                          {"velocity_y", "Velocity along y at the probes", "velocity [m/s]"},
                                          {"velocity_z", "Velocity along z at the probes", "velocity [m/s]"},
                                          {"pressure", "Pressure at the probes", "pressure [Pa]"},
                                          {"temperature", "Temperature at the probes", "temperature [K]"}};
  const Physics *physics = &history->solver->problem.physics;
  const bool solid = physics->radial || physics->dimension == 3;
  PetscCall(DrawForces(history, report, solid ? "force [N]" : "force [N/m]"));
  PetscCall(DrawAcross(history, report, "flow_rate", "Flow outwards", solid ? "flow rate [m^3/s]" : "flow rate [m^2/s]",
                       IsOpen));
  if (!history->solver->problem.closed)
    PetscCall(DrawAcross(history, report, "mean_pressure", "Mean pressure at the inflows", "pressure [Pa]", IsDriven));
  PetscCall(DrawAcross(history, report, "heat_flow", "Heat conducted in", solid ? "heat flow [W]" : "heat flow [W/m]",
                       IsHeated));
  PetscCall(DrawAcross(history, report, "mean_temperature", "Mean temperatures", "temperature [K]", TakesFlux));
  for (size_t k = 0; k < sizeof probes / sizeof probes[0]; k++)
    PetscCall(DrawAcross(history, report, probes[k][0], probes[k][1], probes[k][2], NULL));
  return PETSC_SUCCESS;
}

PetscErrorCode UnsteadyDraw(Unsteady *unsteady, Report *report)
{
  const Series *steps = &unsteady->history.steps;
  PetscCall(PlaybackDraw(unsteady->playback, unsteady->clock.time, report));
  PetscCall(DrawHistories(&unsteady->history, report));
  if (!unsteady->solver->problem.layout.lineal) PetscCall(IncompressibleDrawFields(unsteady->solver, report));
  PetscCall(ReportPlot(report, &(Plot){"Time steps", "time [s]", "step [s]", .logY = true, .diagnostic = true}));
  PetscCall(ReportSeries(report, NULL, CURVE_LINE, steps, STEPS_TIME, STEPS_LENGTH));
  PetscCall(ReportPlot(report,
                       &(Plot){"Error of each step", "time [s]", "relative error", .logY = true, .diagnostic = true}));
  return ReportSeries(report, NULL, CURVE_LINE, steps, STEPS_TIME, STEPS_ERROR);
}
