// 128-bit vectors, which every supported CPU has: SSE2 or NEON.
#include "levels/levels.h"

#define UNSMEAR_LANES 4
namespace unsmear::portable {
#include "kernels/all.h"
}

void unsmear::register_portable(Registry& registry) { portable::register_all(registry); }
