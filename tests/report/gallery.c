/* A solver that solves nothing. It shows the report what no small real case does, with answers that are known exactly:
 * figures with errors, fields in space, walls, and a run of any number of frames. The ranks share the cells. */
#include "report/playback.h"
#include "report/wall.h"
#include "run/run.h"

static const Key keys[] = {
    {"figures.*.value", KEY_REAL, "", NULL, "A main figure"},
    {"figures.*.error", KEY_REAL, "", NULL, "Its error; a negative one says that it has no limit"},
    {"speed", KEY_REAL, "m/s", "1", "The drag is its square"},
    {"onset", KEY_REAL, "m/s", NULL, "The growth rate is the speed less this, give or take 0.25"},
    {"show", KEY_CHOICE, "", "nothing", "What to draw", .words = "nothing|space|walls|time|simplices|solid|rheology"},
    {"field", KEY_TIME_FORMULA, "Pa", "x + 2*y + 4*z", "What to paint"},
    {"cells", KEY_INT, "", "12", "Along each axis of the unit square or cube"},
    {"steps", KEY_INT, "", "0", "Steps of one microsecond, each with a frame"},
    {"stop", KEY_INT, "", "-1", "The step at which to stop"},
    {NULL}};
enum { SHOW_NOTHING, SHOW_SPACE, SHOW_WALLS, SHOW_TIME, SHOW_SIMPLICES, SHOW_SOLID, SHOW_RHEOLOGY };

static const Result results[] = {{"iterations", "", "A counter", RESULT_COUNTER},
                                 {"area", "m^2", "A detail", .digits = 3},
                                 {"area_error", "", "A relative error"},
                                 {"figures.*.value", "", "As given", RESULT_MAIN},
                                 {"figures.*.value_error", "", "As given"},
                                 {"bodies.*.force", "N", "Main on one body"},
                                 {"bodies.*.force_error", "N", "Its error"},
                                 {"swell", "", "A main figure", RESULT_MAIN, .error = "swell_estimate"},
                                 {"swell_estimate", "", "Its error"},
                                 {"growth_rate", "1/s", "A threshold", RESULT_MAIN, .threshold = true},
                                 {"growth_rate_error", "1/s", "Its error"},
                                 {NULL}};

static const double microsecond = 1e-6;

typedef struct {
  Run *run;
  Playback *playback;
  double step;
  int cells;
} Gallery;

static double FieldAt(const Gallery *gallery, const double position[3], double time)
{
  return FormulaEvaluate(CaseFormula(gallery->run->settings, "field"), position, time);
}

static bool IsMine(const Gallery *gallery, int cell)
{
  return cell % gallery->run->ranks == gallery->run->rank;
}

static PetscErrorCode DrawCells(const Gallery *gallery, double time, Report *report)
{
  const int n = gallery->cells;
  const double h = 1.0 / n;
  double line[2][2] = {{0, 0}, {1, 0}};
  PetscCall(
      ReportMap(report, &(Map){"Field [Pa]", {0, 0}, {1, 1}, CONTOURS_INTERFACE, "x [m]", "y [m]", .cells = {n, n}}));
  for (int cell = 0; cell < n * n; cell++) {
    const int row = cell / n;
    const double lower[2] = {cell % n * h, row * h}, upper[2] = {lower[0] + h, lower[1] + h};
    const double value = FieldAt(gallery, (double[]){lower[0] + h / 2, lower[1] + h / 2, 0}, time);
    if (IsMine(gallery, cell)) ReportRectangle(report, lower, upper, value, value);
  }

  for (int k = 0; k < 2; k++) line[k][1] = FieldAt(gallery, (double[]){k, 0, 0}, time);
  PetscCall(ReportPlot(report, &(Plot){"Ends", "x [m]", "field [Pa]"}));
  return ReportCurve(report, NULL, CURVE_LINE, gallery->run->rank == 0 ? 2 : 0, line[0], line[0] + 1, 2);
}

static PlaybackDrawer DrawPresent;

static PetscErrorCode Destroy(void **state)
{
  PetscCall(PlaybackDestroy(&((Gallery *)*state)->playback));
  return PetscFree(*state);
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  Gallery *gallery;
  if (*state) PetscCall(Destroy(state));
  PetscCall(PetscNew(&gallery));
  *state = gallery;
  *gallery = (Gallery){run, .cells = (int)CaseInt(run->settings, "cells")};
  PetscCall(PlaybackCreate(&run->folder, DrawPresent, gallery, &gallery->playback));
  if (!run->restart) return PETSC_SUCCESS;
  PetscCall(RestartGetReal(run->restart, "step", &gallery->step));
  return PlaybackLoad(gallery->playback, run->restart);
}

static PetscErrorCode Summarise(Run *run)
{
  Summary *summary = &run->summary;
  const double speed = CaseReal(run->settings, "speed"), force[2] = {speed * speed, 1e-7}, errors[2] = {0.003, 0.003};
  const char *name;
  PetscCall(SummaryInt(summary, (int64_t)(10 * speed), "iterations"));
  PetscCall(SummaryReal(summary, M_PI * speed, "area"));
  PetscCall(SummaryReal(summary, 0.5, "area_error"));
  for (int k = 0; (name = CaseName(run->settings, k, "figures.*")); k++) {
    PetscCall(SummaryReal(summary, CaseReal(run->settings, "figures.*.value", name), "figures.*.value", name));
    if (!CaseHas(run->settings, "figures.*.error", name)) continue;
    const double error = CaseReal(run->settings, "figures.*.error", name);
    PetscCall(SummaryReal(summary, error < 0 ? NAN : error, "figures.*.value_error", name));
  }
  PetscCall(SummaryList(summary, 2, 0, force, "bodies.*.force", "inlet"));
  PetscCall(SummaryList(summary, 2, 0, force, "bodies.*.force", "ball"));
  PetscCall(SummaryList(summary, 2, 0, errors, "bodies.*.force_error", "ball"));
  SummaryRole(summary, RESULT_MAIN, "bodies.*.force", "ball");
  if (CaseHas(run->settings, "onset")) {
    PetscCall(SummaryReal(summary, speed - CaseReal(run->settings, "onset"), "growth_rate"));
    PetscCall(SummaryReal(summary, 0.25, "growth_rate_error"));
  }
  PetscCall(SummaryReal(summary, 1.1866712, "swell"));
  return SummaryReal(summary, 1.3e-5, "swell_estimate");
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Gallery *gallery = state;
  while (gallery->step < CaseReal(run->settings, "steps") && !run->stopped) {
    PetscCall(PlaybackRecord(gallery->playback, gallery->step * microsecond));
    run->stopped = ++gallery->step == CaseReal(run->settings, "stop");
  }
  return Summarise(run);
}

static PetscErrorCode Save(Run *run, void *state, Checkpoint *checkpoint)
{
  const Gallery *gallery = state;
  (void)run;
  PetscCall(CheckpointPutReal(checkpoint, "step", gallery->step));
  return PlaybackSave(gallery->playback, checkpoint);
}

static PetscErrorCode Write(Run *run, void *state)
{
  (void)run;
  (void)state;
  return PETSC_SUCCESS;
}

/* The unit cube in bricks, whose inner corners are moved about so that a slice cuts them at a slant. */
static void PaintBricks(const Gallery *gallery, Report *report)
{
  const int n = gallery->cells;
  for (int cell = 0; cell < n * n * n; cell++) {
    const int index[3] = {cell % n, cell / n % n, cell / n / n};
    double corners[8][3], values[8];
    for (int k = 0; k < 8; k++) {
      double *point = corners[k];
      for (int d = 0; d < 3; d++) point[d] = (double)(index[d] + (k >> d & 1)) / n;
      const double shift = 0.1 * sin(M_PI * point[0]) * sin(M_PI * point[1]) * sin(M_PI * point[2]);
      for (int d = 0; d < 3; d++) point[d] += shift;
      values[k] = FieldAt(gallery, point, gallery->step * microsecond);
    }
    if (IsMine(gallery, cell)) ReportBrick(report, corners, values);
  }
}

/* The faces of a cube with the fluid inside it, or outside. */
static void PaintCube(const Gallery *gallery, double low, double high, bool fluidInside, Report *report)
{
  for (int face = 0; face < 6; face++) {
    const int axis = face / 2, far = face % 2;
    double corners[4][3], values[4], normal[3] = {0};
    normal[axis] = far == fluidInside ? 1 : -1;
    for (int k = 0; k < 4; k++) {
      corners[k][axis] = far ? high : low;
      corners[k][(axis + 1) % 3] = k == 1 || k == 2 ? high : low;
      corners[k][(axis + 2) % 3] = k >= 2 ? high : low;
      values[k] = FieldAt(gallery, corners[k], gallery->step * microsecond);
    }
    if (IsMine(gallery, face + fluidInside)) ReportFacet(report, corners, values, normal);
  }
}

static PetscErrorCode DrawSpace(const Gallery *gallery, Report *report)
{
  const Scene scene = {"Field [Pa]", {0, 0, 0}, {1, 1, 1}};
  const double planes[3] = {0.3, 0, 1};
  for (int axis = 0; axis < 3; axis++) {
    PetscCall(ReportSlice(report, &scene, axis, planes[axis]));
    PaintBricks(gallery, report);
  }
  for (int behind = 0; behind < 2; behind++) {
    PetscCall(ReportSurface(report, &scene, behind));
    PaintCube(gallery, 0.4, 0.6, false, report);
    PaintCube(gallery, 0, 1, true, report);
  }
  return PETSC_SUCCESS;
}

/* One boundary: the floor and the far end of a channel and, apart from them, its roof from right to left. The shear is
 * 1 + x along x, and 5 + y along y. */
static PetscErrorCode DrawWalls(const Gallery *gallery, Report *report)
{
  static const double rows[][3] = {{0, 0, 1},     {1, 0, 2},       {1, 0, 2},  {2, 0, 3},  {2, 0, 5},
                                   {2, 0.5, 5.5}, {NAN, NAN, NAN}, {2, 1, -3}, {1, 1, -2}, {0, 1, -1}};
  const size_t count = gallery->run->rank == 0 ? sizeof rows / sizeof *rows : 0;
  const WallTrace wall = {"walls", count, rows[0], rows[0] + 1, rows[0] + 2, 3};
  return ReportWalls(report, "Shear", "shear [Pa]", true, 1, &wall);
}

/* The corner tetrahedron of the unit cube, and the prism under x + y = 1, each as a brick with merged corners. */
static PetscErrorCode DrawSimplices(const Gallery *gallery, Report *report)
{
  static const int cubeCorners[2][8] = {{0, 1, 2, 2, 4, 4, 4, 4}, {0, 1, 2, 2, 4, 5, 6, 6}};
  for (int shape = 0; shape < 2; shape++) {
    double corners[8][3], values[8];
    for (int k = 0; k < 8; k++) {
      for (int d = 0; d < 3; d++) corners[k][d] = cubeCorners[shape][k] >> d & 1;
      values[k] = FieldAt(gallery, corners[k], 0);
    }
    PetscCall(ReportSlice(report, &(Scene){shape ? "Prism [Pa]" : "Tetrahedron [Pa]", {0, 0, 0}, {1, 1, 1}}, 2, 0.25));
    if (IsMine(gallery, shape)) ReportBrick(report, corners, values);
  }
  return PETSC_SUCCESS;
}

/* The unit square as finite elements paint it, with a solid in its middle third. */
static PetscErrorCode DrawSolid(const Gallery *gallery, Report *report)
{
  PetscCall(
      ReportMap(report, &(Map){"Field [Pa]", {0, 0}, {1, 1}, .x = "x [m]", .y = "y [m]", .note = "blank: solid"}));
  for (int cell = 0; cell < 9; cell++) {
    const int row = cell / 3, column = cell % 3;
    double corners[4][2], values[4];
    for (int k = 0; k < 4; k++) {
      corners[k][0] = (column + (k == 1 || k == 2)) / 3.0;
      corners[k][1] = (row + (k >= 2)) / 3.0;
      values[k] = row == 1 && column == 1 ? NAN : FieldAt(gallery, (double[]){corners[k][0], corners[k][1], 0}, 0);
    }
    if (IsMine(gallery, cell)) ReportQuad(report, corners, values, NULL);
  }
  return PETSC_SUCCESS;
}

/* A power law over six decades, and points on it. The rate of 0 has no place on a log axis. */
static PetscErrorCode DrawRheology(const Gallery *gallery, Report *report)
{
  static const double rows[][2] = {{0, 1e5}, {1e-2, 1e4}, {1, 1e3}, {1e2, 1e2}, {1e4, 10}};
  const size_t count = gallery->run->rank == 0 ? sizeof rows / sizeof *rows : 0;
  PetscCall(ReportPlot(report, &(Plot){"Viscosity", "rate [1/s]", "viscosity [Pa s]", .logX = true, .logY = true}));
  PetscCall(ReportCurve(report, "fitted", CURVE_LINE, count, rows[0], rows[0] + 1, 2));
  return ReportCurve(report, "measured", CURVE_MEASURED, count, rows[0], rows[0] + 1, 2);
}

static PetscErrorCode DrawPresent(void *state, double time, Report *report)
{
  const Gallery *gallery = state;
  return CaseChoice(gallery->run->settings, "show") == SHOW_SPACE ? DrawSpace(gallery, report)
                                                                  : DrawCells(gallery, time, report);
}

static PetscErrorCode Draw(Run *run, void *state, Report *report)
{
  const Gallery *gallery = state;
  const int show = CaseChoice(run->settings, "show");
  if (show == SHOW_WALLS) PetscCall(DrawWalls(gallery, report));
  if (show == SHOW_SIMPLICES) PetscCall(DrawSimplices(gallery, report));
  if (show == SHOW_SOLID) PetscCall(DrawSolid(gallery, report));
  if (show == SHOW_RHEOLOGY) PetscCall(DrawRheology(gallery, report));
  if (show == SHOW_TIME || show == SHOW_SPACE)
    PetscCall(PlaybackDraw(gallery->playback, gallery->step * microsecond, report));
  PetscCall(ReportPlot(report, &(Plot){"Convergence", "iteration", "residual", .logY = true, .diagnostic = true}));
  return ReportCurve(report, NULL, CURVE_MARKED_LINE, run->rank == 0 ? 3 : 0, NULL, (double[]){1, 2e-3, 3e-9}, 1);
}

int main(int argc, char **argv)
{
  static const RunnelSolver gallery = {.name = "gallery",
                                       .title = "All that a report can show",
                                       .keys = {keys},
                                       .results = results,
                                       .steady = true,
                                       .setUp = SetUp,
                                       .solve = Solve,
                                       .save = Save,
                                       .write = Write,
                                       .report = Draw,
                                       .destroy = Destroy};
  return RunnelMain(&gallery, argc, argv);
}
