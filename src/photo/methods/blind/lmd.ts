// Liu et al. 2020. The local maximum difference (Eq. 2 and 3) is the largest, within a window, of each pixel's summed
// differences from its eight neighbours. Blur lowers it, so the energy (Eq. 14) adds a term that raises it to the L0
// prior.
import { coarseToFine, type KernelFitData } from "../../../deconvolution/blind/coarse-to-fine.js";
import { cartoon } from "../../../deconvolution/blind/l0.js";
import { absolute, add, combine, scale } from "../../../imaging/core/arithmetic.js";
import { copyPlane, type Plane, recycling } from "../../../imaging/core/plane.js";
import { convolve } from "../../../imaging/operators/filter-bank.js";
import { shrunkSize } from "../../../imaging/operators/resample.js";
import type { Deconvolver } from "../../../imaging/solvers/deconvolver.js";
import type { PhotoMethod } from "../method.js";

/** Windows are made of blocks, and lie a block apart. */
const BLOCK = 5;
const BLOCKS_EACH_WAY = 3;
const NEIGHBOURS = [0, 1, 2, 3, 5, 6, 7, 8];
const DIFFERENCES: Plane = {
  data: Float32Array.from(
    NEIGHBOURS.flatMap((other) => Array.from({ length: 9 }, (_, tap) => Number(tap === 4) - Number(tap === other))),
  ),
  width: 9,
  height: 8,
};
/** μ₁ / 2ω₁ at first: how far each solve tries to raise the difference. It halves as ω₁ doubles. */
const FIRST_RISE = 1;
/** ω₃ in the paper. */
const SECOND_PRIOR_WEIGHT = 0.01;

export function summedDifferences(plane: Plane): Plane {
  return recycling(() =>
    convolve([plane], DIFFERENCES)
      .map(absolute)
      .reduce((sum, size) => add(sum, size, sum)),
  );
}

/** The pixels that have the largest value in some window. None is on the border. */
export function windowWinners({ data, width, height }: Plane): Set<number> {
  const grid = shrunkSize({ width: width - 2, height: height - 2 }, BLOCK);
  const better = (a: number, b: number): number => (a < 0 || data[b] > data[a] ? b : a);
  let best = new Int32Array(grid.width * grid.height).fill(-1);
  for (let y = 0; y < height - 2; y++) {
    for (let x = 0; x < width - 2; x++) {
      const block = Math.floor(y / BLOCK) * grid.width + Math.floor(x / BLOCK);
      best[block] = better(best[block], (y + 1) * width + x + 1);
    }
  }
  for (let round = 0; round < BLOCKS_EACH_WAY; round++) {
    best = best.map((own, i, all) =>
      better(better(own, all[i % grid.width ? i - 1 : i]), all[(i + 1) % grid.width ? i + 1 : i]),
    );
    best = best.map((own, i, all) => better(better(own, all[i - grid.width] ?? own), all[i + grid.width] ?? own));
  }
  return new Set(best);
}

/** The smallest change that adds `rise` to the difference, which is linear once its signs are fixed (Eq. 9 to 13). */
export function raised(plane: Plane, winners: Iterable<number>, rise: number): Plane {
  const out = copyPlane(plane);
  for (const at of winners) {
    const others = NEIGHBOURS.map((tap) => at + (Math.floor(tap / 3) - 1) * plane.width + (tap % 3) - 1);
    const signs = others.map((other) => Math.sign(plane.data[at] - plane.data[other]));
    const own = signs.reduce((a, b) => a + b);
    const stride = rise / (own ** 2 + NEIGHBOURS.length);
    out.data[at] += stride * own;
    others.forEach((other, i) => (out.data[other] -= stride * signs[i]));
  }
  return out;
}

export function lmd(solver: Deconvolver, maturity: number, _kernel: Plane, rise = FIRST_RISE): KernelFitData {
  let winners: Set<number>;
  return cartoon(solver, maturity, (target, gain, weight, step) => {
    if (step % 4 === 0) winners = windowWinners(summedDifferences(solver.sharp));
    const wanted = raised(solver.sharp, winners, rise / 2 ** (step >> 2));
    solver.solve(combine(target, weight, wanted, SECOND_PRIOR_WEIGHT), scale(gain, weight, SECOND_PRIOR_WEIGHT), 1);
  });
}

export const lmdMethod: PhotoMethod = {
  kind: "blind",
  purpose: "finds shake by raising the largest local differences",
  needs: "one photo",
  paper: "Liu et al. 2020",
  estimate: (luma) => coarseToFine(luma, lmd),
};
