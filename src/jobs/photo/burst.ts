import { colourCount, type Raster } from "../../imaging/core/raster.js";
import { grow, tilesOf } from "../../imaging/core/tiling.js";
import { type Image, openImage, rasterBytes, readRaster, sharedCopy } from "../../media/stills/image.js";
import { type BurstOptions, checkBurstCall } from "../../options/still.js";
import { sumsLength } from "../../photo/burst/accumulation.js";
import { checkAlike, makeStill, type StillResult } from "./job.js";
import type { RunTask } from "./workers.js";

export interface BurstResult extends StillResult {
  readonly inputs: readonly string[];
  /** The frame that the result lines up with, counted from 1. */
  readonly reference: number;
}

/** The sums take 64 bytes a pixel, so a larger picture is merged a section at a time, reading the frames for each. */
const SECTION_SIDE = 2560;
const SECTION_MARGIN = 64;

/** Each frame in turn, in one piece of shared memory, while the next is being decoded. */
async function* framesOf(images: readonly Image[], memory: SharedArrayBuffer): AsyncGenerator<Raster> {
  let coming = readRaster(images[0]);
  for (let i = 1; i <= images.length; i++) {
    const frame = sharedCopy(await coming, memory);
    if (i < images.length) (coming = readRaster(images[i])).catch(() => {});
    yield frame;
  }
}

async function sharpestOf(images: readonly Image[], memory: SharedArrayBuffer, run: RunTask): Promise<number> {
  const scores: number[] = [];
  for await (const frame of framesOf(images, memory)) scores.push(await run("measureSharpness", { frame }));
  return scores.indexOf(Math.max(...scores)) + 1;
}

async function merge(
  [first, ...others]: readonly Image[],
  memory: SharedArrayBuffer,
  run: RunTask,
  onProgress?: (done: number) => void,
): Promise<Raster> {
  const reference = sharedCopy(await readRaster(first));
  const out = sharedCopy(reference);
  const sections = tilesOf(reference, SECTION_SIDE).map((tile) => ({ tile, region: grow(tile, SECTION_MARGIN, out) }));
  const length = Math.max(...sections.map(({ region }) => sumsLength(region, colourCount(out))));
  const sums = new Float32Array(new SharedArrayBuffer(4 * length));
  let added = 0;
  for (const { tile, region } of sections) {
    await run("addToBurst", { sums: sums.fill(0), reference, region });
    for await (const frame of framesOf(others, memory)) {
      await run("addToBurst", { sums, reference, frame, region });
      onProgress?.(++added / (sections.length * others.length));
    }
    await run("divideSums", { out, sums, region, tile });
  }
  return out;
}

async function finish(merged: Raster, reference: Raster | undefined, run: RunTask): Promise<Raster> {
  const out = sharedCopy(reference ?? merged);
  const softness = await run("measureSoftness", { merged });
  const tiles = tilesOf(out, SECTION_SIDE);
  for (const tile of tiles) await run("finishBurst", { out, merged, reference, softness, tile });
  return out;
}

/**
 * Merges hand-held shots of one scene into one picture, using the sharpest frequencies of each. Areas that moved
 * come from the reference frame alone. Memory does not grow with the number of frames.
 *
 * @example
 * const { reference } = await mergeBurst(["1.jpg", "2.jpg", "3.jpg"], "sharp.jpg");
 */
export async function mergeBurst(
  inputs: readonly string[],
  output: string,
  options: BurstOptions = {},
): Promise<BurstResult> {
  const began = performance.now();
  const settings = checkBurstCall(inputs, output, options);
  const { signal, onProgress } = options;
  const images: Image[] = [];
  for (const input of inputs) images.push(await openImage(input));
  checkAlike(images);

  return makeStill({ images, inputs, output, began }, { ...settings, signal }, async ({ run, save }) => {
    onProgress?.(0);
    const memory = new SharedArrayBuffer(Math.max(...images.map(rasterBytes)));
    // Frames align best to the sharpest, whichever is the reference.
    const sharpest = await sharpestOf(images, memory, run);
    const merged = await merge([images[sharpest - 1], ...images.toSpliced(sharpest - 1, 1)], memory, run, onProgress);
    const reference = settings.reference ?? sharpest;
    const image = images[reference - 1];
    const framing = reference === sharpest ? undefined : sharedCopy(await readRaster(image), memory);
    await save(image, await finish(merged, framing, run));
    return { inputs, reference };
  });
}
