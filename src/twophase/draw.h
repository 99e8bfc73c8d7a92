/* The figures of a two-phase report. */
#pragma once

#include "output/report.h"
#include "twophase/march.h"
#include "twophase/tube.h"

/* Collective. */
PetscErrorCode DrawFlow(March *march, const Tube *tube, Report *report);
