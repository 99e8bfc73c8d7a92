#include "duct/solve.h"

#include "base/reason.h"
#include "duct/equations.h"
#include "duct/layout.h"
#include "duct/sweep.h"

enum { FEW_NODES = 200 }; /* up to here a uniform grid may beat a local optimum */

static PetscErrorCode TestSpeeds(SNES snes, PetscInt iteration, PetscReal size, PetscReal step, PetscReal residual,
                                 SNESConvergedReason *reason, void *context)
{
  Stages *stages = context;
  double change = INFINITY;
  (void)size, (void)step;
  if (iteration > 0) PetscCall(NewtonMeasure(&stages->speeds, CHANGE_SPEED, &change));
  PetscCall(NewtonJudge(snes, iteration, residual, change, reason));
  if (stages->method != METHOD_FIXED) return PETSC_SUCCESS;
  stages->iterations = iteration;
  return stages->observe(stages->context, residual, false, &stages->stopped);
}

static PetscErrorCode TestMoves(SNES snes, PetscInt iteration, PetscReal size, PetscReal step, PetscReal residual,
                                SNESConvergedReason *reason, void *context)
{
  Stages *stages = context;
  const bool newton = stages->method == METHOD_NEWTON;
  (void)size, (void)step;
  if (iteration > 0) PetscCall(NewtonMeasure(&stages->moves, newton ? CHANGE_LENGTH : CHANGE_X, &stages->movement));
  stages->iterations += iteration > 0;
  PetscCall(NewtonJudge(snes, iteration, residual, stages->movement, reason));
  stages->settled = *reason > 0;
  if (!*reason && stages->iterations >= stages->patience) *reason = SNES_CONVERGED_ITS;
  if (iteration > 0 || !stages->resumed)
    PetscCall(stages->observe(stages->context, residual, !*reason, &stages->stopped));
  if (stages->stopped) *reason = SNES_CONVERGED_ITS;
  return PETSC_SUCCESS;
}

void StagesDelete(Stages *stages, PetscInt node)
{
  stages->deletions[stages->grid->size - stages->grid->count] = (double)node;
  GridDelete(stages->grid, node);
}

static PetscErrorCode SweepAndDelete(Stages *stages, const SweepSettings *settings, Vec nodes)
{
  Grid *grid = stages->grid;
  PetscInt doomed;
  PetscCall(SweepOnce(grid, settings, nodes, &doomed));
  if (doomed < 0) return PETSC_SUCCESS;
  PetscCall(GridGather(grid, nodes));
  StagesDelete(stages, doomed);
  PetscCall(GridScatter(grid, nodes));
  return VecCopy(nodes, grid->anchors);
}

/* The shell's solve. As the preconditioner of another solver it tests nothing. Only the plain method deletes nodes. */
static PetscErrorCode SolveBySweeps(SNES snes, Vec nodes)
{
  Stages *stages;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscInt most;
  PetscReal norm;
  Vec residual;
  PetscCall(SNESShellGetContext(snes, (void **)&stages));
  PetscCall(SNESGetTolerances(snes, NULL, NULL, NULL, &most, NULL));
  PetscCall(SNESGetFunction(snes, &residual, NULL, NULL));
  const bool outer = snes == stages->moves.snes;
  SweepSettings settings = stages->sweep;
  settings.deletes = settings.deletes && outer && stages->method == METHOD_SWEEP;
  for (PetscInt iteration = 0; !reason; iteration++) {
    if (iteration > 0) PetscCall(SweepAndDelete(stages, &settings, nodes));
    PetscCall(SNESComputeFunction(snes, nodes, residual));
    PetscCall(VecNorm(residual, NORM_2, &norm));
    PetscCall(SNESSetIterationNumber(snes, iteration));
    PetscCall(SNESMonitor(snes, iteration, norm));
    if (outer) PetscCall(TestMoves(snes, iteration, 0, 0, norm, &reason, stages));
    if (!reason && iteration >= most) reason = outer ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITS;
  }
  return SNESSetConvergedReason(snes, reason);
}

static PetscErrorCode MakeSweep(Stages *stages, SNES snes)
{
  PetscCall(SNESSetType(snes, SNESSHELL));
  PetscCall(SNESShellSetContext(snes, stages));
  return SNESShellSetSolve(snes, SolveBySweeps);
}

/* The sweep is whichever SNES is a shell. With the method `sweep`, another -snes_type gets it as its preconditioner. */
static PetscErrorCode CreateMoves(Stages *stages, const DuctSettings *settings, const Case *input)
{
  const double length = settings->contour.to - settings->contour.from;
  const bool sweeps = stages->method == METHOD_SWEEP;
  /* Wixcey's 1e-4 is for ducts of about unit length. */
  const double tolerance = sweeps ? 1e-4 * fmin(length, fmax(1, length / 10)) : 0.01;
  PetscBool shell, nested, limited;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-snes_max_it", &limited));
  stages->patience = sweeps || limited ? PETSC_MAX_INT : settings->equidistributes ? 10 : 40;
  PetscCall(NewtonCreate(stages->grid, stages->matrix, NULL, tolerance, sweeps ? 20000 : 50, &stages->moves));
  SNES snes = stages->moves.snes;
  if (sweeps) PetscCall(SNESSetType(snes, SNESSHELL));
  PetscCall(SNESSetConvergenceTest(snes, TestMoves, stages, NULL));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESSHELL, &shell));
  PetscCall(SNESHasNPC(snes, &nested));
  if (!shell && (sweeps || nested)) {
    PetscCall(SNESGetNPC(snes, &snes));
    if (sweeps) PetscCall(SNESSetType(snes, SNESSHELL));
    PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESSHELL, &shell));
  }
  if (!shell) return PETSC_SUCCESS;
  stages->sweep = SweepSettingsRead(input);
  return MakeSweep(stages, snes);
}

/* A 1D DMDA makes no block matrix itself. The pattern is set here, since -snes_fd_color needs it. */
static PetscErrorCode CreateMatrix(const Grid *grid, Mat *matrix)
{
  const PetscInt rows = 2 * (grid->end - grid->begin);
  const PetscScalar zeros[12] = {0};
  PetscCall(MatCreateBAIJ(grid->comm, 2, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, PetscMin(3, rows / 2), NULL, 2,
                          NULL, matrix));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    const PetscInt columns[3] = {i - 1, i, i + 1 < grid->size ? i + 1 : -1};
    PetscCall(MatSetValuesBlocked(*matrix, 1, &i, 3, columns, zeros, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode StagesCreate(Grid *grid, const DuctSettings *settings, const Case *input, Stages *stages)
{
  const Method method = settings->method;
  *stages = (Stages){.grid = grid, .method = method, .movement = NAN, .settled = true};
  PetscCall(PetscMalloc3(grid->pieceCount, &stages->bestErrors, grid->pieceCount, &stages->errors, grid->size,
                         &stages->deletions));
  PetscCall(VecDuplicate(grid->nodes, &stages->best));
  PetscCall(CreateMatrix(grid, &stages->matrix));
  PetscCall(NewtonCreate(grid, stages->matrix, method == METHOD_FIXED ? NULL : "fixed_", 1e-8, 40, &stages->speeds));
  PetscCall(SNESSetConvergenceTest(stages->speeds.snes, TestSpeeds, stages, NULL));
  PetscCall(SNESSetFromOptions(stages->speeds.snes));
  return method == METHOD_FIXED ? PETSC_SUCCESS : CreateMoves(stages, settings, input);
}

PetscErrorCode StagesDestroy(Stages *stages)
{
  PetscCall(NewtonDestroy(&stages->speeds) || NewtonDestroy(&stages->moves));
  PetscCall(MatDestroy(&stages->matrix) || VecDestroy(&stages->best));
  return PetscFree3(stages->bestErrors, stages->errors, stages->deletions);
}

/* Whether the latest solve for the speeds converged in a piece. */
static bool Solved(const Stages *stages, SNESConvergedReason reason, int piece)
{
  return stages->speeds.shares[piece] > 0 && (reason > 0 || stages->speeds.changes[piece] < 1e-8);
}

/* After a solve for the speeds, keeps the pieces in which it is the best result so far. */
static PetscErrorCode KeepBetter(Stages *stages, SNESConvergedReason reason)
{
  const Grid *grid = stages->grid;
  double relative;
  View present, best;
  PetscCall(EquationsError(grid, grid->nodes, stages->errors, &relative));
  for (int k = 0; k < grid->pieceCount; k++) {
    const bool better = Solved(stages, reason, k) && stages->errors[k] < (1 - 1e-6) * stages->bestErrors[k];
    if (better) stages->bestErrors[k] = stages->errors[k];
    else stages->errors[k] = NAN;
  }
  PetscCall(GridBorrow(grid, grid->nodes, &present));
  PetscCall(GridBorrow(grid, stages->best, &best));
  for (PetscInt i = grid->begin; i < grid->end; i++)
    if (!isnan(stages->errors[GridPiece(grid, i) - grid->pieces])) best.at[i] = present.at[i];
  PetscCall(GridReturn(grid, &present, NULL));
  return GridReturn(grid, &best, stages->best);
}

/* On a very coarse grid the equations may have no solution between rest and the top speed. */
static PetscErrorCode InterpolateUnsolved(Stages *stages, SNESConvergedReason reason)
{
  Grid *grid = stages->grid;
  for (int k = 0; k < grid->pieceCount; k++) {
    const Piece *piece = grid->pieces + k;
    stages->bestErrors[k] = INFINITY;
    if (Solved(stages, reason, k)) continue;
    memset(grid->roles + piece->first, ROLE_PINNED, piece->last - piece->first + 1);
    stages->interpolates = true;
  }
  PetscCall(GridScatter(grid, stages->best));
  PetscCall(KeepBetter(stages, reason));
  return VecCopy(stages->best, grid->nodes);
}

PetscErrorCode StagesSolveFixed(Stages *stages)
{
  Grid *grid = stages->grid;
  SNESConvergedReason reason;
  PetscCall(GridScatter(grid, grid->nodes));
  if (grid->flow->regime == REGIME_NO_FLOW) return PETSC_SUCCESS;
  PetscCall(NewtonSolve(&stages->speeds, true, &reason));
  PetscCall(SNESGetIterationNumber(stages->speeds.snes, &stages->fixedIterations));
  for (int k = 0; k < grid->pieceCount && stages->method != METHOD_NEWTON; k++)
    SolveCheck(
        stages->speeds.shares[k] > 0,
        "this grid is too coarse between x = %.6g and %.6g: a speed runs to rest or to its limit; use more nodes, "
        "or start: equidistributed",
        grid->pieces[k].from, grid->pieces[k].to);
  SolveCheck(reason > 0 || (stages->method == METHOD_NEWTON && reason == SNES_DIVERGED_MAX_IT),
             "the speeds on the first grid did not converge (%s, after %d steps)%s", ReasonInWords(reason),
             (int)stages->fixedIterations,
             stages->method == METHOD_NEWTON ? "" : "; if it is too coarse, use more nodes, or start: equidistributed");
  return stages->method == METHOD_NEWTON ? InterpolateUnsolved(stages, reason) : PETSC_SUCCESS;
}

/* Newton's method finds a stationary grid, which need not be the best one. */
static PetscErrorCode ChooseBestGrid(Stages *stages)
{
  Grid *grid = stages->grid;
  SNESConvergedReason reason;
  PetscCall(NewtonSolve(&stages->speeds, true, &reason));
  PetscCall(KeepBetter(stages, reason));
  if (grid->count <= FEW_NODES) {
    LayoutMakeUniform(grid);
    PetscCall(GridScatter(grid, grid->nodes));
    PetscCall(NewtonSolve(&stages->speeds, true, &reason));
    PetscCall(KeepBetter(stages, reason));
  }
  return VecCopy(stages->best, grid->nodes);
}

PetscErrorCode StagesMove(Stages *stages)
{
  SNESConvergedReason reason;
  KSPConvergedReason linear;
  KSP ksp;
  char last[64] = "";
  if (stages->method == METHOD_FIXED || stages->grid->flow->regime == REGIME_NO_FLOW) return PETSC_SUCCESS;
  stages->settled = false;
  PetscCall(NewtonSolve(&stages->moves, false, &reason));
  PetscCall(SNESGetKSP(stages->moves.snes, &ksp));
  PetscCall(KSPGetConvergedReason(ksp, &linear));
  /* A singular matrix says that some node has no best place, not that the speeds are wrong. */
  const bool singular = stages->method == METHOD_NEWTON && linear == KSP_DIVERGED_PC_FAILED;
  if (isfinite(stages->movement)) snprintf(last, sizeof last, "; the last moved them by %.3g", stages->movement);
  SolveCheck(reason > 0 || singular, "the nodes did not converge (%s, after %d iterations%s)", ReasonInWords(reason),
             (int)stages->iterations, last);
  return stages->method == METHOD_NEWTON && !stages->stopped ? ChooseBestGrid(stages) : PETSC_SUCCESS;
}
