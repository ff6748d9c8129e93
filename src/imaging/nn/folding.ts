// Between planes and the folded feature maps that a fusion network reads and writes. See native/kernels/nn/folding.h.
import { native } from "../core/addon.js";
import type { Plane } from "../core/plane.js";
import type { Region } from "../core/regions.js";
import { blankFeatures, type Features } from "./features.js";

interface Kernels {
  foldCandidates(out: Plane, planes: readonly Plane[], gain: Plane, stride: number, left: number, top: number): void;
  mixCandidates(
    out: Plane,
    choice: Plane,
    planes: readonly Plane[],
    gain: Plane,
    stride: number,
    left: number,
    top: number,
    from: number,
    to: number,
  ): void;
}

export interface FoldSource {
  /** Centred luma, then the changes of luma. */
  readonly planes: readonly Plane[];
  /** One over the local contrast, at a quarter of the size. */
  readonly gain: Plane;
  /** The side of the square that each pixel of a map holds. */
  readonly stride: number;
}

/** A region of the planes, normalised and folded. */
export function foldCandidates({ planes, gain, stride }: FoldSource, { left, top, width, height }: Region): Features {
  const out = blankFeatures({ width: width / stride, height: height / stride }, planes.length * stride ** 2);
  native<Kernels>().foldCandidates(out, planes, gain, stride, left, top);
  return out;
}

/** Writes the weighted sum of the changes to some `columns` of `out`. `choice` starts at `corner`. */
export function mixCandidates(
  out: Plane,
  choice: Features,
  { planes, gain, stride }: FoldSource,
  corner: Pick<Region, "left" | "top">,
  columns: Pick<Region, "left" | "width">,
): void {
  const end = columns.left + columns.width;
  native<Kernels>().mixCandidates(out, choice, planes, gain, stride, corner.left, corner.top, columns.left, end);
}
