// AVX-512 with its dot product of bytes. Only the quantised layers differ from those of plain AVX-512.
#include "levels/levels.h"

#if defined(__x86_64__)

// Only these versions know evex512, and Zig switches it off unless it is named.
#if __clang_major__ >= 18 && __clang_major__ <= 21 && !defined(__apple_build_version__)
#pragma clang attribute push(__attribute__((target("avx2,fma,avx512f,avx512dq,avx512bw,avx512vl,avx512vnni,evex512"))), apply_to = function)
#elif defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma,avx512f,avx512dq,avx512bw,avx512vl,avx512vnni"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma,avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")
#endif

#define UNSMEAR_LANES 16
#define UNSMEAR_VNNI
namespace unsmear::vnni {
#include "kernels/nn/quantised.h"
}

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

// Of two kernels with one name, the later is exported.
void unsmear::register_vnni(Registry& registry) {
  register_avx512(registry);
  vnni::register_quantised(registry);
}

#endif
