#include "dieswell/solve/checkpoint.h"

#include "dieswell/mesh/plan.h"
#include "dieswell/solve/solve.h"
#include "hp/post/store.h"

enum { TEXT_SIZE = 1200 };
/* The numbers of SearchState in the datasets `search` and `search_more`. */
enum {
  STATE_SIZE = sizeof(SearchState) / sizeof(double),
  STATE_FIRST = offsetof(SearchState, flowRate) / sizeof(double)
};

/* The dataset `solve`, and then `solve_more`. */
enum {
  SOLVE_KIND_DEGREE,
  SOLVE_KIND_ROLE,
  SOLVE_KIND_WALL,
  SOLVE_LAYERS,
  SOLVE_RATIO,
  SOLVE_DIE_SIZE,
  SOLVE_COUNT,
  SOLVE_ITERATIONS,
  SOLVE_FIRST,
  SOLVE_FLOW_RATE = SOLVE_FIRST,
  SOLVE_LEAN,
  SOLVE_MODES,
  SOLVE_COMPONENTS,
  SOLVE_PROJECTED,
  SOLVE_NUMBERS
};

/* The dataset `elastic` has these and then viscosity, time and parameter of each mode. */
enum { ELASTIC_REYNOLDS, ELASTIC_TENSION, ELASTIC_GRAVITY, ELASTIC_SOLVENT, ELASTIC_MODES };
enum {
  MODE_NUMBERS = sizeof(ElasticMode) / sizeof(double),
  ELASTIC_NUMBERS = ELASTIC_MODES + MODE_NUMBERS * FLUID_MAX_MODES
};

static const char *Geometry(const SwellSettings *settings)
{
  return settings->radial ? "axisymmetric" : "plane";
}

/* The die's shape, in H. */
static const char *DescribeDie(const SwellSettings *settings, char text[TEXT_SIZE])
{
  enum { SAMPLES = 1000 };
  const SwellProblem problem = ProblemOfCase(settings);
  double mean = 0, moment = 0;
  for (int k = 0; k < SAMPLES; k++) {
    const double height = ProblemWall(&problem, -problem.dieLength * (k + 0.5) / SAMPLES);
    mean += height / SAMPLES;
    moment += height * (k + 0.5) / (SAMPLES * SAMPLES / 2.0);
  }
  if (ProblemIsContoured(&problem))
    snprintf(text, TEXT_SIZE, "contoured, %.9g H long, mean height %.9g H, moment %.9g", problem.dieLength, mean,
             moment);
  else snprintf(text, TEXT_SIZE, "straight, %.9g H long", problem.dieLength);
  return text;
}

/* Tells apart contours that differ only between the samples of DescribeDie. */
static const char *HashContour(const SwellSettings *settings, char text[TEXT_SIZE])
{
  const char *formula = FormulaText(settings->formula);
  const Curve *table = &settings->table.curve;
  uint64_t hash = CheckpointHash(0, &settings->barrel, sizeof settings->barrel);
  if (formula) hash = CheckpointHash(hash, formula, strlen(formula));
  if (table->rows) {
    hash = CheckpointHash(hash, table->x, table->rows * sizeof *table->x);
    hash = CheckpointHash(hash, table->y, table->rows * sizeof *table->y);
    hash = CheckpointHash(hash, &table->linear, sizeof table->linear);
  }
  snprintf(text, TEXT_SIZE, "%016llx", (unsigned long long)hash);
  return text;
}

static void AppendNumbers(char text[TEXT_SIZE], size_t count, const double numbers[])
{
  for (size_t k = 0; k < count; k++) {
    const size_t length = strlen(text);
    snprintf(text + length, TEXT_SIZE - length, isnan(numbers[k]) ? "none " : "%.12g ", numbers[k]);
  }
}

static double OrNone(double value)
{
  return value ? value : NAN;
}

/* All else that the answer depends on. The later parts are there only if the case uses them. */
static const char *DescribeFlow(const SwellSettings *s, char text[TEXT_SIZE])
{
  const SwellProblem problem = ProblemOfCase(s);
  const SwellPhysics *p = &problem.physics;
  const ViscosityLaw *law = &p->fluid.law;
  const double numbers[] = {p->reynolds,
                            p->tension,
                            p->gravity,
                            p->slip,
                            law->model,
                            law->scale,
                            law->index,
                            law->cutoff,
                            law->time,
                            law->infinite,
                            law->transition,
                            s->size,
                            OrNone(s->jetLength),
                            OrNone(s->wantedSize),
                            s->reach,
                            s->method,
                            s->accuracy,
                            OrNone(s->lipCell),
                            s->penalty,
                            s->degree,
                            s->refinement,
                            s->repaired};
  text[0] = 0;
  AppendNumbers(text, sizeof numbers / sizeof numbers[0], numbers);
  if (law->yield) AppendNumbers(text, 1, &law->yield);
  if (s->wantedDrop) AppendNumbers(text, 2, (double[]){s->wantedDrop, problem.flowRate});
  if (s->barrel.width) AppendNumbers(text, 3, (double[]){s->dieLength, s->barrel.angle, s->barrel.rounding});
  for (const ElasticMode *mode = p->fluid.modes; mode < p->fluid.modes + p->fluid.modeCount; mode++)
    AppendNumbers(text, 4, (double[]){p->fluid.model, mode->viscosity, mode->time, mode->parameter});
  return text;
}

static PetscErrorCode SaveJet(Checkpoint *checkpoint, const Jet *jet)
{
  const GridPlan *plan = &jet->grid->plan;
  const SwellPhysics *physics = &jet->physics;
  double elastic[ELASTIC_NUMBERS] = {physics->reynolds, physics->tension, physics->gravity, physics->fluid.law.scale};
  memcpy(elastic + ELASTIC_MODES, physics->fluid.modes, sizeof physics->fluid.modes);
  PetscCall(CheckpointPutArray(checkpoint, "mesh/x", plan->columns + 1, 1, plan->x));
  PetscCall(CheckpointPutArray(checkpoint, "mesh/y", plan->rows + 1, 1, plan->y));
  PetscCall(CheckpointPutArray(checkpoint, "wall", JetWallSize(jet), 1, jet->wall));
  PetscCall(CheckpointPutArray(checkpoint, "wall_shift", JetWallSize(jet), 1, jet->wallShift));
  if (physics->fluid.modeCount)
    PetscCall(
        CheckpointPutArray(checkpoint, "elastic", ELASTIC_MODES + MODE_NUMBERS * physics->fluid.modeCount, 1, elastic));
  return HpSave(checkpoint, jet->space, jet->values);
}

PetscErrorCode DieswellSave(Checkpoint *checkpoint, const SwellSearch *search)
{
  const JetKind *kind = &search->jet->kind;
  const GridPlan *plan = &search->jet->grid->plan;
  const double solve[SOLVE_NUMBERS] = {kind->degree,
                                       kind->role,
                                       kind->holdsWall,
                                       plan->layers,
                                       plan->ratio,
                                       search->problem.size,
                                       search->log.solve,
                                       search->log.iterations,
                                       search->problem.flowRate,
                                       plan->lean,
                                       kind->elastic.modeCount,
                                       kind->elastic.components,
                                       kind->elastic.projected};
  double state[STATE_SIZE];
  char text[TEXT_SIZE];
  memcpy(state, &search->state, sizeof state);
  PetscCall(CheckpointPutText(checkpoint, "geometry", Geometry(search->settings)));
  PetscCall(CheckpointPutText(checkpoint, "die", DescribeDie(search->settings, text)));
  PetscCall(CheckpointPutText(checkpoint, "contour_hash", HashContour(search->settings, text)));
  PetscCall(CheckpointPutText(checkpoint, "flow", DescribeFlow(search->settings, text)));
  PetscCall(CheckpointPutArray(checkpoint, "search", STATE_FIRST, 1, state));
  PetscCall(CheckpointPutArray(checkpoint, "search_more", STATE_SIZE - STATE_FIRST, 1, state + STATE_FIRST));
  PetscCall(CheckpointPutArray(checkpoint, "solve", SOLVE_FIRST, 1, solve));
  PetscCall(CheckpointPutArray(checkpoint, "solve_more", SOLVE_NUMBERS - SOLVE_FIRST, 1, solve + SOLVE_FIRST));
  PetscCall(SaveJet(checkpoint, search->jet));
  PetscCall(SeriesSave(&search->log.history, checkpoint));
  return SeriesSave(&search->solves, checkpoint);
}

#define CHECK_INTACT(restart, condition, name) \
  InputCheck(condition, "%s: it is damaged: its %s is impossible", RestartPath(restart), name)

/* Reads from `least` to `most` numbers; *count, unless NULL, is how many. */
static PetscErrorCode ReadNumbers(Restart *restart, const char *name, int least, int most, double numbers[], int *count)
{
  double *found;
  size_t rows;
  PetscCall(RestartGetArray(restart, name, &rows, 1, &found));
  const bool fits = rows >= (size_t)least && rows <= (size_t)most;
  if (fits) memcpy(numbers, found, rows * sizeof *found);
  PetscCall(PetscFree(found));
  CHECK_INTACT(restart, fits, name);
  if (count) *count = (int)rows;
  return PETSC_SUCCESS;
}

/* Leaves the numbers as they are if the checkpoint has no such dataset. */
static PetscErrorCode ReadOptional(Restart *restart, const char *name, int count, double numbers[])
{
  return RestartHas(restart, name) ? ReadNumbers(restart, name, count, count, numbers, NULL) : PETSC_SUCCESS;
}

static bool Within(double value, double least, double most)
{
  return isgreaterequal(value, least) && value <= most;
}

static bool Rises(int intervals, const double lines[])
{
  int i = 0;
  while (i < intervals && Within(lines[i + 1] - lines[i], 1e-12, 1e12)) i++;
  return i == intervals;
}

static PetscErrorCode ReadSolve(Restart *restart, double solve[SOLVE_NUMBERS])
{
  static const double limits[SOLVE_NUMBERS][2] = {[SOLVE_KIND_DEGREE] = {2, JET_MAX_DEGREE},
                                                  [SOLVE_KIND_ROLE] = {0, SURFACE_HELD},
                                                  [SOLVE_KIND_WALL] = {0, 1},
                                                  [SOLVE_LAYERS] = {0, GRID_MAX_LAYERS},
                                                  [SOLVE_RATIO] = {0.01, 0.9},
                                                  [SOLVE_DIE_SIZE] = {1e-40, 1e40},
                                                  [SOLVE_COUNT] = {0, 1e9},
                                                  [SOLVE_ITERATIONS] = {0, 1e15},
                                                  [SOLVE_FLOW_RATE] = {0, 1e100},
                                                  [SOLVE_LEAN] = {-1, GRID_MOST_LEAN},
                                                  [SOLVE_MODES] = {0, FLUID_MAX_MODES},
                                                  [SOLVE_COMPONENTS] = {0, TENSOR_SIZE},
                                                  [SOLVE_PROJECTED] = {0, 1}};
  PetscCall(ReadNumbers(restart, "solve", SOLVE_FIRST, SOLVE_FIRST, solve, NULL));
  PetscCall(ReadOptional(restart, "solve_more", SOLVE_NUMBERS - SOLVE_FIRST, solve + SOLVE_FIRST));
  for (int k = 0; k < SOLVE_NUMBERS; k++) CHECK_INTACT(restart, Within(solve[k], limits[k][0], limits[k][1]), "solve");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadPlan(Restart *restart, const double solve[SOLVE_NUMBERS], GridPlan *plan)
{
  *plan = (GridPlan){.layers = (int)solve[SOLVE_LAYERS], .ratio = solve[SOLVE_RATIO], .lean = solve[SOLVE_LEAN]};
  PetscCall(ReadNumbers(restart, "mesh/x", 3, GRID_MAX_COLUMNS + 1, plan->x, &plan->columns));
  PetscCall(ReadNumbers(restart, "mesh/y", 2, GRID_MAX_ROWS + 1, plan->y, &plan->rows));
  plan->columns--;
  plan->rows--;
  while (plan->lip < plan->columns && plan->x[plan->lip] < 0) plan->lip++;
  CHECK_INTACT(restart,
               Rises(plan->columns, plan->x) && plan->lip > 0 && plan->lip < plan->columns && plan->x[plan->lip] == 0,
               "mesh/x");
  CHECK_INTACT(restart, Rises(plan->rows, plan->y) && plan->y[0] == 0 && plan->y[plan->rows] == 1, "mesh/y");
  CHECK_INTACT(restart, (1 - plan->y[plan->rows - 1]) * pow(plan->ratio, plan->layers) > 1e-13, "number of layers");
  return PETSC_SUCCESS;
}

/* The flow that an elastic solution belongs to, from which a continuation can start. */
static PetscErrorCode ReadElastic(Restart *restart, Jet *jet)
{
  const int count = ELASTIC_MODES + MODE_NUMBERS * jet->kind.elastic.modeCount;
  SwellPhysics *physics = &jet->physics;
  double numbers[ELASTIC_NUMBERS] = {0};
  PetscCall(ReadNumbers(restart, "elastic", count, count, numbers, NULL));
  for (int k = 0; k < count; k++)
    CHECK_INTACT(restart, Within(numbers[k], k == ELASTIC_GRAVITY ? -1e30 : 0, 1e30), "elastic");
  physics->reynolds = numbers[ELASTIC_REYNOLDS];
  physics->tension = numbers[ELASTIC_TENSION];
  physics->gravity = numbers[ELASTIC_GRAVITY];
  physics->fluid.law.scale = numbers[ELASTIC_SOLVENT];
  physics->fluid.modeCount = jet->kind.elastic.modeCount;
  memcpy(physics->fluid.modes, numbers + ELASTIC_MODES, sizeof physics->fluid.modes);
  for (int m = 0; m < physics->fluid.modeCount; m++) CHECK_INTACT(restart, physics->fluid.modes[m].time > 0, "elastic");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadJet(Restart *restart, const double solve[SOLVE_NUMBERS], SwellSearch *search)
{
  const JetKind kind = {(int)solve[SOLVE_KIND_DEGREE],
                        (SurfaceRole)solve[SOLVE_KIND_ROLE],
                        solve[SOLVE_KIND_WALL] != 0,
                        {(int)solve[SOLVE_MODES], (int)solve[SOLVE_COMPONENTS], solve[SOLVE_PROJECTED] != 0,
                         JET_FIRST_ELASTIC_FIELD, JET_ELASTIC_LOWER}};
  GridPlan plan;
  int64_t shape[BLOCK_MAX_RANK];
  int *degrees;
  PetscCall(ReadPlan(restart, solve, &plan));
  PetscCall(RestartShape(restart, "coefficients", 2, shape));
  CHECK_INTACT(restart, shape[0] > (int64_t)GridPlanCells(&plan) * kind.degree * kind.degree, "number of coefficients");
  PetscCall(JetCreate(search->comm, &plan, kind, &search->problem.physics, &search->jet));

  Jet *jet = search->jet;
  PetscCall(HpLoadDegrees(restart, jet->grid->mesh, &degrees));
  PetscCall(PetscFree(degrees));
  PetscCall(ReadNumbers(restart, "wall", JetWallSize(jet), JetWallSize(jet), jet->wall, NULL));
  PetscCall(ReadOptional(restart, "wall_shift", JetWallSize(jet), jet->wallShift));
  PetscCall(HpLoadValues(restart, jet->space, jet->values));
  for (int n = 0; n < JetWallSize(jet); n++)
    CHECK_INTACT(restart, Within(jet->wall[n], -1e3, 1e3) && Within(jet->wallShift[n], -1e3, 1e3), "wall");
  for (PetscInt n = 0; n < jet->space->size; n++) CHECK_INTACT(restart, isfinite(jet->values[n]), "solution");
  return kind.elastic.modeCount ? ReadElastic(restart, jet) : PETSC_SUCCESS;
}

/* Flows of another rate may have the same numbers without units, so a rate that the case gives stays the case's. */
static PetscErrorCode ReadState(Restart *restart, const double solve[SOLVE_NUMBERS], SwellSearch *search)
{
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  double numbers[STATE_SIZE];
  memcpy(numbers, state, sizeof numbers);
  PetscCall(ReadNumbers(restart, "search", STATE_FIRST, STATE_FIRST, numbers, NULL));
  PetscCall(ReadOptional(restart, "search_more", STATE_SIZE - STATE_FIRST, numbers + STATE_FIRST));
  memcpy(state, numbers, sizeof numbers);
  CHECK_INTACT(restart,
               Within(state->size, 1e-40, 1e40) && Within(state->jetLength, 1, 1e10) &&
                   Within(state->degree, 2, JET_MAX_DEGREE) && Within(state->lipCell, 1e-10, 1) &&
                   Within(state->level, 0, 20) && Within(state->doublings, 0, 20) &&
                   Within(state->sizes.tries, 0, 100) && Within(state->flowRates.tries, 0, 100) &&
                   Within(state->flowRate, 1e-100, 1e100) && Within(state->lean, LEAN_OUTWARD, LEAN_CURLED) &&
                   search->jet->kind.elastic.modeCount == settings->fluid.modeCount,
               "search");

  if (!settings->wantedDrop) state->flowRate = search->problem.flowRate;
  search->problem =
      ProblemOf(settings, solve[SOLVE_DIE_SIZE], settings->wantedDrop ? solve[SOLVE_FLOW_RATE] : state->flowRate);
  search->jet->physics = search->problem.physics;
  search->log.solve = solve[SOLVE_COUNT];
  search->log.iterations = solve[SOLVE_ITERATIONS];
  PetscCall(SeriesLoad(&search->log.history, restart));
  return SeriesLoad(&search->solves, restart);
}

/* A scan may vary the die, and its checkpoint may hold the value before. An elastic fluid may choose the die's length.
 * A contour with another hash may be the same die at another size or in other words, so it gives a first guess. */
PetscErrorCode DieswellLoad(Restart *restart, SwellSearch *search)
{
  const SwellSettings *settings = search->settings;
  const bool scans = CaseHas(search->input, "scan"), lengthVaries = settings->fluid.modeCount && !settings->dieLength;
  char text[TEXT_SIZE];
  double solve[SOLVE_NUMBERS] = {0};
  bool same = true;
  PetscCall(RestartMatch(restart, "geometry", Geometry(settings), &same));
  if (!same && scans) return PETSC_SUCCESS;
  PetscCall(RestartExpect(restart, "geometry", Geometry(settings)));
  if (!scans && !lengthVaries) PetscCall(RestartExpect(restart, "die", DescribeDie(settings, text)));
  PetscCall(RestartMatch(restart, "die", DescribeDie(settings, text), &same));
  if (RestartHas(restart, "contour_hash"))
    PetscCall(RestartMatch(restart, "contour_hash", HashContour(settings, text), &same));
  PetscCall(RestartMatch(restart, "flow", DescribeFlow(settings, text), &same));

  PetscCall(ReadSolve(restart, solve));
  PetscCall(ReadJet(restart, solve, search));
  if (same) return ReadState(restart, solve, search);
  SwellSearchAdopt(search, search->jet);
  return PETSC_SUCCESS;
}
