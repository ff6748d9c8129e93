// The options of `unsmear photo` and `deblurPhoto`, in the order of the help.
import { resolve } from "node:path";
import { z } from "zod";
import { OptionError } from "../errors.js";
import { checkKernelName } from "../media/kernel-file.js";
import { PHOTO_PRESETS, photoMethods } from "../photo/methods/registry.js";
import { chosenMethod, conflictWith } from "../photo/methods/selection.js";
import { presetFlag, strength } from "./common.js";
import { parseNumber } from "./parsers.js";
import { integerIn, keyOf, path, rule } from "./rules.js";
import { checkOptions, option, type OptionsOf, type SettingsOf } from "./schema.js";
import { type StillOptions, stillSchema } from "./still.js";

function levelsHint(got: unknown): string {
  const levels = Number(got);
  return levels >= 1 && levels < 255 ? `For ${String(got)} levels in 255, use ${(levels / 255).toPrecision(2)}.` : "";
}

const noiseLevel = rule(z.number(), "a share of white, from 0 to below 1", {
  isInRange: (sigma) => sigma >= 0 && sigma < 1,
  hint: levelsHint,
});

/** The preset and the method have no fixed default: photo/restore.ts chooses them by the photo. */
export const photoSchema = {
  /** `fast` uses no network. `best` lets six searches for the blur compete. The default is `balanced`. */
  preset: option(keyOf(PHOTO_PRESETS), { flag: presetFlag }),
  /** By default `l0`, or `segment` if the blur turns out to vary. The options below bring their own defaults. */
  method: option(keyOf(photoMethods), {
    flag: { value: "<id>", help: 'see "unsmear methods"; "all" fills the folder that -o names' },
  }),
  /** How much of the change to make, from 0 (none) to 1 (all, the default). */
  strength,
  /** The blur, if it is known: a picture, a text matrix, `motion:LENGTH,ANGLE`, `disc:RADIUS` or `gauss:SIGMA`. */
  kernel: option(path, {
    flag: {
      value: "<file|shape>",
      help: "the blur: a picture, a text matrix, motion:LENGTH,ANGLE, disc:RADIUS or gauss:SIGMA",
    },
  }),
  /** A sharp shot of the same scene and size. It may be noisy, darker, and taken a moment apart. */
  exemplar: option(path, { flag: { value: "<file>", help: "a sharp shot of the same scene, to guide the result" } }),
  /** A folder of sharp pictures of the same kind, for `pnp-gmm`, `class-prior` and `category-denoise`. */
  examples: option(path, { flag: { value: "<dir>", help: "sharp pictures of the same kind, such as faces or pages" } }),
  /** For `two-colour`: a picture that is white where fine structure should be kept. */
  weights: option(path, { flag: { value: "<mask>", help: "white where fine structure should be kept" } }),
  /**
   * How many times larger the result is, from 1 to 4, with `sharp-prior`, `gibbs`, `pnp-gmm` or `pdnet`. `kernel` is in
   * its pixels.
   */
  scale: option(integerIn(1, 4), {
    default: 1,
    flag: { value: "<n>", help: "make the result 2, 3 or 4 times as large", parse: parseNumber },
  }),
  /** For the methods that draw random numbers: a whole number, by default 0. */
  seed: option(integerIn(0, 2 ** 32 - 1), {
    default: 0,
    flag: { value: "<n>", help: "for methods that draw random numbers (default: %default)", parse: parseNumber },
  }),
  /** A folder for pictures of the blur that was found. */
  maps: option(path, { flag: { value: "<dir>", help: "write the blur that was found there as pictures" } }),
  /** Where to write the kernel that was used: .png or .tif for a picture, else text. One kernel then serves the frame. */
  saveKernel: option(path, { flag: { value: "<file>", help: "write the kernel too: .txt, .csv, .png or .tif" } }),
  /** The noise's standard deviation, as a share of white: 0.01 is 1%. By default it is estimated. */
  noise: option(noiseLevel, {
    flag: {
      value: "<sigma>",
      help: "the noise as a share of white, such as 0.01 (default: estimated)",
      parse: parseNumber,
    },
  }),
  ...stillSchema,
};

export interface PhotoOptions extends OptionsOf<typeof photoSchema>, StillOptions {}

export type PhotoSettings = SettingsOf<typeof photoSchema>;

/** Checks all that can be checked without the files, and fills in the defaults. */
export function checkPhotoOptions(options: PhotoOptions, output: string): PhotoSettings {
  // A method of null also means "choose one".
  const settings = checkOptions(photoSchema, { ...options, method: options.method ?? undefined });
  const method = chosenMethod(settings);
  const conflict = method && conflictWith(method, settings);
  if (conflict) throw new OptionError(`The method ${method} ${conflict}`);
  const { saveKernel } = settings;
  if (saveKernel === undefined) return settings;
  checkKernelName(saveKernel);
  if (resolve(saveKernel) === resolve(output)) throw new OptionError("The kernel and the photo need different names.");
  return settings;
}
