import type { Verdict } from "../../deconvolution/blind/validation.js";
import { reoriented } from "../../deconvolution/kernel.js";
import { writeKernel } from "../../media/kernel-file.js";
import { writeOutput } from "../../media/output.js";
import { sharedCopy } from "../../media/stills/image.js";
import { checkPhotoOptions, type PhotoOptions } from "../../options/photo.js";
import { checkStillCall } from "../../options/still.js";
import type { PhotoMethodId } from "../../photo/methods/registry.js";
import { chosenMethod } from "../../photo/methods/selection.js";
import { planRestoration } from "../../photo/restore.js";
import { mapWriter } from "../map-files.js";
import { openInputs } from "./inputs.js";
import { allWithProgress, makeStill, type StillResult } from "./job.js";

export interface PhotoResult extends StillResult {
  readonly input: string;
  /** The method that was asked for, or else chosen automatically. */
  readonly method: PhotoMethodId;
  /** Unless it is "blurred", the photo was left as it is: no blur was found, or none that could be trusted. */
  readonly verdict: Verdict;
  /** Whether the output's pixels differ from the input's. */
  readonly changed: boolean;
  /** In pixels: the length of a straight streak with the removed blur's spread. If the blur varies, its mean. */
  readonly blurLength: number;
}

/** The share of the progress bar that estimating the blur takes. */
const ESTIMATION_SHARE = 0.2;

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
  const settings = checkPhotoOptions(options, output);
  const { saveKernel, maps, strength, scale, overwrite } = settings;
  const { signal, onProgress } = options;
  const { image, inputs, readInputs } = await openInputs(input, settings, chosenMethod(settings));
  const written = { ...image, width: scale * image.width, height: scale * image.height };

  return makeStill(
    { images: [written], inputs, output, began },
    { ...settings, signal },
    async ({ run, save, warn }) => {
      const work = async (kernelFile?: string): Promise<Omit<PhotoResult, keyof StillResult>> => {
        const writeMaps = maps && (await mapWriter(maps, { inputs, overwrite }));
        onProgress?.(0);
        const plan = await planRestoration({ run, share: sharedCopy }, await readInputs(), settings);
        const { photo, method, verdict, blurLength, warning } = plan;
        if (warning) warn(warning);
        const out = verdict === "blurred" && (strength > 0 || scale > 1) ? sharedCopy(photo) : undefined;
        if (out) {
          await allWithProgress(
            plan.tiles,
            (tile, progress) => plan.restoreTile(out, tile, progress),
            (done) => onProgress?.(ESTIMATION_SHARE + (1 - ESTIMATION_SHARE) * done),
          );
          await plan.finish(out);
        } else onProgress?.(1);
        await save(written, out);
        if (kernelFile)
          await writeKernel(reoriented(plan.kernel!, image.orientation, "shown"), saveKernel!, kernelFile);
        if (writeMaps) await writeMaps(await plan.draw());
        return { input, method, verdict, changed: Boolean(out), blurLength };
      };
      return saveKernel ? writeOutput(saveKernel, { inputs, overwrite }, work) : work();
    },
  );
}
