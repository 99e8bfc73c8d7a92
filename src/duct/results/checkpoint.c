/* The checkpoint. A resumed run builds and solves its first grid again, which is cheap and gives the same result, then
 * repeats the deletions and goes on from the saved nodes. */
#include "duct/results/checkpoint.h"

enum { TRAIT_CONTOUR, TRAIT_NODES, TRAIT_PROBLEM, TRAITS };
enum { TRAIT_SIZE = 512 };
static const char *const traitNames[TRAITS] = {"contour", "nodes", "problem"};

/* Whatever key changes a marched flow changes one of these figures. */
static void DescribeLosses(const DuctFlow *flow, char problem[TRAIT_SIZE])
{
  enum { SAMPLES = 97 };
  const DuctContour *contour = flow->model.contour;
  const Section exit = DuctFlowExitSection(flow);
  const size_t used = strlen(problem);
  double speed = 0;
  for (int i = 0; i < SAMPLES; i++) {
    const double x = contour->from + (i + 0.5) / SAMPLES * (contour->to - contour->from);
    speed += DuctFlowExactState(flow, DuctFlowStream(flow, x), x).velocity / SAMPLES;
  }
  snprintf(problem + used, TRAIT_SIZE - used,
           "; %d shocks, mean speed %.6g, and at the exit mass flow %.6g, total pressure %.6g, total temperature %.6g",
           flow->shockCount, speed, exit.massFlow, exit.recovery * flow->totalPressure,
           exit.isentrope.totalTemperature);
}

/* What a checkpoint belongs to. The digits are few enough to survive a change of compiler. */
static void Describe(const Duct *duct, char traits[TRAITS][TRAIT_SIZE])
{
  enum { SAMPLES = 997 };
  static const char *const methods[] = {"newton", "sweep", "fixed"};
  static const char *const branches[] = {"subsonic", "supersonic", "transition"};
  const DuctSettings *settings = &duct->settings;
  const DuctContour *contour = &settings->contour;
  const DuctFlow *flow = &settings->flow;
  const double length = contour->to - contour->from;
  double mean = 0;
  double moment = 0;
  double centre = 0;
  for (int i = 0; i < SAMPLES; i++) {
    const double t = (i + 0.5) / SAMPLES;
    const double area = DuctContourArea(contour, contour->from + t * length);
    mean += area / SAMPLES;
    moment += t * area / SAMPLES;
  }
  snprintf(traits[TRAIT_CONTOUR], TRAIT_SIZE,
           "x from %.8g to %.8g, least area %.8g, mean area %.8g, centroid at %.8g of the length", contour->from,
           contour->to, contour->throatArea, mean, moment / mean);
  for (PetscInt i = 0; settings->positions && i < settings->nodes; i++)
    centre += (settings->positions[i] - contour->from) / (double)settings->nodes;
  snprintf(traits[TRAIT_NODES], TRAIT_SIZE, settings->positions ? "%d, given, on average %.8g from the inlet" : "%d",
           (int)settings->nodes, centre);
  snprintf(traits[TRAIT_PROBLEM], TRAIT_SIZE,
           "%s from %s nodes, %s throat at %.8g, gamma %.8g, %s, sonic area %.8g, behind the shock %.8g, %s ends",
           methods[settings->method], settings->equidistributes ? "equidistributed" : "plain",
           settings->constrainsThroat ? "constrained" : "fixed", fmax(settings->throatSpeed, 0), settings->gas.gamma,
           branches[flow->branch], flow->sonicArea, fmax(flow->sonicAreaBehind, 0),
           isnan(flow->backPressure) ? "free" : "pinned");
  if (DuctFlowIsMarched(flow)) DescribeLosses(flow, traits[TRAIT_PROBLEM]);
}

PetscErrorCode DuctSave(Run *run, void *state, Checkpoint *checkpoint)
{
  Duct *duct = state;
  DuctGrid *grid = &duct->grid;
  char traits[TRAITS][TRAIT_SIZE];
  (void)run;
  Describe(duct, traits);
  for (int k = 0; k < TRAITS; k++) PetscCall(CheckpointPutText(checkpoint, traitNames[k], traits[k]));
  PetscCall(DuctGridGather(grid, grid->nodes));
  PetscCall(CheckpointPutArray(checkpoint, "solution", grid->count, 2, (const double *)grid->all));
  PetscCall(CheckpointPutArray(checkpoint, "deletions", grid->size - grid->count, 1, duct->solver.deletions));
  PetscCall(CheckpointPutReal(checkpoint, "critical_speed", grid->flow->reservoir.criticalSpeed));
  PetscCall(CheckpointPutReal(checkpoint, "iterations", (double)duct->solver.iterations));
  PetscCall(CheckpointPutReal(checkpoint, "movement", duct->solver.movement));
  PetscCall(SeriesSave(&duct->history, checkpoint));
  return SeriesSave(&duct->trajectories, checkpoint);
}

/* Whether the saved nodes rise, keep their speeds in bounds, and meet the cuts once the deletions are repeated. */
static bool Fits(const Duct *duct, DuctGrid *trial, const double deletions[], size_t deleted)
{
  const Node *nodes = duct->saved;
  const double slack = SAME_PLACE * (trial->flow->model.contour->to - trial->flow->model.contour->from);
  if (duct->savedCount + deleted != (size_t)trial->size) return false;
  for (size_t k = 0; k < deleted; k++) {
    if (!(deletions[k] >= 0 && deletions[k] < (double)trial->count)) return false;
    const PetscInt node = (PetscInt)deletions[k];
    const Piece *piece = DuctGridPiece(trial, node);
    if (node == piece->first || node == piece->last) return false;
    DuctGridRenumber(trial, node);
  }
  for (const Piece *piece = trial->pieces; piece < trial->pieces + trial->pieceCount; piece++) {
    if (!(fabs(nodes[piece->first].x - piece->from) + fabs(nodes[piece->last].x - piece->to) <= slack)) return false;
    for (PetscInt i = piece->first; i <= piece->last; i++) {
      if (i < piece->last && !(nodes[i].x < nodes[i + 1].x)) return false;
      const Isentrope isentrope = DuctFlowIsentrope(trial->flow, piece->stream, nodes[i].x);
      if (!(nodes[i].speed >= 0 && nodes[i].speed < IsentropeTopSpeed(&isentrope))) return false;
    }
  }
  return true;
}

static PetscErrorCode LoadNodes(Duct *duct, bool *fits)
{
  Restart *restart = duct->run->restart;
  DuctGrid trial = duct->grid;
  double *deletions;
  size_t deleted;
  PetscCall(RestartGetArray(restart, "solution", &duct->savedCount, 2, (double **)&duct->saved));
  PetscCall(RestartGetArray(restart, "deletions", &deleted, 1, &deletions));
  PetscCall(PetscMalloc1(trial.pieceCount, &trial.pieces));
  PetscCall(PetscArraycpy(trial.pieces, duct->grid.pieces, trial.pieceCount));
  *fits = Fits(duct, &trial, deletions, deleted);
  if (*fits) PetscCall(PetscArraycpy(duct->solver.deletions, deletions, deleted));
  PetscCall(PetscFree(trial.pieces));
  return PetscFree(deletions);
}

static PetscErrorCode LoadProgress(Duct *duct)
{
  Restart *restart = duct->run->restart;
  double iterations, criticalSpeed;
  PetscCall(RestartGetReal(restart, "critical_speed", &criticalSpeed));
  PetscCall(RestartGetReal(restart, "iterations", &iterations));
  InputCheck(iterations >= 0 && iterations < 1e9, "%s: the checkpoint is damaged: it counts %g iterations",
             RestartPath(restart), iterations);
  duct->solver.iterations = (PetscInt)iterations;
  PetscCall(RestartGetReal(restart, "movement", &duct->solver.movement));
  PetscCall(SeriesLoad(&duct->history, restart));
  PetscCall(SeriesLoad(&duct->trajectories, restart));
  /* The nodes hold for any reservoir temperature, but the speeds on record scale with it. */
  for (size_t row = 0; row < duct->trajectories.rows; row++)
    duct->trajectories.values[row * TRAJECTORY_COLUMNS + TRAJECTORY_VELOCITY] *=
        duct->grid.flow->reservoir.criticalSpeed / criticalSpeed;
  return PETSC_SUCCESS;
}

/* Another contour or number of nodes is refused, unless a scan varies it. Another operating point starts afresh. */
PetscErrorCode DuctLoad(Duct *duct)
{
  Run *run = duct->run;
  const bool scans = CaseHas(run->settings, "scan");
  char traits[TRAITS][TRAIT_SIZE];
  bool same = true;
  bool fits = false;
  Describe(duct, traits);
  for (int k = 0; k < TRAITS; k++) {
    if (k != TRAIT_PROBLEM && !scans) PetscCall(RestartExpect(run->restart, traitNames[k], traits[k]));
    PetscCall(RestartMatch(run->restart, traitNames[k], traits[k], &same));
  }
  if (!same && !scans && !RestartFinished(run->restart))
    PetscCall(RestartExpect(run->restart, traitNames[TRAIT_PROBLEM], traits[TRAIT_PROBLEM]));
  PetscCall(LoadNodes(duct, &fits));
  if (same && fits && duct->settings.method != METHOD_FIXED) return LoadProgress(duct);
  if (!(same && fits) && !scans)
    RunWarn(run, "%s: its nodes belong to another flow or method, so this run starts afresh",
            RestartPath(run->restart));
  return PetscFree(duct->saved);
}

PetscErrorCode DuctResume(Duct *duct)
{
  DuctGrid *grid = &duct->grid;
  DuctSolver *solver = &duct->solver;
  while ((size_t)grid->count > duct->savedCount)
    DuctDeleteNode(solver, (PetscInt)solver->deletions[grid->size - grid->count]);
  PetscCall(PetscArraycpy(grid->all, duct->saved, duct->savedCount));
  solver->resumed = true;
  return DuctGridScatter(grid, grid->nodes);
}
