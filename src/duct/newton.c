#include "duct/newton.h"

#include "duct/equations.h"
#include "duct/physics.h"

static double Stretch(const Node nodes[2], const Node steps[2])
{
  return fabs((steps[1].x - steps[0].x) / (nodes[1].x - nodes[0].x));
}

/* No element may change its length by more than half, and no speed may come near its bounds. PETSc subtracts the step.
 */
static PetscErrorCode LimitStep(SNESLineSearch search, Vec nodes, Vec step, PetscBool *changed, void *context)
{
  const double hopeless = 1e-3;
  Newton *newton = context;
  const Grid *grid = newton->grid;
  View view, steps;
  (void)search;
  PetscCall(GridBorrow(grid, step, &steps));
  PetscCall(GridBorrow(grid, nodes, &view));
  for (int k = 0; k < grid->pieceCount; k++) newton->shares[k] = newton->shares[k] > 0;
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    double *share = newton->shares + (GridPiece(grid, i) - grid->pieces);
    *share = fmin(*share, GasSafeShare(grid->flow->gamma, view.at[i].speed, -steps.at[i].speed));
    if (GridElement(grid, i)) *share = fmin(*share, 0.5 / Stretch(view.at + i, steps.at + i));
    if (grid->frozen && *share < hopeless) *share = 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, newton->shares, grid->pieceCount, MPI_DOUBLE, MPI_MIN, grid->comm));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    const double share = newton->shares[GridPiece(grid, i) - grid->pieces];
    steps.at[i].speed *= grid->roles[i] == ROLE_PINNED ? 0 : share;
    steps.at[i].x *= grid->roles[i] != ROLE_FREE || grid->frozen ? 0 : share;
  }
  *changed = PETSC_TRUE;
  PetscCall(GridReturn(grid, &view, NULL));
  return GridReturn(grid, &steps, step);
}

/* A block tridiagonal LU has no fill and costs far less than the assembly, so each rank factors the whole. */
static PetscErrorCode ChooseLinearSolver(const Grid *grid, SNES snes)
{
  KSP ksp;
  PC pc;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  if (grid->end - grid->begin < grid->size) {
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &ksp));
    PetscCall(KSPGetPC(ksp, &pc));
  }
  PetscCall(PCSetType(pc, PCLU));
  return PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL);
}

PetscErrorCode NewtonCreate(Grid *grid, Mat matrix, const char *prefix, double tolerance, PetscInt most, Newton *newton)
{
  SNESLineSearch search;
  newton->grid = grid;
  PetscCall(PetscCalloc2(grid->pieceCount, &newton->shares, grid->pieceCount, &newton->changes));
  PetscCall(VecDuplicate(grid->nodes, &newton->previous));
  PetscCall(SNESCreate(grid->comm, &newton->snes));
  SNES snes = newton->snes;
  PetscCall(SNESSetOptionsPrefix(snes, prefix));
  PetscCall(SNESSetDM(snes, grid->dm));
  PetscCall(SNESSetFunction(snes, NULL, EquationsResidual, grid));
  PetscCall(SNESSetJacobian(snes, matrix, matrix, EquationsJacobian, grid));
  PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, 0, tolerance, most, PETSC_MAX_INT));
  PetscCall(SNESSetDivergenceTolerance(snes, 1e100)); /* moving the nodes may first raise the residual a great deal */
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SEARCH_WHOLE_STEPS));
  PetscCall(SNESLineSearchSetPreCheck(search, LimitStep, newton));
  return ChooseLinearSolver(grid, snes);
}

PetscErrorCode NewtonDestroy(Newton *newton)
{
  PetscCall(SNESDestroy(&newton->snes) || VecDestroy(&newton->previous));
  return PetscFree2(newton->shares, newton->changes);
}

PetscErrorCode NewtonSolve(Newton *newton, bool frozen, SNESConvergedReason *reason)
{
  Grid *grid = newton->grid;
  grid->frozen = frozen;
  for (int k = 0; k < grid->pieceCount; k++) newton->shares[k] = 1, newton->changes[k] = INFINITY;
  PetscCall(VecCopy(grid->nodes, grid->anchors));
  PetscCall(VecCopy(grid->nodes, newton->previous));
  PetscCall(SNESSolve(newton->snes, NULL, grid->nodes));
  return SNESGetConvergedReason(newton->snes, reason);
}

PetscErrorCode NewtonMeasure(Newton *newton, Change kind, double *greatest)
{
  const Grid *grid = newton->grid;
  View view, steps;
  Vec solution;
  PetscCall(SNESGetSolution(newton->snes, &solution));
  PetscCall(VecAXPY(newton->previous, -1, solution));
  PetscCall(GridBorrow(grid, newton->previous, &steps));
  for (int k = 0; k < grid->pieceCount; k++)
    newton->changes[k] = newton->shares[k] > 0 && newton->shares[k] < 1 ? 0.5 : 0;
  PetscCall(GridBorrow(grid, solution, &view));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    double *change = newton->changes + (GridPiece(grid, i) - grid->pieces);
    if (kind == CHANGE_SPEED) *change = fmax(*change, fabs(steps.at[i].speed / view.at[i].speed));
    else if (kind == CHANGE_X) *change = fmax(*change, fabs(steps.at[i].x));
    else if (GridElement(grid, i)) *change = fmax(*change, Stretch(view.at + i, steps.at + i));
  }
  PetscCall(GridReturn(grid, &view, NULL));
  PetscCall(GridReturn(grid, &steps, NULL));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, newton->changes, grid->pieceCount, MPI_DOUBLE, MPI_MAX, grid->comm));
  *greatest = 0;
  for (int k = 0; k < grid->pieceCount; k++) *greatest = fmax(*greatest, newton->changes[k]);
  return VecCopy(solution, newton->previous);
}

PetscErrorCode NewtonJudge(SNES snes, PetscInt iteration, double residual, double change, SNESConvergedReason *reason)
{
  PetscReal tolerance;
  PetscCall(SNESConvergedDefault(snes, iteration, 0, 1, residual, reason, NULL));
  PetscCall(SNESGetTolerances(snes, NULL, NULL, &tolerance, NULL, NULL));
  if (!*reason && change < tolerance) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  return PETSC_SUCCESS;
}
