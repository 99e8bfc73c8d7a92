#include "incompressible/stability/linearised.h"

#include "base/event.h"
#include "hp/element/uniform.h"
#include "hp/element/vector.h"

/* M v is the difference of two residuals, which are affine in the rates. So large a factor loses no digits to it. */
static const double magnification = 1e6;

PetscErrorCode LinearisedUnpack(const Linearised *linearised, Vec vector, double values[])
{
  const HpSpace *space = linearised->discrete.space;
  PetscCall(HpSpaceFromVec(space, vector, values));
  for (PetscInt n = 0; n < space->size; n++) values[n] *= linearised->units[n];
  return PETSC_SUCCESS;
}

static PetscErrorCode FindResidual(Linearised *linearised, double residual[])
{
  Discrete *discrete = &linearised->discrete;
  discrete->terms.rates = linearised->rates;
  TimedCall(EVENT_RESIDUAL, HpSystemResidual(discrete->system, linearised->values, residual));
  discrete->terms.rates = NULL;
  return PETSC_SUCCESS;
}

PetscErrorCode LinearisedStep(Linearised *linearised, Vec x, Vec y)
{
  const HpSpace *space = linearised->discrete.space;
  double *rates = linearised->rates;
  const char *failure;
  if (linearised->failure) return VecZeroEntries(y);
  PetscCall(LinearisedUnpack(linearised, x, rates));
  for (PetscInt n = 0; n < space->size; n++)
    rates[n] *= linearised->discrete.fixed[n] ? 0 : magnification * linearised->shift;
  PetscCall(FindResidual(linearised, linearised->right));
  for (PetscInt n = 0; n < space->size; n++)
    linearised->right[n] = (linearised->right[n] - linearised->base[n]) / magnification;

  PetscCall(HpSystemSubstitute(linearised->discrete.system, false, linearised->right, rates, &failure));
  linearised->failure = failure;
  for (PetscInt n = 0; n < space->size; n++) rates[n] = failure ? 0 : rates[n] / linearised->units[n];
  return HpSpaceToVec(space, rates, y);
}

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec y)
{
  Linearised *linearised;
  PetscCall(MatShellGetContext(matrix, &linearised));
  PetscCall(VecCopy(x, linearised->work[0]));
  for (int k = 0; k < linearised->steps; k++) {
    PetscCall(LinearisedStep(linearised, linearised->work[0], linearised->work[1]));
    PetscCall(VecAXPBY(linearised->work[0], 2, -1, linearised->work[1]));
  }
  return LinearisedStep(linearised, linearised->work[0], y);
}

PetscErrorCode LinearisedCreate(const Problem *problem, const int degrees[], int cap, Linearised *linearised)
{
  PetscInt owned;
  *linearised = (Linearised){0};
  PetscCall(DiscreteCreate(problem, degrees, cap, &linearised->discrete));
  const HpSpace *space = linearised->discrete.space;
  const size_t size = space->size + 1;
  linearised->discrete.terms.physics.momentum.picard = false;
  PetscCall(PetscCalloc5(size, &linearised->values, size, &linearised->units, size, &linearised->base, size,
                         &linearised->rates, size, &linearised->right));
  HpSpreadScales(space, linearised->discrete.form.unit, linearised->units);

  PetscCall(HpSpaceCreateVec(space, &linearised->work[0]));
  PetscCall(VecDuplicate(linearised->work[0], &linearised->work[1]));
  PetscCall(VecGetLocalSize(linearised->work[0], &owned));
  PetscCall(
      MatCreateShell(problem->comm, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE, linearised, &linearised->matrix));
  return MatShellSetOperation(linearised->matrix, MATOP_MULT, (void (*)(void))Multiply);
}

PetscErrorCode LinearisedDestroy(Linearised *linearised)
{
  PetscCall(MatDestroy(&linearised->matrix));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&linearised->work[k]));
  PetscCall(PetscFree5(linearised->values, linearised->units, linearised->base, linearised->rates, linearised->right));
  return DiscreteDestroy(&linearised->discrete);
}

PetscErrorCode LinearisedFactorise(Linearised *linearised, double shift, double tolerance)
{
  Discrete *discrete = &linearised->discrete;
  KSP inexact = HpSystemKsp(discrete->system);
  linearised->shift = shift;
  linearised->failure = NULL;
  PetscCall(PetscArrayzero(linearised->rates, discrete->space->size));
  discrete->terms.rates = linearised->rates;
  discrete->terms.shift = shift;
  PetscCall(HpSystemLinearise(discrete->system, linearised->values));
  discrete->terms.shift = 0;
  if (inexact) PetscCall(KSPSetTolerances(inexact, tolerance, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  return FindResidual(linearised, linearised->base);
}

/* A few waves whose lengths and directions have nothing in common with each other or the domain. */
static PetscErrorCode Waves(void *context, int cell, const double reference[], const double x[], double fields[])
{
  static const double numbers[4][3] = {{0.9, 1.7, 1.3}, {3.1, -2.3, 1.9}, {-4.7, 3.7, 5.3}, {8.3, 6.1, -7.1}};
  const Problem *problem = context;
  (void)cell;
  (void)reference;
  for (int f = 0; f < problem->layout.fieldCount; f++)
    for (int k = 0; k < 4; k++)
      fields[f] += sin((numbers[k][0] * x[0] + numbers[k][1] * x[1] + numbers[k][2] * x[2]) / problem->scales.length +
                       (f + 1) * (k + 1));
  return PETSC_SUCCESS;
}

PetscErrorCode LinearisedDisturb(Linearised *linearised, Vec disturbance)
{
  const Discrete *discrete = &linearised->discrete;
  PetscCall(PetscArrayzero(linearised->right, discrete->space->size));
  PetscCall(HpSpaceInterpolate(discrete->space, Waves, (void *)discrete->terms.problem, linearised->right));
  PetscCall(HpSpaceToVec(discrete->space, linearised->right, linearised->work[0]));
  return LinearisedStep(linearised, linearised->work[0], disturbance);
}
