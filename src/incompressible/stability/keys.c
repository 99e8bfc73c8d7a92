#include "incompressible/stability/keys.h"

const Key stabilityKeys[] = {
    {"stability.modes", KEY_INT, "", NULL,
     "Finds so many of the steady flow's modes, those that grow fastest or decay slowest; it needs SLEPc",
     .range = "[0, 50]"},
    {"stability.shift", KEY_REAL, "1/s", NULL,
     "Modes whose angular frequency is above this may be missed; by default it follows from the flow's shear",
     .range = "(0, inf)"},
    {"stability.check", KEY_BOOL, "", "true",
     "Where a flow may well be unstable, as with buoyancy: search briefly for a growing mode, and keep to the branch"},
    {NULL}};

const Result stabilityResults[] = {
    {"stability.growth_rate", "1/s", "Of the mode that grows fastest; the flow is stable if this is negative",
     RESULT_MAIN, .digits = 5, .threshold = true},
    {"stability.frequency", "Hz", "Of that mode; 0 if it does not oscillate", RESULT_MAIN, .digits = 5},
    {"stability.growth_rates", "1/s", "Of all the modes that were asked for, in falling order", .digits = 5},
    {"stability.frequencies", "Hz", "Of the same modes", .digits = 5},
    {"stability.shift", "1/s", "The shift with which they were found", RESULT_COUNTER, .digits = 3},
    {NULL}};
