/* The declarations of the two-phase solver's keys and results. */
#pragma once

#include "case/key.h"
#include "output/summary.h"

enum { MAX_FRAMES = 100000 };

extern const Key twophaseKeys[];
extern const Result twophaseResults[];
