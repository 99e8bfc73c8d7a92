#include "dieswell/case/settings.h"
#include "fluid/results.h"

#define POSITIVE .range = "[1e-30, 1e30]"

static bool IsRound(const Case *input)
{
  return CaseChoice(input, "geometry") == 1;
}

static KeyUnit FlowRateUnit(const Case *input)
{
  return (KeyUnit){IsRound(input) ? "m^3/s" : "m^2/s"};
}

static KeyUnit MassFlowUnit(const Case *input)
{
  return (KeyUnit){IsRound(input) ? "kg/s" : "kg/(m s)"};
}

const Key dieswellKeys[] = {
    {"geometry", KEY_CHOICE, "", "plane", "A slit die or a round one", .words = "plane|axisymmetric"},
    {"reynolds", KEY_REAL, "", NULL,
     "rho U H / mu, with the mean speed U and the half-width or radius H at the lip; 0 if left out",
     .range = "[0, 10000]"},
    {"capillary", KEY_REAL, "", NULL, "mu U / sigma; leave it out for no surface tension", .range = "[1e-6, inf)"},
    {"stokes", KEY_REAL, "", NULL, "Gravity along the jet, as rho g H^2 / (mu U); negative if the jet rises",
     .range = "[-1e6, 1e6]"},
    {"flow_rate", KEY_REAL, "m^3/s", NULL,
     "Puts the case in physical units, in place of the three numbers above; for a slit, per unit of its breadth",
     POSITIVE, .unitIn = FlowRateUnit},
    {"mass_flow", KEY_REAL, "kg/s", NULL, "In place of flow_rate: that times the density", POSITIVE,
     .unitIn = MassFlowUnit},
    {"pressure_drop", KEY_REAL, "Pa", NULL,
     "In place of flow_rate: the pressure at the inlet, above that around the jet. The run finds the flow", POSITIVE},
    {"gravity", KEY_REAL, "m/s^2", NULL, "With units: the acceleration along the jet; negative if the jet rises",
     .range = "[-1e30, 1e30]"},
    {"fluid.density", KEY_REAL, "kg/m^3", NULL, "With units: the density; 0 for creeping flow", .range = "[0, 1e30]",
     .needed = "in a case with units"},
    {"fluid.surface_tension", KEY_REAL, "N/m", NULL, "With units: the surface tension; none if left out",
     .range = "[0, 1e30]"},
    {"die.size", KEY_REAL, "m", NULL, "With units: the diameter of a straight die, or the whole gap of a slit",
     POSITIVE, .needed = "in a case with units, unless die.contour, die.table or extrudate.size is given"},
    {"die.length", KEY_REAL, "m", NULL,
     "From the inlet, or a barrel's end, to the lip; if left out the whole table, or 5 H, or for an elastic fluid 10 "
     "to "
     "40 H",
     POSITIVE},
    {"die.contour", KEY_FORMULA, "m", NULL,
     "Half-width or radius as a formula in x, from -length to the lip at 0; it may have steps", .range = "(0, inf)"},
    {"die.table", KEY_PATH, "", NULL,
     "In place of the formula: a table with x and radius, diameter, half_width or gap; the lip is at its largest x, "
     "and "
     "two rows at one x make a step"},
    {"die.column", KEY_CHOICE, "", NULL, "What the table's second column holds, if its header does not say",
     .words = "radius|diameter|half_width|gap"},
    {"die.unit", KEY_TEXT, "", NULL, "The length unit of a table that names none, such as mm"},
    {"die.interpolation", KEY_CHOICE, "", "smooth", "Of the table between rows; neither overshoots",
     .words = "smooth|linear"},
    {"die.slip", KEY_REAL, "m", "0", "Navier slip length: the fluid slides at this times its shear rate at the wall",
     .range = "[0, 1e30]"},
    {"barrel.size", KEY_REAL, "m", NULL, "The diameter, or whole gap, of a barrel that feeds a straight die", POSITIVE},
    {"barrel.length", KEY_REAL, "m", NULL, "Of the barrel's straight part; twice its size if left out", POSITIVE},
    {"barrel.angle", KEY_REAL, "deg", "180", "The whole angle of the entry's cone; 180 is a flat entry",
     .range = "[1, 180]"},
    {"barrel.rounding", KEY_REAL, "m", "0", "The radius of the edge at which the flow enters the die",
     .range = "[0, 1e30]"},
    {"jet.length", KEY_REAL, "m", NULL,
     "Where the jet ends and the swell is taken; if left out, so far that it no longer matters. Gravity needs it",
     POSITIVE, .needed = "under gravity"},
    {"extrudate.size", KEY_REAL, "m", NULL,
     "With units, in place of die.size: the wanted diameter or whole thickness. The run finds the die", POSITIVE},
    {"method", KEY_CHOICE, "", "newton",
     "newton solves for flow and surface together; the others alternate, and normal-stress is the thesis'",
     .words = "newton|normal-stress|kinematic"},
    {"accuracy", KEY_REAL, "", "1e-4",
     "Error allowed in the swell ratio; chooses mesh, degree and jet length. For an elastic fluid the default is 1e-3",
     .range = "[1e-7, 0.1]"},
    {"degree", KEY_INT, "", NULL, "Of velocity and surface, in place of the one that accuracy would choose",
     .range = "[2, 14]"},
    {"mesh.lip_cell", KEY_REAL, "", NULL, "Size of the cells at the lip, in H, in place of the chosen one",
     .range = "[1e-8, 0.5]"},
    {"mesh.refinement", KEY_INT, "", "1", "Makes the cells away from the lip this many times smaller each way",
     .range = "[1, 32]"},
    {"corrector", KEY_CHOICE, "", "repaired", "For normal-stress: as printed it needs strong surface tension",
     .words = "repaired|printed"},
    {"penalty", KEY_REAL, "", "1e-8", "For normal-stress: epsilon in epsilon p + div u = 0, with p in mu U / H",
     .range = "[0, 0.01]"},
    {NULL}};

const Result dieswellResults[] = {
    {"swell", "", "Size of the jet at its end over that of the die at the lip", RESULT_MAIN, "swell_error_estimate"},
    {"swell_error_estimate", "", "Estimate of the error in swell", .digits = 2},
    {"accuracy_met", "", "Whether that estimate is within accuracy, and can be trusted"},
    {"geometry", "", "plane for a slit, axisymmetric for a round die"},
    {"die_size", "m", "Diameter, or whole gap, at the lip"},
    {"extrudate_size", "m", "Diameter, or whole thickness, at the jet's end", RESULT_MAIN},
    {"peak_swell", "", "The jet's greatest size over that of the die; an elastic jet may overshoot"},
    {"surface_angle", "", "Where the surface is steepest, its angle to the axis in degrees; negative if it contracts",
     .digits = 3},
    {"flow_rate", "m^3/s", "For a slit, per unit of its breadth"},
    {"mass_flow", "kg/s", "With units: that times the density"},
    {"pressure_drop", "Pa", "Pressure at the inlet above that around the jet, as a gauge in the wall would read it",
     RESULT_MAIN},
    {"entry_loss", "Pa",
     "Of a die that ends in a straight land: what the way from the inlet to the land costs, beyond the friction of "
     "developed flow in the land and in a straight barrel",
     RESULT_MAIN},
    {"exit_loss", "Pa", "What the lip costs beyond that friction. With entry_loss it makes Bagley's end loss"},
    {"exit_correction", "", "Excess of pressure_drop over that of developed flow, divided by twice wall_shear_stress"},
    {"wall_shear_stress", "Pa", "Of developed flow in a straight die of the lip's size"},
    {"wall_shear_rate", "1/s", "The shear rate that goes with it"},
    {"apparent_shear_rate", "1/s", "That of a Newtonian fluid without slip: 3 U / H in a slit, 4 U / H in a round die"},
    {"mean_velocity", "m/s", "U, at the lip"},
    {"reynolds", "", "rho U H / mu"},
    {"capillary", "", "mu U / sigma; null without surface tension"},
    {"stokes", "", "rho g H^2 / (mu U)"},
    {"weber", "", "rho U^2 H / sigma; null without surface tension"},
    {"weissenberg", "", "Of an elastic fluid: its longest relaxation time times U / H"},
    {"wall_weissenberg", "", "That time times wall_shear_rate"},
    {"stress_ratio", "", "N1 over twice the shear stress, at the wall in developed flow"},
    FLUID_RESULTS,
    {"die_length", "m", "From the inlet to the lip, with any barrel"},
    {"jet_length", "m", "Where the jet ends"},
    {"flow_rate_error", "", "Largest relative error of the flow rate through the cross-sections that are mesh lines",
     RESULT_COUNTER, .digits = 2},
    {"degree", "", "Of the last solve", RESULT_COUNTER},
    {"cells", "", "Of the last solve", RESULT_COUNTER},
    {"unknowns", "", "Coefficients of all fields and of the surface in the last solve", RESULT_COUNTER},
    {"iterations", "", "Newton steps, or passes of the shape iteration, in all solves", RESULT_COUNTER},
    {"surface.csv", NULL, "From the lip on: x, height, and velocity_x on the surface"},
    {"history.csv", NULL, "For each iteration: the solve that it belongs to, and its residual"},
    {"convergence.csv", NULL, "For each solve: degree, unknowns, jet_length, die_size, swell and its error estimate"},
    {"solution.pvd", NULL,
     "Lists the VTU file, which has velocity, pressure, shear rate and viscosity, and an elastic fluid's stress"},
    {NULL}};
