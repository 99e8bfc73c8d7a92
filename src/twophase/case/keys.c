#include "twophase/case/keys.h"

#include "twophase/case/fluids.h"

/* The keys of a state under `group` ("regions.*"), with formulas of the given type. */
#define STATE_KEYS(group, FORMULA)                                                                                     \
  {group ".density.*",                                                                                                 \
   FORMULA,                                                                                                            \
   "kg/m^3",                                                                                                           \
   NULL,                                                                                                               \
   "Density of a fluid itself; with only one given, the state is that pure fluid",                                     \
   .range = "(0, inf)"},                                                                                               \
      {group ".fraction.*", FORMULA, "", NULL, "Volume fraction of one fluid in a mixture; the other fills the rest",  \
       .range = "[0, 1]"},                                                                                             \
      {group ".velocity", FORMULA, "m/s", NULL, "Velocity; zero if left out", .least = 1, .most = 3},                  \
      {group ".pressure", FORMULA, "Pa", NULL, "Pressure"},                                                            \
      {group ".shock.mach", KEY_REAL, "", NULL, "In place of a state: the one behind a shock of this Mach number",     \
       .range = "[1, 1e6]"},                                                                                           \
      {group ".shock.into", KEY_TEXT, "", NULL, "The region into which that shock runs"},                              \
  {                                                                                                                    \
    group ".shock.direction", KEY_REAL, "", NULL,                                                                      \
        "Its direction of travel; if left out, along x for a region and inwards for a boundary", .least = 1, .most = 3 \
  }

const Key twophaseKeys[] = {
    {"grid.cells", KEY_INT, "", NULL,
     "Cells along each axis; their number sets the dimension. hybrid rounds each up to a multiple of 3",
     .range = "[1, 1000000000]", .least = 1, .most = 3, .required = true},
    {"grid.lower", KEY_REAL, "m", NULL, "Low corner of the box; the origin if left out", .least = 1, .most = 3},
    {"grid.upper", KEY_REAL, "m", NULL, "High corner of the box; 1 along each axis if left out", .least = 1, .most = 3},
    {"grid.geometry", KEY_CHOICE, "", "cartesian",
     "axisymmetric is 2D with y the radius; spherical is 1D with x the radius",
     .words = "cartesian|axisymmetric|spherical"},
    {"geometry", KEY_CHOICE, "", NULL, "The same as grid.geometry, spelt as in the other solvers",
     .words = "cartesian|axisymmetric|spherical"},
    {"grid.stretch.from", KEY_REAL, "m", NULL,
     "Low corner of the part with fine, uniform cells; grid.lower if left out", .least = 1, .most = 3},
    {"grid.stretch.to", KEY_REAL, "m", NULL, "High corner of that part; grid.upper if left out", .least = 1, .most = 3},
    {"grid.stretch.growth", KEY_REAL, "", "1.05", "Outside it, the mean ratio of each cell's width to the one before",
     .range = "[1, 1.3]"},
    {"regions.*.where", KEY_FORMULA, "", NULL,
     "Condition for the part that this region covers, over the earlier ones; all if left out"},
    STATE_KEYS("regions.*", KEY_FORMULA),
    {"boundaries.*.type", KEY_CHOICE, "", "outflow",
     "For xmin, xmax, ymin and so on. symmetry acts as a wall, and is implied at radius 0; periodic holds for both "
     "sides",
     .words = "outflow|wall|periodic|inflow|symmetry"},
    {"boundaries.*.where", KEY_TIME_FORMULA, "", NULL, "Condition for the open part of an inflow; the rest is a wall"},
    STATE_KEYS("boundaries.*", KEY_TIME_FORMULA),
    {"gravity", KEY_REAL, "m/s^2", NULL, "Acceleration of gravity", .least = 1, .most = 3},
    {"scheme", KEY_CHOICE, "", "hybrid",
     "hybrid is DG with a finite-volume fallback; rkdg (the paper's) and central (Nessyahu-Tadmor) are 1D",
     .words = "hybrid|rkdg|central"},
    {"ts.max_time", KEY_REAL, "s", NULL, "Time at which to end", .range = "[0, inf)", .required = true},
    {"fluids.*.gamma", KEY_REAL, "", NULL, "Adiabatic exponent in p = (gamma - 1) rho e - gamma pinf",
     .range = "(1, 100]"},
    {"fluids.*.pinf", KEY_REAL, "Pa", NULL, "Stiffening pressure; 0 if left out, as for an ideal gas",
     .range = "[0, inf)"},
    {"fluids.*.library", KEY_CHOICE, "", NULL,
     "Takes gamma and pinf, in SI units, from the library; a fluid without gamma is looked up by its own name",
     .words = FLUID_LIBRARY},
    {"sharpen", KEY_REAL, "", "0", "Steepness beta of THINC on interfaces, usually 1.6 to 2.3; 0 is off",
     .range = "[0, 5]"},
    {"kernel.instructions", KEY_CHOICE, "", "auto",
     "Instruction set of the kernel; auto takes the widest that all ranks have", .words = "plain|avx2|avx512|auto"},
    {"kernel.skip", KEY_BOOL, "", "true", "Leave out elements around which the state is uniform to round-off"},
    {"rkdg.degree", KEY_INT, "", "1", "Degree of the polynomials; 1 steps with SSP-RK2 and 2 with SSP-RK3",
     .range = "[1, 2]"},
    {"rkdg.flux", KEY_CHOICE, "", "llf", "Local Lax-Friedrichs, Lax-Friedrichs or HLLC", .words = "llf|lf|hllc"},
    {"rkdg.limiter", KEY_CHOICE, "", "weno",
     "weno and minmod act on each variable; characteristic is minmod on each wave",
     .words = "weno|minmod|characteristic|none"},
    {"rkdg.tvb", KEY_REAL, "", "0", "TVB constant M: a relative deviation below M (dx / length)^2 is not limited",
     .range = "[0, inf)"},
    {"cfl", KEY_REAL, "", NULL,
     "Courant number of one Euler stage, summed over the axes; 0.42 for the default method. An "
     "unstable one is halved until it is stable",
     .range = "(0, 1000]"},
    {"ts.dt", KEY_REAL, "s", NULL, "A fixed step in place of cfl; it too is halved while it is unstable",
     .range = "(0, inf)"},
    {"ts.max_steps", KEY_INT, "", NULL, "Save and stop when the run has taken this many steps in all",
     .range = "[0, inf)"},
    {"ts.max_reject", KEY_INT, "", "10", "Times that a step may be halved and taken again before the run fails",
     .range = "[0, 50]"},
    {"output.interval", KEY_REAL, "s", NULL,
     "Time between VTU frames; 2D and 3D runs always write the first and the last", .range = "(0, inf)"},
    {"output.times", KEY_REAL, "s", NULL, "Times of further frames; steps land on them exactly", .range = "[0, inf)",
     .least = 1, .most = MAX_FRAMES},
    {"balance.every", KEY_INT, "", "32",
     "Steps between checks whether moving the cuts between the ranks would even out their work; 0 is never",
     .range = "[0, inf)"},
    {NULL}};

const Result twophaseResults[] = {
    {"time", "s", "Time reached", RESULT_MAIN},
    {"steps", "", "Steps taken, over all restarts", RESULT_COUNTER},
    {"cells", "", "Cells in all", RESULT_COUNTER},
    {"rhs_evaluations", "", "Evaluations of the right-hand side on the whole grid", RESULT_COUNTER},
    {"retries", "", "Steps that had to be halved", RESULT_COUNTER},
    {"rebalances", "", "Times that the cuts between the ranks were moved, since the last restart", RESULT_COUNTER},
    {"skipped_share", "", "Share of the cells that were left out as uniform, over all evaluations", RESULT_COUNTER,
     .digits = 3},
    {"troubled_share", "", "Share that were stepped by finite volumes", RESULT_COUNTER, .digits = 3},
    {"error_l1.density", "kg/m^3", "In a shock tube, the mean distance of the cell values from the exact cell means",
     .digits = 3},
    {"error_l1.velocity", "m/s", "The same for the velocity", .digits = 3},
    {"error_l1.pressure", "Pa", "The same for the pressure", .digits = 3},
    {"error_l1.fraction", "", "The same for the volume fraction", .digits = 3},
    {"exact.star_pressure", "Pa", "In a shock tube, the exact pressure at the contact", RESULT_MAIN},
    {"exact.star_velocity", "m/s", "The exact speed of the contact", RESULT_MAIN},
    {"boundaries.*.peak_pressure", "Pa", "For each wall, the highest pressure in a cell next to it", RESULT_MAIN},
    {"boundaries.*.peak_time", "s", "When that was", RESULT_MAIN},
    {"boundaries.*.peak_position", "m", "Where that was"},
    {"history.csv", NULL,
     "For each step: time, each fluid's mass and volume, the energy, the least and greatest pressure"},
    {"history_*.csv", NULL, "For each point probe and step: time, then the fields"},
    {"profile.csv", NULL, "In 1D: x, then the fields of each cell at the end"},
    {"exact.csv", NULL, "In a shock tube: the same for the exact solution"},
    {"solution.pvd", NULL, "The list of the VTU frames, which hold the fields and `schlieren`"},
    {NULL}};
