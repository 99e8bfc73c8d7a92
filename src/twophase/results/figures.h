/* The figures of a two-phase report. All is collective. */
#pragma once

#include "report/report.h"
#include "twophase/results/history.h"
#include "twophase/results/tube.h"

/* The fields at one time, for the report and for the frames of its playback: profiles in 1D, else maps. */
PetscErrorCode DrawState(const History *history, double time, double state[], const Tube *tube, Report *report);
/* Pressures, volumes and forces against time. */
PetscErrorCode DrawHistories(const History *history, Report *report);
