/* All that the results tell of one place, in the user's units. */
#pragma once

#include "duct/nodes/grid.h"

typedef struct {
  double x, area;
  FlowState state;
  double totalPressure, totalTemperature, massFlow;
  double heatFlux;       /* into the gas, for each square metre of wall */
  double frictionFactor; /* Darcy's */
} DuctPoint;

DuctPoint DuctPointAt(const DuctFlow *flow, Stream stream, Node node);
/* With the exact speed. */
DuctPoint DuctExactPoint(const DuctFlow *flow, Stream stream, double x);
/* At the end of the least area, where any injection in it has entered. */
DuctPoint DuctNarrowestPoint(const DuctFlow *flow);
double DuctThroatReynoldsNumber(const DuctFlow *flow);
