// Hides the seams between a photo's tiles. Ringing and noise levels differ a little from tile to tile, however wide the
// margins are. So each tile also gives a fringe beyond its edges, which is faded into its neighbours once all are done.
import { blend, mapPlane } from "../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../imaging/core/plane.js";
import { cutRaster, type Raster, readColours, writeColours } from "../imaging/core/raster.js";
import type { Region } from "../imaging/core/regions.js";
import { overlapOf, wholeOf, within } from "../imaging/core/tiling.js";

/** In pixels. A tile's margin must be at least this wide. */
export const FRINGE = 16;

export interface Fringe {
  readonly tile: Region;
  /** Along one of the tile's edges, outside it. */
  readonly strip: Region;
  readonly pixels: Raster;
}

/** Stores a tile of the `colours`, which cover the `region`, and gives its fringes. */
export function writeTile(out: Raster, colours: readonly Plane[], region: Region, tile: Region): Fringe[] {
  writeColours(out, colours, region, tile);
  const { left, top, width, height } = tile;
  const strips = [
    ...[left - FRINGE, left + width].map((x) => ({ ...tile, left: x, width: FRINGE })),
    ...[top - FRINGE, top + height].map((y) => ({ ...tile, top: y, height: FRINGE })),
  ];
  return strips
    .flatMap((strip) => overlapOf(strip, region) ?? [])
    .map((strip) => {
      const pixels = cutRaster(out, strip);
      writeColours(pixels, colours, within(region, strip), wholeOf(strip));
      return { tile, strip, pixels };
    });
}

/** A fringe counts for half at its tile's edge, so that the two sides meet. */
export function blendFringes(out: Raster, fringes: readonly Fringe[]): void {
  for (const { tile, strip, pixels } of fringes) {
    const { left, top, width, height } = within(tile, strip);
    recycling(() => {
      const share = mapPlane(strip, (i) => {
        const x = (i % strip.width) + 0.5;
        const y = Math.floor(i / strip.width) + 0.5;
        return 0.5 * (1 - Math.max(left - x, x - left - width, top - y, y - top - height) / FRINGE);
      });
      const theirs = readColours(out, strip);
      const mixed = readColours(pixels).map((plane, i) => blend(theirs[i], plane, share));
      writeColours(out, mixed, strip, strip);
    });
  }
}
