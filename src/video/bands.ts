// Restores a large frame in bands of rows, since the solves hold some thirty planes of what they work on.
import { createPlane, type Plane, recycling, type Size } from "../imaging/core/plane.js";
import { pasteRegion, type Region } from "../imaging/core/regions.js";
import { grow, tilesOf, wholeOf } from "../imaging/core/tiling.js";
import { shrunkSize } from "../imaging/operators/resample.js";
import { TILE_STEP } from "../imaging/solvers/tile-solve.js";
import type { Change } from "./frame/planes.js";

/** 1080p is one band. */
const MOST_PIXELS = 2.5e6;
/** Bands start on the grid of the coarse solve's tiles, and overlap by one step of it. */
const STEP = 2 * TILE_STEP;
/** In steps. The margins would take most of the time in a lower band. */
const LEAST_HEIGHT = 6;

const halved = (region: Region): Region => ({ ...shrunkSize(region, 2), left: 0, top: region.top / 2 });

/** The change to a frame, from the change that `find` gives for each band. */
export function inBands(size: Size, find: (band: Region) => Change, mostPixels = MOST_PIXELS): Change {
  const { width, height } = size;
  if (width * height <= mostPixels) return find(wholeOf(size));
  const steps = { width: 1, height: Math.ceil(height / STEP) };
  const luma = createPlane(size);
  const chroma: Plane[] = [];
  for (const rows of tilesOf(steps, Math.max(LEAST_HEIGHT, Math.ceil(mostPixels / width / STEP) - 2))) {
    const top = rows.top * STEP;
    const kept = { left: 0, top, width, height: Math.min(rows.height * STEP, height - top) };
    const band = grow(kept, STEP, size);
    recycling(() => {
      const part = find(band);
      pasteRegion(luma, part.luma, band, kept);
      part.chroma.forEach((plane, i) => {
        pasteRegion((chroma[i] ??= createPlane(shrunkSize(size, 2))), plane, halved(band), halved(kept));
      });
      return chroma;
    });
  }
  return { luma, chroma };
}
