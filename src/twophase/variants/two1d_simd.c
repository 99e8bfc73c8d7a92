#define DIM 1
#define PHASES 2
#define GENERAL 1
#include "twophase/kernel/stage.h"

const Kernel ISA_NAME(two1d) = KERNEL;
