#include "twophase/case/dimension.h"

PetscErrorCode VectorRead(const Case *settings, const char *key, const char *name, int dimension, double vector[3])
{
  const CaseList list = CaseItems(settings, key, name);
  InputCheck(list.count == 0 || list.count == dimension, "%s: has %d values, but grid.cells has %d",
             CaseWhere(settings, key, name), list.count, dimension);
  for (int d = 0; d < list.count; d++) vector[d] = list.reals[d];
  return PETSC_SUCCESS;
}

PetscErrorCode CoordinatesCheck(const Formula *formula, int dimension, const char *where)
{
  InputCheck(!FormulaUses(formula, &"xyz"[dimension]), "%s: uses a coordinate that a case in %dD does not have", where,
             dimension);
  return PETSC_SUCCESS;
}
