#include "incompressible/flow/property.h"

enum { CHECKS = 32 };
/* Times the typical difference in temperature. It leaves about 1e-8 of rounding in the second derivative. */
static const double relativeStep = 1e-4;

Property PropertyOf(Formula *formula)
{
  if (FormulaIsConstant(formula)) return (Property){.typical = FormulaEvaluate(formula, NULL, 0)};
  return (Property){formula, NAN};
}

PetscErrorCode PropertySettle(Property *property, double least, double most, double warmth)
{
  double value;
  if (!property->formula) return PETSC_SUCCESS;
  for (int k = 0; k <= CHECKS; k++)
    PetscCall(FormulaValue(property->formula, NULL, least + (most - least) * k / CHECKS, &value));
  property->typical = FormulaEvaluate(property->formula, NULL, (least + most) / 2);
  property->step = relativeStep * warmth;
  return PETSC_SUCCESS;
}

Factor PropertyFactor(const Property *property, double levelling, double temperature)
{
  const double step = property->step;
  double samples[3];
  if (!property->formula) return (Factor){1};
  for (int k = 0; k < 3; k++) {
    samples[k] = FormulaEvaluate(property->formula, NULL, temperature + (k - 1) * step) / property->typical;
    if (!(samples[k] > 0 && isfinite(samples[k]))) return (Factor){1};
    if (levelling > 0) samples[k] = pow(samples[k], 1 - levelling);
  }
  return (Factor){samples[1], (samples[2] - samples[0]) / (2 * step),
                  (samples[2] - 2 * samples[1] + samples[0]) / (step * step)};
}
