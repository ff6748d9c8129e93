// Blur operators that differ from pixel to pixel.
import { native } from "../core/addon.js";
import { add, addProduct, maxAbs, multiply, ramp } from "../core/arithmetic.js";
import { createPlane, type Plane, recycling, scratchPlane } from "../core/plane.js";
import { clamp } from "../core/tiling.js";
import type { Flow } from "../motion/warp.js";
import type { Blur } from "./blur.js";
import { gaussian } from "./filters.js";

type PathKernel = (
  out: Plane,
  plane: Plane,
  flows: readonly Plane[],
  weights: Float32Array,
  gains: Float32Array,
  reach: number,
) => void;

interface Kernels {
  blurAlongPaths: PathKernel;
  spreadAlongPaths: PathKernel;
}

/** The way that each pixel's content moves during the exposure, as knots that are evenly spaced in time. */
export interface Paths {
  readonly flows: readonly Flow[];
  /** For each knot, the weight of each flow. */
  readonly weights: Float32Array;
}

const LONGEST_REACH = 128;

/** A straight path for each pixel, centred on it. */
export function linePaths(lines: Flow): Paths {
  return { flows: [lines], weights: Float32Array.of(-0.5, 0.5) };
}

/** A parabola for each pixel, whose centroid is on it and lies `sag` from the parabola's middle. */
export function arcPaths(lines: Flow, sag: Flow): Paths {
  const times = [-3, -2, -1, 0, 1, 2, 3].map((knot) => knot / 6);
  return { flows: [lines, sag], weights: Float32Array.from(times.flatMap((time) => [time, 12 * time ** 2 - 1])) };
}

/** Each pixel becomes the mean along its path, with borders repeated. `gains` weighs the knots, and is 1 by default. */
export function pathBlur({ flows, weights }: Paths, gains?: Float32Array): Blur {
  const knots = weights.length / flows.length;
  const reach = flows.reduce((sum, { u, v }, i) => {
    const share = Math.max(...weights.filter((_, at) => at % flows.length === i).map(Math.abs));
    return sum + share * Math.max(maxAbs(u), maxAbs(v));
  }, 1);
  // Content that moved by d is sampled at -d.
  const rest = [
    flows.flatMap(({ u, v }) => [u, v]),
    weights.map((weight) => -weight),
    gains ?? new Float32Array(knots).fill(1),
    clamp(Math.ceil(reach) || 1, 1, LONGEST_REACH),
  ] as const;
  const through = (kernel: keyof Kernels) => (plane: Plane) => {
    const out = scratchPlane(plane);
    native<Kernels>()[kernel](out, plane, ...rest);
    return out;
  };
  return { apply: through("blurAlongPaths"), adjoint: through("spreadAlongPaths") };
}

/**
 * The derivatives of the blurred picture with respect to u and v of one flow. `derivatives` is the sharp picture's
 * gradient.
 */
export function pathBlurDerivatives(paths: Paths, flow: number, derivatives: readonly Plane[]): Plane[] {
  const gains = paths.weights.filter((_, at) => at % paths.flows.length === flow).map((weight) => -weight);
  const blur = pathBlur(paths, gains);
  return derivatives.map((derivative) => blur.apply(derivative));
}

/** Σ weight · blur(x), where the weights of a pixel sum to 1. */
export function blendedBlur(layers: readonly { weight: Plane; blur: Blur }[]): Blur {
  const sum = (plane: Plane, addLayer: (total: Plane, layer: (typeof layers)[number]) => void): Plane => {
    const total = createPlane(plane);
    for (const layer of layers) recycling(() => addLayer(total, layer));
    return total;
  };
  return {
    apply: (sharp) => sum(sharp, (total, { weight, blur }) => addProduct(total, weight, blur.apply(sharp))),
    adjoint: (blurred) =>
      sum(blurred, (total, { weight, blur }) => add(total, blur.adjoint(multiply(weight, blurred)), total)),
  };
}

/** `outer` after `inner`. */
export function chainedBlur(outer: Blur, inner: Blur): Blur {
  return {
    apply: (sharp) => recycling(() => outer.apply(inner.apply(sharp))),
    adjoint: (blurred) => recycling(() => inner.adjoint(outer.adjoint(blurred))),
  };
}

const STACKED_SIGMAS = [0, 0.8, 1.4, 2.1, 3];
export const WIDEST_DEFOCUS = STACKED_SIGMAS.at(-1)!;

/** A Gaussian of each pixel's own sigma, blended from a stack of fixed ones so that the variance is right. */
export function defocusBlur(sigma: Plane): Blur {
  const variance = multiply(sigma, sigma);
  const layers = STACKED_SIGMAS.map((own, i) => {
    const weight = recycling(() =>
      [i - 1, i + 1]
        .filter((other) => other in STACKED_SIGMAS)
        .map((other) => ramp(variance, STACKED_SIGMAS[other] ** 2, own ** 2))
        .reduce((rising, falling) => multiply(rising, falling)),
    );
    const apply = (plane: Plane): Plane => gaussian(plane, own);
    return { weight, blur: { apply, adjoint: apply } };
  });
  return blendedBlur(layers.filter(({ weight }) => maxAbs(weight) > 0));
}
