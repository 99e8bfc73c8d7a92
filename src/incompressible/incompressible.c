#include "incompressible/incompressible.h"

#include "hp/post/sample.h"
#include "hp/post/view.h"

static PetscErrorCode Destroy(void **state)
{
  Incompressible *solver = *state;
  if (!solver) return PETSC_SUCCESS;
  PetscCall(HpStreamDestroy(&solver->stream));
  PetscCall(DiscreteDestroy(&solver->discrete));
  PetscCall(IncompressibleAdopt(solver, NULL, NULL));
  PetscCall(PetscFree(solver->probes));
  PetscCall(PetscFree(solver->degrees));
  PetscCall(PetscFree(solver->cuts));
  PetscCall(SeriesDestroy(&solver->history));
  PetscCall(ProblemDestroy(&solver->problem));
  return PetscFree(*state);
}

/* Cells that touch without sharing their nodes leave a crack, which would pass for an insulated wall. So there must be
 * no cell just beyond an edge that has no name. */
static PetscErrorCode CheckCracks(const Problem *problem, const Discrete *discrete)
{
  const HpMesh *mesh = problem->mesh;
  HpSampler sampler;
  HpPlace beyond = {{0}};
  bool cracked = false;
  PetscCall(HpSamplerCreate(discrete->space, discrete->data, &sampler));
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
static PetscErrorCode CheckData(const Incompressible *solver)
{
  Discrete discrete;
  PetscErrorCode code = DiscreteFit(&solver->problem, solver->degrees, 1, &discrete);
  if (!code) code = CheckCracks(&solver->problem, &discrete);
  if (!code) code = HpCheckProbes(solver->run->settings, discrete.space, NULL, solver->probeCount, solver->probes);
  PetscCall(DiscreteDestroy(&discrete));
  return code;
}

/* Everything that can refuse a case. */
static PetscErrorCode Plan(Run *run, Incompressible **created)
{
  PetscCall(PetscNew(created));
  Incompressible *solver = *created;
  solver->run = run;
  solver->adaptive = CaseHas(run->settings, "adapt");
  solver->continuation = CaseBool(run->settings, "continuation");
  solver->tolerance = CaseReal(run->settings, "tolerance");
  if (solver->adaptive) {
    solver->adapt.tolerance = CaseReal(run->settings, "adapt.tolerance");
    solver->adapt.maxUnknowns = CaseReal(run->settings, "adapt.max_unknowns");
    solver->adapt.maxDegree = (int)CaseInt(run->settings, "adapt.max_degree");
  }
  solver->progression = (Progression){.indicator = NAN, .change = NAN};
  PetscCall(HpOptionsCheck(NULL));
  PetscCall(ProblemRead(run->comm, run->settings, &solver->problem));
  PetscCall(DomainDegrees(&solver->problem, &solver->degrees));
  const int dimension = solver->problem.layout.lineal && !CaseHas(run->settings, "mesh.y") ? 1 : 2;
  PetscCall(ProbesRead(run->settings, dimension, &solver->probeCount, &solver->probes));
  return CheckData(solver);
}

static PetscErrorCode Check(Run *run)
{
  Incompressible *solver = NULL;
  const PetscErrorCode code = Plan(run, &solver);
  PetscCall(Destroy((void **)&solver));
  return code;
}

static PetscErrorCode Begin(Run *run, Incompressible *earlier, Incompressible **created)
{
  static const char *const history[HISTORY_COLUMNS] = {"iteration", "residual", "degree", "viscosity_factor",
                                                       "unknowns"};
  if (earlier) PetscCall(DiscreteDestroy(&earlier->discrete));
  PetscCall(Plan(run, created));
  Incompressible *solver = *created;
  IncompressibleFingerprint(solver);
  PetscCall(SeriesCreate(run->comm, "history.csv", HISTORY_COLUMNS, history, &solver->history));
  return earlier        ? IncompressibleInherit(solver, earlier)
         : run->restart ? IncompressibleLoad(solver)
                        : IncompressibleRest(solver);
}

static PetscErrorCode SetUp(Run *run, void **state)
{
  void *earlier = *state;
  *state = NULL;
  const PetscErrorCode code = Begin(run, earlier, (Incompressible **)state);
  PetscCall(Destroy(&earlier));
  return code;
}

static PetscErrorCode Solve(Run *run, void *state)
{
  Incompressible *solver = state;
  Progression *progression = &solver->progression;
  while (progression->phase != PHASE_FINISHED) {
    if (progression->phase != PHASE_SOLVED) PetscCall(IncompressibleAdvance(solver));
    if (progression->phase == PHASE_SOLVED && solver->adaptive) PetscCall(IncompressibleAdapt(solver));
    else if (progression->phase == PHASE_SOLVED) progression->phase = PHASE_FINISHED;
    if (progression->phase == PHASE_FINISHED || run->stopped) break;
    if (run->checkpointEvery && progression->stages % run->checkpointEvery == 0) PetscCall(RunCheckpoint(run));
    PetscCall(RunShouldStop(run, &run->stopped));
    if (run->stopped) break;
  }
  return IncompressibleSummarise(solver);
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
    .save = IncompressibleSave,
    .write = IncompressibleWrite,
    .report = IncompressibleDraw,
    .destroy = Destroy,
};
