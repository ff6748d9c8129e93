// The kernel of a printed page. A prior on edges alone explains letters as dots, and puts their shapes in the kernel.
// Print has two tones (Pan, Hu, Su and Yang 2014), so here the latent page is held between paper and ink.
import { clip, combine, divide, dot, multiply, ramp, scale } from "../../imaging/core/arithmetic.js";
import { quantile } from "../../imaging/core/metrics.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { padWithZeros } from "../../imaging/core/tiling.js";
import { boxMax, boxMean, gaussian } from "../../imaging/operators/filters.js";
import { gradientPower } from "../../imaging/operators/fourier.js";
import { Deconvolver } from "../../imaging/solvers/deconvolver.js";
import { hardThresholdGradient, periodicGradient } from "../../imaging/solvers/priors.js";
import { correlate, fitKernel } from "../kernel-fit.js";
import { centred, impulse, kernelOf, pruneKernel, rescaled, squareOf, tapsOf } from "../kernel.js";
import { borderMask } from "./coarse-to-fine.js";
import type { Windows } from "./pyramid.js";

export const PRINT_WINDOW = 240;
/** Paper shows somewhere within this many pixels of any letter. */
const PAPER_REACH = 40;
const DARKEST_INK = 0.9;
const RADIUS = 19;
/** How many levels lie above the last, and the rounds at each. */
const LEVELS = 3;
const ROUNDS = 8;
/** As a share of the peak. */
const GHOSTS = 0.2;
const EPSILON = { first: 0.7, last: 0.05, step: 1.4 };
/** Between the `tones`, which are shares of the darkest strokes, the latent page goes from paper to ink. */
const STYLES = [
  { edgeCost: 1e-3, tones: [0.22, 0.6], floor: 0.04 },
  { edgeCost: 4e-4, tones: [0.3, 0.75], floor: 0.08 },
] as const;

type Style = (typeof STYLES)[number];

/** 0 on paper and 1 on black, however the page is lit. */
export function inkOf(light: Plane): Plane {
  return recycling(() => {
    const paper = boxMean(boxMax(gaussian(light, 2), PAPER_REACH), PAPER_REACH);
    return scale(divide(light, paper, 1e-4), -1, 1);
  });
}

/** Whether most of the picture is close to the tone of its paper. */
export function looksPrinted(ink: Plane): boolean {
  return quantile(ink, 0.5) < 0.22 && quantile(ink, 0.2) < 0.1;
}

function twoTonePage(solver: Deconvolver, { edgeCost, tones }: Style): Plane {
  const gain = scale(gradientPower(solver.sharp), 1, 1);
  for (let epsilon = EPSILON.first, step = 0; epsilon > EPSILON.last; epsilon /= EPSILON.step, step++) {
    recycling(() => {
      const target = combine(hardThresholdGradient(solver.sharp, epsilon), 1, clip(solver.sharp, 0, DARKEST_INK), 1);
      solver.solve(target, gain, edgeCost / epsilon ** 2);
    });
    if (step < 2) solver.refit();
  }
  const darkest = Math.max(quantile(solver.inside(), 0.97), 0.3 * quantile(solver.inside(), 0.999), 0.01);
  return scale(ramp(solver.sharp, tones[0] * darkest, tones[1] * darkest), DARKEST_INK);
}

export interface PageFit {
  /** In the pixels of level 0. */
  readonly kernel: Plane;
  /** The share of the edges' energy that a page of two tones explains under the kernel. */
  readonly explained: number;
}

function explainedUnder(ink: Plane, kernel: Plane, style: Style): number {
  const solver = new Deconvolver({ blurred: ink }, kernel);
  const trusted = padWithZeros(borderMask(ink, squareOf(RADIUS)), solver.sharp);
  const page = twoTonePage(solver, style);
  const [model, seen] = [solver.apply(page), solver.filled].map((plane) =>
    periodicGradient(gaussian(plane, 1)).map((edges) => multiply(edges, trusted)),
  );
  const product = (a: Plane[], b: Plane[]): number => dot(a[0], b[0]) + dot(a[1], b[1]);
  return product(model, seen) ** 2 / (product(model, model) * product(seen, seen) + 1e-12);
}

function refine(ink: Plane, start: Plane, style: Style): Plane {
  return recycling(() => {
    let kernel = start;
    const solver = new Deconvolver({ blurred: ink }, kernel);
    const trusted = padWithZeros(borderMask(ink, kernel), solver.sharp);
    for (let round = 0; round < ROUNDS; round++) {
      kernel = recycling(() => {
        const edges = periodicGradient(twoTonePage(solver, style), 0.01).map((plane) => multiply(plane, trusted));
        const found = correlate(edges, periodicGradient(solver.filled), kernel);
        const fit = fitKernel(found, kernel, { ridge: 0.02, steps: 30 });
        return pruneKernel(fit, round % (ROUNDS - 1) ? style.floor : STYLES[0].floor, 0.03) ?? kernel;
      });
      solver.useKernel(kernel);
    }
    return kernel;
  });
}

/** Two kernels for each style. The search ends at the level `last`. */
export function printKernels(windows: Windows, last: number): PageFit[] {
  const pages = Array.from({ length: LEVELS + 1 }, (_, i) => inkOf(windows(last + LEVELS - i)));
  return STYLES.flatMap((style) => {
    const kernel = pages.reduce((coarser, ink, i) => {
      const radius = Math.min(Math.ceil(RADIUS / Math.SQRT2 ** (LEVELS - i)), Math.min(ink.width, ink.height) >> 2);
      return refine(ink, kernelOf(tapsOf(centred(i ? rescaled(coarser, Math.SQRT2) : coarser)), radius), style);
    }, impulse());
    // Neighbouring letters leave faint ghosts in the kernel. Once cut away, they do not grow back.
    const polished = refine(pages[LEVELS], pruneKernel(kernel, GHOSTS, 0.1) ?? kernel, style);
    return [kernel, polished].map((own) => ({
      kernel: centred(rescaled(own, Math.SQRT2 ** last)),
      explained: recycling(() => explainedUnder(pages[LEVELS], own, style)),
    }));
  });
}

/** What each kernel explains, at the first level where the longest of them fits. */
export function explainedUnderEach(windows: Windows, kernels: readonly Plane[]): number[] {
  const reach = Math.max(RADIUS, ...kernels.map(({ width }) => width >> 1));
  const level = Math.ceil(2 * Math.log2(reach / RADIUS));
  const ink = inkOf(windows(level));
  return kernels.map((kernel) =>
    recycling(() => explainedUnder(ink, rescaled(kernel, Math.SQRT2 ** -level), STYLES[0])),
  );
}
