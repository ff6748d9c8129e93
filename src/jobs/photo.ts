import { resolve } from "node:path";
import { badOption, OptionError } from "../errors.js";
import type { Plane } from "../imaging/plane.js";
import { tilesOf } from "../imaging/tiling.js";
import { type Image, openImage, readRaster, sharedCopy } from "../media/image.js";
import { checkKernelName, readKernel, writeKernel } from "../media/kernel-file.js";
import { writeOutput } from "../media/output.js";
import type { Verdict } from "../photo/blind/verdict.js";
import { kernelShape } from "../photo/kernel-shapes.js";
import { impulse, reoriented, streakLength } from "../photo/kernel.js";
import { type PhotoMethodId, photoMethods } from "../photo/methods.js";
import {
  allWithProgress,
  checkStillCall,
  makeStill,
  type StillOptions,
  type StillResult,
  type Workshop,
} from "./photo-job.js";
import { checkRestoreOptions } from "./restore-options.js";
import { checkPath } from "./video-options.js";

export interface PhotoOptions extends StillOptions {
  /** By default `l0`, or `hyper-laplacian` when the kernel is given. */
  method?: PhotoMethodId;
  /** The blur, if it is known: a picture, a text matrix, `motion:LENGTH,ANGLE`, `disc:RADIUS` or `gauss:SIGMA`. */
  kernel?: string;
  /** Where to write the kernel that was used: .png or .tif for a picture, else text. */
  saveKernel?: string;
  /** The noise's standard deviation, as a share of white: 0.01 is 1%. By default it is estimated. */
  noise?: number;
  /** How much of the change to make, from 0 (none) to 1 (all, the default). */
  strength?: number;
}

interface Findings {
  /** Unless it is "blurred", the photo was left as it is: no shake was found, or none that could be trusted. */
  readonly verdict: Verdict;
  /** Whether the output's pixels differ from the input's. */
  readonly changed: boolean;
  /** The length, in pixels, of a straight streak that spreads as far as the blur that was taken out. */
  readonly blurLength: number;
}

export interface PhotoResult extends StillResult, Findings {
  readonly input: string;
}

/** A tile and its solver's planes then fit the processor's cache. */
const TILE_SIDE = 640;
/** The share of the work that finding the kernel is shown as. */
const SURVEY_SHARE = 0.2;

function checkPhotoOptions({ method, kernel, saveKernel, noise, strength }: PhotoOptions, output: string): void {
  checkRestoreOptions({ strength });
  if (method !== undefined && !Object.hasOwn(photoMethods, method)) {
    throw badOption("method", `one of ${Object.keys(photoMethods).join(", ")}`, method);
  }
  if (kernel !== undefined) checkPath("kernel", kernel);
  if (kernel !== undefined && method && !photoMethods[method].deconvolve) {
    throw new OptionError(`The method ${method} finds the kernel itself. Leave out either the method or the kernel.`);
  }
  if (noise !== undefined && !(typeof noise === "number" && noise >= 0 && noise < 1)) {
    const hint = noise >= 1 && noise < 255 ? `For ${noise} levels in 255, use ${(noise / 255).toPrecision(2)}.` : "";
    throw badOption("noise", "a share of white, from 0 to below 1", noise, hint);
  }
  if (saveKernel === undefined) return;
  checkPath("save-kernel", saveKernel);
  checkKernelName(saveKernel);
  if (resolve(saveKernel) === resolve(output)) throw new OptionError("The kernel and the photo need different names.");
}

/** Writes the output, and gives the kernel that was taken out. Kernels here lie as the photo is stored. */
async function restore(
  image: Image,
  given: Plane | undefined,
  { method = "l0", noise: knownNoise, strength = 1, onProgress }: PhotoOptions,
  { run, save }: Workshop,
): Promise<Findings & { kernel: Plane }> {
  onProgress?.(0);
  const photo = sharedCopy(await readRaster(image));
  const { verdict, kernel, white, noise } = await run("surveyPhoto", { photo, method, kernel: given });
  const changed = verdict === "blurred" && strength > 0;
  if (changed) {
    const out = sharedCopy(photo);
    const treatment = { method, kernel, white, noise: knownNoise ?? noise, strength };
    await allWithProgress(
      tilesOf(photo, Math.max(TILE_SIDE, 6 * kernel.width)),
      (tile) => run("deconvolveTile", { out, photo, tile, treatment }),
      (done) => onProgress?.(SURVEY_SHARE + (1 - SURVEY_SHARE) * done),
    );
    await save(image, out);
  } else {
    await save(image);
    onProgress?.(1);
  }
  const used = verdict === "blurred" ? kernel : impulse();
  return { verdict, changed, blurLength: streakLength(used), kernel: used };
}

/**
 * Takes camera shake, or a known blur, out of a photo, and keeps its orientation, profile, EXIF, depth and alpha.
 * A sharp photo, or one whose blur cannot be found for sure, is written unchanged: see the result's `verdict`.
 *
 * Rejects with an OptionError for a wrong call, and an UnsmearError for a file that cannot be read or written.
 *
 * @example
 * const { changed } = await deblurPhoto("sign.jpg", "sign-sharp.jpg");
 */
export async function deblurPhoto(input: string, output: string, options: PhotoOptions = {}): Promise<PhotoResult> {
  const began = performance.now();
  checkStillCall([input], output, options);
  checkPhotoOptions(options, output);
  const { kernel: described, saveKernel, overwrite } = options;
  const shape = described && kernelShape(described);
  const inputs = described && !shape ? [input, described] : [input];
  const image = await openImage(input);
  const given = described ? reoriented(shape || (await readKernel(described)), image.orientation, "stored") : undefined;

  return makeStill({ images: [image], inputs, output, began }, options, async (workshop) => {
    const work = async (kernelFile?: string): Promise<Findings & { input: string }> => {
      const { kernel, ...findings } = await restore(image, given, options, workshop);
      if (kernelFile) await writeKernel(reoriented(kernel, image.orientation, "shown"), saveKernel!, kernelFile);
      return { input, ...findings };
    };
    return saveKernel ? writeOutput(saveKernel, { inputs, overwrite }, work) : work();
  });
}
