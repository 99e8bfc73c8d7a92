/* The keys and results of runnel-duct. */
#pragma once

#include "case/key.h"
#include "output/summary.h"

extern const Key ductKeys[];
extern const Result ductResults[];
