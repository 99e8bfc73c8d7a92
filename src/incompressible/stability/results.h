/* The modes in the summary, the file of fields and the report. Each does nothing if there are none. Collective. */
#pragma once

#include "hp/post/output.h"
#include "incompressible/stability/modes.h"
#include "incompressible/state.h"

/* It first scales the leading mode to a root mean square speed of 1 m/s, or without a flow a temperature of 1 K. */
PetscErrorCode ModesSummarise(Incompressible *solver, Modes *modes, int wanted);
PetscErrorCode ModesDraw(const Incompressible *solver, const Modes *modes, Report *report);

/* The leading mode's fields, to be written beside the flow's. It must not move. */
typedef struct {
  HpOutput output;
  OutputField fields[4];
  const Physics *physics;
  const Modes *modes;
  HpPatch *patches[2];
} ModeOutput;

/* Without `modes` it only names the fields. */
PetscErrorCode ModeOutputCreate(const Incompressible *solver, const Modes *modes, ModeOutput *output);
PetscErrorCode ModeOutputDestroy(ModeOutput *output);
