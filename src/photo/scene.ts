// Parts the scene from what was added after the shutter closed: a frame round it, and a date stamp on it.
import { blend } from "../imaging/core/arithmetic.js";
import { createPlane, recycling } from "../imaging/core/plane.js";
import { cutRaster, type Raster, readColours, writeColours } from "../imaging/core/raster.js";
import { pasteRegion, type Region } from "../imaging/core/regions.js";
import { overlapOf, within } from "../imaging/core/tiling.js";
import { insideBorders } from "./borders.js";
import { findStamp, paintOut, type Stamp } from "./date-stamp.js";

export interface SceneLayout {
  /** Where the scene lies in the photo. */
  readonly region: Region;
  /** In the scene's pixels. */
  readonly stamp?: Stamp;
}

/** The scene alone, with any stamp painted out. Undefined if it is the whole photo. */
export function findScene(photo: Raster): { scene: Raster; layout: SceneLayout } | undefined {
  const region = insideBorders(photo);
  const isFramed = region.width < photo.width || region.height < photo.height;
  const inside = isFramed ? cutRaster(photo, region) : photo;
  const stamp = findStamp(inside);
  if (!stamp) return isFramed ? { scene: inside, layout: { region } } : undefined;
  const scene = cutRaster(photo, region);
  paintOut(scene, stamp);
  return { scene, layout: { region, stamp } };
}

/** Puts a tile of the `restored` scene into `out`, which holds the photo as it came, and so keeps its stamp. */
export function pasteScene(out: Raster, restored: Raster, tile: Region, { region, stamp }: SceneLayout): void {
  recycling(() => {
    const place = { ...tile, left: region.left + tile.left, top: region.top + tile.top };
    const kept = createPlane(tile);
    const shared = stamp && overlapOf(stamp.region, tile);
    if (shared) pasteRegion(kept, stamp.mask, within(stamp.region, tile), within(shared, tile));
    const before = readColours(out, place);
    const mixed = readColours(restored, tile).map((plane, i) => blend(plane, before[i], kept));
    writeColours(out, mixed, place, place);
  });
}
