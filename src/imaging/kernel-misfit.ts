import { native } from "./addon.js";
import type { Plane } from "./plane.js";

interface Kernels {
  kernelMisfits(out: Float32Array, tiles: readonly Plane[], paths: Float32Array, topFrequency: number): void;
}

/**
 * How badly each guess, a path for each of two or three 64x64 tiles of one scene, explains their spectra up to
 * `topFrequency` cycles a pixel. Only differences between the results mean anything. See native/kernels/kernel_misfit.h.
 */
export function kernelMisfits(
  tiles: readonly Plane[],
  guesses: readonly Float32Array[],
  topFrequency: number,
): Float32Array {
  const paths = new Float32Array(guesses.length * guesses[0].length);
  guesses.forEach((guess, i) => paths.set(guess, i * guess.length));
  const misfits = new Float32Array(guesses.length);
  native<Kernels>().kernelMisfits(misfits, tiles, paths, topFrequency);
  return misfits;
}
