#include "duct/nodes/newton.h"

#include "base/options.h"
#include "duct/nodes/equations.h"

static const double mostStretch = 0.5;      /* of an element in one step, so that no two nodes cross */
static const double hopelessDamping = 1e-3; /* a piece whose step must be cut further has run into a bound */
static const double noDivergence = 1e100;   /* moving the nodes may first raise the residual a great deal */

/* The relative change of an element's length. */
static double Stretch(const Node nodes[2], const Node steps[2])
{
  return fabs((steps[1].x - steps[0].x) / (nodes[1].x - nodes[0].x));
}

/* Damps the step of each piece, so that no element stretches much and no speed nears its bounds. PETSc subtracts it. */
static PetscErrorCode LimitStep(SNESLineSearch search, Vec nodes, Vec step, PetscBool *changed, void *context)
{
  DuctNewton *newton = context;
  const DuctGrid *grid = newton->grid;
  GhostedNodes ghosted, steps;
  (void)search;
  PetscCall(DuctGridGetGhosted(grid, step, &steps));
  PetscCall(DuctGridGetGhosted(grid, nodes, &ghosted));
  for (int k = 0; k < grid->pieceCount; k++) newton->damping[k] = newton->damping[k] > 0;
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    double *share = newton->damping + (DuctGridPiece(grid, i) - grid->pieces);
    *share = fmin(*share, DuctGridDamping(grid, i, ghosted.at[i], -steps.at[i].speed));
    const double stretch = DuctGridElement(grid, i) ? Stretch(ghosted.at + i, steps.at + i) : 0;
    if (stretch > mostStretch) *share = fmin(*share, mostStretch / stretch);
    if (grid->frozen && *share < hopelessDamping) *share = 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, newton->damping, grid->pieceCount, MPI_DOUBLE, MPI_MIN, grid->comm));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    const double share = newton->damping[DuctGridPiece(grid, i) - grid->pieces];
    steps.at[i].speed *= grid->roles[i] == ROLE_PINNED ? 0 : share;
    steps.at[i].x *= grid->roles[i] != ROLE_FREE || grid->frozen ? 0 : share;
  }
  *changed = PETSC_TRUE;
  PetscCall(DuctGridRestoreGhosted(grid, &ghosted, NULL));
  return DuctGridRestoreGhosted(grid, &steps, step);
}

/* A block tridiagonal LU has no fill and costs far less than the assembly, so each rank factors the whole. */
static PetscErrorCode ChooseLinearSolver(const DuctGrid *grid, SNES snes)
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

PetscErrorCode DuctNewtonCreate(DuctGrid *grid, Mat matrix, const char *prefix, double tolerance, PetscInt most,
                                DuctNewton *newton)
{
  SNESLineSearch search;
  newton->grid = grid;
  PetscCall(PetscCalloc2(grid->pieceCount, &newton->damping, grid->pieceCount, &newton->changes));
  PetscCall(VecDuplicate(grid->nodes, &newton->previous));
  PetscCall(SNESCreate(grid->comm, &newton->snes));
  SNES snes = newton->snes;
  PetscCall(SNESSetOptionsPrefix(snes, prefix));
  PetscCall(SNESSetDM(snes, grid->dm));
  PetscCall(SNESSetFunction(snes, NULL, DuctResidual, grid));
  PetscCall(SNESSetJacobian(snes, matrix, matrix, DuctJacobian, grid));
  PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, 0, tolerance, most, PETSC_MAX_INT));
  PetscCall(SNESSetDivergenceTolerance(snes, noDivergence));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SEARCH_WHOLE_STEPS));
  PetscCall(SNESLineSearchSetPreCheck(search, LimitStep, newton));
  return ChooseLinearSolver(grid, snes);
}

static PetscErrorCode HasOption(SNES snes, const char *name, bool *has)
{
  const char *prefix;
  PetscBool given;
  PetscCall(SNESGetOptionsPrefix(snes, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, name, &given));
  *has = given;
  return PETSC_SUCCESS;
}

/* A preconditioner that is no factorisation needs a Krylov method around it, and so does an operator without a matrix.
 */
static PetscErrorCode ChooseKrylov(SNES snes)
{
  const double tolerance = 1e-10;
  const PetscInt restart = 200;
  bool krylov, preconditioner, freeOperator, free;
  KSP ksp;
  PetscCall(HasOption(snes, "-ksp_type", &krylov));
  PetscCall(HasOption(snes, "-pc_type", &preconditioner));
  PetscCall(HasOption(snes, "-snes_mf_operator", &freeOperator));
  PetscCall(HasOption(snes, "-snes_mf", &free));
  if (krylov || !(preconditioner || freeOperator || free)) return PETSC_SUCCESS;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, restart));
  return KSPSetTolerances(ksp, freeOperator || free ? sqrt(tolerance) : tolerance, PETSC_CURRENT, PETSC_CURRENT,
                          PETSC_CURRENT);
}

/* The residual's sign differs between the branches, so a method that steps along it needs Newton's step in its place.
 */
static PetscErrorCode NestNewton(const DuctNewton *newton)
{
  SNES inner;
  SNESLineSearch search;
  PetscCall(SNESGetNPC(newton->snes, &inner));
  PetscCall(SNESSetType(inner, SNESNEWTONLS));
  PetscCall(SNESGetLineSearch(inner, &search));
  PetscCall(SNESLineSearchSetType(search, SEARCH_WHOLE_STEPS));
  PetscCall(SNESLineSearchSetPreCheck(search, LimitStep, (void *)newton));
  return ChooseLinearSolver(newton->grid, inner);
}

/* Some types need what these equations lack, and PETSc would not say so clearly. Only moving nodes can be swept. */
static PetscErrorCode PrepareType(SNES snes, Task task)
{
  const char *prefix;
  char type[64] = "";
  PetscCall(SNESGetOptionsPrefix(snes, &prefix));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-snes_type", type, sizeof type, NULL));
  const char *lack = OptionMatches("vinewton*", type) ? "bounds on the unknowns" : NULL;
  if (OptionMatches("fas", type)) lack = "coarser grids";
  if (OptionMatches("shell", type) && task == TASK_SPEEDS) lack = "nodes that move";
  InputCheck(!lack, "-%ssnes_type %s: needs %s, which this solve does not have; leave it out", prefix ? prefix : "",
             type, lack);
  if (task != TASK_SWEEPS || !OptionMatches("qn", type)) return PETSC_SUCCESS;
  /* BFGS, the default, assumes a symmetry that a sweep lacks. */
  PetscCall(SNESSetType(snes, SNESQN));
  return SNESQNSetType(snes, SNES_QN_BADBROYDEN);
}

PetscErrorCode DuctNewtonSetFromOptions(DuctNewton *newton, Task task)
{
  SNES snes = newton->snes;
  PetscBool quasi, firstOrder, nested;
  PetscReal tolerance;
  bool scaled, tolerant;
  PetscCall(SNESGetTolerances(snes, NULL, NULL, &tolerance, NULL, NULL));
  PetscCall(PrepareType(snes, task));
  PetscCall(ChooseKrylov(snes));
  PetscCall(SNESSetFromOptions(snes));
  /* A type may put its own default in the place of a tolerance that equals PETSc's. */
  PetscCall(HasOption(snes, "-snes_stol", &tolerant));
  if (!tolerant)
    PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, PETSC_CURRENT, tolerance, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESQN, &quasi));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)snes, &firstOrder, SNESNGMRES, SNESANDERSON, SNESNRICHARDSON,
                                      SNESNCG, ""));
  PetscCall(SNESHasNPC(snes, &nested));
  PetscCall(HasOption(snes, "-snes_qn_scale_type", &scaled));
  if (task == TASK_SWEEPS || nested) return PETSC_SUCCESS;
  return firstOrder || (quasi && !scaled) ? NestNewton(newton) : PETSC_SUCCESS;
}

PetscErrorCode DuctNewtonDestroy(DuctNewton *newton)
{
  PetscCall(SNESDestroy(&newton->snes));
  PetscCall(VecDestroy(&newton->previous));
  return PetscFree2(newton->damping, newton->changes);
}

PetscErrorCode DuctNewtonSolve(DuctNewton *newton, bool frozen, SNESConvergedReason *reason)
{
  DuctGrid *grid = newton->grid;
  grid->frozen = frozen;
  for (int k = 0; k < grid->pieceCount; k++) {
    newton->damping[k] = 1;
    newton->changes[k] = INFINITY;
  }
  PetscCall(VecCopy(grid->nodes, grid->anchors));
  PetscCall(VecCopy(grid->nodes, newton->previous));
  PetscCall(SNESSolve(newton->snes, NULL, grid->nodes));
  return SNESGetConvergedReason(newton->snes, reason);
}

PetscErrorCode DuctNewtonMeasure(DuctNewton *newton, Change kind, double *greatest)
{
  const DuctGrid *grid = newton->grid;
  GhostedNodes ghosted, steps;
  Vec solution;
  PetscCall(SNESGetSolution(newton->snes, &solution));
  PetscCall(VecAXPY(newton->previous, -1, solution));
  PetscCall(DuctGridGetGhosted(grid, newton->previous, &steps));
  for (int k = 0; k < grid->pieceCount; k++)
    newton->changes[k] = newton->damping[k] > 0 && newton->damping[k] < 1 ? mostStretch : 0;
  PetscCall(DuctGridGetGhosted(grid, solution, &ghosted));
  for (PetscInt i = grid->begin; i < grid->end; i++) {
    double *change = newton->changes + (DuctGridPiece(grid, i) - grid->pieces);
    if (kind == CHANGE_SPEED) *change = fmax(*change, fabs(steps.at[i].speed / ghosted.at[i].speed));
    else if (kind == CHANGE_X) *change = fmax(*change, fabs(steps.at[i].x));
    else if (DuctGridElement(grid, i)) *change = fmax(*change, Stretch(ghosted.at + i, steps.at + i));
  }
  PetscCall(DuctGridRestoreGhosted(grid, &ghosted, NULL));
  PetscCall(DuctGridRestoreGhosted(grid, &steps, NULL));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, newton->changes, grid->pieceCount, MPI_DOUBLE, MPI_MAX, grid->comm));
  *greatest = 0;
  for (int k = 0; k < grid->pieceCount; k++) *greatest = fmax(*greatest, newton->changes[k]);
  return VecCopy(solution, newton->previous);
}

PetscErrorCode DuctNewtonJudge(SNES snes, PetscInt iteration, double residual, double change,
                               SNESConvergedReason *reason)
{
  PetscReal tolerance;
  PetscCall(SNESConvergedDefault(snes, iteration, 0, 1, residual, reason, NULL));
  PetscCall(SNESGetTolerances(snes, NULL, NULL, &tolerance, NULL, NULL));
  if (!*reason && change < tolerance) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  return PETSC_SUCCESS;
}
