// The interface of non-blind deconvolution.
import type { NoiseModel } from "../imaging/core/noise.js";
import type { Plane } from "../imaging/core/plane.js";
import type { Observation } from "../imaging/solvers/deconvolver.js";
import type { Mixture } from "../imaging/solvers/gaussian-mixture.js";

export interface SolveOptions {
  /** The deviation of the noise, on the scale from 0 to 1. */
  readonly noise: number;
  /** 1 for a full solve; less where a rough one will do. */
  readonly effort: number;
  /** Whether chroma is solved at half size, at which cameras store it. */
  readonly halvesChroma?: boolean;
  /** Whether the user gave the noise. Otherwise a method may estimate it again. */
  readonly isNoiseGiven?: boolean;
  /** Whether the kernel is a blind estimate. */
  readonly isKernelGuessed?: boolean;
  readonly noiseModel?: NoiseModel;
  /** Fitted to the user's examples. */
  readonly mixture?: Mixture;
  /** 1 where the user wants fine structure kept. */
  readonly structure?: Plane;
  readonly seed?: number;
  /** Slow methods call it with the share that is done. */
  readonly onProgress?: (done: number) => void;
  /** Sampling methods call it with each pixel's standard deviation over their samples. */
  readonly onUncertainty?: (spread: Plane) => void;
}

/** Gives the sharp plane. */
export type Deconvolution = (observation: Observation, kernel: Plane, options: SolveOptions) => Plane;

/** Gives the sharp red, green and blue together, from one observation for each. */
export type JointDeconvolution = (
  observations: readonly Observation[],
  kernel: Plane,
  options: SolveOptions,
) => Plane[];
