// The blur field of a single picture, and what undoing its straight streaks would change.
import { estimateBlur } from "../../blur/field.js";
import { asPicture } from "../../blur/picture.js";
import { codedChange, toLinear } from "../../imaging/core/linear-light.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { poolSize } from "../../imaging/operators/resample.js";
import { PATH_KNOTS, solveTiles, TILE_STEP } from "../../imaging/solvers/tile-solve.js";

/** A streak at every multiple of `TILE_STEP` pixels. */
export interface StreakField extends Flow {
  readonly confidence: Plane;
}

const MAX_PATCHES = 300;
/** The streaks are read only roughly, so they are also tried shorter and longer. */
const GAINS = [1, 0.7, 1.3];
const SOLVES = [{ lambda: 0.02 }, { lambda: 0.12 }, { lambda: 0.04, kernelSet: 1 }, { lambda: 0.04, kernelSet: 2 }];

export function readStreakField(luma: Plane): StreakField {
  return recycling(() => {
    const still = createPlane(poolSize(luma, TILE_STEP));
    const motion = { u: still, v: still, left: 0, top: 0, step: TILE_STEP };
    const { u, v, confidence } = estimateBlur(asPicture(luma), [], motion, MAX_PATCHES).field;
    return { u, v, confidence };
  });
}

/** Changes of luma: from a sharp solve, a cautious one, and with shorter and longer streaks. */
export function undoStreaks(luma: Plane, { u, v }: Flow): Plane[] {
  const knots = Array.from({ length: PATH_KNOTS }, (_, i) => i / (PATH_KNOTS - 1) - 0.5);
  const pathOf = (gain: number, tile: number): number[] =>
    knots.flatMap((time) => [gain * time * u.data[tile], gain * time * v.data[tile]]);
  const paths = Float32Array.from(GAINS.flatMap((gain) => [...u.data.keys()].flatMap((tile) => pathOf(gain, tile))));
  return recycling(() => {
    const light = toLinear(luma);
    const problem = { channels: [[light]], priors: [createPlane(u, 1)], paths, tolerance: 0 };
    const alone = SOLVES.map((settings) => ({ ...settings, alone: true }));
    return solveTiles(problem, alone).map((change) => codedChange(light, change, change));
  });
}
