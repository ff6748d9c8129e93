// One value at a time: the reference that the vector levels are tested against.
#include "levels/levels.h"

#define UNSMEAR_LANES 1
namespace unsmear::plain {
#include "kernels/all.h"
}

void unsmear::register_plain(Registry& registry) { plain::register_all(registry); }
