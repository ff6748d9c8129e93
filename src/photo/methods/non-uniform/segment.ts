// Kim 2016, chapter 2, for one photo. Shakes that `l0` finds compete with the straight streaks.
import { coarseToFine } from "../../../deconvolution/blind/coarse-to-fine.js";
import { l0 } from "../../../deconvolution/blind/l0.js";
import type { LayeredBlur } from "../../../deconvolution/varying/layers.js";
import { segmentField } from "../../../deconvolution/varying/segment.js";
import { readCue } from "../../../deconvolution/varying/spectral-cue.js";
import type { Plane } from "../../../imaging/core/plane.js";
import { cutRegion, type Region } from "../../../imaging/core/regions.js";
import { wholeOf } from "../../../imaging/core/tiling.js";
import type { PhotoMethod } from "../method.js";

/** A band's share of the frame. */
const BAND = 0.4;

/** The overlapping regions that the thesis starts its kernels from: a band along each edge. */
function bandsOf(luma: Plane): Region[] {
  const whole = wholeOf(luma);
  const [width, height] = [luma.width, luma.height].map((side) => Math.round(BAND * side));
  return [
    { ...whole, width },
    { ...whole, width, left: luma.width - width },
    { ...whole, height },
    { ...whole, height, top: luma.height - height },
  ];
}

/** The search in bands takes several times as long as the rest, so it runs only if `isThorough`. */
export function segmentsOf(luma: Plane, noise: number, isThorough: boolean): LayeredBlur {
  const shakes = [wholeOf(luma), ...(isThorough ? bandsOf(luma) : [])]
    .map((region) => coarseToFine(cutRegion(luma, region), l0))
    .filter(({ verdict }) => verdict === "blurred")
    .map(({ kernel }) => kernel);
  return segmentField(luma, noise, readCue(luma), shakes);
}

export const segmentMethod: PhotoMethod = {
  kind: "varying",
  purpose: "lets several kernels compete for each pixel: a subject that moves against its background",
  needs: "one photo",
  paper: "Kim, Ahn and Lee 2013",
  findField: segmentsOf,
};
