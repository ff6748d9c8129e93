// Deconvolves one tile of a photo that has one kernel.
import { deconvolveColours, inLight, type NonBlindStep } from "../deconvolution/deconvolve.js";
import { withPixelArea } from "../deconvolution/kernel.js";
import type { SolveOptions } from "../deconvolution/problem.js";
import { withoutRinging } from "../deconvolution/ringing.js";
import { combine, mapPlane, scale } from "../imaging/core/arithmetic.js";
import { estimateNoise } from "../imaging/core/noise.js";
import { createPlane, type Plane } from "../imaging/core/plane.js";
import { fromLumaChroma, type Raster, readColours, toLumaChroma } from "../imaging/core/raster.js";
import { pasteRegion, type Region } from "../imaging/core/regions.js";
import { grow } from "../imaging/core/tiling.js";
import { enlargedRegion } from "../imaging/motion/registration.js";
import { denoise as denoiseBlocks } from "../imaging/operators/denoise.js";
import { applyMix } from "./chooser/apply.js";
import type { Mix } from "./chooser/choose.js";
import { downscaleFactor } from "./downscale.js";
import type { DenoisingMethod } from "./methods/method.js";
import { type PhotoMethodId, solverOf } from "./methods/registry.js";
import { type Fringe, FRINGE, writeTile } from "./seams.js";

export interface TileParams {
  /** A non-blind or a denoising method. */
  readonly method: PhotoMethodId;
  readonly kernel: Plane;
  readonly isInLight?: boolean;
  readonly removesRinging?: boolean;
  /** Without one, the solve is taken whole. */
  readonly mix?: Mix;
  readonly options: SolveOptions;
  readonly white: number;
  readonly strength: number;
  /** Each recorded pixel has been repeated over a square of this side. */
  readonly scale: number;
  readonly examples: readonly Plane[];
  /** At the size of the photo's small copy. */
  readonly structure?: Plane;
  /** To be filled with each pixel's uncertainty. */
  readonly uncertainty?: Plane;
}

/** A floor on the noise, for rounding and for the error in any kernel. */
const MIN_NOISE = 0.0005;

function denoiseColours(
  colours: readonly Plane[],
  denoise: DenoisingMethod["denoise"],
  { options, examples }: TileParams,
): Plane[] {
  const [luma, ...chroma] = toLumaChroma(colours);
  const cleanChroma = chroma.map((plane) =>
    denoiseBlocks(plane, createPlane(plane, estimateNoise(scale(plane, 0.5, 0.5)) * 2 + MIN_NOISE)),
  );
  return fromLumaChroma([denoise(luma, options.noise + MIN_NOISE, examples), ...cleanChroma]);
}

function stepFor(step: NonBlindStep, { isInLight, removesRinging }: TileParams): NonBlindStep {
  const own = removesRinging ? withoutRinging(step) : step;
  return isInLight ? inLight(own) : own;
}

/** 1 at the top left of each square of `side`. */
function recordedPixels(region: Region, side: number): Plane {
  const { left, top, width } = region;
  return mapPlane(region, (i) =>
    Number((left + (i % width)) % side === 0 && (top + Math.floor(i / width)) % side === 0),
  );
}

/** Restores one tile of `photo` into `out`. */
export function restoreTile(
  out: Raster,
  photo: Raster,
  tile: Region,
  params: TileParams,
  onProgress?: (done: number) => void,
): Fringe[] {
  const { white, strength, structure, uncertainty, scale: side } = params;
  const method = solverOf(params.method);
  const kernel = side > 1 ? withPixelArea(params.kernel, side) : params.kernel;
  const region = grow(tile, kernel.width + FRINGE, photo);
  const colours = readColours(photo, region).map((plane) => scale(plane, 1 / white, 0, plane));
  const options: SolveOptions = {
    ...params.options,
    noise: Math.max(params.options.noise, MIN_NOISE),
    structure: structure && enlargedRegion(structure, downscaleFactor(photo), region),
    onProgress,
    onUncertainty: uncertainty && ((own) => pasteRegion(uncertainty, own, region, tile)),
  };
  const solve = (): Plane[] => {
    if (method.kind === "denoise") return denoiseColours(colours, method.denoise, params);
    const step = stepFor(method.step, params);
    return deconvolveColours(colours, kernel, options, step, side > 1 ? recordedPixels(region, side) : undefined);
  };
  const restored = params.mix ? applyMix(params.mix, colours, region, kernel, solve) : solve();
  const mixed = restored.map((plane, i) => combine(plane, strength * white, colours[i], (1 - strength) * white, plane));
  return writeTile(out, mixed, region, tile);
}
