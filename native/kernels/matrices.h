// out(j, i) = row i of `a` · row j of `b`
inline void dot_rows(Plane out, Plane a, Plane b) {
  require(a.width == b.width && out.height == a.height && out.width == b.height, "the matrices do not fit");
  constexpr int kBlock = kLanes == 16 ? 4 : 3, kHeld = 48;
  // Rows of `a` are taken a few dozen at a time, which then stay in the cache while `b` goes by.
  for (int first = 0; first < a.height; first += kHeld) {
    for (int j = 0; j < b.height; j += kBlock) {
      for (int i = first; i < std::min(a.height, first + kHeld); i += kBlock) {
        Vec sums[kBlock][kBlock] = {};
        const float *as[kBlock], *bs[kBlock];
        for (int k = 0; k < kBlock; k++) as[k] = a.row(std::min(i + k, a.height - 1)), bs[k] = b.row(std::min(j + k, b.height - 1));
        for (int x = 0, rest = a.width; rest > 0; x += kLanes, rest -= kLanes) {
          Vec right[kBlock];
          for (int k = 0; k < kBlock; k++) right[k] = load(bs[k] + x, rest);
#pragma GCC unroll 4
          for (int m = 0; m < kBlock; m++) {
            const Vec left = load(as[m] + x, rest);
#pragma GCC unroll 4
            for (int k = 0; k < kBlock; k++) sums[m][k] += left * right[k];
          }
        }
        for (int m = 0; m < std::min(kBlock, a.height - i); m++) {
          for (int k = 0; k < std::min(kBlock, b.height - j); k++) out.row(i + m)[j + k] = sum(sums[m][k]);
        }
      }
    }
  }
}

inline void register_matrices(Registry& registry) { registry.add("dotRows", dot_rows); }
