// Restores a large frame in pieces, since the solves hold some thirty planes of what they work on.
import { createPlane, type Plane, recycling, type Size } from "../imaging/core/plane.js";
import { pasteRegion, type Region } from "../imaging/core/regions.js";
import { grow, overlapOf, tilesOf, wholeOf } from "../imaging/core/tiling.js";
import { shrunkSize } from "../imaging/operators/resample.js";
import { TILE_STEP } from "../imaging/solvers/tile-solve.js";
import type { Change } from "./frame/planes.js";

/** Pieces start on the grid of the coarse solve's tiles. */
const STEP = 2 * TILE_STEP;
/** With only one step, the network leaves a seam. So the kept parts meet halfway between two lines of the grid. */
const MARGIN = 1.5 * STEP;
const SHIFT = MARGIN % STEP;
/** 720p is one piece. The margins add up to a quarter to the work on a larger frame, and would add more with shorter sides. */
const LIMITS = { wholePixels: 1.5e6, longestSide: 18 * STEP };

const halved = (region: Region): Region => ({ ...shrunkSize(region, 2), left: region.left / 2, top: region.top / 2 });

/** The change to a frame, from the change that `find` gives for each piece. */
export function inPieces(size: Size, find: (piece: Region) => Change, { wholePixels, longestSide } = LIMITS): Change {
  const whole = wholeOf(size);
  if (size.width * size.height <= wholePixels) return find(whole);
  const luma = createPlane(size);
  const chroma: Plane[] = [];
  const grid = shrunkSize({ width: size.width + SHIFT, height: size.height + SHIFT }, STEP);
  for (const { left, top, width, height } of tilesOf(grid, longestSide / STEP)) {
    const cell = { left: left * STEP - SHIFT, top: top * STEP - SHIFT, width: width * STEP, height: height * STEP };
    const kept = overlapOf(cell, whole)!;
    const piece = grow(kept, MARGIN, size);
    recycling(() => {
      const part = find(piece);
      pasteRegion(luma, part.luma, piece, kept);
      part.chroma.forEach((plane, i) => {
        pasteRegion((chroma[i] ??= createPlane(shrunkSize(size, 2))), plane, halved(piece), halved(kept));
      });
      return chroma;
    });
  }
  return { luma, chroma };
}
