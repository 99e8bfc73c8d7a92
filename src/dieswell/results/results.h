/* What a run tells of its last solution, in the user's units. */
#pragma once

#include "case/probe.h"
#include "dieswell/solve/search.h"
#include "run/outline.h"

/* results.c */
PetscErrorCode DieswellSummarise(Run *run, const SwellSearch *search);
/* outline.c: before any solve, for -check */
PetscErrorCode DieswellOutline(const Run *run, const SwellSearch *search, Outline *outline);
/* files.c */
PetscErrorCode DieswellWrite(Run *run, const SwellSearch *search, int probeCount, const Probe probes[]);
/* figures.c */
PetscErrorCode DieswellDraw(Run *run, const SwellSearch *search, Report *report);
