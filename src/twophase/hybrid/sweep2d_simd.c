#define DIM 2
#include "twophase/hybrid/sweep_stage.h"

const Kernel ISA_NAME(kernel2d) = KERNEL;
