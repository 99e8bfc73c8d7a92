#pragma once

#include "case/key.h"
#include "output/summary.h"

extern const Key incompressibleKeys[];
extern const Result incompressibleResults[];

/* That of boundaries.*.flow_rate. Whether a mesh file is plane is not known yet, so there it follows what is written.
 */
KeyUnit IncompressibleFlowRateUnit(const struct Case *settings);
