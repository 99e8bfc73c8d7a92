#include "duct/nodes/solve.h"

#include "base/reason.h"
#include "duct/nodes/equations.h"
#include "duct/nodes/placement.h"
#include "duct/nodes/sweep.h"

enum { FEW_NODES = 200 }; /* up to here a uniform grid may beat a local optimum */
enum { MOST_SPEED_STEPS = 40, MOST_NEWTON_STEPS = 50, MOST_SWEEPS = 20000 };
/* Newton's method settles the nodes in about half as many steps, if it can at all. */
enum { STEPS_FROM_EQUIDISTRIBUTED = 10, STEPS_FROM_UNIFORM = 40 };

static const double speedTolerance = 1e-8;   /* on the relative change of a speed */
static const double stretchTolerance = 0.01; /* on that of an element's length: the error is flat about its optimum */
static const double sweepTolerance = 1e-4;   /* Wixcey's, on a node's movement in a duct of about unit length */
static const double worthwhileGain = 1e-6;   /* in the squared error, so that rounding does not choose between grids */
static const double algebraicShare = 0.1;    /* of the error, which may come from equations that are not quite solved */
static const double restMargin = 10;         /* times the tolerance, by which a sweep may move nodes that are at rest */
static const double residualNoise = 1e-11;

static const char tuningOptions[] =
    "snes_type|snes_mf*|snes_fd*|snes_linesearch_type|snes_linesearch_damping|snes_lag_*|"
    "snes_convergence_test|ksp_type|ksp_max_it|ksp_?tol|pc_*|npc_*";
static const char fixedTuningOptions[] = "fixed_snes_type|fixed_snes_mf*|fixed_snes_fd*|fixed_snes_linesearch_*|"
                                         "fixed_snes_lag_*|fixed_snes_max_it|fixed_snes_?tol|fixed_ksp_type|"
                                         "fixed_ksp_max_it|fixed_ksp_?tol|fixed_pc_*|fixed_npc_*";
static const char tuningAdvice[] =
    "; the solver options that were given do not suit these equations, so leave them out";

static PetscErrorCode TestSpeeds(SNES snes, PetscInt iteration, PetscReal size, PetscReal step, PetscReal residual,
                                 SNESConvergedReason *reason, void *context)
{
  DuctSolver *solver = context;
  double change = INFINITY;
  (void)size;
  (void)step;
  if (iteration > 0) PetscCall(DuctNewtonMeasure(&solver->speeds, CHANGE_SPEED, &change));
  PetscCall(DuctNewtonJudge(snes, iteration, residual, change, reason));
  if (solver->method != METHOD_FIXED) return PETSC_SUCCESS;
  solver->iterations = iteration;
  return solver->observe(solver->context, residual, false, &solver->stopped);
}

/* For sweeps within another solver, whose steps may be short by chance: how far a plain one would move the nodes. */
static PetscErrorCode TrySweep(DuctSolver *solver, double *movement)
{
  DuctNewton *moves = &solver->moves;
  PetscInt doomed;
  PetscCall(VecCopy(solver->grid->nodes, moves->previous));
  PetscCall(DuctSweep(solver->grid, &(SweepSettings){ORDER_RED_BLACK, 1}, moves->previous, &doomed));
  return DuctNewtonMeasure(moves, CHANGE_X, movement);
}

static PetscErrorCode TestMoves(SNES snes, PetscInt iteration, PetscReal size, PetscReal step, PetscReal residual,
                                SNESConvergedReason *reason, void *context)
{
  DuctSolver *solver = context;
  const bool newton = solver->method == METHOD_NEWTON;
  (void)size;
  (void)step;
  if (iteration > 0) PetscCall(DuctNewtonMeasure(&solver->moves, newton ? CHANGE_LENGTH : CHANGE_X, &solver->movement));
  if (iteration > 0 && !newton && solver->moves.tuned) {
    double plain;
    PetscCall(TrySweep(solver, &plain));
    solver->movement = fmax(solver->movement, plain / restMargin);
  }
  solver->iterations += iteration > 0;
  PetscCall(DuctNewtonJudge(snes, iteration, residual, solver->movement, reason));
  solver->settled = *reason > 0;
  if (!*reason && solver->iterations >= solver->keepBestAfter) *reason = SNES_CONVERGED_ITS;
  if (iteration > 0 || !solver->resumed)
    PetscCall(solver->observe(solver->context, residual, !*reason, &solver->stopped));
  if (solver->stopped) *reason = SNES_CONVERGED_ITS;
  return PETSC_SUCCESS;
}

void DuctDeleteNode(DuctSolver *solver, PetscInt node)
{
  solver->deletions[solver->grid->size - solver->grid->count] = (double)node;
  DuctGridDelete(solver->grid, node);
}

static PetscErrorCode SweepAndDelete(DuctSolver *solver, const SweepSettings *settings, Vec nodes)
{
  DuctGrid *grid = solver->grid;
  PetscInt doomed;
  PetscCall(DuctSweep(grid, settings, nodes, &doomed));
  if (doomed < 0) return PETSC_SUCCESS;
  PetscCall(DuctGridGather(grid, nodes));
  DuctDeleteNode(solver, doomed);
  PetscCall(DuctGridScatter(grid, nodes));
  return VecCopy(nodes, grid->anchors);
}

/* The shell's solve. As the preconditioner of another solver it tests nothing. Only the plain method deletes nodes. */
static PetscErrorCode SolveBySweeps(SNES snes, Vec nodes)
{
  DuctSolver *solver;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscInt most;
  PetscReal norm;
  Vec residual;
  PetscCall(SNESShellGetContext(snes, (void **)&solver));
  PetscCall(SNESGetTolerances(snes, NULL, NULL, NULL, &most, NULL));
  PetscCall(SNESGetFunction(snes, &residual, NULL, NULL));
  const bool outer = snes == solver->moves.snes;
  SweepSettings settings = solver->sweep;
  settings.deletes = settings.deletes && outer && solver->method == METHOD_SWEEP;
  for (PetscInt iteration = 0; !reason; iteration++) {
    if (iteration > 0) PetscCall(SweepAndDelete(solver, &settings, nodes));
    PetscCall(SNESComputeFunction(snes, nodes, residual));
    PetscCall(VecNorm(residual, NORM_2, &norm));
    PetscCall(SNESSetIterationNumber(snes, iteration));
    PetscCall(SNESMonitor(snes, iteration, norm));
    if (outer) PetscCall(TestMoves(snes, iteration, 0, 0, norm, &reason, solver));
    if (!reason && iteration >= most) reason = outer ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITS;
  }
  return SNESSetConvergedReason(snes, reason);
}

static PetscErrorCode MakeSweep(DuctSolver *solver, SNES snes)
{
  PetscCall(SNESSetType(snes, SNESSHELL));
  PetscCall(SNESShellSetContext(snes, solver));
  return SNESShellSetSolve(snes, SolveBySweeps);
}

/* The sweep is whichever SNES is a shell. With the method `sweep`, another -snes_type gets it as its preconditioner. */
static PetscErrorCode CreateMoves(DuctSolver *solver, const DuctSettings *settings, const Case *input)
{
  const double length = settings->contour.to - settings->contour.from;
  const bool sweeps = solver->method == METHOD_SWEEP;
  const double unitLength = fmin(length, fmax(1, length / 10)); /* 1 for ducts from 1 to 10 long */
  const double tolerance = sweeps ? sweepTolerance * unitLength : stretchTolerance;
  PetscBool shell, nested, limited;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-snes_max_it", &limited));
  solver->keepBestAfter = settings->equidistributes ? STEPS_FROM_EQUIDISTRIBUTED : STEPS_FROM_UNIFORM;
  if (sweeps || limited) solver->keepBestAfter = PETSC_MAX_INT;
  PetscCall(DuctNewtonCreate(solver->grid, solver->matrix, NULL, tolerance, sweeps ? MOST_SWEEPS : MOST_NEWTON_STEPS,
                             &solver->moves));
  SNES snes = solver->moves.snes;
  if (sweeps) PetscCall(SNESSetType(snes, SNESSHELL));
  PetscCall(SNESSetConvergenceTest(snes, TestMoves, solver, NULL));
  PetscCall(DuctNewtonSetFromOptions(&solver->moves, sweeps ? TASK_SWEEPS : TASK_MOVES));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESSHELL, &shell));
  solver->moves.tuned = !shell && CaseFindOption(input, tuningOptions);
  if (shell)
    PetscCall(
        CaseDismissOptions(input, "ksp_*|pc_*|npc_*|snes_linesearch_*|snes_mf*|snes_fd*|snes_lag_*",
                           "a sweep solves no linear system; the solve for the first speeds takes -fixed_ options"));
  PetscCall(SNESHasNPC(snes, &nested));
  if (!shell && (sweeps || nested)) {
    PetscCall(SNESGetNPC(snes, &snes));
    if (sweeps) PetscCall(SNESSetType(snes, SNESSHELL));
    PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESSHELL, &shell));
  }
  if (!shell) return PETSC_SUCCESS;
  solver->sweep = DuctSweepSettingsRead(input);
  return MakeSweep(solver, snes);
}

/* A 1D DMDA makes no block matrix itself. The pattern is set here, since -snes_fd_color needs it. Not every
 * preconditioner takes blocks. */
static PetscErrorCode CreateMatrix(const DuctGrid *grid, bool blocks, Mat *matrix)
{
  const PetscInt rows = 2 * (grid->end - grid->begin);
  const PetscScalar zeros[12] = {0};
  if (!blocks) {
    PetscCall(DMSetMatType(grid->dm, MATAIJ));
    return DMCreateMatrix(grid->dm, matrix);
  }
  PetscCall(MatCreateBAIJ(grid->comm, 2, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, PetscMin(3, rows / 2), NULL, 2,
                          NULL, matrix));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    const PetscInt columns[3] = {i - 1, i, i + 1 < grid->size ? i + 1 : -1};
    PetscCall(MatSetValuesBlocked(*matrix, 1, &i, 3, columns, zeros, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode DuctSolverCreate(DuctGrid *grid, const DuctSettings *settings, const Case *input, DuctSolver *solver)
{
  const Method method = settings->method;
  *solver = (DuctSolver){.grid = grid, .method = method, .movement = NAN, .settled = true};
  PetscCall(PetscMalloc3(grid->pieceCount, &solver->bestErrors, grid->pieceCount, &solver->errors, grid->size,
                         &solver->deletions));
  PetscCall(VecDuplicate(grid->nodes, &solver->best));
  PetscCall(CreateMatrix(grid, !CaseFindOption(input, "pc_type|*_pc_type"), &solver->matrix));
  PetscCall(DuctNewtonCreate(grid, solver->matrix, method == METHOD_FIXED ? NULL : "fixed_", speedTolerance,
                             MOST_SPEED_STEPS, &solver->speeds));
  PetscCall(SNESSetConvergenceTest(solver->speeds.snes, TestSpeeds, solver, NULL));
  PetscCall(DuctNewtonSetFromOptions(&solver->speeds, TASK_SPEEDS));
  solver->speeds.tuned = CaseFindOption(input, method == METHOD_FIXED ? tuningOptions : fixedTuningOptions);
  return method == METHOD_FIXED ? PETSC_SUCCESS : CreateMoves(solver, settings, input);
}

PetscErrorCode DuctSolverDestroy(DuctSolver *solver)
{
  PetscCall(DuctNewtonDestroy(&solver->speeds));
  PetscCall(DuctNewtonDestroy(&solver->moves));
  PetscCall(MatDestroy(&solver->matrix));
  PetscCall(VecDestroy(&solver->best));
  return PetscFree3(solver->bestErrors, solver->errors, solver->deletions);
}

/* Whether the latest solve for the speeds converged in a piece. */
static bool Solved(const DuctSolver *solver, SNESConvergedReason reason, int piece)
{
  return solver->speeds.damping[piece] > 0 && (reason > 0 || solver->speeds.changes[piece] < speedTolerance);
}

/* After a solve for the speeds, keeps the pieces in which it is the best result so far. */
static PetscErrorCode KeepBetter(DuctSolver *solver, SNESConvergedReason reason)
{
  const DuctGrid *grid = solver->grid;
  double relative;
  GhostedNodes present, best;
  PetscCall(DuctSpeedError(grid, grid->nodes, solver->errors, &relative));
  for (int k = 0; k < grid->pieceCount; k++) {
    const bool better = Solved(solver, reason, k) && solver->errors[k] < (1 - worthwhileGain) * solver->bestErrors[k];
    if (better) solver->bestErrors[k] = solver->errors[k];
    else solver->errors[k] = NAN;
  }
  PetscCall(DuctGridGetGhosted(grid, grid->nodes, &present));
  PetscCall(DuctGridGetGhosted(grid, solver->best, &best));
  for (PetscInt i = grid->begin; i < grid->end; i++)
    if (!isnan(solver->errors[DuctGridPiece(grid, i) - grid->pieces])) best.at[i] = present.at[i];
  PetscCall(DuctGridRestoreGhosted(grid, &present, NULL));
  return DuctGridRestoreGhosted(grid, &best, solver->best);
}

/* On a very coarse grid the equations may have no solution between rest and the top speed. */
static PetscErrorCode InterpolateUnsolved(DuctSolver *solver, SNESConvergedReason reason)
{
  DuctGrid *grid = solver->grid;
  for (int k = 0; k < grid->pieceCount; k++) {
    const Piece *piece = grid->pieces + k;
    solver->bestErrors[k] = INFINITY;
    if (Solved(solver, reason, k)) continue;
    memset(grid->roles + piece->first, ROLE_PINNED, piece->last - piece->first + 1);
    solver->interpolates = true;
  }
  PetscCall(DuctGridScatter(grid, solver->best));
  PetscCall(KeepBetter(solver, reason));
  return VecCopy(solver->best, grid->nodes);
}

PetscErrorCode DuctSolveSpeeds(DuctSolver *solver)
{
  DuctGrid *grid = solver->grid;
  SNESConvergedReason reason;
  PetscCall(DuctGridScatter(grid, grid->nodes));
  if (grid->flow->regime == REGIME_NO_FLOW) return PETSC_SUCCESS;
  PetscCall(DuctNewtonSolve(&solver->speeds, true, &reason));
  PetscCall(SNESGetIterationNumber(solver->speeds.snes, &solver->fixedIterations));
  for (int k = 0; k < grid->pieceCount && solver->speeds.tuned; k++)
    SolveCheck(reason > 0 && Solved(solver, reason, k),
               "the speeds on the first grid did not converge (%s, after %d steps)%s",
               reason > 0 ? "a speed ran to rest or to its limit" : ReasonInWords(reason), (int)solver->fixedIterations,
               tuningAdvice);
  for (int k = 0; k < grid->pieceCount && solver->method != METHOD_NEWTON; k++)
    SolveCheck(
        solver->speeds.damping[k] > 0,
        "this grid is too coarse between x = %.6g and %.6g: a speed runs to rest or to its limit; use more nodes, "
        "or start: equidistributed",
        grid->pieces[k].from, grid->pieces[k].to);
  SolveCheck(reason > 0 || (solver->method == METHOD_NEWTON && reason == SNES_DIVERGED_MAX_IT),
             "the speeds on the first grid did not converge (%s, after %d steps)%s", ReasonInWords(reason),
             (int)solver->fixedIterations,
             solver->method == METHOD_NEWTON ? "" : "; if it is too coarse, use more nodes, or start: equidistributed");
  return solver->method == METHOD_NEWTON ? InterpolateUnsolved(solver, reason) : PETSC_SUCCESS;
}

/* Newton's method finds a stationary grid, which need not be the best one. */
static PetscErrorCode ChooseBestGrid(DuctSolver *solver)
{
  DuctGrid *grid = solver->grid;
  SNESConvergedReason reason;
  PetscCall(DuctNewtonSolve(&solver->speeds, true, &reason));
  PetscCall(KeepBetter(solver, reason));
  if (grid->count <= FEW_NODES) {
    DuctPlaceUniformly(grid);
    PetscCall(DuctGridScatter(grid, grid->nodes));
    PetscCall(DuctNewtonSolve(&solver->speeds, true, &reason));
    PetscCall(KeepBetter(solver, reason));
  }
  return VecCopy(solver->best, grid->nodes);
}

/* Of the equations for moving nodes, whatever function a solver has made of them. */
static PetscErrorCode MeasureResidual(DuctSolver *solver, double *norm)
{
  DuctGrid *grid = solver->grid;
  grid->frozen = false;
  PetscCall(VecCopy(grid->nodes, grid->anchors));
  PetscCall(DuctResidual(NULL, grid->nodes, solver->moves.previous, grid));
  return VecNorm(solver->moves.previous, NORM_2, norm);
}

/* A solver of the user's may take short steps far from a solution. Newton's method must have cut the residual too. */
static PetscErrorCode CheckResidual(DuctSolver *solver, double first)
{
  double last;
  PetscCall(MeasureResidual(solver, &last));
  solver->settled = solver->settled && (solver->resumed || last <= first / restMargin + residualNoise);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckRest(DuctSolver *solver, SNESConvergedReason reason)
{
  PetscReal tolerance;
  double movement;
  if (reason == SNES_CONVERGED_FNORM_ABS || reason == SNES_CONVERGED_FNORM_RELATIVE) return PETSC_SUCCESS;
  PetscCall(SNESGetTolerances(solver->moves.snes, NULL, NULL, &tolerance, NULL, NULL));
  PetscCall(TrySweep(solver, &movement));
  solver->settled = movement < restMargin * tolerance;
  SolveCheck(solver->settled, "the solver stopped, but a sweep still moves the nodes by %.3g%s", movement,
             tuningAdvice);
  return PETSC_SUCCESS;
}

PetscErrorCode DuctMoveNodes(DuctSolver *solver)
{
  SNESConvergedReason reason;
  KSPConvergedReason linear;
  KSP ksp;
  double first = 0;
  char last[64] = "";
  if (solver->method == METHOD_FIXED || solver->grid->flow->regime == REGIME_NO_FLOW) return PETSC_SUCCESS;
  solver->settled = false;
  if (solver->moves.tuned) PetscCall(MeasureResidual(solver, &first));
  PetscCall(DuctNewtonSolve(&solver->moves, false, &reason));
  PetscCall(SNESGetKSP(solver->moves.snes, &ksp));
  PetscCall(KSPGetConvergedReason(ksp, &linear));
  /* A singular matrix says that some node has no best place, not that the speeds are wrong. */
  const bool singular = solver->method == METHOD_NEWTON && linear == KSP_DIVERGED_PC_FAILED;
  if (isfinite(solver->movement)) snprintf(last, sizeof last, "; the last moved them by %.3g", solver->movement);
  SolveCheck(reason > 0 || singular, "the nodes did not converge (%s, after %d iterations%s)%s", ReasonInWords(reason),
             (int)solver->iterations, last, solver->moves.tuned ? tuningAdvice : "");
  if (solver->moves.tuned && !solver->stopped)
    PetscCall(solver->method == METHOD_NEWTON ? CheckResidual(solver, first) : CheckRest(solver, reason));
  return solver->method == METHOD_NEWTON && !solver->stopped ? ChooseBestGrid(solver) : PETSC_SUCCESS;
}

static PetscErrorCode Measure(DuctSolver *solver, double *defect, bool *solves)
{
  const DuctGrid *grid = solver->grid;
  PetscCall(DuctSpeedError(grid, grid->nodes, solver->errors, &solver->error));
  SolveCheck(isfinite(solver->error), "nodes have crossed, or a speed is not finite%s",
             solver->moves.tuned || solver->speeds.tuned ? tuningAdvice : "; the contour may be undefined somewhere");
  *defect = 0;
  if (!solver->stopped && grid->flow->regime != REGIME_NO_FLOW) PetscCall(DuctSpeedDefect(grid, grid->nodes, defect));
  *solves = *defect <= algebraicShare * solver->error + speedTolerance;
  return PETSC_SUCCESS;
}

/* Sweeps over many nodes can meet their tolerance before the speeds have caught up; then Newton's method finishes. */
PetscErrorCode DuctJudge(DuctSolver *solver)
{
  SNESConvergedReason reason;
  double defect;
  bool solves;
  PetscCall(Measure(solver, &defect, &solves));
  if (!solves && solver->method == METHOD_SWEEP) {
    PetscCall(DuctNewtonSolve(&solver->speeds, true, &reason));
    PetscCall(Measure(solver, &defect, &solves));
  }
  SolveCheck(solves, "the solver stopped, but the speeds miss their equations by %.2g, beside an error of %.2g%s",
             defect, solver->error,
             solver->speeds.tuned ? tuningAdvice : "; tighten its tolerances, or use more nodes");
  return PETSC_SUCCESS;
}
