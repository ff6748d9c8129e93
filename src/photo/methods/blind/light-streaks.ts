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
/** Between the two, the scene must be soft as well. Noise makes a dark, plain scene seem sharp. */
const EVIDENCE = { least: 8.5, sure: 30 };
/** In pixels. A shorter streak is no longer than a lamp is wide. */
const SHORTEST_STREAK = 6;
/** Lamps that are out of focus shrink under a round kernel. A shake must do this many times better. */
const LEAD = 1.25;
const ROUND_SHAPES = ["gauss:1", "gauss:1.6", "disc:3", "disc:6"];
/** Above this `edgeSharpness` the scene between the lamps is sharp, and the streaks are its own. */
const SHARP_SCENE = 0.51;

interface Night {
  readonly luma: Plane;
  readonly lamps: Plane;
  readonly light: Plane;
  readonly patches: ClippedLight;
}

function nightOf(photo: Raster): Night | undefined {
  const colours = downscaledColours(photo);
  const luma = lumaOf(colours);
  const lamps = quantile(luma, 0.5) < DUSK && lampsIn(colours, LAMP_SURROUNDINGS);
  if (!lamps) return undefined;
  const light = lumaOf(colours.map(toLight));
  return { luma, lamps, light, patches: lampPatches(light, anyClipped(colours)) };
}

function isSceneSharp({ luma, lamps }: Night, reach: number): boolean {
  const near = boxMean(boxMax(lamps, reach + 6), 6);
  return edgeSharpness(blend(luma, boxMean(groundOf(luma), 6), near)) > SHARP_SCENE;
}

export function readLightStreaks(photo: Raster): Estimate {
  const night = nightOf(photo);
  if (!night) return { kernel: impulse(), verdict: "uncertain" };
  const { kernel, evidence } = findStreaks(night.light, STREAKS_TRIED)
    .map((streak) => fitToLamps(night.patches, streak))
    .filter((fit) => streakLength(fit) > SHORTEST_STREAK)
    .map((fit) => ({ kernel: fit, evidence: lampEvidence(night.patches, fit) }))
    .reduce((a, b) => (b.evidence > a.evidence ? b : a), { kernel: impulse(), evidence: 0 });
  const leads = (shape: string): boolean => evidence > LEAD * lampEvidence(night.patches, kernelShape(shape)!);
  const isClear = evidence > EVIDENCE.sure || (evidence > EVIDENCE.least && !isSceneSharp(night, kernel.width >> 1));
  const isTrusted = isClear && ROUND_SHAPES.every(leads);
  return { kernel: rescaled(kernel, downscaleFactor(photo)), verdict: isTrusted ? "blurred" : "uncertain" };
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
