// Removes the blur of a camera that turned, in patches small enough to have one kernel each.
import { divide, multiply } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling, type Size } from "../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../imaging/core/regions.js";
import { addInto, clamp, grow, hannWindow, overlappingPatches, within } from "../../imaging/core/tiling.js";
import { hyperLaplacian } from "../hyper-laplacian.js";
import { KERNEL_NOISE_PER_PIXEL, streakLength } from "../kernel.js";
import { type CameraShake, localKernel, placeOf, variationOf } from "./poses.js";

/** Across a patch, the streak's length may change by this many pixels. */
const VARIATION = 1.8;
const SIDES = { least: 32, most: 512 };
/** The error from that change is treated as this much noise. */
const MIN_NOISE = 0.006;

/** `blurred` is the `region` of a `frame`. */
export function deconvolvePoses(
  shake: CameraShake,
  frame: Size,
  { blurred, region }: { blurred: Plane; region: Region },
  { noise, effort }: { noise: number; effort: number },
): Plane {
  return recycling(() => {
    const side = clamp(
      Math.round((VARIATION * Math.hypot(frame.width, frame.height)) / 2 / (variationOf(shake) + 1e-6)),
      SIDES.least,
      SIDES.most,
    );
    const sum = createPlane(blurred);
    const cover = createPlane(blurred);
    for (const patch of overlappingPatches(blurred, side)) {
      recycling(() => {
        const kernel = localKernel(
          shake,
          placeOf({ ...patch, left: patch.left + region.left, top: patch.top + region.top }, frame),
        );
        const outer = grow(patch, kernel.width, blurred);
        const options = {
          noise: Math.max(noise, MIN_NOISE, KERNEL_NOISE_PER_PIXEL * streakLength(kernel)),
          effort: 0.6 * effort,
        };
        const sharp = hyperLaplacian({ blurred: cutRegion(blurred, outer) }, kernel, options);
        addInto(sum, multiply(cutRegion(sharp, within(patch, outer)), hannWindow(patch)), patch);
        addInto(cover, hannWindow(patch), patch);
      });
    }
    return divide(sum, cover, 0);
  });
}
