#define DIM 2
#define PHASES 4
#define GENERAL 1
#include "twophase/kernel/stage.h"

const Kernel ISA_NAME(four2d) = KERNEL;
