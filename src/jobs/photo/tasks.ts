// The functions that worker threads run for stills. Photos and results lie in shared memory.
import { calibrate, type Calibration, type Pair, shortness } from "../../deconvolution/pair/exposures.js";
import { restorePairTile } from "../../deconvolution/pair/tiles.js";
import { recycling, releasingPlanes } from "../../imaging/core/plane.js";
import { colourCount, lumaOf, type Raster, readColours, writeColours } from "../../imaging/core/raster.js";
import type { Region } from "../../imaging/core/regions.js";
import { grow, middleOf } from "../../imaging/core/tiling.js";
import { accumulate, weightedMean } from "../../photo/burst/accumulation.js";
import { alignedFrame, sharpnessOf } from "../../photo/burst/frames.js";
import { framedLike } from "../../photo/burst/reference.js";
import { type Softness, softnessOf, withoutSoftness } from "../../photo/burst/softness.js";
import { fuseExposures } from "../../video/dual-exposure.js";
import type { FrameFormat } from "../../video/frame/format.js";

export * from "../../photo/steps.js";

export function measureSharpness({ frame }: { frame: Raster }): number {
  return releasingPlanes(() => sharpnessOf(frame));
}

/** With no frame, adds the reference itself, which must come first. */
export function addToBurst(task: { sums: Float32Array; reference: Raster; frame?: Raster; region: Region }): void {
  const { sums, reference, frame, region } = task;
  // The planes are recycled, since every frame needs the same sizes.
  recycling(() =>
    accumulate(sums, frame ? alignedFrame(reference, frame, region) : readColours(reference, region), !frame),
  );
}

export function divideSums(task: { out: Raster; sums: Float32Array; region: Region; tile: Region }): void {
  const { out, sums, region, tile } = task;
  releasingPlanes(() => writeColours(out, weightedMean(sums, region, colourCount(out)), region, tile));
}

export function measureSoftness({ merged }: { merged: Raster }): Softness {
  return releasingPlanes(() => softnessOf(lumaOf(readColours(merged, middleOf(merged, 3072)))));
}

/** With a `reference`, the merged picture is first brought to its framing and tones. */
export function finishBurst(task: {
  out: Raster;
  merged: Raster;
  reference?: Raster;
  softness: Softness;
  tile: Region;
}): void {
  const { out, merged, reference, softness, tile } = task;
  const region = grow(tile, 12, out);
  releasingPlanes(() => {
    const colours = reference ? framedLike(reference, merged, region) : readColours(merged, region);
    writeColours(out, withoutSoftness(colours, softness), region, tile);
  });
}

export function measureShortness({ shot }: { shot: Raster }): number {
  return releasingPlanes(() => shortness(shot));
}

export function calibratePair(pair: Pair): Calibration {
  return releasingPlanes(() => calibrate(pair));
}

export function fuseTile(task: { out: Raster; pair: Pair; calibration: Calibration; tile: Region }): number {
  return releasingPlanes(() => restorePairTile(task.out, task.pair, task.calibration, task.tile));
}

export function fuseFrames(task: { frames: Uint8Array[]; format: FrameFormat; strength: number }): Uint8Array {
  return releasingPlanes(() => fuseExposures(task.frames, task.format, task.strength));
}
