/* The kernels that variants/ compiles for each instruction set. */
#pragma once

#include "base/isa.h"
#include "twophase/kernel/sweep.h"

/* For one or two stiffened gases alone, and for any physics with so many fluids. */
typedef enum { VARIANT_STIFFENED, VARIANT_TWO, VARIANT_THREE, VARIANT_FOUR, VARIANTS } Variant;

typedef struct {
  Isa isa; /* `make demo` compiles one instruction set, which then stands in for the others */
  const Kernel *kernels[VARIANTS][3]; /* by dimension */
} KernelTable;

ISA_DECLARE(extern const KernelTable, kernelTable);
