#include "dieswell/results/results.h"

#include "dieswell/results/fields.h"
#include "fluid/results.h"
#include "hp/post/view.h"

/* In H: a map shows at least and at most so much of the jet, and at most so much of a contoured die. */
static const double shortestJet = 4, longestJet = 8, longestDie = 12;

/* The station by which the surface has made all but a share of its largest distance from the final height. */
static double SettledBy(const Jet *jet, double share)
{
  const JetGrid *grid = jet->grid;
  double most = 0;
  int end = grid->elements;
  for (int k = grid->lip; k < grid->elements; k++) most = fmax(most, fabs(JetHeight(jet, grid->x[k]) - JetSwell(jet)));
  while (end > grid->lip + 1 && fabs(JetHeight(jet, grid->x[end - 1]) - JetSwell(jet)) <= share * most) end--;
  return fmin(fmax(grid->x[end], shortestJet), grid->x[grid->elements]);
}

static Map Window(const JetFields *fields, double from, double to)
{
  const double margin = 1.03, size = fields->problem->size;
  const bool physical = fields->problem->settings->physical;
  const int samples = 200;
  double top = 0;
  for (int k = 0; k <= samples; k++) {
    const double x = from + (to - from) * k / samples;
    top = fmax(top, x < 0 ? ProblemWall(fields->problem, x) : JetHeight(fields->jet, x));
  }
  return (Map){.lower = {size * from, 0},
               .upper = {size * to, size * margin * top},
               .x = physical ? "x [m]" : "x / H",
               .y = physical ? "y [m]" : "y / H"};
}

/* `titles` are those with and without units. */
static PetscErrorCode DrawMap(const Run *run, const JetFields *fields, HpPicture picture, const char *const titles[2],
                              Report *report)
{
  picture.map.title = titles[run->unitless];
  return HpDraw(run->comm, report, &fields->space, fields->jet->values, &fields->output, &picture);
}

static PetscErrorCode DrawStreamlines(const Run *run, JetFields *fields, Map map, const char *const titles[2],
                                      Report *report)
{
  map.contours = CONTOURS_STREAMLINES;
  map.mirrored = true;
  return DrawMap(run, fields, (HpPicture){map, OUT_SPEED, OUT_STREAM}, titles, report);
}

/* The lip, with as much of die and jet as can be seen to scale. A die too long for that is also shown whole. */
static PetscErrorCode DrawMaps(const Run *run, JetFields *fields, Report *report)
{
  const Jet *jet = fields->jet;
  const double to = fmin(SettledBy(jet, 0.02), longestJet), inlet = jet->grid->x[0];
  const bool contoured = ProblemIsContoured(fields->problem), whole = contoured && inlet >= -longestDie;
  const double land = contoured ? WallStraightLength(fields->problem, true) : -inlet;
  Map map = Window(fields, whole ? inlet : -fmin(to / 2 + 0.5, fmax(0.99 * land, 0.5 * contoured)), to);
  HpStream stream;
  PetscCall(HpStreamCreate(run->comm, jet->space, jet->values, &stream));
  fields->stream = &stream;
  PetscCall(DrawStreamlines(run, fields, map, (const char *[]){"Speed [m/s]", "Speed / U"}, report));
  if (contoured && !whole)
    PetscCall(DrawStreamlines(run, fields, Window(fields, inlet, to),
                              (const char *[]){"Speed in the whole die [m/s]", "Speed in the whole die / U"}, report));
  fields->stream = NULL;
  PetscCall(HpStreamDestroy(&stream));

  map.clipped = true;
  PetscCall(DrawMap(run, fields, (HpPicture){map, OUT_PRESSURE, .mesh = true},
                    (const char *[]){"Pressure [Pa] and mesh", "Pressure / (mu U / H) and mesh"}, report));
  if (!FluidHasRheometry(&jet->physics.fluid)) return PETSC_SUCCESS;
  PetscCall(DrawMap(run, fields, (HpPicture){map, OUT_RATE},
                    (const char *[]){"Shear rate [1/s]", "Shear rate / (U / H)"}, report));
  if (!jet->physics.fluid.modeCount) return PETSC_SUCCESS;

  map.centred = true;
  PetscCall(DrawMap(
      run, fields, (HpPicture){map, OUT_NORMAL_DIFFERENCE},
      (const char *[]){"Normal stress difference, xx - yy [Pa]", "Normal stress difference, xx - yy / (mu U / H)"},
      report));
  return DrawMap(run, fields, (HpPicture){map, OUT_STRESS + TENSOR_XY},
                 (const char *[]){"Shear stress [Pa]", "Shear stress / (mu U / H)"}, report);
}

static PetscErrorCode DrawShape(const Run *run, const JetFields *fields, Report *report)
{
  const double end = fields->problem->size * SettledBy(fields->jet, 0.002);
  const char *x = run->unitless ? "x / H" : "x [m]";
  double(*table)[SURFACE_COLUMNS];
  size_t rows;
  PetscCall(JetFieldsTraceSurface(fields, &rows, &table));
  while (rows > 2 && table[rows - 2][SURFACE_X] >= end) rows--;
  PetscCall(ReportPlot(report, &(Plot){"Shape of the jet", x, run->unitless ? "height / H" : "height [m]"}));
  PetscCall(ReportCurve(report, NULL, CURVE_LINE, rows, table[0], table[0] + SURFACE_HEIGHT, SURFACE_COLUMNS));
  PetscCall(
      ReportPlot(report, &(Plot){"Velocity on the surface", x, run->unitless ? "velocity_x / U" : "velocity_x [m/s]"}));
  PetscCall(ReportCurve(report, NULL, CURVE_LINE, rows, table[0], table[0] + SURFACE_SPEED, SURFACE_COLUMNS));
  return PetscFree(table);
}

static PetscErrorCode DrawConvergence(const SwellSearch *search, Report *report)
{
  const char *measure = search->settings->method == METHOD_NEWTON ? "residual" : "movement / H";
  PetscCall(
      ReportPlot(report, &(Plot){"Estimated error of the swell", "solve", "error", .logY = true, .diagnostic = true}));
  PetscCall(ReportSeries(report, NULL, CURVE_MARKED_LINE, &search->solves, SOLVE_NUMBER, SOLVE_ERROR));
  PetscCall(ReportPlot(report, &(Plot){"Convergence", "iteration", measure, .logY = true, .diagnostic = true}));
  return ReportSeries(report, NULL, CURVE_MARKED_LINE, &search->log.history, HISTORY_ITERATION, HISTORY_RESIDUAL);
}

PetscErrorCode DieswellDraw(Run *run, const SwellSearch *search, Report *report)
{
  const Fluid fluid = ProblemFluid(&search->problem);
  JetFields fields;
  JetFieldsInit(search, &fields);
  PetscCall(DrawMaps(run, &fields, report));
  PetscCall(DrawShape(run, &fields, report));
  PetscCall(
      FluidDraw(run, &(FluidView){&fluid, &search->settings->spectrum, ProblemWallRate(&search->problem)}, report));
  return DrawConvergence(search, report);
}
