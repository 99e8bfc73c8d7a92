#define DIM 3
#include "twophase/hybrid/sweep_stage.h"

const Kernel ISA_NAME(kernel3d) = KERNEL;
