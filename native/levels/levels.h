// Each level compiles kernels/all.h once more, with its own vector width, in its own namespace.
//
// Every standard header that a kernel needs is included here, before a level switches its instructions on.
// Otherwise the linker could pick an AVX-512 copy of, say, std::vector for a CPU that lacks AVX-512.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__wasm__)
#include <wasm_simd128.h>
#endif

#include "plane.h"
#include "registry.h"

namespace unsmear {

void register_plain(Registry& registry);
void register_portable(Registry& registry);
void register_avx2(Registry& registry);
void register_avx512(Registry& registry);
void register_vnni(Registry& registry);

}  // namespace unsmear
