// Every kernel, each after those that it builds on. Included once per level, inside that level's namespace,
// which is why these files have no includes or guards of their own: see levels/levels.h.

#include "kernels/vec.h"

#include "kernels/arithmetic.h"

inline void register_all(Registry& registry) {
  register_arithmetic(registry);
}
