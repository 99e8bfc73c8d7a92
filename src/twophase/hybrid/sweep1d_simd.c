#define DIM 1
#include "twophase/hybrid/sweep_stage.h"

const Kernel ISA_NAME(kernel1d) = KERNEL;
