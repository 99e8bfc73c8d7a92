#define DIM 3
#define PHASES 4
#define GENERAL 1
#include "twophase/kernel/stage.h"

const Kernel ISA_NAME(four3d) = KERNEL;
