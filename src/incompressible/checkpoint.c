/* Starting from an earlier solution: a checkpoint's, or that of the previous value of a scan. */
#include "hp/post/store.h"
#include "incompressible/incompressible.h"

static uint64_t HashMesh(const HpMesh *mesh)
{
  const size_t cells = mesh->cellCount, modes = (size_t)(mesh->order + 1) * (mesh->order + 1);
  return CheckpointHash(CheckpointHash(0, mesh->cells, cells * sizeof(HpCell)), mesh->shape,
                        2 * cells * modes * sizeof(double));
}

void FlowFingerprint(Flow *flow)
{
  static const char *const ignored[] = {"output", "checkpoint", "restart", "wall_time", "scan", "probes", "mesh.file"};
  CaseSetting setting;
  flow->fingerprint = flow->meshHash = HashMesh(flow->problem.mesh);
  for (int i = 0; CaseSettingAt(flow->run->settings, i, &setting); i++) {
    bool counts = setting.given;
    for (size_t k = 0; k < sizeof ignored / sizeof ignored[0]; k++)
      counts &= strncmp(setting.name, ignored[k], strlen(ignored[k])) != 0;
    const char *value = setting.value ? setting.value : "";
    if (counts)
      flow->fingerprint += CheckpointHash(CheckpointHash(0, setting.name, strlen(setting.name)), value, strlen(value));
  }
}

enum { CLIMB_SIZE = 18 };

static void PackClimb(const Climb *c, double row[CLIMB_SIZE])
{
  const double packed[CLIMB_SIZE] = {c->phase,    c->base,      c->cap,        c->rise,           c->failures,
                                     c->borrowed, c->stages,    c->iterations, c->factorisations, c->linearIterations,
                                     c->rounds,   c->boost,     c->ease,       c->stride,         c->reynolds,
                                     c->estimate, c->indicator, c->change};
  memcpy(row, packed, sizeof packed);
}

static bool UnpackClimb(const double row[CLIMB_SIZE], Climb *c)
{
  int whole[11];
  for (int k = 0; k < 11; k++) {
    if (!(row[k] >= 0 && row[k] <= (k == 0 ? PHASE_FINISHED : k < 4 ? 2 * HP_MAX_DEGREE : 1e9))) return false;
    whole[k] = (int)row[k];
  }
  *c = (Climb){.phase = (Phase)whole[0],
               .base = whole[1],
               .cap = whole[2],
               .rise = whole[3],
               .failures = whole[4],
               .borrowed = whole[5],
               .stages = whole[6],
               .iterations = whole[7],
               .factorisations = whole[8],
               .linearIterations = whole[9],
               .rounds = whole[10],
               .boost = row[11],
               .ease = row[12],
               .stride = row[13],
               .reynolds = row[14],
               .estimate = row[15],
               .indicator = row[16],
               .change = row[17]};
  return c->base > 0 && c->boost > 0 && c->ease >= 0 && c->ease <= 1 &&
         (c->phase != PHASE_EASING || (c->stride > 0 && c->cap > 0)) && (c->phase != PHASE_RAISING || c->rise > 0);
}

static const char *SpellFingerprint(const Flow *flow, char text[24])
{
  snprintf(text, 24, "%016llx", (unsigned long long)flow->fingerprint);
  return text;
}

PetscErrorCode FlowSave(Run *run, void *state, Checkpoint *checkpoint)
{
  const Flow *flow = state;
  const int cells = flow->problem.mesh->cellCount;
  double row[CLIMB_SIZE], *degrees;
  char text[24];
  (void)run;
  PackClimb(&flow->climb, row);
  PetscCall(HpSave(checkpoint, flow->space, flow->values));
  PetscCall(CheckpointPutReal(checkpoint, "pressure_datum", flow->problem.scales.datum));
  PetscCall(CheckpointPutText(checkpoint, "fingerprint", SpellFingerprint(flow, text)));
  PetscCall(CheckpointPutArray(checkpoint, "climb", 1, CLIMB_SIZE, row));
  PetscCall(SeriesSave(&flow->history, checkpoint));
  if (!flow->adaptive) return PETSC_SUCCESS;
  PetscCall(CheckpointPutArray(checkpoint, "adapt/cuts", flow->cutCount, 2, (const double *)flow->cuts));
  PetscCall(PetscMalloc1(cells, &degrees));
  for (int c = 0; c < cells; c++) degrees[c] = flow->degrees[c];
  PetscCall(CheckpointPutArray(checkpoint, "adapt/degrees", cells, 1, degrees));
  return PetscFree(degrees);
}

/* The solution is of another problem: only a start. */
static PetscErrorCode Borrow(Flow *flow, const Climb *earlier)
{
  flow->climb =
      (Climb){PHASE_WARM,       .base = 1,    .cap = flow->space->maxDegree, .boost = 1, .reynolds = earlier->reynolds,
              .indicator = NAN, .change = NAN};
  return earlier->phase == PHASE_REST ? FlowRest(flow) : PETSC_SUCCESS;
}

static PetscErrorCode LoadAdaptation(Flow *flow, Restart *restart)
{
  const char *path = RestartPath(restart);
  double *numbers;
  size_t rows;
  int c = 0;
  PetscCall(RestartGetArray(restart, "adapt/cuts", &flow->cutCount, 2, &numbers));
  flow->cuts = (double(*)[2])numbers, flow->cutCapacity = flow->cutCount;
  InputCheck(flow->adaptive || !flow->cutCount, "%s: it is from another mesh, made by `adapt`; restart it with `adapt`",
             path);
  if (!flow->adaptive) return PETSC_SUCCESS;
  PetscCall(FlowRecut(flow, path));
  const int cells = flow->problem.mesh->cellCount;
  PetscCall(PetscFree(flow->degrees));
  PetscCall(PetscMalloc1(cells, &flow->degrees));
  PetscCall(RestartGetArray(restart, "adapt/degrees", &rows, 1, &numbers));
  for (; rows == (size_t)cells && c < cells && numbers[c] >= 1 && numbers[c] <= HP_MAX_DEGREE; c++)
    flow->degrees[c] = (int)numbers[c];
  PetscCall(PetscFree(numbers));
  InputCheck(rows == (size_t)cells, "%s: it is from another mesh: it has %zu cells, and this run has %d", path, rows,
             cells);
  InputCheck(c == cells, "%s: it is damaged: the degree of cell %d is impossible", path, c);
  return PETSC_SUCCESS;
}

static PetscErrorCode LoadSolution(Flow *flow, Restart *restart)
{
  int *degrees;
  PetscCall(HpLoadDegrees(restart, flow->problem.mesh, &degrees));
  const PetscErrorCode code = HpSpaceCreate(flow->problem.mesh, &flow->problem.layout, 0, degrees, &flow->space);
  PetscCall(PetscFree(degrees));
  PetscCall(code);
  PetscCall(PetscMalloc1(flow->space->size, &flow->values));
  return HpLoadValues(restart, flow->space, flow->values);
}

PetscErrorCode FlowLoad(Flow *flow)
{
  Restart *restart = flow->run->restart;
  char text[24];
  double *row, datum;
  size_t rows;
  Climb climb;
  if (RestartHas(restart, "adapt/cuts")) PetscCall(LoadAdaptation(flow, restart));
  PetscCall(LoadSolution(flow, restart));
  PetscCall(RestartGetReal(restart, "pressure_datum", &datum)); /* only to find any damage */
  PetscCall(RestartGetArray(restart, "climb", &rows, CLIMB_SIZE, &row));
  const bool sound = rows == 1 && UnpackClimb(row, &climb);
  PetscCall(PetscFree(row));
  InputCheck(sound, "%s: it is damaged: the state of its iteration is impossible", RestartPath(restart));
  bool same = true;
  PetscCall(RestartMatch(restart, "fingerprint", SpellFingerprint(flow, text), &same));
  for (int c = 0; c < flow->problem.mesh->cellCount && climb.phase >= PHASE_SOLVED; c++)
    same &= flow->space->degrees[c] == flow->degrees[c];
  PetscCall(SeriesLoad(&flow->history, restart));
  flow->climb = climb;
  return same ? PETSC_SUCCESS : Borrow(flow, &climb);
}

static bool SameFields(const HpLayout *a, const HpLayout *b)
{
  bool same = a->fieldCount == b->fieldCount;
  for (int f = 0; f < a->fieldCount && same; f++)
    same = a->fields[f].lower == b->fields[f].lower && strcmp(a->fields[f].name, b->fields[f].name) == 0;
  return same;
}

PetscErrorCode FlowInherit(Flow *flow, Flow *earlier)
{
  PetscCall(SeriesDestroy(&flow->history));
  flow->history = earlier->history, earlier->history = (Series){0};
  if (flow->meshHash != earlier->meshHash || !SameFields(&flow->problem.layout, &earlier->problem.layout))
    return FlowRest(flow);
  if (flow->adaptive) {
    flow->cuts = earlier->cuts, flow->cutCapacity = flow->cutCount = earlier->cutCount, earlier->cuts = NULL;
    PetscCall(FlowRecut(flow, "scan") || PetscFree(flow->degrees));
    flow->degrees = earlier->degrees, earlier->degrees = NULL;
  }
  PetscCall(HpSpaceCreate(flow->problem.mesh, &flow->problem.layout, 0, earlier->space->degrees, &flow->space));
  flow->values = earlier->values, earlier->values = NULL;
  return Borrow(flow, &earlier->climb);
}
