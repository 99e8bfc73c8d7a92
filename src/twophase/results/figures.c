#include "twophase/results/figures.h"

#include "twophase/results/frame.h"

enum { LABEL_SIZE = 256 };

static const char *Label(const Fields *fields, int f, char label[LABEL_SIZE])
{
  snprintf(label, LABEL_SIZE, fields->units[f][0] ? "%s [%s]" : "%s", fields->names[f], fields->units[f]);
  return label;
}

static int PressureField(const TwophaseFlow *flow)
{
  return 1 + flow->layout.dimension;
}

static PetscErrorCode DrawProfiles(const History *history, double time, const Tube *tube, const double state[],
                                   Report *report)
{
  const TwophaseFlow *flow = history->flow;
  const Fields *fields = &history->fields;
  const size_t rows = flow->layout.count[0], columns = fields->count + 1;
  char label[LABEL_SIZE];
  double *found, *exact = NULL;
  PetscCall(ProfileTable(flow, fields, time, state, NULL, &found));
  if (tube->found) PetscCall(ProfileTable(flow, fields, time, state, tube, &exact));
  for (int f = 0; f < fields->standard - 1; f++) { /* the last fraction is what the first leaves */
    PetscCall(ReportPlot(report, &(Plot){fields->names[f], "x [m]", Label(fields, f, label)}));
    PetscCall(ReportCurve(report, "Runnel", CURVE_LINE, rows, found, found + 1 + f, columns));
    if (exact) PetscCall(ReportCurve(report, "exact", CURVE_REFERENCE, rows, exact, exact + 1 + f, columns));
  }
  PetscCall(PetscFree(found));
  return PetscFree(exact);
}

/* A stretched grid is there for its fine part, so the window is that and half as much again on each side. */
static Map Window(const TwophaseProblem *problem)
{
  Map map = {.contours = problem->fluids.count > 1 ? CONTOURS_INTERFACE : CONTOURS_NONE, .x = "x [m]", .y = "y [m]"};
  for (int d = 0; d < 2; d++) {
    const Axis *axis = &problem->grid.axis[d];
    const double margin = axis->rate > 0 ? (axis->to - axis->from) / 2 : INFINITY;
    map.lower[d] = fmax(axis->lower, axis->from - margin);
    map.upper[d] = fmin(axis->upper, axis->to + margin);
  }
  map.mirrored = problem->sides[1][0].symmetry && map.lower[1] == problem->grid.axis[1].lower;
  return map;
}

/* The layer of cells that a 3D report shows: on a plane of symmetry, else in the middle of the fine part. */
static PetscInt Slice(const TwophaseProblem *problem)
{
  const Axis *axis = &problem->grid.axis[2];
  if (problem->grid.dimension < 3 || problem->sides[2][0].symmetry) return 0;
  if (problem->sides[2][1].symmetry) return axis->cells - 1;
  return axis->rate > 0 ? GridLocate(&problem->grid, 2, (axis->from + axis->to) / 2) : axis->cells / 2;
}

/* Field f, or the schlieren for f = fields->count. */
static PetscErrorCode DrawMap(const History *history, const double state[], int f, double steepest, Report *report)
{
  const TwophaseFlow *flow = history->flow;
  const Fields *fields = &history->fields;
  const Grid *grid = &flow->problem.grid;
  const PetscInt slice = Slice(&flow->problem), layer = slice - flow->layout.first[2];
  const PetscInt from[3] = {0, 0, PetscMax(layer, 0)},
                 to[3] = {flow->layout.count[0], flow->layout.count[1], PetscMin(layer + 1, flow->layout.count[2])};
  char label[LABEL_SIZE], title[2 * LABEL_SIZE];
  Map map = Window(&flow->problem);
  snprintf(title, sizeof title, grid->dimension == 3 ? "%s at z = %.4g m" : "%s",
           f < fields->count ? Label(fields, f, label) : "schlieren", GridCentre(grid, 2, slice));
  map.title = title;
  PetscCall(ReportMap(report, &map));
  FOR_BOX(cell, from, to)
  {
    double values[MAX_FIELDS], corners[2][2];
    for (int k = 0; k < 4; k++)
      corners[k / 2][k % 2] = GridFace(grid, k % 2, flow->layout.first[k % 2] + cell[k % 2] + k / 2);
    FieldsOf(flow, fields, state, cell, values);
    ReportRectangle(report, corners[0], corners[1],
                    f < fields->count ? values[f] : Schlieren(flow, state, cell, steepest),
                    values[fields->standard - 1]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawMaps(const History *history, double time, double state[], Report *report)
{
  const int shown[] = {0, history->fields.count, PressureField(history->flow), 1};
  double steepest;
  PetscCall(SchlierenPrepare(history->flow, time, state, &steepest));
  for (int k = 0; k < 4; k++) PetscCall(DrawMap(history, state, shown[k], steepest, report));
  return PETSC_SUCCESS;
}

static PetscErrorCode DrawHistories(const History *history, Report *report)
{
  const Fluids *fluids = &history->flow->problem.fluids;
  const Series *totals = &history->totals;
  PetscCall(ReportPlot(report, &(Plot){"Range of the pressure", "time [s]", "pressure [Pa]"}));
  PetscCall(ReportSeries(report, "greatest", CURVE_LINE, totals, 0, totals->columns - 1));
  PetscCall(ReportSeries(report, "least", CURVE_LINE, totals, 0, totals->columns - 2));
  if (fluids->count > 1) {
    /* The two volumes add up to the box, and the smaller is the bubble or drop. */
    const int smaller = HistoryVolume(history, 1) < HistoryVolume(history, 0);
    const Grid *grid = &history->flow->problem.grid;
    const char *const labels[] = {"length [m]", "area [m^2]", "volume [m^3]"};
    PetscCall(ReportPlot(
        report, &(Plot){"Volume", "time [s]", labels[grid->geometry == GEOMETRY_CARTESIAN ? grid->dimension - 1 : 2]}));
    PetscCall(ReportSeries(report, fluids->names[smaller], CURVE_LINE, totals, 0, 1 + fluids->count + smaller));
  }
  PetscCall(ReportPlot(report, &(Plot){"Pressure at the probes", "time [s]", "pressure [Pa]"}));
  for (int k = 0, point = 0; k < history->probeCount; k++)
    if (history->probes[k].single)
      PetscCall(ReportSeries(report, history->probes[k].name, CURVE_LINE, &history->points[point++], 0,
                             1 + PressureField(history->flow)));
  return PETSC_SUCCESS;
}

PetscErrorCode DrawFlow(const History *history, double time, double state[], const Tube *tube, Report *report)
{
  if (history->flow->layout.dimension == 1) PetscCall(DrawProfiles(history, time, tube, state, report));
  else PetscCall(DrawMaps(history, time, state, report));
  return DrawHistories(history, report);
}
