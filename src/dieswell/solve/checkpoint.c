/* A checkpoint holds the last solution with all that makes its mesh, and the state of the search. The same case goes on
 * from there; another flow through the same die takes the solution as its first guess. */
#include "dieswell/dieswell.h"

#include "hp/post/store.h"

enum { TEXT_SIZE = 600, STATE_SIZE = sizeof(SearchState) / sizeof(double) };
enum { KIND_DEGREE, KIND_ROLE, KIND_WALL, KIND_LAYERS, KIND_RATIO, KIND_SIZE, KIND_SOLVES, KIND_ITERATIONS, KINDS };

static const char *Geometry(const Dieswell *swell)
{
  return swell->settings.radial ? "axisymmetric" : "plane";
}

/* The die's shape, in H. */
static const char *DescribeDie(const Dieswell *swell, char text[TEXT_SIZE])
{
  const SwellProblem problem = ProblemOf(&swell->settings, swell->settings.size);
  double mean = 0, moment = 0;
  for (int k = 0; k < 1000; k++) {
    const double height = ProblemWall(&problem, -problem.dieLength * (k + 0.5) / 1000);
    mean += height / 1000;
    moment += height * (k + 0.5) / 5e5;
  }
  if (!ProblemIsContoured(&problem)) snprintf(text, TEXT_SIZE, "straight, %.9g H long", problem.dieLength);
  else
    snprintf(text, TEXT_SIZE, "contoured, %.9g H long, mean height %.9g H, moment %.9g", problem.dieLength, mean,
             moment);
  return text;
}

/* All else that the answer depends on. */
static const char *DescribeFlow(const Dieswell *swell, char text[TEXT_SIZE])
{
  const SwellSettings *s = &swell->settings;
  const SwellProblem problem = ProblemOf(s, s->size);
  const SwellPhysics *p = &problem.physics;
  const double numbers[] = {p->reynolds,       p->tension,   p->gravity,    p->slip,     p->law.model,
                            p->law.scale,      p->law.index, p->law.cutoff, p->law.time, p->law.infinite,
                            p->law.transition, s->size,      s->jetLength,  s->wanted,   s->reach,
                            s->method,         s->accuracy,  s->lipCell,    s->penalty,  s->degree,
                            s->refinement,     s->repaired};
  for (size_t k = 0, length = 0; k < sizeof numbers / sizeof numbers[0]; k++)
    length += snprintf(text + length, TEXT_SIZE - length, isnan(numbers[k]) ? "none " : "%.12g ", numbers[k]);
  return text;
}

PetscErrorCode DieswellSave(Run *run, void *state, Checkpoint *checkpoint)
{
  const Dieswell *swell = state;
  const SwellSearch *search = &swell->search;
  const Jet *jet = search->jet;
  const GridPlan *plan = &jet->grid->plan;
  const double kind[KINDS] = {jet->kind.degree, jet->kind.role,       jet->kind.holdsWall, plan->layers,
                              plan->ratio,      search->problem.size, search->log.solve,   search->log.iterations};
  double numbers[STATE_SIZE];
  char text[TEXT_SIZE];
  (void)run;
  memcpy(numbers, &search->state, sizeof numbers);
  PetscCall(CheckpointPutText(checkpoint, "geometry", Geometry(swell)));
  PetscCall(CheckpointPutText(checkpoint, "die", DescribeDie(swell, text)));
  PetscCall(CheckpointPutText(checkpoint, "flow", DescribeFlow(swell, text)));
  PetscCall(CheckpointPutArray(checkpoint, "search", STATE_SIZE, 1, numbers));
  PetscCall(CheckpointPutArray(checkpoint, "solve", KINDS, 1, kind));
  PetscCall(CheckpointPutArray(checkpoint, "mesh/x", plan->columns + 1, 1, plan->x));
  PetscCall(CheckpointPutArray(checkpoint, "mesh/y", plan->rows + 1, 1, plan->y));
  PetscCall(CheckpointPutArray(checkpoint, "wall", jet->grid->lip * jet->kind.degree + 1, 1, jet->wall));
  PetscCall(HpSave(checkpoint, jet->space, jet->values));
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

static bool Within(double value, double least, double most)
{
  return value >= least && value <= most;
}

static bool Rises(int intervals, const double lines[])
{
  int i = 0;
  while (i < intervals && Within(lines[i + 1] - lines[i], 1e-12, 1e12)) i++;
  return i == intervals;
}

static PetscErrorCode ReadPlan(Restart *restart, const double kind[KINDS], GridPlan *plan)
{
  *plan = (GridPlan){.layers = (int)kind[KIND_LAYERS], .ratio = kind[KIND_RATIO]};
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

static PetscErrorCode ReadJet(Restart *restart, const double kind[KINDS], SwellSearch *search)
{
  const JetKind jetKind = {(int)kind[KIND_DEGREE], (SurfaceRole)kind[KIND_ROLE], kind[KIND_WALL] != 0};
  GridPlan plan;
  int64_t shape[BLOCK_MAX_RANK];
  int *degrees;
  PetscCall(ReadPlan(restart, kind, &plan));
  PetscCall(RestartShape(restart, "coefficients", 2, shape));
  CHECK_INTACT(restart, shape[0] > (int64_t)GridPlanCells(&plan) * jetKind.degree * jetKind.degree,
               "number of coefficients");
  PetscCall(JetCreate(search->comm, &plan, jetKind, &search->problem.physics, &search->jet));
  Jet *jet = search->jet;
  const int wall = jet->grid->lip * jetKind.degree + 1;
  PetscCall(HpLoadDegrees(restart, jet->grid->mesh, &degrees));
  PetscCall(PetscFree(degrees));
  PetscCall(ReadNumbers(restart, "wall", wall, wall, jet->wall, NULL));
  PetscCall(HpLoadValues(restart, jet->space, jet->values));
  for (int n = 0; n < wall; n++) CHECK_INTACT(restart, Within(jet->wall[n], -1e3, 1e3), "wall");
  for (PetscInt n = 0; n < jet->space->size; n++) CHECK_INTACT(restart, isfinite(jet->values[n]), "solution");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadState(Restart *restart, const double kind[KINDS], SwellSearch *search)
{
  double numbers[STATE_SIZE];
  SearchState *state = &search->state;
  PetscCall(ReadNumbers(restart, "search", STATE_SIZE, STATE_SIZE, numbers, NULL));
  memcpy(state, numbers, sizeof numbers);
  CHECK_INTACT(restart,
               Within(state->size, 1e-40, 1e40) && Within(state->jetLength, 1, 1e10) && Within(state->degree, 2, 14) &&
                   Within(state->lipCell, 1e-10, 1) && Within(state->level, 0, 20) && Within(state->doublings, 0, 20) &&
                   Within(state->dies, 0, 100),
               "search");
  search->problem = ProblemOf(search->settings, kind[KIND_SIZE]);
  search->jet->physics = search->problem.physics;
  search->log.solve = kind[KIND_SOLVES];
  search->log.iterations = kind[KIND_ITERATIONS];
  PetscCall(SeriesLoad(&search->log.history, restart));
  return SeriesLoad(&search->solves, restart);
}

PetscErrorCode DieswellLoad(Run *run, Dieswell *swell)
{
  Restart *restart = run->restart;
  char text[TEXT_SIZE];
  double kind[KINDS];
  bool same = true;
  /* A scan may vary the die, and its checkpoint may hold the value before. */
  PetscCall(RestartMatch(restart, "geometry", Geometry(swell), &same));
  if (!same && CaseHas(run->settings, "scan")) return PETSC_SUCCESS;
  PetscCall(RestartExpect(restart, "geometry", Geometry(swell)));
  if (!CaseHas(run->settings, "scan")) PetscCall(RestartExpect(restart, "die", DescribeDie(swell, text)));
  PetscCall(RestartMatch(restart, "die", DescribeDie(swell, text), &same));
  PetscCall(RestartMatch(restart, "flow", DescribeFlow(swell, text), &same));
  PetscCall(ReadNumbers(restart, "solve", KINDS, KINDS, kind, NULL));
  CHECK_INTACT(restart,
               Within(kind[KIND_DEGREE], 2, 14) && Within(kind[KIND_ROLE], 0, SURFACE_HELD) &&
                   Within(kind[KIND_LAYERS], 0, GRID_MAX_LAYERS) && Within(kind[KIND_RATIO], 0.01, 0.9) &&
                   Within(kind[KIND_SIZE], 1e-40, 1e40) && Within(kind[KIND_SOLVES], 0, 1e9) &&
                   Within(kind[KIND_ITERATIONS], 0, 1e15),
               "solve");
  PetscCall(ReadJet(restart, kind, &swell->search));
  return same ? ReadState(restart, kind, &swell->search) : PETSC_SUCCESS;
}
