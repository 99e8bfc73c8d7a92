/* The TS type "shuosher": SSP Runge-Kutta in Shu-Osher form, where each stage is one call that may limit its result and
 * may fuse the update into its kernel. PETSc's TSSSP gives no hook between stages, and lacks three-stage RK3. */
#pragma once

#include "base/error.h"
#include <petscts.h>

#define TSSHUOSHER "shuosher"

/* out = keep start + (1 - keep) (a forward-Euler step of size `step` from `in` at `time`). `in` may be written to. */
typedef PetscErrorCode ShuOsherStage(void *context, double time, double step, double keep, Vec in, Vec start, Vec out,
                                     bool last);

PetscErrorCode ShuOsherRegister(void);
/* 1 stage is the map itself, 2 are RK2, and 3 or 4 are RK3. A step leaves its result in one of the two work vectors,
 * makes that the TS's solution, and puts the former solution in work[0]; the array must outlive the TS. */
PetscErrorCode ShuOsherSet(TS ts, int stages, ShuOsherStage *stage, void *context, Vec work[2]);
/* The step over the size of one Euler step. */
double ShuOsherSspCoefficient(int stages);
