// The coarse solve, and the single two-scale solve that runs when there is no network.
import { magnitude, ramp, subtract } from "../../imaging/core/arithmetic.js";
import { codedChange, toCoded } from "../../imaging/core/linear-light.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { addWeighted, enlarge, halve, unpool } from "../../imaging/operators/resample.js";
import { solveTiles, TILE_STEP, type TileProblem } from "../../imaging/solvers/tile-solve.js";
import type { Change } from "../frame/planes.js";
import { dropChromaNoise, followLuma } from "./chroma.js";
import type { FrameProblem } from "./problem.js";

const LAMBDA = 0.1;
const CHROMA_LAMBDA = 0.15;
/** The coarse solve takes over the low frequencies as the blur grows from the first length to the second. */
const LONG_BLUR = [2, 14] as const;

/** Solves the coarse scale for luma, regularised by `lambda`, and then for chroma. */
function solveCoarse(coarse: TileProblem, lambda: number): Plane[] {
  const settings = coarse.channels.map((_, channel) => ({ channel, lambda: channel === 0 ? lambda : CHROMA_LAMBDA }));
  return solveTiles(coarse, settings);
}

/** The change of chroma that goes with a change of `luma` that a network has made. */
export function chromaAfter({ own, coarse }: FrameProblem, luma: Plane): Plane[] {
  const [light, ...ownChroma] = own.coarse;
  if (ownChroma.length === 0) return [];
  return recycling(() => {
    const [added, ...chroma] = solveCoarse(coarse, CHROMA_LAMBDA);
    return followLuma([toCoded(light), ...ownChroma], [codedChange(light, added, added), ...chroma], luma);
  });
}

/** The part of the coarse change that the fine one lacks, at full size. */
function coarseResidual(coarseLuma: Plane, detail: Plane): Plane {
  return recycling(() => enlarge(subtract(coarseLuma, halve(detail)), detail, 2));
}

export function deconvolve({ own, fine, coarse, kernels: { streaks } }: FrameProblem): Change {
  const [detail] = solveTiles(fine, [{ lambda: LAMBDA }]);
  const [coarseLuma, ...chroma] = solveCoarse(coarse, LAMBDA);
  chroma.forEach(dropChromaNoise);
  const long = ramp(magnitude(streaks.u, streaks.v), ...LONG_BLUR);
  addWeighted(detail, coarseResidual(coarseLuma, detail), unpool(long, coarseLuma, TILE_STEP / 2), 2);
  return { luma: codedChange(own.fine, detail), chroma };
}
