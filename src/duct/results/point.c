#include "duct/results/point.h"

DuctPoint DuctPointAt(const DuctFlow *flow, Stream stream, Node node)
{
  const Section section = DuctFlowSection(flow, stream, node.x);
  DuctPoint point = {node.x,
                     DuctContourArea(flow->model.contour, node.x),
                     IsentropeState(&section.isentrope, flow->totalPressure * section.recovery, node.speed),
                     flow->totalPressure * section.recovery,
                     section.isentrope.totalTemperature,
                     section.massFlow};
  if (!DuctHasLosses(flow->model.losses) || flow->regime == REGIME_NO_FLOW) return point;
  const Sources sources = DuctSourcesAt(&flow->model, node.x, point.area, point.massFlow, point.state.temperature);
  point.heatFlux = SourcesHeat(&sources, section.isentrope.totalEnthalpy) * sources.diameter / (4 * point.area);
  point.frictionFactor = sources.frictionFactor;
  if (node.x == flow->model.contour->from) point.massFlow = flow->massFlow;
  return point;
}

DuctPoint DuctExactPoint(const DuctFlow *flow, Stream stream, double x)
{
  return DuctPointAt(flow, stream, (Node){DuctFlowSpeed(flow, stream, x), x});
}

DuctPoint DuctNarrowestPoint(const DuctFlow *flow)
{
  const double x = flow->model.contour->throatTo;
  return DuctExactPoint(flow, DuctFlowStream(flow, x), x);
}

double DuctThroatReynoldsNumber(const DuctFlow *flow)
{
  const DuctPoint point = DuctNarrowestPoint(flow);
  return DuctReynoldsNumber(&flow->model, point.x, point.massFlow, point.state.temperature);
}
