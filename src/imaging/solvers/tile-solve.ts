// Multi-frame deconvolution in half-overlapping tiles. The equation is in native/kernels/deblur/tile_solve.h.
import { native } from "../core/addon.js";
import { type Plane, scratchPlane } from "../core/plane.js";

interface Kernels {
  transformTiles(out: Plane, tiles: Plane): void;
  solveTiles(
    changes: Plane[],
    weights: readonly Plane[],
    pictures: Plane[],
    latents: readonly Plane[],
    priors: readonly Plane[],
    paths: Float32Array,
    settings: Float32Array,
    tolerance: number,
  ): void;
}

/** The distance between tile centres. A tile is twice as wide. */
export const TILE_STEP = 32;
/** A path is this many (x, y) points, evenly spaced in time from the shutter's opening to its closing. */
export const PATH_KNOTS = 7;

export interface TileProblem {
  /**
   * For each channel, the frame and then its aligned neighbours. Neighbours are weighted by their fit in the first
   * channel.
   */
  readonly channels: readonly (readonly Plane[])[];
  /** For each channel, an earlier result to start from and to regularise towards, in place of the frame. */
  readonly latents?: readonly Plane[];
  /** For each frame, its weight in each tile, before the weighting by fit. */
  readonly priors: readonly Plane[];
  /** For each tile, each frame's path. Further sets of kernels may follow, laid out likewise. */
  readonly paths: Float32Array;
  /** The share of a neighbour's energy that, left unexplained, halves its weight. With 0, the priors are the weights, and no neighbour is realigned. */
  readonly tolerance: number;
}

export interface SolveSettings {
  readonly channel?: number;
  /** The weight of the term that keeps the result near the input. Lower is sharper. */
  readonly lambda: number;
  /** Whether to do without the neighbours. */
  readonly alone?: boolean;
  /** Which set of the problem's paths to use. */
  readonly kernelSet?: number;
}

/**
 * For each of `settings`, the change to the frame or its latent frame. The solves share much of their work. `weights`,
 * if given, gets each frame's weight in each tile.
 */
export function solveTiles(
  problem: TileProblem,
  settings: readonly SolveSettings[],
  weights: readonly Plane[] = [],
): Plane[] {
  const { channels, latents = [], priors, paths, tolerance } = problem;
  const changes = settings.map(() => scratchPlane(channels[0][0]));
  const numbers = new Float32Array(
    settings.flatMap(({ channel = 0, lambda, alone = false, kernelSet = 0 }) => [
      channel,
      lambda,
      Number(alone),
      kernelSet,
    ]),
  );
  native<Kernels>().solveTiles(changes, weights, channels.flat(), latents, priors, paths, numbers, tolerance);
  return changes;
}

/** The solve's own FFT on a stack of 64x64 tiles, laid out as native/kernels/spectra/tile_fft.h describes. */
export function transformTiles(tiles: Plane, out = scratchPlane(tiles)): Plane {
  native<Kernels>().transformTiles(out, tiles);
  return out;
}
