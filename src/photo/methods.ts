// The registry behind `photo --method` and `unsmear methods`.
import type { Plane } from "../imaging/plane.js";
import { coarseToFine, type Estimate } from "./blind/coarse-to-fine.js";
import { l0 } from "./blind/l0.js";
import type { Deconvolution } from "./deconvolve.js";
import type { BlurField } from "./dynamic/blur-field.js";
import { readCue } from "./dynamic/cue.js";
import { motionField } from "./dynamic/motion-field.js";
import { segmentField } from "./dynamic/segment.js";
import { hyperLaplacian } from "./known-kernel/hyper-laplacian.js";

export interface Description {
  /** What it is for, in a line. */
  readonly purpose: string;
  readonly needs: string;
  readonly paper?: string;
}

/** A method replaces one of the two steps or both. The default does the other. */
export interface PhotoMethod extends Description {
  /** Finds the kernel, from luma. */
  readonly estimate?: (luma: Plane) => Estimate;
  readonly deconvolve?: Deconvolution;
  /** Whether it is for blur that varies over the frame, and so has neither of those steps. */
  readonly varying?: boolean;
  /** Finds such blur, from luma alone. */
  readonly findField?: (luma: Plane, noise: number) => BlurField;
}

const registry = {
  l0: {
    purpose: "finds camera shake from the photo's main edges; the default",
    needs: "one photo",
    paper: "Xu, Zheng and Jia 2013",
    estimate: (luma) => coarseToFine(luma, l0),
  },
  "hyper-laplacian": {
    purpose: "undoes a known blur under a sparse prior; the default with --kernel",
    needs: "one photo, and --kernel or the blind estimate",
    paper: "Krishnan and Fergus 2009",
    deconvolve: hyperLaplacian,
  },
  segment: {
    purpose: "lets several kernels compete for each pixel: a subject that moves against its background",
    needs: "one photo",
    paper: "Kim, Ahn and Lee 2013",
    varying: true,
    findField(luma, noise) {
      const { verdict, kernel } = coarseToFine(luma, l0);
      return segmentField(luma, noise, readCue(luma), verdict === "blurred" ? kernel : undefined);
    },
  },
  "motion-field": {
    purpose: "finds a straight streak for each pixel: zoom, roll, driving forwards",
    needs: "one photo",
    paper: "Kim and Lee 2014",
    varying: true,
    findField: (luma, noise) => motionField(luma, noise, readCue(luma)),
  },
  exemplar: {
    purpose: "takes motion segments and their kernels from a sharp shot of the scene",
    needs: "one photo, and --exemplar",
    paper: "Kim 2016, chapter 3",
    varying: true,
  },
} satisfies Record<string, PhotoMethod>;

export type PhotoMethodId = keyof typeof registry;

export const photoMethods: Readonly<Record<PhotoMethodId, PhotoMethod>> = registry;

export function stepsOf(id: PhotoMethodId): Required<Pick<PhotoMethod, "estimate" | "deconvolve">> {
  const { estimate = registry.l0.estimate, deconvolve = hyperLaplacian } = photoMethods[id];
  return { estimate, deconvolve };
}
