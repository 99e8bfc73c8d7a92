#define SINGLE 1
#include "base/isa.h"
#include "hp/algebra/front_kernel.h"

const FrontKernels ISA_NAME(singleFronts) = FRONT_KERNELS;
