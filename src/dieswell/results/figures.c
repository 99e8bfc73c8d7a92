/* The result files and the report's figures, in the user's units. */
#include "dieswell/dieswell.h"

#include "hp/post/stream.h"
#include "hp/post/view.h"
#include "output/csv.h"

/* The jet's space with its mesh scaled by H. The values stay without dimensions. */
typedef struct {
  const Jet *jet;
  const SwellProblem *problem;
  HpSpace space;
  HpStream *stream; /* or NULL */
} Scaled;

static void MoveAndScale(void *context, int cell, const double extras[], const double reference[2], HpPlace *place)
{
  const Scaled *scaled = context;
  const HpExtras *own = &scaled->jet->space->layout.extras;
  own->move(own->context, cell, extras, reference, place);
  for (int d = 0; d < 2; d++) {
    place->x[d] *= scaled->problem->size;
    for (int a = 0; a < 2; a++) place->jacobian[d][a] *= scaled->problem->size;
  }
}

static void Scale(const SwellSearch *search, Scaled *scaled)
{
  *scaled = (Scaled){search->jet, &search->problem, *search->jet->space};
  scaled->space.layout.extras.move = MoveAndScale;
  scaled->space.layout.extras.context = scaled;
  scaled->space.layout.extras.ofCell = NULL;
}

enum { OUT_U, OUT_V, OUT_PRESSURE, OUT_RATE, OUT_VISCOSITY, OUT_VECTOR, OUT_SPEED = OUT_VECTOR + 3, OUT_STREAM };
static const VtuField outputs[] = {{"velocity_x", 1}, {"velocity_y", 1}, {"pressure", 1},
                                   {"shear_rate", 1}, {"viscosity", 1},  {"velocity", 3}};

static void Sample(void *context, const HpPatch *patch, int q, double out[])
{
  const Scaled *scaled = context;
  const SwellProblem *problem = scaled->problem;
  const double rate = problem->speed / problem->size;
  const double squared = MomentumRateSquared(patch, q) * problem->size * problem->size;
  for (int d = 0; d < 2; d++) out[OUT_U + d] = out[OUT_VECTOR + d] = problem->speed * patch->u[d][HP_VALUE][q];
  out[OUT_PRESSURE] = problem->stress * patch->u[FIELD_P][HP_VALUE][q];
  out[OUT_RATE] = rate * sqrt(squared);
  out[OUT_VISCOSITY] = problem->stress / rate * ViscosityAt(&problem->physics.law, squared).value;
  out[OUT_SPEED] = sqrt(out[OUT_U] * out[OUT_U] + out[OUT_V] * out[OUT_V]);
  out[OUT_STREAM] = scaled->stream ? HpStreamAt(scaled->stream, patch, q) : 0;
}

/* x, height and the velocity along x, from an element on to the jet's end. Only rank 0 gets rows. */
static PetscErrorCode TraceOutline(const Run *run, const Scaled *scaled, int first, size_t *rows, double (**table)[3])
{
  const Jet *jet = scaled->jet;
  const JetGrid *grid = jet->grid;
  HpPatch *patch;
  PetscCall(PetscMalloc1((size_t)HP_MAX_POINTS * grid->elements, table));
  PetscCall(HpPatchCreate(&scaled->space, false, &patch));
  *rows = 0;
  for (int element = first; element < grid->elements && run->rank == 0; element++) {
    const double length = grid->x[element + 1] - grid->x[element];
    HpPatchLoad(patch, grid->topCell[element], jet->values);
    HpPatchOnSide(patch, SIDE_TOP, HpLineUniform((int)fmin(HP_MAX_POINTS, 5 + 100 * length)));
    for (int q = element > first; q < patch->count; q++) {
      double *row = (*table)[(*rows)++];
      row[0] = patch->x[0][q];
      row[1] = patch->x[1][q];

      row[2] = scaled->problem->speed * patch->u[FIELD_U][HP_VALUE][q];
    }
  }
  return HpPatchDestroy(&patch);
}

PetscErrorCode DieswellWrite(Run *run, void *state)
{
  const Dieswell *swell = state;
  const SwellSearch *search = &swell->search;
  Scaled scaled;
  const HpOutput output = {sizeof outputs / sizeof outputs[0], outputs, Sample, &scaled};
  double(*table)[3];
  size_t rows;
  Scale(search, &scaled);
  PetscCall(TraceOutline(run, &scaled, search->jet->grid->lip, &rows, &table));
  const PetscErrorCode code =
      CsvWrite(&run->folder, "surface.csv", 3, (const char *[]){"x", "height", "velocity_x"}, rows, table[0]);
  PetscCall(PetscFree(table));
  PetscCall(code);
  PetscCall(SeriesWrite(&search->log.history, &run->folder));
  PetscCall(SeriesWrite(&search->solves, &run->folder));
  if (swell->probeCount)
    PetscCall(
        HpWriteProbes(&run->folder, &scaled.space, search->jet->values, &output, swell->probeCount, swell->probes));
  return HpWriteVtu(&run->folder, 0, &scaled.space, search->jet->values, &output);
}

/* The x by which the surface has made all but a share of its largest distance from the final height. */
static double SettledBy(const Jet *jet, double share)
{
  const JetGrid *grid = jet->grid;
  double most = 0;
  int end = grid->elements;
  for (int k = grid->lip; k < grid->elements; k++) most = fmax(most, fabs(JetHeight(jet, grid->x[k]) - JetSwell(jet)));
  while (end > grid->lip + 1 && fabs(JetHeight(jet, grid->x[end - 1]) - JetSwell(jet)) <= share * most) end--;
  return fmin(fmax(grid->x[end], 4), grid->x[grid->elements]);
}

/* The lip, with as much of die and jet as can be seen to scale. */
static Map Window(const Scaled *scaled)
{
  const Jet *jet = scaled->jet;
  const double size = scaled->problem->size, to = fmin(SettledBy(jet, 0.02), 8);
  const double from = fmax(jet->grid->x[0], ProblemIsContoured(scaled->problem) ? -12 : -to / 2 - 0.5);
  double top = 0;
  for (int k = 0; k <= 200; k++) top = fmax(top, JetHeight(jet, from + (to - from) * k / 200));
  const bool physical = scaled->problem->settings->physical;
  return (Map){.lower = {size * from, 0},
               .upper = {size * to, size * 1.03 * top},
               .x = physical ? "x [m]" : "x / H",
               .y = physical ? "y [m]" : "y / H"};
}

static PetscErrorCode DrawMaps(const Run *run, Scaled *scaled, Report *report)
{
  const Jet *jet = scaled->jet;
  const bool physical = scaled->problem->settings->physical;
  const HpOutput output = {0, NULL, Sample, scaled};
  HpPicture speed = {Window(scaled), OUT_SPEED, OUT_STREAM}, pressure = {speed.map, OUT_PRESSURE, .mesh = true};
  HpStream stream;
  speed.map.title = physical ? "Speed [m/s]" : "Speed / U";
  speed.map.contours = CONTOURS_STREAMLINES;
  speed.map.mirrored = true;
  pressure.map.title = physical ? "Pressure [Pa] and mesh" : "Pressure / (mu U / H) and mesh";
  pressure.map.clipped = true;
  PetscCall(HpStreamCreate(run->comm, jet->space, jet->values, &stream));
  scaled->stream = &stream;
  PetscCall(HpDraw(run->comm, report, &scaled->space, jet->values, &output, &speed));
  scaled->stream = NULL;
  PetscCall(HpStreamDestroy(&stream));
  PetscCall(HpDraw(run->comm, report, &scaled->space, jet->values, &output, &pressure));
  if (jet->physics.law.model == VISCOSITY_NEWTONIAN) return PETSC_SUCCESS;
  HpPicture rate = {pressure.map, OUT_RATE};
  rate.map.title = physical ? "Shear rate [1/s]" : "Shear rate / (U / H)";
  return HpDraw(run->comm, report, &scaled->space, jet->values, &output, &rate);
}

static PetscErrorCode DrawShape(const Run *run, const Scaled *scaled, Report *report)
{
  const bool physical = scaled->problem->settings->physical;
  const double end = scaled->problem->size * SettledBy(scaled->jet, 0.002);
  const char *x = physical ? "x [m]" : "x / H";
  double(*table)[3];
  size_t rows;
  PetscCall(TraceOutline(run, scaled, scaled->jet->grid->lip, &rows, &table));
  while (rows > 2 && table[rows - 2][0] >= end) rows--;
  PetscCall(ReportPlot(report, &(Plot){"Shape of the jet", x, physical ? "height [m]" : "height / H"}));
  PetscCall(ReportCurve(report, NULL, CURVE_LINE, rows, table[0], table[0] + 1, 3));
  PetscCall(
      ReportPlot(report, &(Plot){"Velocity on the surface", x, physical ? "velocity_x [m/s]" : "velocity_x / U"}));
  PetscCall(ReportCurve(report, NULL, CURVE_LINE, rows, table[0], table[0] + 2, 3));
  return PetscFree(table);
}

PetscErrorCode DieswellDraw(Run *run, void *state, Report *report)
{
  const SwellSearch *search = &((const Dieswell *)state)->search;
  const bool newton = search->settings->method == METHOD_NEWTON;
  Scaled scaled;
  Scale(search, &scaled);
  PetscCall(DrawMaps(run, &scaled, report));
  PetscCall(DrawShape(run, &scaled, report));
  PetscCall(ReportPlot(report, &(Plot){"Estimated error of the swell", "solve", "error", .logY = true}));
  PetscCall(ReportSeries(report, NULL, CURVE_MARKED_LINE, &search->solves, SOLVE_NUMBER, SOLVE_ERROR));
  PetscCall(
      ReportPlot(report, &(Plot){"Convergence", "iteration", newton ? "residual" : "movement / H", .logY = true}));
  return ReportSeries(report, NULL, CURVE_MARKED_LINE, &search->log.history, HISTORY_ITERATION, HISTORY_RESIDUAL);
}
