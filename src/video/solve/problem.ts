// Gathers what the solve needs for one frame, at two scales: the fine one for detail, and the coarse one for colour
// and for blur that is too long for a tile.
import { multiply } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane } from "../../imaging/core/plane.js";
import { pool, shrink } from "../../imaging/operators/resample.js";
import { TILE_STEP, type TileProblem } from "../../imaging/solvers/tile-solve.js";
import { findKernels, type KernelScene, type TileKernels } from "../kernels/kernels.js";
import { alignedLayers, type Layers, ownLayers } from "../motion/alignment.js";
import { trackExemplar } from "../motion/exemplar.js";
import { findNeighbours, type Neighbourhood } from "../motion/neighbourhood.js";
import type { FrameParams } from "../stages.js";
import { exemplarWeight, tileEnergies } from "./exemplars.js";

const TOLERANCE = 0.03;

export interface FrameProblem {
  readonly own: Layers;
  /** The aligned neighbours, by their offset from the frame. */
  readonly aligned: ReadonlyMap<number | "exemplar", Layers>;
  readonly scene: KernelScene;
  readonly fine: TileProblem;
  readonly coarse: TileProblem;
  /** Those of the fine problem. */
  readonly kernels: TileKernels;
}

/**
 * With a `latent` frame in linear light, the problem is to improve that frame, in luma only. The motions must then have
 * been measured between latent frames.
 */
export function buildProblem(near: Neighbourhood, params: FrameParams, latent?: Plane): FrameProblem {
  const { format, frames, motions, centre } = near;
  const { stages } = params;
  const scale = motions.at(0)?.scale ?? 2;
  const neighbours = findNeighbours(near);
  const exemplar = stages.temporal ? trackExemplar(near, scale) : undefined;
  const close = stages.temporal ? neighbours : [];
  const supports = [...close, ...(exemplar ? [{ ...exemplar, offset: "exemplar" as const }] : [])];
  const own = ownLayers(frames[centre], format, !latent);
  const layers = [own, ...supports.map(({ frame, track }) => alignedLayers(frame, format, track, scale, own))];
  const energies = stages.exemplars ? layers.map(({ coarse }) => tileEnergies(coarse[0])) : undefined;
  const picture = scale > 1 ? shrink(own.coarse[0], scale / 2) : own.fine;
  const scene = { frame: frames[centre], neighbours, exemplar, picture, scale, isSharpened: Boolean(latent) };

  const atScale = (shrinkage: number, channels: Plane[][]): TileProblem & { kernels: TileKernels } => {
    const step = TILE_STEP * shrinkage;
    const kernels = findKernels(scene, step, 1 + close.length, params);
    // A network weighs the frames' sharpness better itself, but it sees only the fine solves.
    const weighed = shrinkage === 1 && stages.network ? undefined : energies;
    const sharpness = weighed?.map((energy) => (shrinkage === 1 ? energy.fine : energy.coarse));
    const priors = supports.map(({ track }, i) => {
      const seen = pool(track.visible, step / scale);
      multiply(seen, seen, seen);
      return sharpness ? multiply(seen, exemplarWeight(sharpness[i + 1], sharpness[0])) : seen;
    });
    return {
      channels,
      latents: latent && [shrink(latent, shrinkage)],
      priors: [createPlane(kernels.agreement, 1), ...priors],
      paths: shrinkage === 1 ? kernels.paths : kernels.paths.map((value) => value / shrinkage),
      tolerance: TOLERANCE,
      kernels,
    };
  };

  const fine = atScale(1, [layers.map((layer) => layer.fine)]);
  return {
    own,
    aligned: new Map(supports.map(({ offset }, i) => [offset, layers[i + 1]])),
    scene,
    fine,
    coarse: atScale(
      2,
      own.coarse.map((_, channel) => layers.map((layer) => layer.coarse[channel])),
    ),
    kernels: fine.kernels,
  };
}
