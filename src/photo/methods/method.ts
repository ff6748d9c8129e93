// What a photo method is. To add one, export a `PhotoMethod` from a file under this folder and list it in registry.ts.
import type { Estimate } from "../../deconvolution/blind/coarse-to-fine.js";
import type { NonBlindStep } from "../../deconvolution/deconvolve.js";
import type { ExemplarMatch } from "../../deconvolution/varying/exemplar.js";
import type { LayeredBlur } from "../../deconvolution/varying/layers.js";
import type { Plane } from "../../imaging/core/plane.js";
import type { Raster } from "../../imaging/core/raster.js";
import type { MethodDescription } from "../../method-description.js";

/** The options that only some methods take. */
export const EXTRAS = ["exemplar", "examples", "weights", "scale"] as const;
export type Extra = (typeof EXTRAS)[number];

export const NEEDS_KERNEL = "one photo, and --kernel or the blind estimate";

interface Common extends MethodDescription {
  readonly extras?: Partial<Record<Extra, "required" | "optional">>;
  /** Its files in models/, which `unsmear doctor` tries to load. */
  readonly models?: readonly string[];
  /** The longest side of a photo that it accepts. */
  readonly maxSide?: number;
  /** Whether it takes minutes for each megapixel. `--method all` then skips it on large photos. */
  readonly isSlow?: boolean;
}

/** Estimates one kernel from the photo's luma. The preset's non-blind method then removes it. */
interface BlindMethod extends Common {
  readonly kind: "blind";
  readonly estimate: (luma: Plane) => Estimate;
  /** Set if it can also remove the user's kernel. */
  readonly step?: NonBlindStep;
}

/** The same, from the whole frame and sharp examples that are framed like it. */
interface BlindByExamplesMethod extends Common {
  readonly kind: "blind-by-examples";
  /** The examples are read at no more than this side. */
  readonly examplesSide: number;
  readonly estimate: (luma: Plane, examples: readonly Plane[]) => Estimate;
}

/** The same, for one kind of scene. On any other, its verdict is `uncertain`. */
interface BlindForSceneMethod extends Common {
  readonly kind: "blind-for-scene";
  readonly estimate: (photo: Raster) => Estimate;
  /** Ranks kernels for a photo that it has found blurred. Lower is better. */
  readonly costOf: (photo: Raster, kernels: readonly Plane[]) => number[];
}

/** Removes a known kernel: the user's, or else the one that the preset's blind methods estimate. */
interface NonBlindMethod extends Common {
  readonly kind: "non-blind";
  readonly step: NonBlindStep;
  /** A warning, if the method does not suit this kernel. */
  readonly warningFor?: (kernel: Plane) => string | undefined;
  /** Whether it reports each pixel's uncertainty. */
  readonly hasUncertainty?: boolean;
}

/** Estimates blur that varies over the frame. A shared solver then removes it. */
interface VaryingMethod extends Common {
  readonly kind: "varying";
  /** A method that the user named `isThorough`. One that the default path tries must be quick. */
  readonly findField: (luma: Plane, noise: number, isThorough: boolean) => LayeredBlur;
}

/** The same, by matching a sharp shot of the scene, which then guides the solver too. */
export interface VaryingByExemplarMethod extends Common {
  readonly kind: "varying-by-exemplar";
  readonly match: (luma: Plane, exemplar: Plane, noise: number) => ExemplarMatch;
}

/** Leaves the photo to the chooser, with no kernel for the whole frame. */
interface ChosenMethod extends Common {
  readonly kind: "chosen";
}

/** Removes noise from luma, and no blur. Any examples have the photo's size. */
export interface DenoisingMethod extends Common {
  readonly kind: "denoise";
  readonly denoise: (luma: Plane, noise: number, examples: readonly Plane[]) => Plane;
}

export type PhotoMethod =
  | BlindMethod
  | BlindByExamplesMethod
  | BlindForSceneMethod
  | NonBlindMethod
  | VaryingMethod
  | VaryingByExemplarMethod
  | ChosenMethod
  | DenoisingMethod;

export function takesKernel(method: PhotoMethod): boolean {
  return "step" in method;
}

/** Whether the method estimates many kernels, and not one for the whole frame. */
export function isVarying({ kind }: PhotoMethod): boolean {
  return kind === "varying" || kind === "varying-by-exemplar" || kind === "chosen";
}
