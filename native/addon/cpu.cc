#include "addon/cpu.h"

#include "levels/levels.h"

namespace unsmear {

std::vector<Level> supported_levels() {
  std::vector<Level> levels = {{"plain", register_plain}, {"portable", register_portable}};
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return levels;
  levels.push_back({"avx2", register_avx2});
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl")) {
    levels.push_back({"avx512", register_avx512});
  }
#endif
  return levels;
}

}  // namespace unsmear
