#include "incompressible/stability/modes.h"

PetscErrorCode ModesDestroy(Modes *modes)
{
  modes->count = 0;
  return PetscFree2(modes->parts[0], modes->parts[1]);
}

#ifndef RUNNEL_HAVE_SLEPC
bool ModesAvailable(void)
{
  return false;
}

PetscErrorCode ModesFind(Linearised *linearised, double shift, int wanted, Modes *modes)
{
  (void)linearised;
  (void)shift;
  (void)wanted;
  (void)modes;
  SolveCheck(false, "this build has no SLEPc");
}
#else
#include <slepceps.h>

enum { STEPS = 20, SPARE_VECTORS = 18, MOST_RESTARTS = 60, MOST_SHIFTS = 8 };

static const double tolerance = 1e-6;
static const double solveTolerance = 1e-8;

/* The mesh's stiff modes have eigenvalues up to 0.009, and would mix with a mode that the steps damp so far. One that
 * they amplify too far drowns the others in rounding. Either calls for shorter steps: a larger shift. */
static const double leastEigenvalue = 0.03;
static const double mostEigenvalue = 1e3;
static const double shiftGrowth = 4;

bool ModesAvailable(void)
{
  return true;
}

/* The exponent of a mode, from its Rayleigh quotient in S. It sets vectors[0] and [1] to the mode. */
static PetscErrorCode FindExponent(EPS eps, Linearised *linearised, PetscInt index, Vec vectors[3],
                                   double complex *exponent)
{
  double complex quotient = 0;
  double square = 0;
  PetscCall(EPSGetEigenvector(eps, index, vectors[0], vectors[1]));
  for (int part = 0; part < 2; part++) {
    double products[2], own;
    PetscCall(VecDot(vectors[part], vectors[part], &own));
    if (own == 0) continue;
    PetscCall(LinearisedStep(linearised, vectors[part], vectors[2]));
    PetscCall(VecMDot(vectors[2], 2, vectors, products));
    quotient += (part ? I : 1) * (products[0] - I * products[1]);
    square += own;
  }
  *exponent = LinearisedExponent(linearised, quotient / square);
  return PETSC_SUCCESS;
}

static void Insert(Modes *modes, double complex exponent, int wanted)
{
  int place = modes->count;
  modes->count = PetscMin(modes->count + 1, wanted);
  for (; place > 0 && creal(modes->exponents[place - 1]) < creal(exponent); place--)
    if (place < wanted) modes->exponents[place] = modes->exponents[place - 1];
  if (place < wanted) modes->exponents[place] = exponent;
}

/* Sets *suits unless the shift must be larger. */
static PetscErrorCode Collect(EPS eps, Linearised *linearised, int wanted, Modes *modes, bool *suits)
{
  PetscInt converged;
  Vec *vectors;
  PetscCall(EPSGetConverged(eps, &converged));
  PetscCall(VecDuplicateVecs(linearised->work[0], 3, &vectors));
  modes->count = 0;
  *suits = true;
  for (PetscInt k = 0; k < converged; k++) {
    double real, imaginary;
    double complex exponent = 0;
    PetscCall(EPSGetEigenvalue(eps, k, &real, &imaginary));
    const double size = hypot(real, imaginary);
    if (size > mostEigenvalue || (size < leastEigenvalue && modes->count < wanted)) *suits = false;
    if (imaginary < 0 || size < leastEigenvalue) continue;
    PetscCall(FindExponent(eps, linearised, k, vectors, &exponent));
    if (cimag(exponent) < 0) PetscCall(VecScale(vectors[1], -1));
    exponent = creal(exponent) + I * fabs(cimag(exponent));
    if (!modes->count || creal(exponent) > creal(modes->exponents[0]))
      for (int part = 0; part < 2; part++) PetscCall(LinearisedUnpack(linearised, vectors[part], modes->parts[part]));
    Insert(modes, exponent, wanted);
  }
  if (modes->count && cimag(modes->exponents[0]) > linearised->shift) *suits = false;
  return VecDestroyVecs(3, &vectors);
}

/* A restart shows soon enough that the shift is far too small. */
static PetscErrorCode Stop(EPS eps, PetscInt restarts, PetscInt most, PetscInt converged, PetscInt wanted,
                           EPSConvergedReason *reason, void *context)
{
  const double *size = context;
  PetscCall(EPSStoppingBasic(eps, restarts, most, converged, wanted, reason, NULL));
  if (!*reason && restarts > 1 && *size < leastEigenvalue) *reason = EPS_CONVERGED_USER;
  return PETSC_SUCCESS;
}

/* Keeps the size of the first eigenvalue that has not converged. */
/* NOLINTBEGIN(readability-non-const-parameter): SLEPc fixes a monitor's type */
static PetscErrorCode Watch(EPS eps, PetscInt restarts, PetscInt converged, PetscScalar *real, PetscScalar *imaginary,
                            PetscReal *errors, PetscInt count, void *context)
/* NOLINTEND(readability-non-const-parameter) */
{
  (void)eps;
  (void)restarts;
  (void)errors;
  if (converged < count) *(double *)context = hypot(real[converged], imaginary[converged]);
  return PETSC_SUCCESS;
}

/* Each mode may be a pair, and one more is sought since the steps rank a mode that oscillates a little too low. */
static PetscErrorCode Configure(EPS eps, Linearised *linearised, int wanted, double *size)
{
  const PetscInt count = 2 * wanted + 1;
  Vec start;
  PetscCall(EPSSetOperators(eps, linearised->matrix, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_NHEP));
  PetscCall(EPSSetDimensions(eps, count, 2 * count + SPARE_VECTORS, PETSC_DEFAULT));
  PetscCall(EPSSetTolerances(eps, tolerance, MOST_RESTARTS));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_LARGEST_MAGNITUDE));
  PetscCall(EPSMonitorSet(eps, Watch, size, NULL));
  PetscCall(EPSSetStoppingTestFunction(eps, Stop, size, NULL));

  PetscCall(MatCreateVecs(linearised->matrix, &start, NULL));
  PetscCall(LinearisedDisturb(linearised, start));
  PetscCall(EPSSetInitialSpace(eps, 1, &start));
  return VecDestroy(&start);
}

static PetscErrorCode Try(Linearised *linearised, double shift, int wanted, Modes *modes, bool *suits)
{
  EPSConvergedReason reason;
  double size = 1;
  EPS eps;
  linearised->steps = STEPS;
  PetscCall(LinearisedFactorise(linearised, shift, solveTolerance));
  PetscCall(EPSCreate(PetscObjectComm((PetscObject)linearised->matrix), &eps));
  PetscErrorCode code = Configure(eps, linearised, wanted, &size);
  if (!code && !linearised->failure) code = EPSSolve(eps);
  if (!code && !linearised->failure) code = EPSGetConvergedReason(eps, &reason);
  if (!code && !linearised->failure) code = Collect(eps, linearised, wanted, modes, suits);
  if (!code && !linearised->failure && reason == EPS_CONVERGED_USER && modes->count < wanted) *suits = false;
  PetscCall(EPSDestroy(&eps));
  SolveCheck(!linearised->failure, "the stability analysis failed in a linear solve: %s", linearised->failure);
  return code;
}

static PetscErrorCode Find(Linearised *linearised, double shift, int wanted, Modes *modes)
{
  const size_t size = linearised->discrete.space->size + 1;
  bool suits = false;
  PetscCall(PetscCalloc2(size, &modes->parts[0], size, &modes->parts[1]));
  for (int k = 0; k < MOST_SHIFTS && !suits; k++)
    PetscCall(Try(linearised, shift * pow(shiftGrowth, k), wanted, modes, &suits));
  SolveCheck(modes->count,
             "the stability analysis found no mode with a shift of %.3g 1/s; raise -eps_max_it or -eps_ncv, or "
             "give another stability.shift",
             linearised->shift);
  return PETSC_SUCCESS;
}

/* SLEPc starts within a PETSc that is running, and is left to end with it, unless the program has started it itself. */
PetscErrorCode ModesFind(Linearised *linearised, double shift, int wanted, Modes *modes)
{
  PetscBool running;
  PetscCall(SlepcInitialized(&running));
  if (!running) PetscCall(SlepcInitializeNoArguments());
  return Find(linearised, shift, wanted, modes);
}
#endif
