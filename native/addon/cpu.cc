#include "addon/cpu.h"

#include "levels/levels.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace unsmear {
namespace {

#if defined(__x86_64__)
// Asks the CPU directly: __builtin_cpu_supports needs a part of the compiler's runtime that Zig's lacks.
struct CpuFeatures {
  bool avx2 = false, avx512 = false, vnni = false;

  CpuFeatures() {
    const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
    unsigned a, b, c, d, saved_registers;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return;
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return;
    // The operating system must also save the wide registers.
    constexpr unsigned kYmmState = 0x06, kZmmState = 0xe0;
    __asm__ volatile("xgetbv" : "=a"(saved_registers), "=d"(d) : "c"(0));
    avx2 = has(saved_registers, kYmmState) && has(b, bit_AVX2);
    avx512 = avx2 && has(saved_registers, kZmmState) && has(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL);
    vnni = avx512 && has(c, bit_AVX512VNNI);
  }
};
#endif

}  // namespace

std::vector<Level> supported_levels() {
  std::vector<Level> levels;
  const auto add = [&](const char* name, void (*register_kernels)(Registry&)) {
    levels.push_back({name, {}});
    register_kernels(levels.back().registry);
  };
  add("plain", register_plain);
  add("portable", register_portable);
#if defined(__x86_64__)
  const CpuFeatures cpu;
  if (cpu.avx2) add("avx2", register_avx2);
  if (cpu.avx512) add("avx512", register_avx512);
  if (cpu.vnni) add("vnni", register_vnni);
#endif
  return levels;
}

}  // namespace unsmear
