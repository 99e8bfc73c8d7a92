/* Result files and the report's figures. */
#include "hp/post/sample.h"
#include "hp/post/view.h"
#include "incompressible/incompressible.h"
#include "output/csv.h"

typedef enum {
  OUT_U,
  OUT_V,
  OUT_PRESSURE,
  OUT_TEMPERATURE,
  OUT_STREAM,
  OUT_VORTICITY,
  OUT_VISCOSITY,
  OUT_SPEED,
  OUT_ERROR,
  OUT_VECTOR
} Quantity;
static const char *const names[] = {"velocity_x", "velocity_y", "pressure", "temperature", "stream_function",
                                    "vorticity",  "viscosity",  "speed",    "error",       "velocity"};

typedef struct {
  const Incompressible *solver;
  int count;
  Quantity quantities[OUT_VECTOR + 1];
  VtuField fields[OUT_VECTOR + 1];
} Selection;

static double Velocity(const Problem *problem, const HpPatch *patch, int q, int d)
{
  if (d < PhysicsVelocities(&problem->physics)) return patch->u[d][HP_VALUE][q];
  return FormulaEvaluate(problem->carrier[d], (double[]){patch->x[0][q], patch->x[1][q], 0}, 0);
}

/* In the velocity, or in the heat model the temperature. */
static double Error(const Problem *problem, const HpPatch *patch, int q)
{
  double square = 0;
  for (int f = 0; f < PetscMin(problem->layout.fieldCount, 2); f++)
    square += pow(patch->u[f][HP_VALUE][q] -
                      FormulaEvaluate(problem->exact[f], (double[]){patch->x[0][q], patch->x[1][q], 0}, 0),
                  2);
  return sqrt(square);
}

/* A cell with two sides in line has no gradients at the corner between them. */
static double Finite(double value)
{
  return isfinite(value) ? value : 0;
}

static double ValueOf(const Incompressible *solver, Quantity quantity, const HpPatch *patch, int q)
{
  const Problem *problem = &solver->problem;
  switch (quantity) {
  case OUT_PRESSURE: return patch->u[FIELD_P][HP_VALUE][q] + problem->scales.datum;
  case OUT_TEMPERATURE: return patch->u[PhysicsHeatField(&problem->physics)][HP_VALUE][q];
  case OUT_STREAM: return HpStreamAt(&solver->stream, patch, q);
  case OUT_VORTICITY: return Finite(patch->u[FIELD_V][HP_DX][q] - patch->u[FIELD_U][HP_DY][q]);
  case OUT_VISCOSITY:
    return ViscosityAt(&problem->physics.momentum.viscosity, Finite(MomentumRateSquared(patch, q))).value;
  case OUT_SPEED: return hypot(Velocity(problem, patch, q, 0), Velocity(problem, patch, q, 1));
  case OUT_ERROR: return Error(problem, patch, q);
  default: return Velocity(problem, patch, q, quantity == OUT_V);
  }
}

static void Sample(void *context, const HpPatch *patch, int q, double out[])
{
  const Selection *selection = context;
  for (int k = 0; k < selection->count; k++) {
    *out++ = ValueOf(selection->solver, selection->quantities[k], patch, q);
    if (selection->quantities[k] == OUT_VECTOR) {
      *out++ = ValueOf(selection->solver, OUT_V, patch, q);
      *out++ = 0;
    }
  }
}

/* Those of the quantities up to `last` that the model has and that go into files. */
static Selection Select(const Incompressible *solver, Quantity last)
{
  const Physics *physics = &solver->problem.physics;
  const bool flows = PhysicsFlows(physics);
  const bool plane = physics->model != MODEL_BURGERS;
  const bool has[] = {[OUT_U] = true,
                      [OUT_V] = plane,
                      [OUT_PRESSURE] = flows,
                      [OUT_TEMPERATURE] = PhysicsHeatField(physics) >= 0,
                      [OUT_STREAM] = flows,
                      [OUT_VORTICITY] = flows,
                      [OUT_VISCOSITY] = flows && physics->momentum.viscosity.model != VISCOSITY_NEWTONIAN,
                      [OUT_VECTOR] = plane};
  Selection selection = {solver};
  for (Quantity quantity = OUT_U; quantity <= last; quantity++) {
    if (!has[quantity]) continue;
    selection.fields[selection.count] = (VtuField){names[quantity], quantity == OUT_VECTOR ? 3 : 1};
    selection.quantities[selection.count++] = quantity;
  }
  return selection;
}

typedef struct {
  const char *header[OUT_VECTOR + 5];
  int columns;
  size_t rows; /* on rank 0 alone */
  double *values;
} Trace;

static void TraceEdge(const Incompressible *solver, HpPatch *patch, Selection *selection, int index, Trace *trace)
{
  const Physics *physics = &solver->problem.physics;
  const HpEdge *edge = &solver->problem.mesh->edges[index];
  HpPatchLoad(patch, edge->cell[0], solver->values);
  HpPatchOnSide(patch, edge->side[0],
                HpLineUniform(PetscMin(2 * solver->space->degrees[edge->cell[0]] + 1, HP_MAX_POINTS)));
  for (int n = 0; n < patch->count; n++) {
    const int q = edge->side[0] < 2 ? n : patch->count - 1 - n;
    double *row = trace->values + trace->rows++ * trace->columns, natural[FLOW_MAX_FIELDS], rest[FLOW_MAX_FIELDS];
    Point point;
    *row++ = patch->x[0][q];
    *row++ = patch->x[1][q];
    Sample(selection, patch, q, row);
    row += selection->count;
    DiscretePoint(&solver->discrete, patch, q, &point);
    PhysicsLoads(physics, &point, natural, rest);
    if (PhysicsFlows(physics)) *row++ = PhysicsShear(physics, &point);
    if (PhysicsHeatField(physics) >= 0) *row = natural[PhysicsHeatField(physics)];
  }
}

/* The fields along a boundary. A vertex between two edges has a row from each. Free trace->values. */
static PetscErrorCode TraceBoundary(const Incompressible *solver, const Boundary *boundary, Trace *trace)
{
  const Physics *physics = &solver->problem.physics;
  Selection selection = Select(solver, OUT_TEMPERATURE);
  HpPatch *patch;
  *trace = (Trace){{"x", "y"}, 2};
  for (int k = 0; k < selection.count; k++) trace->header[trace->columns++] = selection.fields[k].name;
  if (PhysicsFlows(physics)) trace->header[trace->columns++] = "shear_stress";
  if (PhysicsHeatField(physics) >= 0) trace->header[trace->columns++] = "heat_flux";
  PetscCall(PetscMalloc1(((size_t)boundary->count * HP_MAX_POINTS + 1) * trace->columns, &trace->values));
  PetscCall(HpPatchCreate(solver->space, false, &patch));
  for (int k = 0; k < boundary->count && solver->run->rank == 0; k++)
    TraceEdge(solver, patch, &selection, boundary->edges[k], trace);
  return HpPatchDestroy(&patch);
}

/* Burgers' equation is the same along every line in x, so one side of the mesh shows it all. */
static const Boundary *BurgersLine(const Problem *problem)
{
  const Boundary *boundary = problem->boundaries;
  while (boundary->part != HpMeshFindPart(problem->mesh, "ymin")) boundary++;
  return boundary;
}

static PetscErrorCode WriteBoundary(const Incompressible *solver, const Boundary *boundary)
{
  char name[HP_NAME_SIZE + 32] = "profile.csv";
  Trace trace;
  if (!solver->problem.layout.lineal) snprintf(name, sizeof name, "boundary_%s.csv", boundary->name);
  for (char *c = name; *c; c++)
    if (*c == '/' || *c == '\\' || (unsigned char)*c < ' ') *c = '_';
  PetscCall(TraceBoundary(solver, boundary, &trace));
  const PetscErrorCode code =
      CsvWrite(&solver->run->folder, name, trace.columns, trace.header, trace.rows, trace.values);
  PetscCall(PetscFree(trace.values));
  return code;
}

PetscErrorCode IncompressibleWrite(Run *run, void *state)
{
  Incompressible *solver = state;
  const Problem *problem = &solver->problem;
  Selection selection = Select(solver, OUT_VECTOR);
  const HpOutput output = {selection.count, selection.fields, Sample, &selection};
  PetscCall(SeriesWrite(&solver->history, &run->folder));
  if (solver->progression.phase != PHASE_FINISHED) return PETSC_SUCCESS;
  PetscCall(HpSystemDestroy(&solver->discrete.system));
  if (PhysicsFlows(&problem->physics))
    PetscCall(HpStreamCreate(run->comm, solver->space, solver->values, &solver->stream));
  PetscCall(HpWriteProbes(&run->folder, solver->space, solver->values, &output, solver->probeCount, solver->probes));
  if (problem->layout.lineal) PetscCall(WriteBoundary(solver, BurgersLine(problem)));
  for (int b = 0; b < problem->boundaryCount && !problem->layout.lineal; b++)
    if (problem->boundaries[b].count) PetscCall(WriteBoundary(solver, &problem->boundaries[b]));
  return HpWriteVtu(&run->folder, 0, solver->space, solver->values, &output);
}

static PetscErrorCode DrawMap(const Incompressible *solver, Report *report, Quantity quantity, HpPicture picture)
{
  Selection selection = {solver, picture.map.contours ? 2 : 1, {quantity, OUT_STREAM}};
  const HpOutput output = {.sample = Sample, .context = &selection};
  picture.contour = 1;
  picture.map.x = "x [m]";
  picture.map.y = "y [m]";
  HpBounds(solver->space, solver->values, picture.map.lower, picture.map.upper);
  picture.map.mirrored = solver->problem.physics.radial && fabs(picture.map.lower[1]) <= 1e-9 * picture.map.upper[1];
  return HpDraw(solver->run->comm, report, solver->space, solver->values, &output, &picture);
}

static PetscErrorCode DrawMaps(const Incompressible *solver, Report *report)
{
  const Physics *physics = &solver->problem.physics;
  const bool flows = PhysicsFlows(physics);
  const bool meshed = solver->problem.mesh->cellCount <= 20000;
  if (flows)
    PetscCall(DrawMap(solver, report, OUT_SPEED,
                      (HpPicture){{"Speed [m/s] and streamlines", .contours = CONTOURS_STREAMLINES}}));
  if (PhysicsHeatField(physics) >= 0)
    PetscCall(DrawMap(solver, report, OUT_TEMPERATURE,
                      (HpPicture){{flows ? "Temperature [K]" : "Temperature [K] and mesh"}, .mesh = meshed && !flows}));
  if (flows) {
    PetscCall(DrawMap(solver, report, OUT_PRESSURE,
                      (HpPicture){{"Pressure [Pa] and mesh", .clipped = true}, .mesh = meshed}));
    PetscCall(
        DrawMap(solver, report, OUT_VORTICITY, (HpPicture){{"Vorticity [1/s]", .centred = true, .clipped = true}}));
  }
  if (!solver->problem.exact[0]) return PETSC_SUCCESS;
  return DrawMap(solver, report, OUT_ERROR,
                 (HpPicture){{flows ? "Error in the velocity [m/s]" : "Error in the temperature [K]"}, .mesh = meshed});
}

/* One of the last two columns of the boundaries' files, against the distance along each. */
static PetscErrorCode DrawWalls(const Incompressible *solver, Report *report, bool heat)
{
  const Problem *problem = &solver->problem;
  int curves = 0;
  PetscCall(ReportPlot(
      report, heat ? &(Plot){"Heat flux into the fluid", "distance along the boundary [m]", "heat flux [W/m^2]"}
                   : &(Plot){"Shear on the walls", "distance along the boundary [m]", "shear stress [Pa]"}));
  for (const Boundary *boundary = problem->boundaries; boundary < problem->boundaries + problem->boundaryCount;
       boundary++) {
    Trace trace;
    double distance = 0, last[2];
    if (!(heat ? boundary->heat != HEAT_NONE : boundary->flow == FLOW_WALL) || !boundary->count || curves++ >= 8)
      continue;
    PetscCall(TraceBoundary(solver, boundary, &trace));
    for (size_t n = 0; n < trace.rows; n++) {
      double *row = trace.values + n * trace.columns;
      if (n) distance += hypot(row[0] - last[0], row[1] - last[1]);
      last[0] = row[0];
      last[1] = row[1];
      row[0] = distance;
    }
    const int column = trace.columns - 1 - (!heat && PhysicsHeatField(&problem->physics) >= 0);
    PetscCall(ReportCurve(report, boundary->name, CURVE_LINE, trace.rows, trace.values, trace.values + column,
                          trace.columns));
    PetscCall(PetscFree(trace.values));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawBurgers(const Incompressible *solver, Report *report)
{
  Formula *exact = solver->problem.exact[0];
  Trace trace;
  PetscCall(TraceBoundary(solver, BurgersLine(&solver->problem), &trace));
  PetscCall(ReportPlot(report, &(Plot){"Velocity", "x [m]", "velocity [m/s]"}));
  for (size_t n = 0; n < trace.rows; n++) {
    double *row = trace.values + n * trace.columns;
    row[1] = FormulaEvaluate(exact, (double[]){row[0], row[1], 0}, 0);
  }
  if (exact)
    PetscCall(ReportCurve(report, "exact", CURVE_REFERENCE, trace.rows, trace.values, trace.values + 1, trace.columns));
  PetscCall(ReportCurve(report, "Runnel", CURVE_LINE, trace.rows, trace.values, trace.values + 2, trace.columns));
  return PetscFree(trace.values);
}

/* Velocity and temperature along a line, with the exact ones. */
static PetscErrorCode DrawProbe(const Incompressible *solver, Report *report, HpSampler *sampler, Probe probe,
                                bool heat)
{
  enum { MOST = 400 };
  const Problem *problem = &solver->problem;
  const int along = fabs(probe.to[1] - probe.from[1]) > fabs(probe.to[0] - probe.from[0]);
  const int rows = solver->run->rank ? 0 : MOST;
  const int first = heat ? PhysicsHeatField(&problem->physics) : 0;
  double table[MOST][3] = {{0}}, x[3];
  char title[HP_NAME_SIZE + 64];
  snprintf(title, sizeof title, "%s along %s", heat ? "Temperature" : "Velocity", probe.name);
  PetscCall(ReportPlot(report, &(Plot){title, along ? "y [m]" : "x [m]", heat ? "temperature [K]" : "velocity [m/s]"}));
  probe.points = MOST;
  for (int f = first; f < first + (heat ? 1 : 2); f++) {
    for (int i = 0; i < rows; i++) {
      ProbePoint(&probe, i, x);
      const bool inside = HpSample(sampler, x);
      table[i][0] = x[along];
      table[i][1] = inside ? sampler->patch->u[f][HP_VALUE][0] : NAN;
      table[i][2] = inside ? FormulaEvaluate(problem->exact[f], x, 0) : NAN;
    }
    PetscCall(ReportCurve(report, names[heat ? OUT_TEMPERATURE : f], CURVE_LINE, rows, table[0], table[0] + 1, 3));
    if (problem->exact[f])
      PetscCall(ReportCurve(report, f == first ? "exact" : NULL, CURVE_REFERENCE, rows, table[0], table[0] + 2, 3));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawFields(const Incompressible *solver, Report *report)
{
  const bool shown[2] = {PhysicsFlows(&solver->problem.physics), PhysicsHeatField(&solver->problem.physics) >= 0};
  HpSampler sampler;
  PetscCall(DrawMaps(solver, report));
  PetscCall(HpSamplerCreate(solver->space, solver->values, &sampler));
  for (int heat = 0; heat < 2; heat++) {
    for (int k = 0, lines = 0; k < solver->probeCount && shown[heat]; k++)
      if (!solver->probes[k].single && lines++ < 6)
        PetscCall(DrawProbe(solver, report, &sampler, solver->probes[k], heat));
    if (shown[heat]) PetscCall(DrawWalls(solver, report, heat));
  }
  return HpSamplerDestroy(&sampler);
}

PetscErrorCode IncompressibleDraw(Run *run, void *state, Report *report)
{
  const Incompressible *solver = state;
  (void)run;
  if (solver->progression.phase == PHASE_FINISHED)
    PetscCall(solver->problem.layout.lineal ? DrawBurgers(solver, report) : DrawFields(solver, report));
  PetscCall(ReportPlot(report, &(Plot){"Convergence", "nonlinear step", "scaled residual", .logY = true}));
  return ReportSeries(report, NULL, CURVE_MARKED_LINE, &solver->history, HISTORY_ITERATION, HISTORY_RESIDUAL);
}
