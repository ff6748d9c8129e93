// The registry behind `photo --method` and `unsmear methods`.
import type { Plane } from "../imaging/plane.js";
import { coarseToFine, type Estimate } from "./blind/coarse-to-fine.js";
import { l0 } from "./blind/l0.js";
import type { Deconvolution } from "./deconvolve.js";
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
} satisfies Record<string, PhotoMethod>;

export type PhotoMethodId = keyof typeof registry;

export const photoMethods: Readonly<Record<PhotoMethodId, PhotoMethod>> = registry;

export function stepsOf(id: PhotoMethodId): Required<Pick<PhotoMethod, "estimate" | "deconvolve">> {
  const { estimate = registry.l0.estimate, deconvolve = hyperLaplacian } = photoMethods[id];
  return { estimate, deconvolve };
}
