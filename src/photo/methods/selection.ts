// Which method the user's options select, and which options a method cannot be combined with.
import { type Extra, EXTRAS, isVarying, takesKernel } from "./method.js";
import { DEFAULT_FOR_EXTRA, PHOTO_PRESETS, type PhotoMethodId, photoMethods, type PhotoPreset } from "./registry.js";

/** The options that shape a photo's result. `PhotoOptions` describes them. */
export interface PhotoChoices {
  readonly preset?: keyof typeof PHOTO_PRESETS;
  readonly method?: PhotoMethodId;
  readonly kernel?: string;
  readonly saveKernel?: string;
  readonly exemplar?: string;
  readonly examples?: string;
  readonly weights?: string;
  readonly maps?: string;
  readonly scale: number;
  readonly seed: number;
  readonly noise?: number;
  readonly strength: number;
}

const MISSING: Partial<Record<Extra, string>> = {
  exemplar: "a sharp shot of the scene. Name one with --exemplar",
  examples: "sharp pictures of the same kind. Name their folder with --examples",
};

function extrasIn(options: Partial<PhotoChoices>): Extra[] {
  return EXTRAS.filter((extra) => options[extra] !== undefined && options[extra] !== 1);
}

/** The method that the options ask for, if they leave no choice. */
export function chosenMethod(options: PhotoChoices): PhotoMethodId | undefined {
  const [extra] = extrasIn(options);
  return options.method ?? (extra ? DEFAULT_FOR_EXTRA[extra] : options.kernel ? presetOf(options).nonBlind : undefined);
}

export function presetOf({ preset = "balanced" }: PhotoChoices): PhotoPreset {
  return PHOTO_PRESETS[preset];
}

/** Why a method cannot run with these options, if it cannot. */
export function conflictWith(id: PhotoMethodId, options: Partial<PhotoChoices>): string | undefined {
  const { extras = {}, kind } = photoMethods[id];
  const given = extrasIn(options);
  const missing = EXTRAS.find((extra) => extras[extra] === "required" && !given.includes(extra));
  const unused = given.find((extra) => !extras[extra]);
  if ((options.kernel || options.saveKernel) && kind === "denoise")
    return "only takes out noise, and has no kernel. Leave out either of them.";
  if (options.kernel && !takesKernel(photoMethods[id]))
    return "finds the kernel itself. Leave out either the method or the kernel.";
  if (missing) return `needs ${MISSING[missing]}.`;
  if (unused) {
    const takers = Object.entries(photoMethods).filter(([, method]) => method.extras?.[unused]);
    const choices = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(takers.map(([name]) => name));
    return `has no use for --${unused}. Leave it out, or choose ${choices}.`;
  }
  if (options.saveKernel && isVarying(photoMethods[id]))
    return "finds many kernels, and not one to save. See them with --maps.";
  return undefined;
}
