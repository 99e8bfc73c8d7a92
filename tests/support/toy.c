/* The smallest solver that uses all of the shared layers: u <- u + rate (target - u) in each cell of the unit square,
 * so that n steps from zero give u = target (1 - (1 - rate)^n). The ranks share the rows. */
#include "base/memory.h"
#include "output/csv.h"
#include "output/fields.h"
#include "output/series.h"
#include "run/run.h"
#include <unistd.h>

static const Key keys[] = {
    {"cells", KEY_INT, "", "8,6", "Cells along x and y", .range = "[1, 1000000]", .least = 2, .most = 2},
    {"target", KEY_FORMULA, "m", "x + 2*y", "What u tends to"},
    {"rate", KEY_REAL, "", "0.5", "Share of the way covered in a step; above 1 the solve fails", .range = "(0, 2]"},
    {"steps", KEY_INT, "", "4", "Steps in all", .range = "[0, inf)"},
    {"pause", KEY_REAL, "s", "0", "Sleep in each step"},
    {"tags.*", KEY_REAL, "", NULL, "Copied to the summary"},
    {"shapes", KEY_INT, "", "0", "The CellShape of each cell of the frame in turn", .range = "[0, 3]", .least = 1,
     .most = 4},
    {"orders", KEY_INT, "", "1", "Their orders in turn", .range = "[1, 8]", .least = 1, .most = 8},
    {"fail.rank", KEY_INT, "", NULL, "This rank alone meets an error"},
    {"fail.in", KEY_CHOICE, "", "solve", "Where it does", .words = "setup|solve"},
    {NULL}};

static const Result results[] = {{"mean", "m", "Mean of u"},
                                 {"steps", "", "Steps taken"},
                                 {"tags.*", "", "As given"},
                                 {"profile.csv", NULL, "x, y and u of each cell"},
                                 {"history.csv", NULL, "The mean after each step"},
                                 {"solution.pvd", NULL, "Lists the frame"},
                                 {NULL}};

enum { FIELD_U, FIELD_POSITION, FIELD_CUBE, FIELD_COUNT };
static const OutputField fields[FIELD_COUNT] = {
    {"u", 1, .onCells = true}, {"position", 3}, {"cube", 1, .onRequest = true}};

typedef struct {
  Block block; /* rows, columns */
  int64_t size;
  double *u, *target, step;
  Series history;
  int probeCount;
  Probe *probes;
} Toy;

/* The point at (dx, dy) cells from the lower left corner of a local cell. */
static void Place(const Toy *toy, int64_t cell, double dx, double dy, double position[3])
{
  const int64_t *shape = toy->block.shape, row = toy->block.start[0] + cell / shape[1];
  position[0] = ((double)(cell % shape[1]) + dx) / (double)shape[1];
  position[1] = ((double)row + dy) / (double)shape[0];
  position[2] = 0;
}

static PetscErrorCode Destroy(void **state)
{
  Toy *toy = *state;
  PetscCall(SeriesDestroy(&toy->history));
  PetscCall(PetscFree(toy->u));
  PetscCall(PetscFree(toy->target));
  PetscCall(PetscFree(toy->probes));
  return PetscFree(*state);
}

typedef enum { IN_SET_UP, IN_SOLVE } Phase; /* in the order of the words of fail.in */

static bool Fails(const Run *run, Phase phase)
{
  return CaseHas(run->settings, "fail.rank") && CaseInt(run->settings, "fail.rank") == run->rank &&
         CaseChoice(run->settings, "fail.in") == (int)phase;
}

static PetscErrorCode FillTarget(Toy *toy, Formula *target)
{
  double position[3];
  for (int64_t i = 0; i < toy->size; i++) {
    Place(toy, i, 0.5, 0.5, position);
    PetscCall(FormulaValue(target, position, 0, &toy->target[i]));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  const double *cells = CaseItems(run->settings, "cells").reals;
  const int64_t nx = (int64_t)cells[0], ny = (int64_t)cells[1];
  const int64_t first = ny * run->rank / run->ranks;
  const int64_t rows = ny * (run->rank + 1) / run->ranks - first;
  Toy *toy;
  if (*state) PetscCall(Destroy(state));
  PetscCall(PetscNew(&toy));
  *state = toy;
  *toy = (Toy){{2, {ny, nx}, {first, 0}, {rows, nx}}, rows * nx};
  InputCheck(!Fails(run, IN_SET_UP), "rank %d cannot set up", run->rank);
  PetscCall(MemoryCheck(run->comm, 64 * (double)toy->size, CaseWhere(run->settings, "cells")));
  PetscCall(PetscCalloc1(toy->size, &toy->u));
  PetscCall(PetscMalloc1(toy->size, &toy->target));
  PetscCall(ErrorAgree(run->comm, FillTarget(toy, CaseFormula(run->settings, "target"))));
  PetscCall(ProbesRead(run->settings, 2, &toy->probeCount, &toy->probes));
  PetscCall(FieldsOffer(&run->folder, FIELD_COUNT, fields));
  PetscCall(SeriesCreate(run->comm, "history.csv", 2, (const char *[]){"step", "mean"}, &toy->history));
  if (!run->restart || CaseHas(run->settings, "scan")) return PETSC_SUCCESS;
  PetscCall(RestartExpect(run->restart, "target", CaseText(run->settings, "target")));
  PetscCall(RestartGetBlock(run->restart, "u", &toy->block, toy->u));
  PetscCall(RestartGetReal(run->restart, "step", &toy->step));
  return SeriesLoad(&toy->history, run->restart);
}

static PetscErrorCode Mean(const Run *run, const Toy *toy, double *mean)
{
  *mean = 0;
  for (int64_t i = 0; i < toy->size; i++) *mean += toy->u[i] / (double)(toy->block.shape[0] * toy->block.shape[1]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mean, 1, MPI_DOUBLE, MPI_SUM, run->comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Toy *toy = state;
  const double rate = CaseReal(run->settings, "rate"), steps = CaseReal(run->settings, "steps");
  const char *name;
  double mean;
  SolveCheck(!Fails(run, IN_SOLVE), "rank %d broke down", run->rank);
  SolveCheck(rate <= 1, "the iteration overshoots");
  while (toy->step < steps && !run->stopped) {
    for (int64_t i = 0; i < toy->size; i++) toy->u[i] += rate * (toy->target[i] - toy->u[i]);
    PetscCall(Mean(run, toy, &mean));
    PetscCall(SeriesAppend(&toy->history, (double[]){++toy->step, mean}));
    ProgressUpdate(&run->progress, toy->step / steps, "step %g", toy->step);
    if (CaseReal(run->settings, "pause") > 0) usleep((useconds_t)(1e6 * CaseReal(run->settings, "pause")));
    if (run->checkpointEvery && (PetscInt)toy->step % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    if (toy->step < steps) PetscCall(RunShouldStop(run, &run->stopped));
  }
  PetscCall(Mean(run, toy, &mean));
  PetscCall(SummaryReal(&run->summary, mean, "mean"));
  for (int k = 0; (name = CaseName(run->settings, k, "tags.*")); k++)
    PetscCall(SummaryReal(&run->summary, CaseReal(run->settings, "tags.*", name), "tags.*", name));
  return SummaryInt(&run->summary, (int64_t)toy->step, "steps");
}

static PetscErrorCode Save(Run *run, void *state, Checkpoint *checkpoint)
{
  const Toy *toy = state;
  double *u;
  PetscCall(CheckpointPutBlock(checkpoint, "u", &toy->block, &u));
  PetscCall(PetscArraycpy(u, toy->u, toy->size));
  PetscCall(CheckpointPutReal(checkpoint, "step", toy->step));
  PetscCall(CheckpointPutText(checkpoint, "target", CaseText(run->settings, "target")));
  return SeriesSave(&toy->history, checkpoint);
}

/* The lattice of a cell of the frame. One in three dimensions reaches from z = 0 to 1. */
static void AddPoints(FieldFile *file, const Toy *toy, int64_t index, FieldCell cell)
{
  const int n = cell.order, layers = cell.shape == CELL_QUADRILATERAL ? 1 : n + 1;
  for (int q = 0; q < (n + 1) * (n + 1) * layers; q++) {
    const int i = q % (n + 1), j = q / (n + 1) % (n + 1), k = q / ((n + 1) * (n + 1));
    if ((cell.shape == CELL_TETRAHEDRON && i + j + k > n) || (cell.shape == CELL_PRISM && i + j > n)) continue;
    double position[3];
    Place(toy, index, (double)i / n, (double)j / n, position);
    position[2] = (double)k / n;
    FieldFileAddPoint(file, position);
    FieldFileAddValues(file, FIELD_POSITION, 3, position);
    FieldFileAddValues(file, FIELD_CUBE, 1, &(double){pow(position[0] + 2 * position[1] + 3 * position[2], 3)});
  }
}

static PetscErrorCode WriteCells(Run *run, const Toy *toy, const FieldCell cells[])
{
  FieldFile *file;
  PetscCall(FieldFileOpenCells(&run->folder, toy->step, &(CellPiece){toy->size, cells, FIELD_COUNT, fields}, &file));
  for (int64_t i = 0; i < toy->size; i++) AddPoints(file, toy, i, cells[i]);
  FieldFileAddValues(file, FIELD_U, toy->size, toy->u);
  return FieldFileClose(&file);
}

static PetscErrorCode WriteFrame(Run *run, const Toy *toy)
{
  const CaseList shapes = CaseItems(run->settings, "shapes"), orders = CaseItems(run->settings, "orders");
  const int64_t first = toy->block.start[0] * toy->block.shape[1];
  FieldCell *cells;
  PetscCall(PetscMalloc1(toy->size, &cells));
  for (int64_t i = 0; i < toy->size; i++)
    cells[i] =
        (FieldCell){(CellShape)shapes.reals[(first + i) % shapes.count], (int)orders.reals[(first + i) % orders.count]};
  const PetscErrorCode code = WriteCells(run, toy, cells);
  PetscCall(PetscFree(cells));
  return code;
}

/* Probes sample the target. */
static PetscErrorCode WriteProbe(Run *run, const Probe *probe)
{
  double *values, position[3];
  PetscCall(PetscMalloc1(probe->points, &values));
  for (PetscInt i = 0; i < probe->points; i++) {
    ProbePoint(probe, i, position);
    values[i] = FormulaEvaluate(CaseFormula(run->settings, "target"), position, 0);
  }
  const PetscErrorCode code = CsvWriteProbe(&run->folder, probe, 2, 1, (const char *[]){"target"}, values);
  PetscCall(PetscFree(values));
  return code;
}

static PetscErrorCode Write(Run *run, void *state)
{
  const Toy *toy = state;
  double *rows;
  PetscCall(PetscMalloc1(3 * toy->size, &rows));
  for (int64_t i = 0; i < toy->size; i++) {
    Place(toy, i, 0.5, 0.5, rows + 3 * i);
    rows[3 * i + 2] = toy->u[i];
  }
  const PetscErrorCode code =
      CsvWrite(&run->folder, "profile.csv", 3, (const char *[]){"x", "y", "u"}, toy->size, rows);
  PetscCall(PetscFree(rows));
  PetscCall(code);
  for (int k = 0; k < toy->probeCount; k++) PetscCall(WriteProbe(run, &toy->probes[k]));
  PetscCall(SeriesWrite(&toy->history, &run->folder));
  return WriteFrame(run, toy);
}

static PetscErrorCode DrawMaps(Run *run, const Toy *toy, Report *report)
{
  Formula *target = CaseFormula(run->settings, "target");
  double at[4][3], corners[4][2], values[4];
  PetscCall(ReportMap(report, &(Map){"u [m]", {0, 0}, {1, 1}, CONTOURS_INTERFACE}));
  for (int64_t i = 0; i < toy->size; i++) {
    Place(toy, i, 0, 0, at[0]);
    Place(toy, i, 1, 1, at[2]);
    ReportRectangle(report, at[0], at[2], toy->u[i], toy->u[i]);
  }
  for (int meshed = 0; meshed < 2; meshed++) {
    PetscCall(ReportMap(
        report,
        meshed ? &(Map){"Target and mesh", {-0.1, 0}, {1.1, 0.2}, .centred = true, .clipped = true, .mirrored = true}
               : &(Map){"Target [m]", {0, 0}, {1, 1}, CONTOURS_STREAMLINES}));
    for (int64_t i = 0; i < toy->size; i++) {
      for (int k = 0; k < 4; k++) {
        Place(toy, i, k == 1 || k == 2, k >= 2, at[k]);
        corners[k][0] = at[k][0];
        corners[k][1] = at[k][1];
        values[k] = FormulaEvaluate(target, at[k], 0);
      }
      ReportQuad(report, corners, values, values);
      if (!meshed) continue;
      ReportLine(report, at[0], at[1]);
      ReportLine(report, at[0], at[3]);
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Draw(Run *run, void *state, Report *report)
{
  const Toy *toy = state;
  PetscCall(ReportPlot(report, &(Plot){"Cell by cell", "cell", "u [m]"}));
  PetscCall(ReportCurve(report, "target", CURVE_REFERENCE, toy->size, NULL, toy->target, 1));
  PetscCall(ReportCurve(report, "u", CURVE_MARKERS, toy->size, NULL, toy->u, 1));
  PetscCall(ReportPlot(report, &(Plot){"History", "step", "mean [m]", .logX = true, .logY = true}));
  PetscCall(ReportSeries(report, CaseName(run->settings, 0, "tags.*"), CURVE_MARKED_LINE, &toy->history, 0, 1));
  return DrawMaps(run, toy, report);
}

int main(int argc, char **argv)
{
  static const RunnelSolver toy = {.name = "toy",
                                   .title = "Relaxation towards a formula",
                                   .keys = {keys, probeKeys},
                                   .results = results,
                                   .steady = true,
                                   .setUp = SetUp,
                                   .solve = Solve,
                                   .save = Save,
                                   .write = Write,
                                   .report = Draw,
                                   .destroy = Destroy};
  return RunnelMain(&toy, argc, argv);
}
