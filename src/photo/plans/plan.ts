// What every way of restoring a photo is given, and what it gives.
import type { Verdict } from "../../deconvolution/blind/validation.js";
import type { Maps } from "../../imaging/core/overlays.js";
import { copyPlane, type Plane, type Size } from "../../imaging/core/plane.js";
import type { Raster } from "../../imaging/core/raster.js";
import type { Region } from "../../imaging/core/regions.js";
import { tilesOf } from "../../imaging/core/tiling.js";
import type { Mix } from "../chooser/choose.js";
import type { PhotoMethodId } from "../methods/registry.js";
import type { PhotoChoices } from "../methods/selection.js";
import type { Fringe } from "../seams.js";
import type * as steps from "../steps.js";

export interface Workers {
  run<Name extends keyof typeof steps>(
    name: Name,
    task: Parameters<(typeof steps)[Name]>[0],
  ): Promise<Awaited<ReturnType<(typeof steps)[Name]>>>;
  /** Copies a raster into memory that every step can reach. */
  share(raster: Raster): Raster;
}

export interface PhotoInputs {
  readonly photo: Raster;
  readonly kernel?: Plane;
  readonly exemplar?: Raster;
  readonly examples?: readonly Plane[];
  /** From `weights`, at the size of the photo's small copy. */
  readonly structure?: Plane;
}

/** The blur that was found, and how to remove it. */
export interface RestorationPlan {
  readonly method: PhotoMethodId;
  readonly verdict: Verdict;
  /** The input, at the size of the result. */
  readonly photo: Raster;
  readonly warning?: string;
  readonly blurLength: number;
  /** Set if one kernel serves the whole frame. */
  readonly kernel?: Plane;
  readonly tiles: readonly Region[];
  /** Slow methods write the share that is done to `progress`, which is shared memory. */
  restoreTile(out: Raster, tile: Region, progress: Float32Array): Promise<void>;
  /** Completes `out`, once every tile is restored. */
  finish(out: Raster): Promise<void>;
  draw(): Promise<Maps>;
}

export interface Job {
  readonly workers: Workers;
  readonly inputs: PhotoInputs;
  readonly options: PhotoChoices;
}

/** A tile of this side and its solver's planes fit the processor's cache. */
const TILE_SIDE = 640;

/** Tiles grow with the blur's `reach`, so that their margins stay a small share of the work. */
export function tilesFor(photo: Size, reach: number): Region[] {
  return tilesOf(photo, Math.max(TILE_SIDE, 12 * reach));
}

/** The part of a plan that restores the tiles with `solve`, and then hides their seams. */
export function inTiles(
  workers: Workers,
  tiles: readonly Region[],
  solve: (out: Raster, tile: Region, progress: Float32Array) => Promise<Fringe[]>,
): Pick<RestorationPlan, "tiles" | "restoreTile" | "finish"> {
  const fringes = tiles.map((): Fringe[] => []);
  return {
    tiles,
    restoreTile: async (out, tile, progress) => void (fringes[tiles.indexOf(tile)] = await solve(out, tile, progress)),
    finish: (out) => workers.run("hideSeams", { out, fringes: fringes.flat() }),
  };
}

export function sharedPlane({ width, height }: Size): Plane {
  return { width, height, data: new Float32Array(new SharedArrayBuffer(4 * width * height)) };
}

/** In shared memory, so that it is not copied for every tile. */
export function sharedMix({ factor, trust, rest }: Mix): Mix {
  const shared = (plane: Plane): Plane => copyPlane(plane, sharedPlane(plane));
  return { factor, trust: trust && shared(trust), rest: shared(rest) };
}
