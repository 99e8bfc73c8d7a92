#include "hp/linear/mumps.h"

enum { ATTEMPTS = 6, WORKSPACE_CONTROL = 14 };

PetscErrorCode HpMumpsChoose(KSP ksp)
{
  PC pc;
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  return PCFactorSetMatSolverType(pc, MATSOLVERMUMPS);
}

/* MUMPS sets its workspace aside before it knows which pivots it must delay, and saddle points delay many. */
PetscErrorCode HpMumpsSetUp(KSP ksp)
{
  PC pc;
  Mat factor, matrix;
  MatSolverType solver;
  PetscInt status, room;
  PetscCall(KSPSetUp(ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCFactorGetMatSolverType(pc, &solver));
  if (!solver || strcmp(solver, MATSOLVERMUMPS) != 0) return PETSC_SUCCESS;
  PetscCall(PCFactorGetMatrix(pc, &factor));
  PetscCall(KSPGetOperators(ksp, NULL, &matrix));
  for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
    PetscCall(MatMumpsGetInfog(factor, 1, &status));
    if (status != -8 && status != -9 && status != -17 && status != -20) break;
    PetscCall(MatMumpsGetIcntl(factor, WORKSPACE_CONTROL, &room));
    PetscCall(MatMumpsSetIcntl(factor, WORKSPACE_CONTROL, 2 * room + 50));
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY)); /* marks it as changed */
    PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscCall(KSPSetUp(ksp));
  }
  return PETSC_SUCCESS;
}
