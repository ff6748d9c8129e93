// The patches of a photo that hold its lamps, side by side in one small picture, and the fit of a kernel to them.
import {
  blend,
  clip,
  combine,
  divide,
  dot,
  multiply,
  ramp,
  squareRoot,
  subtract,
  total,
} from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { cutRegion, pasteRegion, type Region } from "../../imaging/core/regions.js";
import { clamp, tilesOf } from "../../imaging/core/tiling.js";
import { periodicBlur } from "../../imaging/operators/blur.js";
import { boxMax, edgeEnergy, gaussian } from "../../imaging/operators/filters.js";
import { shrink } from "../../imaging/operators/resample.js";
import { centred, kernelOf, normalised, pruneKernel, tapsOf } from "../kernel.js";
import { type ClippedLight, improveKernel, improvePicture } from "../richardson-lucy.js";
import { groundOf } from "./streak-shapes.js";

const SIDE = 96;
const ACROSS = 3;
/** Blur crosses the seams between patches, so this much of each edge does not count. */
const SEAM = 10;
const CELL = 8;
const ROUNDS = { outer: 5, picture: 12, kernel: 10, judging: 20 };
/** How far past its taps a kernel may grow. */
const GROWTH = 4;
const LEAST_ERROR = 0.001;
/** One or two lamps may have the streak's shape themselves. */
const LEAST_LIT = { patches: 3, pixels: 15 };
const PLACES: readonly Region[] = tilesOf({ width: ACROSS * SIDE, height: ACROSS * SIDE }, SIDE);

/** The patches whose edges stand highest above their ground. None holds another's middle. */
function richestPatches(light: Plane): Region[] {
  const ground = groundOf(light);
  const rise = squareRoot(clip(divide(subtract(light, ground), ground, 0.1), 0, 100));
  const { data, width } = gaussian(shrink(edgeEnergy(rise), CELL), 1.5);
  const placeOf = (cell: number): number[] => [cell % width, Math.floor(cell / width)].map((at) => (at + 0.5) * CELL);
  let cells = [...data.keys()].sort((a, b) => data[b] - data[a]);
  const patches: Region[] = [];
  while (cells.length > 0 && patches.length < ACROSS ** 2) {
    const [x, y] = placeOf(cells[0]);
    const left = clamp(x - SIDE / 2, 0, Math.max(0, light.width - SIDE));
    patches.push({ left, top: clamp(y - SIDE / 2, 0, Math.max(0, light.height - SIDE)), width: SIDE, height: SIDE });
    cells = cells.filter((cell) => placeOf(cell).some((at, axis) => Math.abs(at - [x, y][axis]) > SIDE / 2));
  }
  return patches;
}

export function lampPatches(light: Plane, clipped: Plane): ClippedLight {
  const size = { width: ACROSS * SIDE, height: ACROSS * SIDE };
  const patches = { seen: createPlane(size, 1), clipped: createPlane(size), weight: createPlane(size) };
  recycling(() =>
    richestPatches(light).forEach((patch, i) => {
      const place = PLACES[i];
      const inner = { left: place.left + SEAM, top: place.top + SEAM, width: SIDE - 2 * SEAM, height: SIDE - 2 * SEAM };
      pasteRegion(patches.seen, cutRegion(light, patch), place, place);
      pasteRegion(patches.clipped, cutRegion(clipped, patch), place, place);
      pasteRegion(patches.weight, createPlane(inner, 1), inner, inner);
    }),
  );
  return patches;
}

/** Solves for the lamps and the kernel in turn, from a `streak`. That is as wide as its lamp, so it is thinned first. */
export function fitToLamps(patches: ClippedLight, streak: Plane): Plane {
  return recycling(() => {
    const roomy = kernelOf(tapsOf(streak), (streak.width >> 1) + GROWTH);
    let kernel = normalised(clip(combine(roomy, 1, gaussian(roomy, 2.5), -0.9), 0, 1)) ?? roomy;
    let sharp = patches.seen;
    for (let round = 0; round < ROUNDS.outer; round++) {
      [kernel, sharp] = recycling(() => {
        const lamps = improvePicture(patches, kernel, ROUNDS.picture, combine(sharp, 0.5, patches.seen, 0.5));
        const fit = improveKernel(patches, lamps, ROUNDS.kernel, combine(kernel, 0.9, gaussian(kernel, 2), 0.1));
        return [pruneKernel(fit, 0.03, 0.02) ?? kernel, lamps];
      });
    }
    return centred(kernel);
  });
}

/**
 * The share by which removing the kernel shrinks the lamps, over the error that it leaves. A false kernel may shrink
 * them too, but cannot then make their sharp edges again.
 */
export function lampEvidence(patches: ClippedLight, kernel: Plane): number {
  return recycling(() => {
    const { seen, clipped, weight } = patches;
    const fitting = kernelOf(tapsOf(kernel), Math.min(kernel.width >> 1, SIDE));
    const sharp = improvePicture(patches, fitting, ROUNDS.judging);
    const gap = subtract(squareRoot(seen), squareRoot(periodicBlur(fitting, sharp).apply(sharp)));
    const unexplained = blend(gap, clip(gap, 0, 1), clipped);
    const ground = groundOf(seen);
    const peak = subtract(boxMax(seen, 12), ground);
    const isLamp = multiply(ramp(subtract(peak, ground), 0.04, 0.08), weight);
    const [before, after] = [seen, sharp].map((light) =>
      multiply(ramp(divide(subtract(light, ground), peak, 1e-3), 0.1, 0.4), isLamp),
    );
    if (PLACES.filter((place) => total(cutRegion(before, place)) > LEAST_LIT.pixels).length < LEAST_LIT.patches)
      return 0;
    const error = Math.sqrt(dot(multiply(unexplained, unexplained), weight) / total(weight));
    return (1 - total(after) / total(before)) / (error + LEAST_ERROR);
  });
}
