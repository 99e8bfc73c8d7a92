/* The texts hold no number that a scan would vary, so that each is printed once. */
#include "duct/results/warnings.h"

#include "duct/results/point.h"

static void WarnOfGas(const Duct *duct)
{
  const double mostImperfection = 0.05;
  const double airConstant = 287;
  const double likeAir = 0.05;
  const double dissociated = 6000; /* K */
  const DuctSettings *settings = &duct->settings;
  const Gas *gas = &settings->gas;
  const Species *species = gas->species;
  const FlowExtremes *extremes = &settings->extremes;
  if (settings->losses.roughness && !species && !gas->viscosity && fabs(gas->constant / airConstant - 1) > likeAir)
    RunWarn(duct->run, "the gas is not air, but its friction is found with air's viscosity; give gas.viscosity");
  if (settings->losses.heats && !species && extremes->hottest > dissociated)
    RunWarn(duct->run, "the heat takes the gas above %g K, where a real one would be dissociated", dissociated);
  if (!species) return;
  if (!GasIsPerfect(gas) && !gas->heatCapacity &&
      (extremes->coldest < species->coldest || extremes->hottest > species->hottest))
    RunWarn(duct->run,
            "the heat capacity of %s is known from %g to %g K, and is held constant beyond; the flow goes further (see "
            "temperature_range)",
            species->name, species->coldest, species->hottest);
  if (extremes->condenses)
    RunWarn(duct->run, "the %s gets cold enough to condense at its pressure; condensation is not modelled",
            species->name);
  else if (extremes->imperfection > mostImperfection)
    RunWarn(duct->run,
            "at these pressures the density of real %s differs from an ideal gas's by over %g%%; that is not modelled",
            species->name, 100 * mostImperfection);
}

static double KnudsenAtExit(const DuctFlow *flow)
{
  const double x = flow->model.contour->to;
  const DuctPoint exit = DuctExactPoint(flow, DuctFlowStream(flow, x), x);
  return sqrt(M_PI / 2 * flow->reservoir.gamma) * exit.state.mach /
         DuctReynoldsNumber(&flow->model, x, exit.massFlow, exit.state.temperature);
}

static void WarnOfFriction(const Duct *duct)
{
  const double rarefied = 0.1;
  const double laminarUpTo = 2100;
  const double turbulentFrom = 4000;
  const double roughest = 0.05; /* of the diameter: the end of Moody's chart */
  const DuctFlow *flow = &duct->settings.flow;
  Formula *roughness = duct->settings.losses.roughness;
  if (!roughness || flow->regime == REGIME_NO_FLOW) return;
  const DuctPoint point = DuctNarrowestPoint(flow);
  const double reynolds = DuctThroatReynoldsNumber(flow);
  const double diameter =
      DuctSourcesAt(&flow->model, point.x, point.area, point.massFlow, point.state.temperature).diameter;
  if (reynolds > laminarUpTo && reynolds < turbulentFrom)
    RunWarn(duct->run,
            "the Reynolds number is between %g and %g, where the flow may be laminar or turbulent, so the "
            "friction factor is uncertain",
            laminarUpTo, turbulentFrom);
  if (KnudsenAtExit(flow) > rarefied)
    RunWarn(duct->run,
            "at the exit the gas's mean free path is over %g of the diameter, so it would slip along the wall; "
            "that is not modelled",
            rarefied);
  if (FormulaEvaluate(roughness, (double[3]){point.x}, 0) > roughest * diameter)
    RunWarn(duct->run,
            "wall.roughness is over %g%% of the diameter, beyond the range of the friction formula; it is in "
            "metres unless it has a unit, as in 0.05 mm",
            100 * roughest);
}

void DuctWarnOfFlow(const Duct *duct)
{
  const DuctSettings *settings = &duct->settings;
  const DuctFlow *flow = &settings->flow;
  const ContourTable *table = &settings->contour.table;
  for (int k = 0; k < table->warningCount; k++) RunWarn(duct->run, "%s", table->warnings[k]);
  if (!isnan(settings->contour.step))
    RunWarn(duct->run,
            "the area has a step at x = %.6g; the flow past it is taken as isentropic, though a real one would lose "
            "pressure there",
            settings->contour.step);
  WarnOfGas(duct);
  WarnOfFriction(duct);
  if (!isnan(duct->nozzle.separation))
    RunWarn(duct->run,
            "the supersonic flow expands so far under the back pressure that a real jet would separate from the "
            "wall; see separation_position and thrust_separated, since the other results are for attached flow");
  if (!isnan(flow->secondThroat))
    RunWarn(duct->run,
            "the duct narrows again to a second throat at x = %.6g, so the flow may depend on its history; "
            "this is the one reached by lowering the back pressure",
            flow->secondThroat);
  else if (flow->ambiguous)
    RunWarn(duct->run, "the shock could also stand further downstream, so the flow may depend on its history; this is "
                       "the one reached by lowering the back pressure");
}

void DuctWarnOfNodes(const Duct *duct)
{
  const double coarseMassError = 0.01;
  const double coarseError = 0.02;
  const DuctSolver *solver = &duct->solver;
  if (solver->interpolates)
    RunWarn(duct->run, "too few nodes for the stationary principle in part of the duct; there the profile joins exact "
                       "values by straight lines");
  if (duct->run->stopped) return;
  if (solver->moves.tuned && !solver->settled)
    RunWarn(duct->run, "with these solver options the nodes did not come to rest; the profile is solved on the best "
                       "grid that was met, and error_l2 is its error");
  if (duct->massError > coarseMassError)
    RunWarn(duct->run, "the mass flow in the profile is over 1%% off at some node (see error_mass), so use more nodes; "
                       "the summary's mass flow, thrust and shock do not depend on them");
  else if (solver->error > coarseError)
    RunWarn(duct->run,
            "the speed between the nodes is over 2%% off (see error_l2), so use more nodes; the summary's mass "
            "flow, thrust and shock do not depend on them");
}
