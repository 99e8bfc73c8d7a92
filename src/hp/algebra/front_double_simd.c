#define SINGLE 0
#include "base/isa.h"
#include "hp/algebra/front_kernel.h"

const FrontKernels ISA_NAME(doubleFronts) = FRONT_KERNELS;
