// Brings a merged burst to the framing of a reference that is not its sharpest frame. The two are compared after the
// merged picture has been given the reference's blur, which would otherwise be taken for movement.
import { centred, streakLength } from "../../deconvolution/kernel.js";
import { patchKernel } from "../../deconvolution/pair/patch-kernel.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { lumaOf, type Raster, readShrunk } from "../../imaging/core/raster.js";
import { type Region } from "../../imaging/core/regions.js";
import { wholeOf } from "../../imaging/core/tiling.js";
import { cameraMotion, coverage, localMotion, smallFactor, wholeShift } from "../../imaging/motion/registration.js";
import { warp } from "../../imaging/motion/warp.js";
import { blurRegion } from "../../imaging/operators/blur.js";
import { fromLight, toLight } from "../../deconvolution/light.js";
import { laidOver, tonedLike } from "./frames.js";

/** Of the blur, on the small copies. */
const LONGEST_REACH = 14;
/** A blurred frame does not say where things are to within this share of its blur's length. */
const VAGUENESS = 0.05;

function kernelBetween(source: readonly Plane[], target: readonly Plane[]): Plane {
  const fixed = lumaOf(target);
  const moving = tonedLike(source, target);
  const rigid = cameraMotion(fixed, moving);
  const radius = Math.min(LONGEST_REACH, Math.min(fixed.width, fixed.height) >> 3);
  return centred(patchKernel(toLight(warp(moving, rigid)), toLight(fixed), wholeOf(fixed), coverage(rigid), radius));
}

export function framedLike(reference: Raster, merged: Raster, region: Region): Plane[] {
  return recycling(() => {
    const factor = smallFactor(reference);
    const target = readShrunk(reference, factor);
    const sharp = readShrunk(merged, factor);
    const kernel = kernelBetween(sharp, target);
    // Blur averages light, which brightens the coded values. Those are not the reference's own tones.
    const source = sharp.map((plane) => fromLight(blurRegion(toLight(plane), kernel)));
    const fixed = lumaOf(target);
    const moving = tonedLike(source, target);
    const rigid = cameraMotion(fixed, moving);
    const flow =
      wholeShift(rigid, factor, VAGUENESS * factor * streakLength(kernel)) ?? localMotion(fixed, moving, rigid);
    return laidOver(reference, merged, region, { target, source, flow, factor });
  });
}
