#include "dieswell/solve/solve.h"

#include "base/event.h"
#include "base/memory.h"
#include "dieswell/flow/transfer.h"
#include "dieswell/mesh/plan.h"
#include "dieswell/solve/refine.h"
#include "dieswell/solve/shape.h"
#include "dieswell/solve/target.h"
#include "dieswell/solve/weissenberg.h"

static const double smallBytes = 5e7;    /* less is not worth asking the system about */
static const double farInwardAngle = -2; /* in radians */
static const double referenceAccuracy = 1e-4;

static PetscErrorCode Plan(const SwellSearch *search, const Wall *wall, int degree, GridPlan *plan)
{
  const SearchState *state = &search->state;
  int ranks;
  PetscCallMPI(MPI_Comm_size(search->comm, &ranks));
  PetscCall(PlanGrid(wall, (PlanRequest){state->jetLength, state->lipCell, (PlanLean)state->lean}, plan));
  const double bytes = JetBytes(plan, JetKindOf(wall->problem, degree));
  return bytes > smallBytes ? MemoryCheck(search->comm, bytes / ranks, search->settings->where[WHERE_MESH])
                            : PETSC_SUCCESS;
}

PetscErrorCode SwellSearchCreate(MPI_Comm comm, const Case *input, const SwellSettings *settings, SwellSearch *search)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "solve", "residual"};
  static const char *const solves[SOLVE_COLUMNS] = {
      "solve", "degree", "unknowns", "jet_length", "die_size", "swell", "swell_error_estimate"};
  GridPlan plan;
  *search = (SwellSearch){comm, input, settings, .problem = ProblemOfCase(settings)};
  PetscCall(ProblemCheck(&search->problem, input));
  search->state = (SearchState){.size = settings->size,
                                .jetLength = PlanJetLength(&search->problem),
                                .lipCell = PlanFirstLipCell(&search->problem),
                                .estimate = NAN,
                                .flowRate = search->problem.flowRate,
                                .lean = PlanFirstLean(&search->problem)};
  RefineRestart(search);
  PetscCall(SeriesCreate(comm, "history.csv", HISTORY_COLUMNS, history, &search->log.history));
  PetscCall(SeriesCreate(comm, "convergence.csv", SOLVE_COLUMNS, solves, &search->solves));
  const Wall wall = WallOf(&search->problem);
  return Plan(search, &wall, RefineLikelyDegree(settings), &plan);
}

PetscErrorCode SwellSearchDestroy(SwellSearch *search)
{
  PetscCall(JetDestroy(&search->jet));
  PetscCall(SeriesDestroy(&search->log.history));
  return SeriesDestroy(&search->solves);
}

/* A lean is kept only while the lip would be steep without it. */
void SwellSearchAdopt(SwellSearch *search, Jet *jet)
{
  search->jet = jet;
  if (!jet || !jet->grid->plan.lean || search->state.lean || search->settings->method != METHOD_NEWTON) return;
  const double angle = JetLipAngle(jet);
  search->state.lean =
      angle < farInwardAngle ? LEAN_FAR_INWARD : RefineLean(LEAN_NONE, sin(angle) / fmax(cos(angle), 1e-3));
}

/* Tight enough to keep the flow rate to 1e-8 in any viscous solve that may be the last. An elastic jet's first solve
 * is compared with others to a small share of the accuracy. */
static double NewtonTolerance(const SwellSearch *search)
{
  const double accuracy = search->settings->accuracy;
  if (search->settings->fluid.modeCount) return fmin(accuracy / 100, 1e-5);
  return search->state.level ? fmin(accuracy / 100, 1e-8) : fmax(accuracy / 10, 1e-4);
}

/* `refines` says that the guess is a solution of this very problem, so that a fresh start would do no better. */
static PetscErrorCode SolveCoupled(SwellSearch *search, Newton *newton, const Wall *wall, const Jet *guess,
                                   bool refines, Jet **jet)
{
  if ((*jet)->kind.elastic.modeCount && !refines) {
    const int layers = (*jet)->grid->plan.layers;
    PetscCall(WeissenbergContinue(newton, wall, guess, !search->settings->lipCell, jet));
    search->state.lipCell = PlanLipCell(&(*jet)->grid->plan);
    if ((*jet)->grid->plan.layers < layers) search->state.layersFrozen = true;
    return PETSC_SUCCESS;
  }
  if (guess) {
    TimedCall(EVENT_INITIAL, JetTransfer(guess, *jet));
    PetscCall(NewtonFinish(newton, *jet));
    if (newton->outcome.converged) return PETSC_SUCCESS;
  }
  SolveCheck(!refines, "%s", newton->outcome.reason);
  return NewtonStartFlat(newton, *jet);
}

/* Solves on the mesh that the state asks for. After an error *jet is NULL. */
static PetscErrorCode Solve(SwellSearch *search, Newton *newton, const Wall *wall, bool refines, Jet **jet)
{
  const SwellSettings *settings = search->settings;
  const SwellProblem *problem = &search->problem;
  const JetKind kind = JetKindOf(problem, (int)search->state.degree);
  GridPlan plan;
  TimedCall(EVENT_MESH, Plan(search, wall, kind.degree, &plan));
  TimedCall(EVENT_MESH, JetCreate(search->comm, &plan, kind, &problem->physics, jet));
  (*jet)->penalty = settings->penalty;
  JetFitWall(*jet, wall);

  const Jet *guess = search->jet && JetCanStart(search->jet, kind, &plan) ? search->jet : NULL;
  newton->mayLean =
      kind.role == SURFACE_FREE && search->state.lean != LEAN_OUTWARD && search->state.lean != LEAN_CURLED;
  const PetscErrorCode code = kind.role == SURFACE_FREE ? SolveCoupled(search, newton, wall, guess, refines, jet)
                                                        : ShapeSolve(*jet, problem, guess, &search->log);
  PetscCall(code ? JetDestroy(jet) : HpSystemDestroy(&(*jet)->system));
  return code;
}

/* An elastic jet, or one that leaves inwards, keeps the solution that it has if no finer one is found; then *jet is
 * NULL. */
static PetscErrorCode SolveOrRetreat(SwellSearch *search, const Wall *wall, Jet **jet)
{
  SearchState *state = &search->state;
  const bool solved = state->level || !isnan(state->lipChanges[0]);
  const bool keeps = solved && (search->settings->fluid.modeCount || state->lean >= LEAN_INWARD);
  Newton newton = {&search->problem, &search->log, NewtonTolerance(search),
                   .lipSlope = solved ? JetSteepestSlope(search->jet) : 0};
  const PetscErrorCode code = Solve(search, &newton, wall, keeps || (solved && RefineMayCoarsen(search, solved)), jet);
  if (code != PETSC_ERR_NOT_CONVERGED || search->settings->method != METHOD_NEWTON || newton.outcome.solverAtFault)
    return code;

  if (RefineRetreat(search, solved, newton.lipSlope)) return SolveOrRetreat(search, wall, jet);
  state->degreeFrozen = keeps;
  return keeps ? PETSC_SUCCESS : code;
}

/* Takes away one layer and then another. What cannot be solved leaves its change unknown. */
static PetscErrorCode MeasureLip(SwellSearch *search, const Wall *wall)
{
  Newton newton = {&search->problem, &search->log};
  Jet *jets[1 + PLAN_SPARE_LAYERS] = {search->jet};
  PetscErrorCode code = PETSC_SUCCESS;
  search->state.lipChanges[0] = search->state.lipChanges[1] = INFINITY;
  for (int k = 0; k < PLAN_SPARE_LAYERS && jets[k] && !code; k++) {
    code = WeissenbergDropLayer(&newton, wall, jets[k], NEWTON_ROUGH_TOLERANCE / 10, &jets[k + 1]);
    if (!jets[k + 1]) continue;
    search->state.lipChanges[k] = JetSwell(jets[k]) - JetSwell(jets[k + 1]);
    PetscCall(HpSystemDestroy(&jets[k + 1]->system));
  }
  for (int k = 1; k <= PLAN_SPARE_LAYERS; k++) PetscCall(JetDestroy(&jets[k]));
  return code;
}

/* An elastic jet's length, flow rate and size are settled at the first degree, before the dear solves. */
static PetscErrorCode Judge(SwellSearch *search, const Wall *wall, double changeBefore, bool *done)
{
  *done = false;
  if (search->settings->fluid.modeCount && search->state.level == 1) {
    bool met = true;
    search->state.estimate = NAN;
    if (RefineLength(search)) return PETSC_SUCCESS;
    if (search->state.leastDegree <= search->jet->kind.degree) PetscCall(TargetJudge(search, &met));
    if (!met) return PETSC_SUCCESS;
    if (isnan(search->state.lipChanges[0])) TimedCall(EVENT_ESTIMATE, MeasureLip(search, wall));
  }
  return RefineJudge(search, changeBefore) ? TargetJudge(search, done) : PETSC_SUCCESS;
}

static PetscErrorCode Advance(SwellSearch *search)
{
  SearchState *state = &search->state;
  Jet *jet = NULL;
  bool done;
  search->problem = ProblemOf(search->settings, state->size, state->flowRate);
  search->log.solve++;
  const Wall wall = WallOf(&search->problem);
  const PetscErrorCode code = SolveOrRetreat(search, &wall, &jet);
  SolveCheck(code != PETSC_ERR_NOT_CONVERGED || !state->sizes.tries,
             "with a die of size %.6g (the last that converged is %.6g) %s", 2 * state->size, 2 * state->sizes.value,
             ErrorMessage(code));
  SolveCheck(code != PETSC_ERR_NOT_CONVERGED || !search->settings->wantedDrop,
             "at the flow rate %.6g, tried for that pressure drop, %s", state->flowRate, ErrorMessage(code));
  PetscCall(code);

  if (jet) {
    const double changeBefore = RefineCount(search, jet);
    PetscCall(JetDestroy(&search->jet));
    search->jet = jet;
    PetscCall(Judge(search, &wall, changeBefore, &done));
  } else PetscCall(TargetJudge(search, &done));
  state->done = done;
  return PETSC_SUCCESS;
}

/* The thesis' method cannot judge its own error, so it is compared with Newton's on the same die. */
static PetscErrorCode CompareWithNewton(SwellSearch *search)
{
  SwellSettings settings = *search->settings;
  SwellSearch reference;
  settings.method = METHOD_NEWTON;
  settings.size = search->problem.size;
  settings.flowRate = search->problem.flowRate;
  settings.wantedSize = settings.wantedDrop = settings.lipCell = settings.penalty = 0;
  settings.accuracy = referenceAccuracy;
  settings.degree = 0;
  settings.refinement = 1;

  PetscErrorCode code = SwellSearchCreate(search->comm, search->input, &settings, &reference);
  while (!code && !reference.state.done) code = Advance(&reference);
  if (!code) search->state.estimate = fabs(JetSwell(search->jet) - JetSwell(reference.jet)) + reference.state.estimate;
  PetscCall(SwellSearchDestroy(&reference));
  return code == PETSC_ERR_NOT_CONVERGED ? PETSC_SUCCESS : code;
}

PetscErrorCode SwellSearchStep(SwellSearch *search)
{
  PetscCall(Advance(search));
  if (search->state.done && search->settings->method == METHOD_NORMAL_STRESS)
    TimedCall(EVENT_EXACT, CompareWithNewton(search));
  const Jet *jet = search->jet;
  const double size = search->problem.size;
  return SeriesAppend(&search->solves, (double[]){search->log.solve, jet->kind.degree, (double)jet->space->size,
                                                  size * jet->grid->x[jet->grid->elements], 2 * size, JetSwell(jet),
                                                  search->state.estimate});
}
