/* The keys and results of a run in time, beside those of hp/time/settings.h. */
#pragma once

#include "case/key.h"
#include "output/summary.h"

enum { MOST_FRAMES = 100000 };

extern const Key unsteadyKeys[];
extern const Result unsteadyResults[];
