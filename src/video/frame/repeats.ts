// Repeated frames, as in 24 frames a second that are stored at 30. They show no motion, so each is restored with its original.
import { maxAbs, mean, multiply, subtract } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { shrink } from "../../imaging/operators/resample.js";
import type { FrameFormat } from "./format.js";
import { readShrunkLuma } from "./planes.js";

/** A frame that is held for longer counts as a still picture. The limit bounds the window that a result depends on. */
export const MAX_REPEATS = 5;

/** Frames are shrunk by this factor before comparing, which averages out most compression noise. */
const SHRINKAGE = 4;
/** Root mean squares of the difference, in 8-bit steps: over the frame, and in its worst block of 8x8. */
const MAX_DIFFERENCE = 0.7 / 219;
const MAX_IN_A_BLOCK = 2.5 / 219;

export function thumbnailOf(data: Uint8Array, format: FrameFormat): Plane {
  return readShrunkLuma(data, format, SHRINKAGE);
}

/** Whether two thumbnails differ by no more than encoding one picture twice would make them. */
export function areAlike(a: Plane, b: Plane): boolean {
  return recycling(() => {
    const difference = subtract(a, b);
    const blocks = shrink(multiply(difference, difference), 8);
    return mean(blocks) < MAX_DIFFERENCE ** 2 && maxAbs(blocks) < MAX_IN_A_BLOCK ** 2;
  });
}

/**
 * Applies the original's change to a repeat, in place. An exact repeat then equals the restored frame, and a near
 * repeat keeps its own differences.
 */
export function repeatChange(repeat: Uint8Array, original: Uint8Array, restored: Uint8Array, depth: number): void {
  if (depth <= 8) {
    const clamped = new Uint8ClampedArray(repeat.buffer, repeat.byteOffset, repeat.length);
    for (let i = 0; i < repeat.length; i++) clamped[i] = repeat[i] + restored[i] - original[i];
    return;
  }
  const sample = (data: Uint8Array, i: number): number => data[i] + 256 * data[i + 1];
  const white = 2 ** depth - 1;
  for (let i = 0; i < repeat.length; i += 2) {
    const value = Math.min(white, Math.max(0, sample(repeat, i) + sample(restored, i) - sample(original, i)));
    repeat[i] = value;
    repeat[i + 1] = value >> 8;
  }
}
