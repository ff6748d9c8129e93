// Blur that varies over a picture, as a weighted sum of layers, and its deconvolution.
import { maxAbs, scale } from "../../imaging/core/arithmetic.js";
import { copyPlane, createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../imaging/core/regions.js";
import { padWithZeros, wholeOf, within } from "../../imaging/core/tiling.js";
import { enlargedRegion } from "../../imaging/motion/registration.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { type Blur, periodicBlur } from "../../imaging/operators/blur.js";
import { fastSize } from "../../imaging/operators/fourier.js";
import { arcPaths, blendedBlur, linePaths, pathBlur } from "../../imaging/operators/varying-blur.js";
import { type Anchor, type IrlsProblem, solveIrls } from "../../imaging/solvers/irls.js";
import { rescaled, streakLength } from "../kernel.js";
import { deconvolvePoses } from "./deconvolve-poses.js";
import { filterLines } from "./line-field.js";
import { type CameraShake, rescaledPoses } from "./poses.js";

/** The solve's terms, in deviations of the noise. */
const TOLERANCE = 7;
const SMOOTHNESS = 0.05;
const ROUNDS = 4;
const STEPS = 6;

/** A line for each pixel. Where it is curved, its centroid lies `sag` from its middle. */
interface Streaks {
  readonly lines: Flow;
  readonly sag?: Flow;
}

/** A pixel's weights sum to 1 over the layers. */
export type Layer = { readonly weight: Plane } & ({ readonly kernel: Plane } | Streaks);

export interface LayeredBlur {
  /** The layers were found on a copy that is this many times smaller, and are measured in its pixels. */
  readonly factor: number;
  readonly layers: readonly Layer[];
  /** Set if the blur is the camera's alone. The layers then only approximate it. */
  readonly shake?: CameraShake;
}

/** How far, in the picture's pixels, the blur spreads a point at most. */
export function reachOfField({ factor, layers }: LayeredBlur): number {
  const reach = (layer: Layer): number =>
    "kernel" in layer ? layer.kernel.width / 2 : Math.max(maxAbs(layer.lines.u), maxAbs(layer.lines.v)) / 2;
  return Math.ceil(factor * Math.max(...layers.map(reach))) + 1;
}

/** The mean length of the blur, in the picture's pixels, where there is any. */
export function lengthOfField({ factor, layers }: LayeredBlur): number {
  let sum = 0;
  let area = 1e-9;
  for (const layer of layers) {
    const fixed = "kernel" in layer ? streakLength(layer.kernel) : 0;
    layer.weight.data.forEach((weight, i) => {
      const length = "lines" in layer ? Math.sqrt(layer.lines.u.data[i] ** 2 + layer.lines.v.data[i] ** 2) : fixed;
      sum += length > 2 ? weight * length : 0;
      area += length > 2 ? weight : 0;
    });
  }
  return (factor * sum) / area;
}

/** One layer's blur, over a region whose size `fft` takes. */
function layerBlur(layer: Layer, factor: number, region: Region): Blur {
  if ("kernel" in layer) {
    if (layer.kernel.data.length === 1) return { apply: (x) => copyPlane(x), adjoint: (x) => copyPlane(x) };
    return periodicBlur(factor > 1 ? rescaled(layer.kernel, factor) : layer.kernel, region);
  }
  // Only the part of the field that covers the region is enlarged.
  const [left, top] = [region.left, region.top].map((start) => Math.floor(start / factor) - 1);
  const part = {
    left,
    top,
    width: Math.ceil(region.width / factor) + 3,
    height: Math.ceil(region.height / factor) + 3,
  };
  const partOf = ({ u, v }: Flow): Flow => ({ u: cutRegion(u, part), v: cutRegion(v, part) });
  const inPart = within(region, { ...part, left: left * factor, top: top * factor });
  const enlarged = (plane: Plane): Plane => scale(enlargedRegion(plane, factor, inPart), factor);
  const lines = filterLines(partOf(layer.lines), enlarged);
  if (!layer.sag) return pathBlur(linePaths(lines));
  const { u, v } = partOf(layer.sag);
  return pathBlur(arcPaths(lines, { u: enlarged(u), v: enlarged(v) }));
}

/** `region` with a margin of the blur's reach, at a size that `fft` takes. */
export function surroundings(field: LayeredBlur, region: Region): Region {
  const reach = reachOfField(field);
  const size = fastSize({ width: region.width + 2 * reach, height: region.height + 2 * reach });
  return { left: region.left - reach, top: region.top - reach, ...size };
}

export interface FieldSolve {
  /** The deviation of the noise and of the field's errors, on the scale from 0 to 1. */
  readonly noise: number;
  /** 1 for a full solve; less where a rough one will do. */
  readonly effort: number;
  /** Where the plane lies in the picture, if it is not the whole. */
  readonly region?: Region;
  readonly anchors?: readonly Anchor[];
  /** In place of those that follow from the noise. */
  readonly terms?: Pick<IrlsProblem, "tolerance" | "smoothness">;
}

/** Takes the blur out of one plane. */
export function deconvolveLayers(field: LayeredBlur, blurred: Plane, solve: FieldSolve): Plane {
  const { noise, effort, region = wholeOf(blurred), anchors = [] } = solve;
  if (field.shake) {
    const { width, height } = field.layers[0].weight;
    const frame = { width: width * field.factor, height: height * field.factor };
    const shake = { ...field.shake, poses: rescaledPoses(field.shake.poses, field.factor) };
    return deconvolvePoses(shake, frame, { blurred, region }, solve);
  }
  return recycling(() => {
    const outer = surroundings(field, region);
    const extend = (plane: Plane): Plane => cutRegion(plane, within(outer, region));
    const layers = field.layers
      .map((layer) => ({ layer, weight: enlargedRegion(layer.weight, field.factor, outer) }))
      .filter(({ weight }) => maxAbs(weight) > 1e-3)
      .map(({ layer, weight }) => ({ weight, blur: layerBlur(layer, field.factor, outer) }));
    const seen = padWithZeros(createPlane(region, 1), outer, within(region, outer));
    const start = extend(blurred);
    const problem = {
      blur: layers.length === 1 ? layers[0].blur : blendedBlur(layers),
      blurred: start,
      weight: seen,
      tolerance: TOLERANCE * noise,
      smoothness: SMOOTHNESS * noise,
      ...solve.terms,
      anchors: anchors.map((anchor) => ({ ...anchor, target: extend(anchor.target), weight: extend(anchor.weight) })),
    };
    const sharp = solveIrls(problem, copyPlane(start), Math.ceil(effort * ROUNDS), STEPS);
    return cutRegion(sharp, within(region, outer));
  });
}

/** Blurs a whole picture, at the layers' size, with one layer. */
export function reblur(layer: Layer, sharp: Plane): Plane {
  return recycling(() => {
    const outer = surroundings({ factor: 1, layers: [layer] }, wholeOf(sharp));
    return cutRegion(layerBlur(layer, 1, outer).apply(cutRegion(sharp, outer)), within(wholeOf(sharp), outer));
  });
}
