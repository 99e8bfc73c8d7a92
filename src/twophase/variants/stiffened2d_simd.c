#define DIM 2
#define PHASES 2
#define GENERAL 0
#include "twophase/kernel/stage.h"

const Kernel ISA_NAME(stiffened2d) = KERNEL;
