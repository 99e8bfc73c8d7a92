/* The exact solve on one subdomain of Schwarz's method; private to src/hp. Local. */
#pragma once

#include "hp/linear/frontal.h"
#include "hp/linear/rows.h"

/* Neighbouring rows that have the same columns, and their entries row by row. */
typedef struct {
  int rows, columns;
} HpRowGroup;

typedef struct {
  PetscInt *rows; /* rising; from PetscMalloc */
  HpFrontal frontal;
  int phase; /* of the sweep */

  /* Its rows' entries in the columns outside it that the sweep has already reached. */
  HpRowGroup *groups;
  int *columns;
  float *values;
  size_t groupCount, groupRoom, columnRoom, valueRoom;
} HpSubdomain;

static inline PetscInt HpSubdomainSize(const HpSubdomain *subdomain)
{
  return subdomain->frontal.separators.rowCount;
}

enum { HP_UNREACHED = -2, HP_REACHED = -1 };

/* What the subdomains share while they are factorised. It starts as zeros, but for the first two members. */
typedef struct {
  HpTouchedRows *matrix;
  int *places; /* for each local number, one of the two above; for a moment its place in a subdomain */
  PetscInt *starts, *columns;
  double *values;
  size_t startRoom, columnRoom, valueRoom;
} HpSplitter;

/* Its rows must be local numbers of the matrix. It marks them as reached. */
PetscErrorCode HpSubdomainFactorise(HpSubdomain *subdomain, HpSplitter *splitter, bool *singular);
PetscErrorCode HpSplitterDestroy(HpSplitter *splitter);
PetscErrorCode HpSubdomainDestroy(HpSubdomain *subdomain);

/* Replaces x in its rows by what solves them, with x as it is around them. `work` has room for two of x. */
void HpSubdomainRelax(const HpSubdomain *subdomain, const double right[], double x[], double work[]);
/* The transpose of that step, which uses up its part of `right` and adds to x. */
void HpSubdomainRelaxTransposed(const HpSubdomain *subdomain, double right[], double x[], double work[]);
