#include "incompressible/solve/checkpoint.h"

#include "hp/mesh/ranks.h"
#include "hp/post/store.h"
#include "incompressible/errors/accuracy.h"
#include "incompressible/solve/cuts.h"
#include "incompressible/solve/solution.h"

static bool StartsWith(const char *text, const char *start)
{
  return strncmp(text, start, strlen(start)) == 0;
}

static uint64_t HashSetting(const CaseSetting *setting)
{
  const char *value = setting->value ? setting->value : "";
  return CheckpointHash(CheckpointHash(0, setting->name, strlen(setting->name)), value, strlen(value));
}

/* A file counts by what it holds, not by its path. */
void IncompressibleFingerprint(Incompressible *solver)
{
  static const char *const ignored[] = {
      "output", "checkpoint", "restart", "wall_time", "scan", "probes",          "mesh.file",
      "ts.",    "ts_",        "initial", "stability", "eps_", "estimate_errors", "fluid.spectrum.table"};
  const Spectrum *spectrum = &solver->problem.spectrum;
  CaseSetting setting;
  solver->fingerprint = solver->problem.meshHash;
  solver->initialHash = 0;
  if (spectrum->rows) solver->fingerprint += CheckpointHash(0, spectrum->data, spectrum->rows * sizeof *spectrum->data);
  for (int i = 0; CaseSettingAt(solver->run->settings, i, &setting); i++) {
    bool counts = setting.given;
    for (size_t k = 0; k < sizeof ignored / sizeof ignored[0]; k++) counts &= !StartsWith(setting.name, ignored[k]);
    if (counts) solver->fingerprint += HashSetting(&setting);
    if (setting.given && StartsWith(setting.name, "initial")) solver->initialHash += HashSetting(&setting);
  }
}

enum { PROGRESSION_SIZE = 18 };

static void PackProgression(const Progression *c, double row[PROGRESSION_SIZE])
{
  const double packed[PROGRESSION_SIZE] = {
      c->phase,     c->startDegree, c->degree,         c->degreeStep,       c->failures,  c->warmStarted,
      c->stages,    c->iterations,  c->factorisations, c->linearIterations, c->rounds,    c->startFactor,
      c->remaining, c->step,        c->reynolds,       c->estimate,         c->indicator, c->change};
  memcpy(row, packed, sizeof packed);
}

static bool UnpackProgression(const double row[PROGRESSION_SIZE], Progression *c)
{
  int whole[11];
  for (int k = 0; k < 11; k++) {
    if (!(row[k] >= 0 && row[k] <= (k == 0 ? PHASE_FINISHED : k < 4 ? 2 * HP_MAX_DEGREE : 1e9))) return false;
    whole[k] = (int)row[k];
  }
  *c = (Progression){.phase = (Phase)whole[0],
                     .startDegree = whole[1],
                     .degree = whole[2],
                     .degreeStep = whole[3],
                     .failures = whole[4],
                     .warmStarted = whole[5],
                     .stages = whole[6],
                     .iterations = whole[7],
                     .factorisations = whole[8],
                     .linearIterations = whole[9],
                     .rounds = whole[10],
                     .startFactor = row[11],
                     .remaining = row[12],
                     .step = row[13],
                     .reynolds = row[14],
                     .estimate = row[15],
                     .indicator = row[16],
                     .change = row[17]};
  return c->startDegree > 0 && c->startFactor > 0 && c->remaining >= 0 && c->remaining <= 1 &&
         (c->phase != PHASE_CONTINUING || (c->step > 0 && c->degree > 0)) &&
         (c->phase != PHASE_RAISING || c->degreeStep > 0);
}

static const char *SpellHash(uint64_t hash, char text[24])
{
  snprintf(text, 24, "%016llx", (unsigned long long)hash);
  return text;
}

PetscErrorCode IncompressibleMatch(const Incompressible *solver, Restart *restart, bool *same)
{
  char text[24];
  PetscCall(RestartMatch(restart, "fingerprint", SpellHash(solver->fingerprint, text), same));
  if (!RestartHas(restart, "fingerprint_groups")) return PETSC_SUCCESS;
  return RestartMatch(restart, "fingerprint_groups", SpellHash(solver->problem.groupHash, text), same);
}

/* A run that goes on from its own `initial` draws no warning. */
PetscErrorCode IncompressibleLoadOrigin(Incompressible *solver, Restart *restart)
{
  const Case *settings = solver->run->settings;
  const uint64_t own = solver->initialHash;
  char *text = NULL;
  if (RestartHas(restart, "fingerprint_initial")) PetscCall(RestartGetText(restart, "fingerprint_initial", &text));
  solver->initialHash = text ? strtoull(text, NULL, 16) : 0;
  if (CaseHas(settings, "initial") && own != solver->initialHash)
    RunWarn(solver->run, "%s: had no effect on this run, which starts from the checkpoint's flow",
            CaseWhere(settings, "initial"));
  return PetscFree(text);
}

PetscErrorCode IncompressibleSave(Run *run, void *state, Checkpoint *checkpoint)
{
  const Incompressible *solver = state;
  double row[PROGRESSION_SIZE];
  char text[24];
  (void)run;
  PackProgression(&solver->progression, row);
  PetscCall(HpSave(checkpoint, solver->space, solver->values));
  PetscCall(CheckpointPutReal(checkpoint, "pressure_datum", solver->problem.scales.datum));
  PetscCall(CheckpointPutText(checkpoint, "fingerprint", SpellHash(solver->fingerprint, text)));
  PetscCall(CheckpointPutText(checkpoint, "fingerprint_groups", SpellHash(solver->problem.groupHash, text)));
  PetscCall(CheckpointPutText(checkpoint, "fingerprint_initial", SpellHash(solver->initialHash, text)));
  PetscCall(CheckpointPutArray(checkpoint, "climb", 1, PROGRESSION_SIZE, row));
  PetscCall(SeriesSave(&solver->history, checkpoint));
  PetscCall(AccuracySave(solver, checkpoint));
  if (!solver->adaptive) return PETSC_SUCCESS;
  PetscCall(CheckpointPutArray(checkpoint, "adapt/cuts", solver->cutCount, 2, (const double *)solver->cuts));
  return HpSaveCellDegrees(checkpoint, "adapt/degrees", solver->problem.mesh, solver->degrees);
}

/* The solution is of another problem: only a start. */
static PetscErrorCode StartWarm(Incompressible *solver, const Progression *earlier)
{
  IncompressibleStartWarm(solver, earlier->reynolds);
  return earlier->phase == PHASE_REST ? IncompressibleRest(solver) : PETSC_SUCCESS;
}

static PetscErrorCode LoadAdaptation(Incompressible *solver, Restart *restart)
{
  const char *path = RestartPath(restart);
  double *numbers;
  PetscCall(RestartGetArray(restart, "adapt/cuts", &solver->cutCount, 2, &numbers));
  solver->cuts = (double(*)[2])numbers;
  solver->cutCapacity = solver->cutCount;
  InputCheck(solver->adaptive || !solver->cutCount,
             "%s: it is from another mesh, made by `adapt`; restart it with `adapt`", path);
  if (!solver->adaptive) return PETSC_SUCCESS;
  PetscCall(IncompressibleRecut(solver, path));
  return HpLoadCellDegrees(restart, "adapt/degrees", solver->problem.mesh, solver->degrees);
}

static PetscErrorCode LoadSolution(Incompressible *solver, Restart *restart)
{
  int *degrees;
  PetscCall(HpLoadDegrees(restart, solver->problem.mesh, &degrees));
  const PetscErrorCode code = HpSpaceCreate(solver->problem.mesh, &solver->problem.layout, 0, degrees, &solver->space);
  PetscCall(PetscFree(degrees));
  PetscCall(code);
  PetscCall(PetscMalloc1(solver->space->size + 1, &solver->values));
  return HpLoadValues(restart, solver->space, solver->values);
}

/* For a run in time, which keeps the case's own mesh. */
static PetscErrorCode LoadUncut(Incompressible *solver, Restart *restart)
{
  double *numbers = NULL;
  size_t cuts = 0;
  if (RestartHas(restart, "adapt/cuts")) PetscCall(RestartGetArray(restart, "adapt/cuts", &cuts, 2, &numbers));
  PetscCall(PetscFree(numbers));
  InputCheck(!cuts, "%s: it is from another mesh, made by `adapt`, which a run in time cannot use",
             RestartPath(restart));
  return LoadSolution(solver, restart);
}

PetscErrorCode IncompressibleLoadTemperatures(Incompressible *solver, Restart *restart, double range[2])
{
  const HpMesh *mesh = solver->problem.mesh;
  PetscCall(LoadUncut(solver, restart));
  range[0] = INFINITY;
  range[1] = -INFINITY;
  for (int v = 0; v < mesh->vertexCount; v++) {
    const double temperature =
        solver->values[HpSpaceVertex(solver->space, v, PhysicsHeatField(&solver->problem.physics))];
    range[0] = fmin(range[0], temperature);
    range[1] = fmax(range[1], temperature);
  }
  PetscCall(HpMeshReduce(mesh, 1, MPI_MIN, &range[0]));
  PetscCall(HpMeshReduce(mesh, 1, MPI_MAX, &range[1]));
  return IncompressibleAdopt(solver, NULL, NULL);
}

PetscErrorCode IncompressibleLoad(Incompressible *solver)
{
  Restart *restart = solver->run->restart;
  double *row, datum;
  size_t rows;
  Progression progression;
  if (RestartHas(restart, "adapt/cuts")) PetscCall(LoadAdaptation(solver, restart));
  PetscCall(LoadSolution(solver, restart));
  PetscCall(RestartGetReal(restart, "pressure_datum", &datum)); /* only to find any damage */
  PetscCall(RestartGetArray(restart, "climb", &rows, PROGRESSION_SIZE, &row));
  const bool sound = rows == 1 && UnpackProgression(row, &progression);
  PetscCall(PetscFree(row));
  InputCheck(sound, "%s: it is damaged: the state of its iteration is impossible", RestartPath(restart));
  bool same = true;
  PetscCall(IncompressibleMatch(solver, restart, &same));
  PetscCall(IncompressibleLoadOrigin(solver, restart));
  if (same) PetscCall(AccuracyLoad(solver, restart));
  double changed = 0;
  for (int c = 0; c < solver->problem.mesh->cellCount && progression.phase >= PHASE_SOLVED; c++)
    changed += solver->space->degrees[c] != solver->degrees[c];
  PetscCall(HpMeshReduce(solver->problem.mesh, 1, MPI_SUM, &changed));
  PetscCall(SeriesLoad(&solver->history, restart));
  solver->progression = progression;
  return same && changed == 0 && !RestartHas(restart, CLOCK_DATASET) ? PETSC_SUCCESS : StartWarm(solver, &progression);
}

PetscErrorCode IncompressibleLoadFields(Incompressible *solver, Restart *restart, bool *same)
{
  double changed = 0;
  double *values;
  HpSpace *space;
  PetscCall(LoadUncut(solver, restart));
  for (int c = 0; c < solver->problem.mesh->cellCount; c++) changed += solver->space->degrees[c] != solver->degrees[c];
  PetscCall(HpMeshReduce(solver->problem.mesh, 1, MPI_SUM, &changed));
  *same = changed == 0;
  PetscCall(IncompressibleMatch(solver, restart, same));

  PetscCall(HpSpaceCreate(solver->problem.mesh, &solver->problem.layout, 0, solver->degrees, &space));
  PetscCall(PetscMalloc1(space->size + 1, &values));
  DiscreteTransfer(solver->space, solver->values, space, values);
  PetscCall(IncompressibleAdopt(solver, space, values));
  IncompressibleStartWarm(solver, NAN);
  return PETSC_SUCCESS;
}

static bool SameFields(const HpLayout *a, const HpLayout *b)
{
  bool same = a->fieldCount == b->fieldCount;
  for (int f = 0; f < a->fieldCount && same; f++)
    same = a->fields[f].lower == b->fields[f].lower && strcmp(a->fields[f].name, b->fields[f].name) == 0;
  return same;
}

/* The mesh is the same, but it may be dealt out in another way. */
static PetscErrorCode CarrySolution(Incompressible *solver, const Incompressible *earlier)
{
  HpMesh *mesh = solver->problem.mesh;
  int *degrees;
  PetscCall(PetscMalloc1(mesh->cellCount + 1, &degrees));
  PetscCall(HpMeshCarry(earlier->problem.mesh, earlier->space->degrees, mesh, degrees));
  PetscCall(HpSpaceCreate(mesh, &solver->problem.layout, 0, degrees, &solver->space));
  PetscCall(PetscFree(degrees));
  PetscCall(PetscMalloc1(solver->space->size + 1, &solver->values));
  return HpSpaceCarry(earlier->space, earlier->values, solver->space, solver->values);
}

PetscErrorCode IncompressibleInherit(Incompressible *solver, Incompressible *earlier)
{
  PetscCall(SeriesDestroy(&solver->history));
  solver->history = earlier->history;
  earlier->history = (Series){0};
  solver->initialHash = earlier->initialHash;
  if (solver->problem.meshHash != earlier->problem.meshHash ||
      !SameFields(&solver->problem.layout, &earlier->problem.layout))
    return IncompressibleRest(solver);
  if (solver->adaptive) {
    solver->cuts = earlier->cuts;
    solver->cutCapacity = solver->cutCount = earlier->cutCount;
    earlier->cuts = NULL;
    PetscCall(IncompressibleRecut(solver, "scan"));
    PetscCall(HpMeshCarry(earlier->problem.mesh, earlier->degrees, solver->problem.mesh, solver->degrees));
  }
  PetscCall(CarrySolution(solver, earlier));
  return StartWarm(solver, &earlier->progression);
}
