#pragma once

#include "case/key.h"
#include "output/summary.h"

extern const Key incompressibleKeys[];
extern const Result incompressibleResults[];
