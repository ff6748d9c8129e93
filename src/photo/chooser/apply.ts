// Carries a choice over to a region of the photo, at its full size and in colour.
import { add, blend, combine, maxAbs } from "../../imaging/core/arithmetic.js";
import type { Plane } from "../../imaging/core/plane.js";
import { type Raster, readColours, usedWhite, writeColours } from "../../imaging/core/raster.js";
import type { Region } from "../../imaging/core/regions.js";
import { enlargedRegion } from "../../imaging/motion/registration.js";
import { onCentroid } from "./candidates.js";
import type { Mix } from "./choose.js";

/** A solve that is nowhere trusted more than this is not run. */
const LEAST_TRUST = 0.05;

/** `solve` removes the `kernel` from the `colours`, which cover the `region`. */
export function applyMix(
  { factor, trust, rest }: Mix,
  colours: readonly Plane[],
  region: Region,
  kernel: Plane,
  solve: () => Plane[],
): Plane[] {
  const share = trust && enlargedRegion(trust, factor, region);
  const mixed =
    share && maxAbs(share) > LEAST_TRUST
      ? onCentroid(solve(), kernel).map((solved, i) => blend(colours[i], solved, share))
      : colours;
  const added = enlargedRegion(rest, factor, region);
  return mixed.map((plane) => add(plane, added));
}

/** For a mix with no kernel. */
export function addChange(out: Raster, photo: Raster, tile: Region, { factor, rest }: Mix, strength: number): void {
  const added = enlargedRegion(rest, factor, tile);
  const gain = strength * usedWhite(photo);
  writeColours(
    out,
    readColours(photo, tile).map((plane) => combine(plane, 1, added, gain)),
    tile,
    tile,
  );
}
