// The coarse-to-fine loop that blind methods share. On a small enough copy of the photo the blur is a few pixels long
// and easy to estimate. Each larger copy then starts from the previous kernel. The blur's size is unknown, so a new
// hypothesis starts at every level, and those with the least spectral evidence are dropped.
import { multiply } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling, type Size } from "../../imaging/core/plane.js";
import { applyCurve } from "../../imaging/core/samples.js";
import { clamp, padWithZeros } from "../../imaging/core/tiling.js";
import { Deconvolver } from "../../imaging/solvers/deconvolver.js";
import { correlate, type Correlations, fitKernel } from "../kernel-fit.js";
import { centred, centroidOf, impulse, kernelOf, pruneKernel, rescaled, tapsOf } from "../kernel.js";
import { type Pyramid, pyramidOf, withStandardContrast } from "./pyramid.js";
import { evidenceIn } from "./spectral-evidence.js";
import { type KernelValidation, validateKernel, type Verdict } from "./validation.js";

/** The data for the kernel step: the kernel should turn each `sharp` plane into the `blurred` one. */
export interface KernelFitData {
  readonly sharp: readonly Plane[];
  readonly blurred: readonly Plane[];
  /** Adds other constraints on the kernel to its normal equations. */
  readonly addConstraints?: (fromPlanes: Correlations) => Correlations;
}

/**
 * A blind method's image step: updates the solver's latent image under `kernel`, which the solver holds. `maturity`
 * runs from 0, for a new hypothesis, to 1.
 */
export type ImageStep = (solver: Deconvolver, maturity: number, kernel: Plane) => KernelFitData;

/** A setting that moves geometrically from its value for a new hypothesis to that for a mature one. */
export function atMaturity({ young, mature }: { young: number; mature: number }, maturity: number): number {
  return young * (mature / young) ** maturity;
}

export interface Estimate {
  readonly kernel: Plane;
  readonly verdict: Verdict;
  /** See `KernelValidation`. */
  readonly evidence?: number;
  /** Set if the kernel is only rough: it is then removed as cautiously as under this much noise. */
  readonly kernelNoise?: number;
  /** Whether the photo is a printed page. Its kernel is fitted in linear light, and must be removed there. */
  readonly isPage?: boolean;
}

interface Hypothesis {
  readonly kernel: Plane;
  /** How many levels it has been through. */
  readonly age: number;
}

const WINDOW = 600;
export const STRONG_EVIDENCE = 0.012;
const FIRST_RADIUS = 4;
/** How far past its taps a kernel may grow at each level. */
const GROWTH = 2;
const MATURE_AGE = 6;
/** A kernel that reaches further than this gains nothing from a finer level, whose window would be too small for it. */
const LONGEST_REACH = 48;
const RIDGE = 0.02;
const MIN_ISLAND = 0.03;

/** 1 inside and 0 near the border, where part of the blur left the frame and the latent edges are unreliable. */
export function borderMask(picture: Size, kernel: Size): Plane {
  const border = Math.min(Math.ceil(kernel.width * 0.7), Math.floor(Math.min(picture.width, picture.height) / 3));
  const inner = { left: border, top: border, width: picture.width - 2 * border, height: picture.height - 2 * border };
  return padWithZeros(createPlane(inner, 1), picture, inner);
}

function refine(
  picture: Plane,
  hypothesis: Hypothesis,
  rounds: number,
  imageStep: ImageStep,
  within?: Plane,
): Hypothesis {
  const { kernel: start, age } = hypothesis;
  return recycling(() => {
    const room = Math.min(1.2 * FIRST_RADIUS * Math.SQRT2 ** age, Math.min(picture.width, picture.height) / 6);
    let kernel = kernelOf(tapsOf(start), Math.min(start.width >> 1, Math.floor(room)));
    const solver = new Deconvolver({ blurred: picture }, kernel);
    const trusted = padWithZeros(borderMask(picture, kernel), solver.sharp);
    if (within) multiply(trusted, padWithZeros(within, trusted), trusted);
    for (let round = 0; round < rounds; round++) {
      kernel = recycling(() => {
        const maturity = Math.min(1, (age + round / rounds) / MATURE_AGE);
        const { sharp, blurred, addConstraints } = imageStep(solver, maturity, kernel);
        const found = correlate(
          sharp.map((plane) => multiply(plane, trusted)),
          blurred,
          kernel,
        );
        const fit = fitKernel(addConstraints?.(found) ?? found, kernel, { ridge: RIDGE, steps: 40 });
        return pruneKernel(fit, age >= 4 ? 0.03 : 0.05, MIN_ISLAND) ?? kernel;
      });
      solver.useKernel(kernel);
    }
    return { kernel, age: age + 1 };
  });
}

/**
 * Refines a nearly correct kernel, from the part of the picture where `within` is 1. Its centroid stays at the origin.
 */
export function refineKernel(picture: Plane, start: Plane, within: Plane, imageStep: ImageStep): Plane {
  return recycling(() => {
    const hypothesis = { kernel: centred(start, 2 * GROWTH), age: MATURE_AGE - 1 };
    const taps = tapsOf(refine(withStandardContrast(picture), hypothesis, 6, imageStep, within).kernel);
    const centre = centroidOf(taps);
    return kernelOf(taps.map((tap) => ({ ...tap, x: tap.x - centre.x, y: tap.y - centre.y })));
  });
}

function ranked(hypotheses: readonly Hypothesis[], picture: Plane): Hypothesis[] {
  if (hypotheses.length === 1) return [...hypotheses];
  const evidence = evidenceIn(picture, { highest: 0.3, sectors: 8 });
  const scores = new Map(hypotheses.map((hypothesis) => [hypothesis, evidence(hypothesis.kernel)]));
  return hypotheses.toSorted((a, b) => scores.get(b)! - scores.get(a)!);
}

function descend(pyramid: Pyramid, imageStep: ImageStep): Estimate & KernelValidation {
  let hypotheses: Hypothesis[] = [];
  for (let level = pyramid.top; ; level--) {
    const picture = pyramid.level(level);
    hypotheses = hypotheses.map(({ kernel, age }) => ({ kernel: centred(rescaled(kernel, Math.SQRT2), GROWTH), age }));
    // A kernel and its 180° rotation have the same power spectrum, so the best hypothesis is also tried rotated.
    if (level === 3 && hypotheses.length > 2) {
      const { kernel, age } = hypotheses[0];
      hypotheses[2] = { kernel: { ...kernel, data: kernel.data.toReversed() }, age };
    }
    if (level >= 3 || level === pyramid.top || (level === 2 && pyramid.top < 6)) {
      hypotheses.push({ kernel: impulse(FIRST_RADIUS), age: 0 });
    }
    // Fine levels cost the most, and change the least.
    const rounds = level > 1 ? 7 : 4;
    const kept = clamp(level - 1, 1, 3);
    hypotheses = ranked(
      hypotheses.map((hypothesis) => refine(picture, hypothesis, rounds, imageStep)),
      picture,
    ).slice(0, kept);
    const best = centred(hypotheses[0].kernel);
    if (level === 0 || (kept === 1 && best.width >> 1 > LONGEST_REACH)) {
      return { kernel: centred(rescaled(best, Math.SQRT2 ** level)), ...validateKernel(picture, best) };
    }
  }
}

/**
 * Runs a quick search. Unless its kernel has strong evidence, a second search uses a larger window, nearer to linear
 * light, and skips the smallest levels, where print and other patterns look like blur.
 */
export function coarseToFine(photo: Plane, imageStep: ImageStep): Estimate {
  const quick = recycling(() => descend(pyramidOf(photo, WINDOW), imageStep));
  if (quick.verdict === "blurred" && quick.evidence > STRONG_EVIDENCE) return quick;
  const second = recycling(() => {
    const light = applyCurve(
      photo,
      Float32Array.from({ length: 1024 }, (_, i) => (i / 1023) ** 1.6),
    );
    const pyramid = pyramidOf(light, 2 * WINDOW);
    return descend({ ...pyramid, top: clamp(5, pyramid.top - 3, pyramid.top) }, imageStep);
  });
  const isBetter = quick.verdict !== "blurred" || second.evidence > 1.3 * quick.evidence + 0.002;
  return second.verdict === "blurred" && isBetter ? second : quick;
}
