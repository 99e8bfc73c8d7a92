#include "dieswell/solve/solve.h"

#include "base/event.h"
#include "base/memory.h"
#include "dieswell/mesh/plan.h"
#include "dieswell/mesh/wall.h"
#include "dieswell/solve/estimate.h"
#include "dieswell/solve/newton.h"
#include "dieswell/solve/shape.h"

enum { FIRST_DEGREE = 2, LAST_DEGREE = 12, MAX_DOUBLINGS = 8, MAX_DIES = 30 };

static PetscErrorCode Plan(const SwellSearch *search, const SwellProblem *problem, int degree, GridPlan *plan)
{
  int ranks;
  PetscCallMPI(MPI_Comm_size(search->comm, &ranks));
  PetscCall(PlanGrid(problem, search->state.jetLength, search->state.lipCell, plan));
  const double bytes = JetBytes(plan, degree);
  return bytes > 5e7 ? MemoryCheck(search->comm, bytes / ranks, search->settings->where[WHERE_MESH]) : PETSC_SUCCESS;
}

PetscErrorCode SearchCreate(MPI_Comm comm, const Case *input, const SwellSettings *settings, SwellSearch *search)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "solve", "residual"};
  static const char *const solves[SOLVE_COLUMNS] = {
      "solve", "degree", "unknowns", "jet_length", "die_size", "swell", "swell_error_estimate"};
  const int degree = settings->method == METHOD_NORMAL_STRESS ? 2 : settings->degree ? settings->degree : 4;
  GridPlan plan;
  *search = (SwellSearch){comm, input, settings, .problem = ProblemOf(settings, settings->size)};
  search->state = (SearchState){settings->size, PlanJetLength(&search->problem), PlanFirstLipCell(settings),
                                FIRST_DEGREE, .estimate = NAN};
  PetscCall(SeriesCreate(comm, "history.csv", HISTORY_COLUMNS, history, &search->log.history));
  PetscCall(SeriesCreate(comm, "convergence.csv", SOLVE_COLUMNS, solves, &search->solves));
  return Plan(search, &search->problem, degree, &plan);
}

PetscErrorCode SearchDestroy(SwellSearch *search)
{
  PetscCall(JetDestroy(&search->jet));
  PetscCall(SeriesDestroy(&search->log.history));
  return SeriesDestroy(&search->solves);
}

/* Tight enough to keep the flow rate to 1e-8 in any solve that may be the last. */
static double NewtonTolerance(const SwellSearch *search)
{
  const double accuracy = search->settings->accuracy;
  return search->state.level ? fmin(accuracy / 100, 1e-8) : fmax(accuracy / 10, 1e-4);
}

static PetscErrorCode Solve(SwellSearch *search, bool refined, Jet **created)
{
  static const SurfaceRole roles[] = {SURFACE_FREE, SURFACE_HELD, SURFACE_LOADED};
  const SwellSettings *settings = search->settings;
  const SwellProblem *problem = &search->problem;
  const JetKind kind = {(int)search->state.degree, roles[settings->method],
                        problem->physics.slip > 0 && ProblemIsContoured(problem)};
  GridPlan plan;
  TimedCall(EVENT_MESH, Plan(search, problem, kind.degree, &plan));
  TimedCall(EVENT_MESH, JetCreate(search->comm, &plan, kind, &problem->physics, created));
  Jet *jet = *created;
  jet->penalty = settings->penalty;
  JetFitWall(jet, problem);
  if (search->jet) TimedCall(EVENT_INITIAL, JetTransfer(search->jet, jet));
  if (kind.role == SURFACE_FREE)
    PetscCall(CoupledSolve(jet, problem,
                           refined       ? START_GUESS_ONLY
                           : search->jet ? START_GUESS
                                         : START_FLAT,
                           NewtonTolerance(search), &search->log));
  else
    PetscCall(ShapeSolve(jet, problem, search->jet, settings->accuracy / (kind.role == SURFACE_HELD ? 10 : 100),
                         &search->log));
  return HpSystemDestroy(&jet->system);
}

/* A surface that leaves the lip steeply may have no solution on fine layers. Then it gets coarser ones, for good. */
static PetscErrorCode SolveOrCoarsen(SwellSearch *search, Jet **created)
{
  const double coarseLipCell = 0.04;
  SearchState *state = &search->state;
  const double before = state->level ? PlanLipCell(&search->jet->grid->plan) : coarseLipCell;
  const bool mayCoarsen =
      search->settings->method == METHOD_NEWTON && isnan(search->settings->lipCell) && state->lipCell < before;
  const PetscErrorCode code = Solve(search, mayCoarsen && state->level, created);
  if (code != PETSC_ERR_NOT_CONVERGED || !mayCoarsen) return code;
  PetscCall(JetDestroy(created));
  state->lipCell = before;
  state->layersFrozen = true;
  return Solve(search, false, created);
}

/* Adds up to three layers at the lip, and tells whether it did. A jet that contracts without surface tension leaves the
 * lip ever more steeply the closer one looks, until no spine can follow it. */
static bool RefineLip(SwellSearch *search)
{
  const Jet *jet = search->jet;
  const JetGrid *grid = jet->grid;
  const double slope = JetLipSlope(jet), width = grid->x[grid->lip + 1], cell = PlanLipCell(&grid->plan);
  const bool steep = slope < -0.6 || slope * width > 0.7 * cell;
  const double degree = jet->kind.degree, ahead = degree / fmax(degree + 1, 4);
  const double excess = EstimateLipError(jet) * ahead * ahead / (0.4 * search->settings->accuracy);
  if (!isnan(search->settings->lipCell) || excess <= 1 || search->state.layersFrozen || steep || cell < 1e-8)
    return false;
  search->state.lipCell = cell / fmin(excess, 63);
  return true;
}

static void StartLevels(SearchState *state, double jetLength)
{
  state->jetLength = jetLength;
  state->degree = FIRST_DEGREE;
  state->level = 0;
}

static void Lengthen(SwellSearch *search)
{
  search->state.doublings++;
  search->state.shorterSwell = JetSwell(search->jet);
  StartLevels(&search->state, 2 * search->state.jetLength);
}

/* Whether this die is solved. If not, it sets the next degree or length. */
static bool JudgeDegree(SwellSearch *search, double changeBefore)
{
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  const int degree = search->jet->kind.degree;
  const bool open = isnan(search->problem.jetLength), lowered = state->level > 2 && degree == FIRST_DEGREE;
  const double slip = EstimateSlipError(search->jet, &search->problem), tail = open ? EstimateTail(search->jet) : 0;
  /* Degree 2 is too rough to vouch for 3, and is itself judged by 3. Changes that shrink by a ratio r near 1 add up to
   * r / (1 - r) times the last, but to no more than under a singularity's 1 / degree^2. */
  const double ratio = fmin(1.5 * state->change / changeBefore, 0.99);
  const double safety = state->level == 2 ? 3 : lowered ? 2 : fmax(1, fmin(ratio / (1 - ratio), degree / 2.0 + 1));
  state->estimate = state->level > 1 ? safety * state->change + EstimateLipError(search->jet) + tail + slip : NAN;
  /* No degree shortens the tail, or makes up for slip or for a lip that cannot be refined. */
  const bool refined = RefineLip(search);
  const bool met = state->estimate <= settings->accuracy ||
                   (!refined && safety * state->change <= fmax(settings->accuracy, slip) / 4);
  const bool enough =
      settings->degree ? degree == settings->degree : (met && degree >= state->leastDegree) || degree == LAST_DEGREE;
  if (state->level == 1 || !enough) {
    /* Degree 2 has none below it to be compared with, so it is compared with 3. */
    state->degree = settings->degree == FIRST_DEGREE && state->level > 1 ? FIRST_DEGREE : degree + 1;
    return false;
  }
  if (tail <= fmax(settings->accuracy, state->change) / 4 || state->doublings == MAX_DOUBLINGS) return true;
  Lengthen(search);
  return false;
}

/* The thesis' method has one mesh, so only the length is judged. */
static bool JudgeLength(SwellSearch *search)
{
  const SearchState *state = &search->state;
  const bool settled =
      state->doublings && fabs(JetSwell(search->jet) - state->shorterSwell) <= 10 * search->settings->accuracy;
  if (settled || !isnan(search->problem.jetLength) || state->doublings == MAX_DOUBLINGS) return true;
  Lengthen(search);
  return false;
}

/* The secant method in the logarithms, which starts by taking the swell as constant. */
static PetscErrorCode JudgeSize(SwellSearch *search)
{
  const SwellSettings *settings = search->settings;
  SearchState *state = &search->state;
  const double size = state->size, swell = JetSwell(search->jet), miss = log(size * swell / settings->wanted);
  const double tolerance = settings->accuracy * (settings->method == METHOD_NORMAL_STRESS ? 1 : 0.1);
  if ((state->done = !(fabs(miss) > tolerance))) return PETSC_SUCCESS;
  const double slope = state->dies ? (miss - state->lastMiss) / log(size / state->lastSize) : 1;
  SolveCheck(
      state->dies < MAX_DIES && (slope > 1e-3 || fabs(miss) < 100 * tolerance),
      "found no die for an extrudate of %.6g: the last that converged has the size %.6g and gives %.6g, and a %s "
      "one comes no nearer",
      2 * settings->wanted, 2 * size, 2 * size * swell, miss > 0 ? "smaller" : "larger");
  state->dies++;
  state->lastSize = size;
  state->lastMiss = miss;
  state->size *= exp(fmax(-0.5, fmin(0.5, -miss / (slope > 1e-3 ? slope : 1))));
  const SwellProblem problem = ProblemOf(settings, state->size);
  const PetscErrorCode code = ProblemCheck(&problem, search->input);
  SolveCheck(!code,
             "found no die for an extrudate of %.6g: the last that converged has the size %.6g and gives %.6g; for "
             "the next, %s",
             2 * settings->wanted, 2 * size, 2 * size * swell, ErrorMessage(code));
  state->leastDegree = search->jet->kind.degree;
  state->doublings = 0;
  StartLevels(state, PlanJetLength(&problem));
  return PETSC_SUCCESS;
}

static PetscErrorCode Advance(SwellSearch *search)
{
  SearchState *state = &search->state;
  Jet *jet = NULL;
  search->problem = ProblemOf(search->settings, state->size);
  search->log.solve++;
  const PetscErrorCode code = SolveOrCoarsen(search, &jet);
  if (code) PetscCall(JetDestroy(&jet));
  SolveCheck(code != PETSC_ERR_NOT_CONVERGED || !state->dies,
             "with a die of size %.6g (the last that converged is %.6g) %s", 2 * state->size, 2 * state->lastSize,
             ErrorMessage(code));
  PetscCall(code);
  const double changeBefore = state->change;
  /* A degree gains a digit or so, and later ones less if the viscosity varies; much more than that is luck. */
  const double gain = state->level > 2 && jet->physics.law.model != VISCOSITY_NEWTONIAN ? 5 : 30;
  state->change = state->level++ ? fmax(EstimateChange(search->jet, jet), changeBefore / gain) : 0;
  PetscCall(JetDestroy(&search->jet));
  search->jet = jet;
  const bool solved =
      search->settings->method == METHOD_NORMAL_STRESS ? JudgeLength(search) : JudgeDegree(search, changeBefore);
  return solved ? JudgeSize(search) : PETSC_SUCCESS;
}

/* The thesis' method cannot judge its own error, so it is compared with Newton's on the same die. */
static PetscErrorCode Compare(SwellSearch *search)
{
  SwellSettings settings = *search->settings;
  SwellSearch reference;
  settings.method = METHOD_NEWTON;
  settings.size = search->problem.size;
  settings.wanted = settings.lipCell = NAN;
  settings.accuracy = 1e-4;
  settings.degree = 0;
  settings.refinement = 1;
  settings.penalty = 0;
  PetscErrorCode code = SearchCreate(search->comm, search->input, &settings, &reference);
  while (!code && !reference.state.done) code = Advance(&reference);
  if (!code) search->state.estimate = fabs(JetSwell(search->jet) - JetSwell(reference.jet)) + reference.state.estimate;
  PetscCall(SearchDestroy(&reference));
  return code == PETSC_ERR_NOT_CONVERGED ? PETSC_SUCCESS : code;
}

PetscErrorCode SearchStep(SwellSearch *search)
{
  PetscCall(Advance(search));
  if (search->state.done && search->settings->method == METHOD_NORMAL_STRESS) TimedCall(EVENT_EXACT, Compare(search));
  const Jet *jet = search->jet;
  const double size = search->problem.size;
  return SeriesAppend(&search->solves, (double[]){search->log.solve, jet->kind.degree, jet->space->size,
                                                  size * jet->grid->x[jet->grid->elements], 2 * size, JetSwell(jet),
                                                  search->state.estimate});
}
