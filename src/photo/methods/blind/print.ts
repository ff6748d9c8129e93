// Finds the shake of a printed page, in linear light. The search is in deconvolution/blind/two-tone.ts.
import type { Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { windowsOf } from "../../../deconvolution/blind/pyramid.js";
import { evidenceIn } from "../../../deconvolution/blind/spectral-evidence.js";
import {
  explainedUnderEach,
  inkOf,
  looksPrinted,
  PRINT_WINDOW,
  printKernels,
} from "../../../deconvolution/blind/two-tone.js";
import { SHORTEST_SHAKE } from "../../../deconvolution/blind/validation.js";
import { impulse, streakLength } from "../../../deconvolution/kernel.js";
import { toLight } from "../../../deconvolution/light.js";
import type { Plane } from "../../../imaging/core/plane.js";
import type { Raster } from "../../../imaging/core/raster.js";
import { analysedLuma, downscaledLuma } from "../../downscale.js";
import type { PhotoMethod } from "../method.js";

/** The search reaches 19 pixels each way. Above each of these sides, it is also run at half the size before. */
const LARGER_SIDES = [700, 1800];
const EVIDENCE_WINDOW = 800;
/** A kernel must explain this much more of the page than no blur does. */
const LEAST_LEAD = 0.02;
/** Waves and haze look printed too. The less that two tones explain, the more spectral evidence a kernel needs. */
const TRUSTED = [
  { explained: 0.91, evidence: 0.004 },
  { explained: 0.8, evidence: 0.015 },
];

export function readPrint(photo: Raster): Estimate {
  if (!looksPrinted(inkOf(toLight(downscaledLuma(photo))))) return { kernel: impulse(), verdict: "uncertain" };
  const light = toLight(analysedLuma(photo));
  const windows = windowsOf(light, PRINT_WINDOW);
  const halvings = LARGER_SIDES.filter((side) => Math.min(light.width, light.height) > side).length;
  const { kernel, explained, shrinkage } = Array.from({ length: halvings + 1 }, (_, i) =>
    printKernels(windows, 2 * i).map((fit) => ({ ...fit, shrinkage: 2 ** i })),
  )
    .flat()
    .reduce((a, b) => (b.explained > a.explained ? b : a));
  // Letters on a regular grid also fit a kernel that repeats them.
  const [asItIs] = explainedUnderEach(windows, [impulse()]);
  if (streakLength(kernel) < SHORTEST_SHAKE || explained < asItIs + LEAST_LEAD) return { kernel, verdict: "sharp" };
  const band = { highest: 0.25 / shrinkage, sectors: 8 };
  const evidence = evidenceIn(windowsOf(light, EVIDENCE_WINDOW)(0), band)(kernel);
  const isTrusted = TRUSTED.some((least) => explained > least.explained && evidence > least.evidence);
  return { kernel, verdict: isTrusted ? "blurred" : "uncertain", isPage: true };
}

function costOnPage(photo: Raster, kernels: readonly Plane[]): number[] {
  return explainedUnderEach(windowsOf(toLight(analysedLuma(photo)), PRINT_WINDOW), kernels).map((share) => -share);
}

export const printMethod: PhotoMethod = {
  kind: "blind-for-scene",
  purpose: "finds the shake of a page, from its two tones",
  needs: "one photo of dark print on light paper",
  estimate: readPrint,
  costOf: costOnPage,
};
