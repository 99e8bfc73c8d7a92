#include "hp/algebra/front.h"

#include "base/isa.h"

ISA_DECLARE(extern const FrontKernels, singleFronts);
ISA_DECLARE(extern const FrontKernels, doubleFronts);

const FrontKernels *FrontKernelsOf(bool single)
{
  return single ? ISA_CHOOSE(IsaDetect(), &singleFronts) : ISA_CHOOSE(IsaDetect(), &doubleFronts);
}
