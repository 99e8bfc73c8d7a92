#define DIM 1
#include "twophase/sweep_stage.h"

const Kernel ISA_NAME(kernel1d) = KERNEL;
