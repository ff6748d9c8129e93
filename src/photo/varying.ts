// A photo whose blur varies. The blur is estimated on a downscaled copy, and removed a tile at a time.
import { type Verdict, verdictWithoutBlur } from "../deconvolution/blind/validation.js";
import { impulse, rescaled } from "../deconvolution/kernel.js";
import { deconvolveLayers, type LayeredBlur, lengthOfField, reachOfField } from "../deconvolution/varying/layers.js";
import { holdsWindow } from "../deconvolution/varying/local-spectra.js";
import { drawField } from "../deconvolution/varying/maps.js";
import { combine, scale } from "../imaging/core/arithmetic.js";
import { estimateNoise } from "../imaging/core/noise.js";
import type { Maps } from "../imaging/core/overlays.js";
import { createPlane, type Plane, type Size } from "../imaging/core/plane.js";
import {
  fromLumaChroma,
  lumaOf,
  type Raster,
  readColours,
  readShrunk,
  toLumaChroma,
  usedWhite,
} from "../imaging/core/raster.js";
import type { Region } from "../imaging/core/regions.js";
import { applyCurve } from "../imaging/core/samples.js";
import { grow, middleOf } from "../imaging/core/tiling.js";
import { enlargedRegion, readMoved } from "../imaging/motion/registration.js";
import type { Flow } from "../imaging/motion/warp.js";
import { type ToneCurve, toneCurve } from "../imaging/operators/histogram-matching.js";
import { unpool } from "../imaging/operators/resample.js";
import { TILE_STEP } from "../imaging/solvers/tile-solve.js";
import type { StreakField } from "./chooser/streak-field.js";
import { downscaledLuma, downscaleFactor } from "./downscale.js";
import type { VaryingByExemplarMethod } from "./methods/method.js";
import { methodOfKind, type PhotoMethodId } from "./methods/registry.js";
import { type Fringe, FRINGE, writeTile } from "./seams.js";

/** A floor on the noise, for the error in any estimated field. */
const MIN_NOISE = 0.004;
/** The term that keeps the result near the exemplar. `error` is the least error of its alignment. */
const GUIDANCE = { weight: 0.3, error: 0.01, tolerance: 0.1 };
const CHROMA = { effort: 0.5, noise: 2 };

/** How an exemplar lies over the photo, on the small copy. */
interface Guide {
  readonly flow: Flow;
  readonly validity: Plane;
  /** For each colour, from the exemplar's tones to the photo's. */
  readonly tones: readonly ToneCurve[];
  /** The weight of the exemplar's term. */
  readonly weight: number;
}

export interface FieldEstimate {
  readonly verdict: Verdict;
  readonly field: LayeredBlur;
  readonly guide?: Guide;
  readonly white: number;
  readonly noise: number;
}

function evenField(kernel: Plane, size: Size, factor: number): LayeredBlur {
  return { factor, layers: [{ kernel, weight: createPlane(size, 1) }] };
}

const noiseIn = (luma: Plane): number => Math.max(MIN_NOISE, 1.2 * estimateNoise(luma));

function guideBy(
  match: VaryingByExemplarMethod["match"],
  exemplar: Raster,
  photo: Raster,
  luma: Plane,
  white: number,
): Pick<FieldEstimate, "field" | "guide"> {
  const [from, to] = [exemplar, photo].map((raster) => readShrunk(raster, downscaleFactor(photo)));
  const tones = from.map((plane, i) => toneCurve(plane, scale(to[i], 1 / white), Math.ceil(luma.width / 40)));
  const reference = lumaOf(from.map((plane, i) => applyCurve(plane, tones[i])));
  const { field, flow, validity } = match(luma, reference, noiseIn(luma));
  // The noisier it is, the less it counts.
  const weight = (GUIDANCE.weight * noiseIn(luma) ** 2) / (noiseIn(reference) ** 2 + GUIDANCE.error ** 2);
  return { field, guide: { flow, validity, tones, weight } };
}

export interface FieldSearch {
  readonly photo: Raster;
  readonly method: PhotoMethodId;
  readonly exemplar?: Raster;
  readonly isThorough: boolean;
}

export function estimateField({ photo, method, exemplar, isThorough }: FieldSearch): FieldEstimate {
  const luma = downscaledLuma(photo);
  const white = usedWhite(photo);
  if (!holdsWindow(luma)) return { verdict: "uncertain", field: evenField(impulse(), luma, 1), white, noise: 0 };
  const varying = methodOfKind(method, "varying", "varying-by-exemplar");
  const found =
    varying.kind === "varying"
      ? { field: varying.findField(luma, noiseIn(luma), isThorough) }
      : guideBy(varying.match, exemplar!, photo, luma, white);
  const noise = noiseIn(scale(lumaOf(readColours(photo, middleOf(photo, 1024))), 1 / white));
  const verdict = lengthOfField(found.field) > 0 ? "blurred" : verdictWithoutBlur(luma);
  return { ...found, verdict, field: { ...found.field, factor: downscaleFactor(photo) }, white, noise };
}

/** Layers of blur, local streaks, or one kernel for the whole photo. */
export type Drawable = FieldEstimate | StreakField | Plane;

export function drawEstimate(photo: Raster, found: Drawable): Maps {
  const luma = downscaledLuma(photo);
  const factor = downscaleFactor(photo);
  if ("field" in found) return drawField(found.field, luma, found.guide?.flow);
  if ("u" in found) {
    const [u, v] = [found.u, found.v].map((plane) => unpool(plane, luma, TILE_STEP));
    return drawField({ factor, layers: [{ lines: { u, v }, weight: createPlane(luma, 1) }] }, luma);
  }
  const kernel = found.data.length > 1 ? rescaled(found, 1 / factor) : impulse();
  return drawField(evenField(kernel, luma, factor), luma);
}

export interface FieldTileParams extends FieldEstimate {
  readonly exemplar?: Raster;
  readonly strength: number;
}

/** Restores one tile of `photo` into `out`. */
export function restoreFieldTile(out: Raster, photo: Raster, tile: Region, params: FieldTileParams): Fringe[] {
  const { field, guide, exemplar, white, noise, strength } = params;
  const region = grow(tile, 2 * reachOfField(field) + FRINGE, photo);
  const colours = readColours(photo, region).map((plane) => scale(plane, 1 / white, 0, plane));
  const moved = guide && exemplar && readMoved(exemplar, { flow: guide.flow, factor: field.factor }, region);
  const targets = moved && toLumaChroma(moved.map((plane, i) => applyCurve(plane, guide.tones[i])));
  const weight = guide && scale(enlargedRegion(guide.validity, field.factor, region), guide.weight);
  const sharp = toLumaChroma(colours).map((blurred, i) => {
    const anchors = targets && weight ? [{ target: targets[i], weight, tolerance: GUIDANCE.tolerance }] : [];
    const solve = i === 0 ? { noise, effort: 1 } : { noise: CHROMA.noise * noise, effort: CHROMA.effort };
    return deconvolveLayers(field, blurred, { ...solve, region, anchors });
  });
  const mixed = fromLumaChroma(sharp).map((plane, i) =>
    combine(plane, strength * white, colours[i], (1 - strength) * white),
  );
  return writeTile(out, mixed, region, tile);
}
