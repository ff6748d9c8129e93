// Decides whether an estimated kernel is safe to remove.
import { variance } from "../../imaging/core/metrics.js";
import { estimateNoise } from "../../imaging/core/noise.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { hyperLaplacian } from "../hyper-laplacian.js";
import { streakLength } from "../kernel.js";
import { evidenceIn } from "./spectral-evidence.js";

/** "sharp": no shake was found. "uncertain": a kernel was found, but the evidence for it is too weak. */
export type Verdict = "blurred" | "sharp" | "uncertain";

export interface KernelValidation {
  readonly verdict: Verdict;
  /** How clearly the kernel's valleys show in the spectrum. */
  readonly evidence: number;
}

/** In pixels. A shorter shake cannot be distinguished from the softness of a good lens. */
export const SHORTEST_SHAKE = 4.5;
/** A streak up to this long has too few spectral valleys to test, so its direction is tested instead. */
const SHORT_SHAKE = 24;

/** The highest `edgeSharpness` that a photo can have under a short shake, and under a long one. */
const MAX_EDGE_SHARPNESS = { short: 0.45, long: 0.4 };
const SOFT_EDGES = 0.35;
const SPAN = 4;
/** Limits on `contrastGain`. True kernels give up to 1.3, or 1.6 on print. Weaker evidence gets a lower limit. */
const MAX_CONTRAST_GAIN = { faint: 1.22, short: 1.6, long: 2 };
const EVIDENCE = { faint: 0.0065, sure: 0.025 };

/**
 * The ratio of strong edges' rise over one pixel to that over four, in the softest direction: 0.25 for ramps and 0.7
 * for steps. It rejects periodic scenes, such as rows of windows, which have spectral valleys but sharp edges.
 */
export function edgeSharpness(picture: Plane): number {
  const { data, width } = picture;
  const noise = 2 * estimateNoise(picture) ** 2;
  const rise = (offset: number): number => {
    let second = 0;
    let fourth = 0;
    let count = 0;
    for (let i = 0; i + offset < data.length; i++) {
      if (i % width < SPAN || i % width >= width - SPAN) continue;
      const square = (data[i + offset] - data[i]) ** 2;
      second += square;
      fourth += square * square;
      count++;
    }
    // The fourth moment, less what the noise adds to it.
    return Math.max(1e-16, (fourth - 6 * noise * second) / count + 3 * noise ** 2) ** 0.25;
  };
  return Math.min(...[1, width - 1, width, width + 1].map((step) => rise(step) / rise(SPAN * step)));
}

/** For a picture in which no blur was found. Only one with some sharp edges in every direction is called sharp. */
export function verdictWithoutBlur(picture: Plane): Verdict {
  return edgeSharpness(picture) < SOFT_EDGES ? "uncertain" : "sharp";
}

/** The factor by which deconvolution raises the picture's standard deviation. Ringing makes it large. */
function contrastGain(blurred: Plane, kernel: Plane): number {
  const power = (plane: Plane): number => variance(plane) + 1e-12;
  return recycling(() =>
    Math.sqrt(power(hyperLaplacian({ blurred }, kernel, { noise: 0.015, effort: 0.3 })) / power(blurred)),
  );
}

const lengthClass = (kernel: Plane): "long" | "short" => (streakLength(kernel) > SHORT_SHAKE ? "long" : "short");

/** Whether undoing `kernel` can be trusted to improve the picture that it was estimated from. */
export function validateKernel(blurred: Plane, kernel: Plane): KernelValidation {
  const valleys = [0.15, 0.25].map((highest) => evidenceIn(blurred, { highest, sectors: 8 })(kernel));
  const verdict = verdictOn(blurred, kernel, valleys);
  const evidence = Math.max(...valleys);
  const most = MAX_CONTRAST_GAIN[evidence < EVIDENCE.faint ? "faint" : lengthClass(kernel)];
  const rings = verdict === "blurred" && evidence < EVIDENCE.sure && contrastGain(blurred, kernel) > most;
  return { verdict: rings ? "uncertain" : verdict, evidence };
}

function verdictOn(blurred: Plane, kernel: Plane, valleys: readonly number[]): Verdict {
  const length = streakLength(kernel);
  if (length < SHORTEST_SHAKE) return "sharp";
  if (edgeSharpness(blurred) > MAX_EDGE_SHARPNESS[lengthClass(kernel)]) return "uncertain";
  if (Math.min(...valleys) < -0.012) return "uncertain";
  if (Math.max(...valleys) > 0.004) return "blurred";
  if (length > SHORT_SHAKE || Math.min(...valleys) < -0.008) return "uncertain";
  return evidenceIn(blurred, { highest: 0.25, sectors: 1 })(kernel) > 0.02 ? "blurred" : "sharp";
}
