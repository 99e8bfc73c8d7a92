#include "incompressible/incompressible.h"

#include "hp/post/sample.h"
#include "hp/post/view.h"

static PetscErrorCode Destroy(void **state)
{
  Flow *flow = *state;
  if (!flow) return PETSC_SUCCESS;
  PetscCall(HpStreamDestroy(&flow->stream) || LevelDestroy(&flow->level) || FlowAdopt(flow, NULL, NULL));
  PetscCall(PetscFree(flow->probes) || PetscFree(flow->degrees) || PetscFree(flow->cuts));
  PetscCall(SeriesDestroy(&flow->history) || ProblemDestroy(&flow->problem));
  return PetscFree(*state);
}

/* Cells that touch without sharing their nodes leave a crack, which would pass for an insulated wall. So there must be
 * no cell just beyond an edge that has no name. */
static PetscErrorCode CheckCracks(const Problem *problem, const Level *level)
{
  const HpMesh *mesh = problem->mesh;
  HpSampler sampler;
  HpPlace beyond = {{0}};
  bool cracked = false;
  PetscCall(HpSamplerCreate(level->space, level->data, &sampler));
  for (const HpEdge *edge = mesh->edges; edge < mesh->edges + mesh->edgeCount && !cracked; edge++) {
    double reference[2];
    if (edge->cell[1] >= 0 || edge->part >= 0) continue;
    HpSidePoint(edge->side[0], 0, reference);
    beyond = HpMeshPlace(mesh, edge->cell[0], (double[]){1.004 * reference[0], 1.004 * reference[1]});
    cracked = HpSample(&sampler, beyond.x) && sampler.cell != edge->cell[0];
  }
  PetscCall(HpSamplerDestroy(&sampler));
  InputCheck(!cracked,
             "%s: the mesh has a crack near (%.3g, %.3g): cells touch there without sharing their nodes; join the "
             "surfaces, or name the crack with a Physical Curve",
             CaseWhere(problem->settings, "mesh.file"), beyond.x[0], beyond.x[1]);
  return PETSC_SUCCESS;
}

/* The data are fitted once here, so that a formula that fails at a vertex is bad input and not a failed solve. */
static PetscErrorCode CheckData(const Flow *flow)
{
  Level level;
  PetscErrorCode code = LevelFit(&flow->problem, flow->degrees, 1, &level);
  if (!code) code = CheckCracks(&flow->problem, &level);
  if (!code) code = HpCheckProbes(flow->run->settings, level.space, NULL, flow->probeCount, flow->probes);
  PetscCall(LevelDestroy(&level));
  return code;
}

/* Everything that can refuse a case. */
static PetscErrorCode Plan(Run *run, Flow **created)
{
  PetscCall(PetscNew(created));
  Flow *flow = *created;
  flow->run = run, flow->adaptive = CaseHas(run->settings, "adapt");
  flow->continuation = CaseBool(run->settings, "continuation"), flow->tolerance = CaseReal(run->settings, "tolerance");
  if (flow->adaptive) {
    flow->adapt.tolerance = CaseReal(run->settings, "adapt.tolerance");
    flow->adapt.maxUnknowns = CaseReal(run->settings, "adapt.max_unknowns");
    flow->adapt.maxDegree = (int)CaseInt(run->settings, "adapt.max_degree");
  }
  flow->climb = (Climb){.indicator = NAN, .change = NAN};
  PetscCall(ProblemRead(run->comm, run->settings, &flow->problem));
  PetscCall(DomainDegrees(&flow->problem, &flow->degrees));
  const int dimension = flow->problem.layout.lineal && !CaseHas(run->settings, "mesh.y") ? 1 : 2;
  PetscCall(ProbesRead(run->settings, dimension, &flow->probeCount, &flow->probes));
  return CheckData(flow);
}

static PetscErrorCode Check(Run *run)
{
  Flow *flow = NULL;
  const PetscErrorCode code = Plan(run, &flow);
  PetscCall(Destroy((void **)&flow));
  return code;
}

static PetscErrorCode Begin(Run *run, Flow *earlier, Flow **created)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "residual", "degree", "viscosity_factor",
                                                       "unknowns"};
  if (earlier) PetscCall(LevelDestroy(&earlier->level));
  PetscCall(Plan(run, created));
  Flow *flow = *created;
  FlowFingerprint(flow);
  PetscCall(SeriesCreate(run->comm, "history.csv", HISTORY_COLUMNS, history, &flow->history));
  return earlier ? FlowInherit(flow, earlier) : run->restart ? FlowLoad(flow) : FlowRest(flow);
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  void *earlier = *state;
  *state = NULL;
  const PetscErrorCode code = Begin(run, earlier, (Flow **)state);
  PetscCall(Destroy(&earlier));
  return code;
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Flow *flow = state;
  Climb *climb = &flow->climb;
  while (climb->phase != PHASE_FINISHED) {
    if (climb->phase != PHASE_SOLVED) PetscCall(FlowClimb(flow));
    if (climb->phase == PHASE_SOLVED && flow->adaptive) PetscCall(FlowAdapt(flow));
    else if (climb->phase == PHASE_SOLVED) climb->phase = PHASE_FINISHED;
    if (climb->phase == PHASE_FINISHED || run->stopped) break;
    if (run->checkpointEvery && climb->stages % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    PetscCall(RunShouldStop(run, &run->stopped));
    if (run->stopped) break;
  }
  return FlowSummarise(flow);
}

const RunnelSolver RunnelIncompressible = {
    .name = "incompressible",
    .title = "Steady incompressible flow and heat transfer, plane or axisymmetric, by p-version finite elements",
    .keys = {incompressibleKeys, viscosityKeys, probeKeys},
    .results = incompressibleResults,
    .prefixes = (const char *const[]){"outer_", "stream_", NULL},
    .steady = true,
    .check = Check,
    .setUp = SetUp,
    .solve = Solve,
    .save = FlowSave,
    .write = FlowWrite,
    .report = FlowDraw,
    .destroy = Destroy,
};
