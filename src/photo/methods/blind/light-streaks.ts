// Hu, Cho, Wang and Yang 2014: a small lamp leaves a picture of the kernel. Each likely streak is refined on all the
// lamps, and the kernel that shrinks them most for what it leaves unexplained is kept.
import type { Estimate } from "../../../deconvolution/blind/coarse-to-fine.js";
import { fitToLamps, lampEvidence, lampPatches } from "../../../deconvolution/blind/lamp-patches.js";
import { findStreaks, groundOf } from "../../../deconvolution/blind/streak-shapes.js";
import { edgeSharpness } from "../../../deconvolution/blind/validation.js";
import { kernelShape } from "../../../deconvolution/kernel-shapes.js";
import { impulse, rescaled, streakLength } from "../../../deconvolution/kernel.js";
import { anyClipped, lampsIn } from "../../../deconvolution/lamps.js";
import { toLight } from "../../../deconvolution/light.js";
import type { ClippedLight } from "../../../deconvolution/richardson-lucy.js";
import { quantile } from "../../../imaging/core/metrics.js";
import { blend } from "../../../imaging/core/arithmetic.js";
import type { Plane } from "../../../imaging/core/plane.js";
import { lumaOf, type Raster } from "../../../imaging/core/raster.js";
import { boxMax, boxMean } from "../../../imaging/operators/filters.js";
import { downscaledColours, downscaleFactor } from "../../downscale.js";
import type { PhotoMethod } from "../method.js";

const STREAKS_TRIED = 3;
const LAMP_SURROUNDINGS = 30;
/** The brightest that a scene's median may be, for its lamps to stand out. */
const DUSK = 0.45;
/** Below `sure`, the scene must be soft as well. Noise makes a dark, plain scene seem sharp. */
const EVIDENCE = { recurring: 4, least: 8.5, sure: 30 };
/** The bright shapes of sharp photos with a soft scene reach 1.8. */
const LEAST_RECURRENCE = 2.7;
/** In pixels. A shorter streak is no longer than a lamp is wide. */
const SHORTEST_STREAK = 6;
/** Lamps that are out of focus shrink under a round kernel. A shake must do this many times better. */
const LEAD = 1.25;
const GLOWS = ["gauss:1", "gauss:1.6"];
const DISCS = ["disc:3", "disc:6"];
/** Above this `edgeSharpness` the scene between the lamps is sharp, and the streaks are its own. */
const SHARP_SCENE = 0.51;

interface Night {
  readonly luma: Plane;
  readonly lamps: Plane;
  readonly light: Plane;
  readonly patches: ClippedLight;
}

interface Fit {
  readonly kernel: Plane;
  readonly evidence: number;
  /** That of the streak that it was fitted from. */
  readonly recurrence: number;
}

function nightOf(photo: Raster): Night | undefined {
  const colours = downscaledColours(photo);
  const luma = lumaOf(colours);
  const lamps = quantile(luma, 0.5) < DUSK && lampsIn(colours, LAMP_SURROUNDINGS);
  if (!lamps) return undefined;
  const light = lumaOf(colours.map(toLight));
  return { luma, lamps, light, patches: lampPatches(light, anyClipped(colours)) };
}

function isSceneSharp({ luma, lamps }: Night, { kernel }: Fit): boolean {
  const near = boxMean(boxMax(lamps, (kernel.width >> 1) + 6), 6);
  return edgeSharpness(blend(luma, boxMean(groundOf(luma), 6), near)) > SHARP_SCENE;
}

function leads({ patches }: Night, { evidence }: Fit, shapes: readonly string[]): boolean {
  return shapes.every((shape) => evidence > LEAD * lampEvidence(patches, kernelShape(shape)!));
}

function shrinksLamps(night: Night, fit: Fit): boolean {
  const isClear = fit.evidence > EVIDENCE.sure || (fit.evidence > EVIDENCE.least && !isSceneSharp(night, fit));
  return isClear && leads(night, fit, [...GLOWS, ...DISCS]);
}

/** If the camera rolled, no one kernel fits every lamp well. The streaks still have much the same shape. */
function recurs(night: Night, fit: Fit): boolean {
  const isRepeated = fit.recurrence > LEAST_RECURRENCE && fit.evidence > EVIDENCE.recurring;
  return isRepeated && !isSceneSharp(night, fit) && leads(night, fit, DISCS);
}

export function readLightStreaks(photo: Raster): Estimate {
  const night = nightOf(photo);
  if (!night) return { kernel: impulse(), verdict: "uncertain" };
  const fits = findStreaks(night.light, STREAKS_TRIED)
    .map(({ shape, recurrence }) => ({ kernel: fitToLamps(night.patches, shape), recurrence }))
    .filter(({ kernel }) => streakLength(kernel) > SHORTEST_STREAK)
    .map((fit) => ({ ...fit, evidence: lampEvidence(night.patches, fit.kernel) }))
    .sort((a, b) => b.evidence - a.evidence);
  const trusted = fits.find((fit, i) => (i === 0 && shrinksLamps(night, fit)) || recurs(night, fit));
  const kernel = rescaled((trusted ?? fits.at(0))?.kernel ?? impulse(), downscaleFactor(photo));
  return { kernel, verdict: trusted ? "blurred" : "uncertain" };
}

function costOnLamps(photo: Raster, kernels: readonly Plane[]): number[] {
  const { patches } = nightOf(photo)!;
  return kernels.map((kernel) => -lampEvidence(patches, rescaled(kernel, 1 / downscaleFactor(photo))));
}

export const lightStreaksMethod: PhotoMethod = {
  kind: "blind-for-scene",
  purpose: "reads the shake of a night photo off the streaks of its lamps",
  needs: "one photo with small lamps",
  paper: "Hu et al. 2014",
  estimate: readLightStreaks,
  costOf: costOnLamps,
};
