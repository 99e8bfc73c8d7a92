#include "twophase/case/library.h"

/* The heat capacities of the three plain waters are not the true one: they give 998.2 kg/m^3 at 1 bar and 20 degC. The
 * exponents of the NASG pair must not be rounded; 1.19 and 1.47 would raise the vapour pressure by 42%. */
const Fluid fluidLibrary[] = {
    {.gamma = 1.4, .heatCapacity = 717.6},
    {.gamma = 1.4, .heatCapacity = 742},
    {.gamma = 5. / 3, .heatCapacity = 3116},
    {.gamma = 5. / 3, .heatCapacity = 312.2},
    {.gamma = 1.648, .heatCapacity = 2440},
    {.gamma = 1.249, .heatCapacity = 365},
    {.gamma = 4.4, .pinf = 6e8, .heatCapacity = 603.2},
    {.gamma = 2.35, .pinf = 1e9, .heatCapacity = 2531.6},
    {.gamma = 6.12, .pinf = 343.44e6, .heatCapacity = 229.3},
    {LAW_NASG, 4285. / 3610, 7.028e8, .covolume = 6.61e-4, .heatCapacity = 3610, .referenceEnergy = -1177788},
    {.gamma = 1401. / 955, .heatCapacity = 955, .referenceEnergy = 2077616, .referenceEntropy = 14317},
    {.gamma = 2.35, .pinf = 1e9, .heatCapacity = 1816, .referenceEnergy = -1167e3},
    {.gamma = 1.43, .heatCapacity = 1040, .referenceEnergy = 2030e3, .referenceEntropy = -23.4e3},
    {LAW_MIE_GRUNEISEN, .hugoniot = {1483, 1.75, 0.28}, .density = 1000, .heatCapacity = 4160},
    {LAW_MIE_GRUNEISEN, .hugoniot = {3940, 1.489, 1.97}, .density = 8960, .heatCapacity = 385},
    {LAW_JWL, .jwl = {{3.712e11, 3.231e9}, {4.15, 0.95}, 0.3}, .density = 1630, .heatCapacity = 613.5},
};
