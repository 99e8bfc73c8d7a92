/* Building the discrete problem and its initial state. All of it is collective. */
#pragma once

#include "twophase/scheme/flow.h"

/* Reads the case and creates its scheme; `schemes` is in the order of SchemeKind. It allocates nothing for the cells.
 */
PetscErrorCode FlowCreate(Run *run, const Scheme *const schemes[], bool keepsRecords, TwophaseFlow *flow);
/* The memory that the cells of all ranks need together, if they were one box. */
double FlowBytes(const TwophaseFlow *flow);
/* In place of allocating a grid: refuses all that is seen to be wrong without its cells, and warns of the rest. */
PetscErrorCode FlowSample(TwophaseFlow *flow, double time);
/* `time` is that at which the run starts or resumes; a formula need not hold before it. */
PetscErrorCode FlowAllocate(TwophaseFlow *flow, double time);
PetscErrorCode FlowDestroy(TwophaseFlow *flow);

/* See LayoutRedistribute. The caller then fills the owned cells of flow->arrays, and resumes. */
PetscErrorCode FlowRedistribute(TwophaseFlow *flow, Split *split);
PetscErrorCode FlowResume(TwophaseFlow *flow, double time);

PetscErrorCode FlowSetInitial(TwophaseFlow *flow, double state[]);
/* Starts the records from this state. Local. */
void FlowStartRecords(TwophaseFlow *flow, const double state[]);
