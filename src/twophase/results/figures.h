/* The figures of a two-phase report. */
#pragma once

#include "report/report.h"
#include "twophase/results/tube.h"
#include "twophase/time/solve.h"

/* Collective. */
PetscErrorCode DrawFlow(March *march, const Tube *tube, Report *report);
