#include "twophase/hybrid/variants.h"

#define DECLARE(name) extern const Kernel ISA_NAME(name##1d), ISA_NAME(name##2d), ISA_NAME(name##3d)
#define ROW(name)                                                 \
  {                                                               \
    &ISA_NAME(name##1d), &ISA_NAME(name##2d), &ISA_NAME(name##3d) \
  }

DECLARE(stiffened);
DECLARE(two);
DECLARE(three);
DECLARE(four);

enum { NUMBER_plain = ISA_PLAIN, NUMBER_avx2 = ISA_AVX2, NUMBER_avx512 = ISA_AVX512 };

const KernelTable ISA_NAME(kernelTable) = {(Isa)ISA_NAME(NUMBER), {ROW(stiffened), ROW(two), ROW(three), ROW(four)}};
