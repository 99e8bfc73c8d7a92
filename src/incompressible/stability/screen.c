#include "incompressible/stability/screen.h"

enum { FEWEST_ITERATIONS = 12, MOST_ITERATIONS = 39, BETWEEN_LOOKS = 3, FAST_STEPS = 6 };

static const double solveTolerance = 1e-4;
static const double leastEigenvalue = 0.1; /* lesser ones are the constraints' and the mesh's, and have not converged */
static const double neutral = 3e-3;        /* of the shift: a symmetry's mode has 0 but for the errors */
static const double nearlyNeutral = 0.1;
static const double settledShare = 0.05;

typedef struct {
  const Linearised *linearised;
  double complex leader; /* its real part is its growth over the shift */
  int settled;           /* looks in a row at which that has hardly changed */
} Search;

/* With Crank-Nicolson steps the phase is ambiguous, and the growth is a little too low. */
static double complex Growth(const Linearised *linearised, double complex eigenvalue)
{
  return linearised->steps ? clog(eigenvalue) / (2 * linearised->steps + 1) : 1 - 1 / eigenvalue;
}

/* GMRES is Arnoldi's method, and knows its Ritz values. */
static PetscErrorCode Look(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason, void *context)
{
  Search *search = context;
  double real[MOST_ITERATIONS + 1], imaginary[MOST_ITERATIONS + 1];
  double complex leader = -INFINITY;
  PetscInt count;
  *reason = isfinite(norm) ? KSP_CONVERGED_ITERATING : KSP_DIVERGED_NANORINF;
  if (*reason || iteration == 0 || iteration % BETWEEN_LOOKS) return PETSC_SUCCESS;
  PetscCall(KSPComputeEigenvalues(ksp, MOST_ITERATIONS + 1, real, imaginary, &count));
  for (PetscInt k = 0; k < count; k++) {
    const double complex eigenvalue = real[k] + I * fabs(imaginary[k]);
    if (cabs(eigenvalue) > leastEigenvalue && creal(Growth(search->linearised, eigenvalue)) > creal(leader))
      leader = Growth(search->linearised, eigenvalue);
  }

  const bool same = isinf(creal(leader))
                        ? isinf(creal(search->leader))
                        : cabs(leader - search->leader) <= settledShare * (fabs(creal(leader)) + neutral);
  search->settled = same ? search->settled + 1 : 0;
  search->leader = leader;
  if (search->settled >= 2 && iteration >= FEWEST_ITERATIONS) *reason = KSP_CONVERGED_ITS;
  return PETSC_SUCCESS;
}

/* It takes no options, since any other method, preconditioner or restart would change the Ritz values. The prefix keeps
 * away those that PETSc reads during a solve. */
static PetscErrorCode CreateArnoldi(Search *search, KSP *ksp)
{
  Mat matrix = search->linearised->matrix;
  PC pc;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)matrix), ksp));
  PetscCall(KSPSetOptionsPrefix(*ksp, "screen_"));
  PetscCall(KSPSetType(*ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(*ksp, MOST_ITERATIONS + 1));
  PetscCall(KSPGMRESSetCGSRefinementType(*ksp, KSP_GMRES_CGS_REFINE_ALWAYS));
  PetscCall(KSPSetTolerances(*ksp, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, MOST_ITERATIONS));
  PetscCall(KSPSetComputeEigenvalues(*ksp, PETSC_TRUE));
  PetscCall(KSPSetConvergenceTest(*ksp, Look, search, NULL));
  PetscCall(KSPSetOperators(*ksp, matrix, matrix));
  PetscCall(KSPGetPC(*ksp, &pc));
  return PCSetType(pc, PCNONE);
}

static PetscErrorCode Screen(Linearised *linearised, double shift, int steps, Verdict *verdict)
{
  Search search = {linearised, NAN};
  Vec start, unused;
  KSP ksp;
  linearised->steps = steps;
  PetscCall(LinearisedFactorise(linearised, shift, solveTolerance));
  PetscCall(MatCreateVecs(linearised->matrix, &start, &unused));
  PetscCall(LinearisedDisturb(linearised, start));
  PetscCall(CreateArnoldi(&search, &ksp));
  if (!linearised->failure) PetscCall(KSPSolve(ksp, start, unused));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&start));
  PetscCall(VecDestroy(&unused));

  const double growth = linearised->failure ? NAN : creal(search.leader);
  *verdict = (Verdict){search.settled > 0 && growth > neutral, cimag(search.leader) != 0,
                       !(growth < (steps ? -neutral : -nearlyNeutral)), growth * shift};
  return PETSC_SUCCESS;
}

PetscErrorCode ScreenSlow(Linearised *linearised, double shift, Verdict *verdict)
{
  return Screen(linearised, shift, 0, verdict);
}

PetscErrorCode ScreenFast(Linearised *linearised, double shift, Verdict *verdict)
{
  return Screen(linearised, shift, FAST_STEPS, verdict);
}
