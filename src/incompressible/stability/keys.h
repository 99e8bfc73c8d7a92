/* The keys and results of the stability analysis. */
#pragma once

#include "case/key.h"
#include "output/summary.h"

extern const Key stabilityKeys[];
extern const Result stabilityResults[];
