/* The default scheme: DG where the flow is smooth, and finite volumes elsewhere. */
#pragma once

#include "twophase/scheme/flow.h"

extern const Scheme hybridScheme;
