import { UnsmearError } from "../errors.js";
import { tilesOf } from "../imaging/tiling.js";
import { type Image, openImage, readRaster, sharedCopy } from "../media/image.js";
import { readKernel, writeKernel } from "../media/kernel-file.js";
import { writeOutput } from "../media/output.js";
import type { Verdict } from "../photo/blind/verdict.js";
import { kernelShape } from "../photo/kernel-shapes.js";
import { reoriented } from "../photo/kernel.js";
import type { PhotoMethodId } from "../photo/methods.js";
import { mapWriter } from "./map-files.js";
import { allWithProgress, checkAlike, checkStillCall, makeStill, type StillResult } from "./photo-job.js";
import { checkPhotoOptions, type PhotoOptions } from "./photo-options.js";
import { findRemedy } from "./photo-remedy.js";

export interface PhotoResult extends StillResult {
  readonly input: string;
  /** The one that was asked for, or else chosen. */
  readonly method: PhotoMethodId;
  /** Unless it is "blurred", the photo was left as it is: no blur was found, or none that could be trusted. */
  readonly verdict: Verdict;
  /** Whether the output's pixels differ from the input's. */
  readonly changed: boolean;
  /** The length, in pixels, of a straight streak that spreads as far as the blur that was taken out; or its mean. */
  readonly blurLength: number;
}

/** A tile and its solver's planes then fit the processor's cache. */
const TILE_SIDE = 640;
/** The share of the work that finding the blur is shown as. */
const SURVEY_SHARE = 0.2;

async function openExemplar(path: string, image: Image): Promise<Image> {
  const exemplar = await openImage(path);
  checkAlike([image, exemplar]);
  if (exemplar.orientation === image.orientation) return exemplar;
  throw new UnsmearError(`${path} is stored another way up than ${image.path}. Export both upright.`);
}

/**
 * Takes shake, a moving subject's blur, or a known blur out of a photo, and keeps its orientation, profile, EXIF,
 * depth and alpha. A sharp photo, or one whose blur cannot be found for sure, is written unchanged: see the
 * result's `verdict`.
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
  const { kernel: described, saveKernel, maps, strength = 1, overwrite, onProgress } = options;
  const shape = described && kernelShape(described);
  const inputs = [input, shape ? undefined : described, options.exemplar].filter((path) => path !== undefined);
  const image = await openImage(input);
  const kernel = described
    ? reoriented(shape || (await readKernel(described)), image.orientation, "stored")
    : undefined;
  const guide = options.exemplar ? await openExemplar(options.exemplar, image) : undefined;

  return makeStill({ images: [image], inputs, output, began }, options, async ({ run, save }) => {
    const work = async (kernelFile?: string): Promise<Omit<PhotoResult, keyof StillResult>> => {
      const writeMaps = maps && (await mapWriter(maps, { inputs, overwrite }));
      onProgress?.(0);
      const [photo, exemplar] = [sharedCopy(await readRaster(image)), guide && sharedCopy(await readRaster(guide))];
      const remedy = await findRemedy(run, { photo, kernel, exemplar }, options);
      const { method, verdict, blurLength } = remedy;
      const out = verdict === "blurred" && strength > 0 ? sharedCopy(photo) : undefined;
      if (out) {
        await allWithProgress(
          tilesOf(photo, Math.max(TILE_SIDE, 12 * remedy.reach)),
          (tile) => remedy.restoreTile(out, tile),
          (done) => onProgress?.(SURVEY_SHARE + (1 - SURVEY_SHARE) * done),
        );
      } else onProgress?.(1);
      await save(image, out);
      if (kernelFile)
        await writeKernel(reoriented(remedy.kernel!, image.orientation, "shown"), saveKernel!, kernelFile);
      if (writeMaps) await writeMaps(await remedy.draw());
      return { input, method, verdict, changed: Boolean(out), blurLength };
    };
    return saveKernel ? writeOutput(saveKernel, { inputs, overwrite }, work) : work();
  });
}
