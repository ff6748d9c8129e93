// Fourier burst accumulation (Delbracio and Sapiro 2015), patch by patch. Shake weakens some frequencies and never
// strengthens any, so each frequency is a mean over the frames, weighted by a high power of its strength in each.
// Only the running sums are kept.
import { add, addProduct, divide, magnitude, multiply, ramp, scale } from "../../imaging/core/arithmetic.js";
import { copyPlane, createPlane, type Plane, recycling, type Size, viewPlanes } from "../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../imaging/core/regions.js";
import { addInto, hannWindow } from "../../imaging/core/tiling.js";
import { boxMean } from "../../imaging/operators/filters.js";
import { fft, inverseFft } from "../../imaging/operators/fourier.js";

const SIDE = 128;
const PATCH = { width: SIDE, height: SIDE };
const BINS = { width: SIDE / 2 + 1, height: SIDE };
/** Strength relative to the first frame is capped here. Such a frame already dominates, and more would overflow. */
const MAX_RATIO = 30;

/** Half-overlapping, and reaching past the edges so that every pixel lies in four. */
function patchesOf({ width, height }: Size): Region[] {
  const starts = (length: number): number[] =>
    Array.from({ length: Math.ceil((2 * length) / SIDE) + 1 }, (_, i) => ((i - 1) * SIDE) / 2);
  return starts(height).flatMap((top) => starts(width).map((left) => ({ left, top, ...PATCH })));
}

/** How many floats the sums take. A patch has the first frame's strengths, the sum of weights, and each colour's sums. */
export function sumsLength(size: Size, colours: number): number {
  return patchesOf(size).length * (2 + 2 * colours) * BINS.width * BINS.height;
}

function eachPatch(
  sums: Float32Array,
  size: Size,
  colours: number,
  visit: (patch: Region, sums: Plane[]) => void,
): void {
  const planes = viewPlanes(sums.subarray(0, sumsLength(size, colours)), BINS);
  patchesOf(size).forEach((patch) => recycling(() => visit(patch, planes.splice(0, 2 + 2 * colours))));
}

function eleventhPower(plane: Plane): Plane {
  const square = multiply(plane, plane);
  const fourth = multiply(square, square);
  return multiply(multiply(fourth, fourth), multiply(square, plane));
}

/** Adds a registered frame to sums that began as zeros. */
export function accumulate(sums: Float32Array, colours: readonly Plane[], isFirst: boolean): void {
  const window = sineWindow();
  eachPatch(sums, colours[0], colours.length, (patch, [firstStrength, weights, ...parts]) => {
    const spectra = colours.map((plane) => fft(multiply(cutRegion(plane, patch), window)));
    const strength = boxMean(
      spectra.map(({ re, im }) => magnitude(re, im)).reduce((a, b) => add(a, b)),
      2,
    );
    scale(strength, 1, 1e-6, strength);
    if (isFirst) copyPlane(strength, firstStrength);
    const ratio = scale(ramp(divide(strength, firstStrength, 0), 0, MAX_RATIO), MAX_RATIO, 0.001);
    const weight = eleventhPower(ratio);
    add(weights, weight, weights);
    spectra.flatMap(({ re, im }) => [re, im]).forEach((part, i) => addProduct(parts[i], part, weight));
  });
}

/** Used before and after the transform: its squares sum to 1 over overlapping patches. */
function sineWindow(): Plane {
  const window = hannWindow(PATCH);
  window.data.forEach((value, i) => (window.data[i] = Math.sqrt(value)));
  return window;
}

export function weightedMean(sums: Float32Array, size: Size, colours: number): Plane[] {
  const window = sineWindow();
  const padded = Array.from({ length: colours }, () =>
    createPlane({ width: size.width + 2 * SIDE, height: size.height + 2 * SIDE }),
  );
  eachPatch(sums, size, colours, (patch, [, weights, ...parts]) => {
    padded.forEach((plane, i) => {
      const [re, im] = parts.slice(2 * i, 2 * i + 2).map((part) => divide(part, weights, 0));
      const place = { ...patch, left: patch.left + SIDE / 2, top: patch.top + SIDE / 2 };
      addInto(plane, multiply(inverseFft({ re, im, size: PATCH }), window), place);
    });
  });
  return padded.map((plane) =>
    cutRegion(plane, { left: SIDE / 2, top: SIDE / 2, width: size.width, height: size.height }),
  );
}
