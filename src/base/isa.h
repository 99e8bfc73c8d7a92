/* One binary for every processor. The makefile compiles each *_simd.c once per instruction set, with ISA defined.
 * Such a file exports ISA_NAME(thing); its users write ISA_DECLARE(extern const Type, thing) and ISA_CHOOSE(isa,
 * &thing). */
#pragma once

typedef enum { ISA_PLAIN, ISA_AVX2, ISA_AVX512 } Isa;

#define ISA_JOIN(name, isa) name##_##isa
#define ISA_EXPAND(name, isa) ISA_JOIN(name, isa)
#define ISA_NAME(name) ISA_EXPAND(name, ISA)

#if defined(__x86_64__) && !defined(ISA_PLAIN_ONLY)
#define ISA_DECLARE(type, name) type name##_plain, name##_avx2, name##_avx512
#define ISA_CHOOSE(isa, name) ((isa) == ISA_AVX512 ? name##_avx512 : (isa) == ISA_AVX2 ? name##_avx2 : name##_plain)
#else
#define ISA_DECLARE(type, name) type name##_plain
#define ISA_CHOOSE(isa, name) name##_plain
#endif

/* The widest instruction set that this processor runs. */
static inline Isa IsaDetect(void)
{
#if defined(__x86_64__) && !defined(ISA_PLAIN_ONLY)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return ISA_PLAIN;
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    return ISA_AVX512;
  return ISA_AVX2;
#else
  return ISA_PLAIN;
#endif
}
