#include "incompressible/time/keys.h"

const Key unsteadyKeys[] = {
    {"output.interval", KEY_REAL, "s", NULL,
     "In time: the time between frames of the fields; the first and the last are always written", .range = "(0, inf)"},
    {"output.times", KEY_REAL, "s", NULL, "Times of further frames", .range = "[0, inf)", .least = 1,
     .most = MOST_FRAMES},
    {NULL}};

#define OF_CYCLE(name, unit)                                    \
  {name "_mean", unit, "Its mean over the last cycle"},         \
  {                                                             \
    name "_amplitude", unit, "Half its range in the last cycle" \
  }

const Result unsteadyResults[] = {
    {"time", "s", "In time: the time reached, to which the other figures belong"},
    {"steps", "", "Time steps", RESULT_COUNTER},
    {"rejected_steps", "", "Time steps that were tried and taken again, shorter", RESULT_COUNTER},
    {"time_error_estimate", "",
     "The errors of all time steps over their changes: about the relative error of a frequency or a rate of growth",
     .digits = 2},
    {"frequency", "Hz", "If the flow has become periodic: cycles in a second", RESULT_MAIN, .digits = 5},
    {"period", "s", "The length of the last cycle", .digits = 5},
    {"cycle_drift", "", "The greatest difference between the last two cycles, over the amplitude", .digits = 2},
    OF_CYCLE("boundaries.*.force", "N/m"),
    OF_CYCLE("boundaries.*.torque", "N m/m"),
    OF_CYCLE("boundaries.*.flow_rate", "m^2/s"),
    OF_CYCLE("boundaries.*.mean_pressure", "Pa"),
    OF_CYCLE("boundaries.*.heat_flow", "W/m"),
    OF_CYCLE("boundaries.*.convected_heat", "W/m"),
    OF_CYCLE("boundaries.*.mean_temperature", "K"),
    OF_CYCLE("probes.*.velocity_x", "m/s"),
    OF_CYCLE("probes.*.velocity_y", "m/s"),
    OF_CYCLE("probes.*.velocity_z", "m/s"),
    OF_CYCLE("probes.*.pressure", "Pa"),
    OF_CYCLE("probes.*.temperature", "K"),
    {"steps.csv", NULL, "For each time step: time, step, nonlinear iterations, and its error relative to the fields"},
    {"force_*.csv", NULL, "For each boundary and time step: time, force, torque, flow_rate and mean_pressure"},
    {"heat_*.csv", NULL, "For each boundary and time step: time, heat_flow, convected_heat and mean_temperature"},
    {"history_*.csv", NULL, "For each point probe and time step: time, then the fields"},
    {NULL}};
