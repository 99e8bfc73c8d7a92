#define DIM 3
#define PHASES 3
#define GENERAL 1
#include "twophase/kernel/stage.h"

const Kernel ISA_NAME(three3d) = KERNEL;
