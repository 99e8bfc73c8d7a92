/* The figures of a two-phase report. */
#pragma once

#include "report/report.h"
#include "twophase/results/history.h"
#include "twophase/results/tube.h"

/* Collective. */
PetscErrorCode DrawFlow(const History *history, double time, double state[], const Tube *tube, Report *report);
