// 256-bit vectors.
#include "levels/levels.h"

#if defined(__x86_64__)

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

#define UNSMEAR_LANES 8
namespace unsmear::avx2 {
#include "kernels/all.h"
}

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

void unsmear::register_avx2(Registry& registry) { avx2::register_all(registry); }

#endif
