// Gathers what the solve needs for one frame, at two scales: the fine one for detail, and the coarse one for colour
// and for blur that is too long for a tile.
import { multiply } from "../imaging/arithmetic.js";
import { createPlane, type Plane } from "../imaging/plane.js";
import { pool, shrink } from "../imaging/resample.js";
import { TILE_STEP, type TileProblem } from "../imaging/tile-solve.js";
import type { Flow } from "../imaging/warp.js";
import { alignedLayers, type Layers, ownLayers } from "./alignment.js";
import { exemplarWeight, tileEnergies } from "./exemplars.js";
import { findNeighbours, type Neighbourhood } from "./neighbourhood.js";
import { pathWeights, streaks, tileDisplacements, tracePaths } from "./paths.js";
import type { Stages } from "./stages.js";

const TOLERANCE = 0.03;

export interface FrameProblem {
  readonly own: Layers;
  /** The neighbours that are borrowed from, by their offset from the frame. */
  readonly aligned: ReadonlyMap<number, Layers>;
  readonly fine: TileProblem;
  readonly coarse: TileProblem;
  /** The fine problem for the frame alone, had the shutter been open for this share of the time. */
  alone(share: number): TileProblem;
  /** Each pixel's blur, in the frame's pixels, on planes that are `flowScale` times smaller. */
  readonly streaks: Flow;
  readonly flowScale: number;
}

/**
 * The frame must have a neighbour. With a `draft` of its light, the problem is to improve that, in luma alone, and
 * the motions are taken to have been measured between drafts.
 */
export function poseProblem(
  neighbourhood: Neighbourhood,
  shutter: number,
  stages: Stages,
  draft?: Plane,
): FrameProblem {
  const { format, frames, motions, centre } = neighbourhood;
  const { scale } = motions[0];
  const neighbours = findNeighbours(neighbourhood);
  const times = neighbours.map(({ time }) => time);
  const lenders = stages.temporal ? neighbours : [];
  const own = ownLayers(frames[centre], format, !draft);
  const layers = [own, ...lenders.map(({ frame, track }) => alignedLayers(frame, format, track, scale, own))];
  const energies = stages.exemplars ? layers.map(({ coarse }) => tileEnergies(coarse[0])) : undefined;
  const weights = pathWeights(times, shutter, layers.length, draft ? 0 : shutter);
  const picture = scale > 1 ? shrink(own.coarse[0], scale / 2) : own.fine;

  const atScale = (shrinkage: number, channels: Plane[][]): TileProblem & { displacements: Flow[] } => {
    const step = TILE_STEP * shrinkage;
    const displacements = tileDisplacements(picture, neighbours, step / scale);
    const sharpness = energies?.map((energy) => (shrinkage === 1 ? energy.fine : energy.coarse));
    const priors = lenders.map(({ track }, i) => {
      const seen = pool(track.visible, step / scale);
      multiply(seen, seen, seen);
      return sharpness ? multiply(seen, exemplarWeight(sharpness[i + 1], sharpness[0])) : seen;
    });
    const paths = tracePaths(displacements, weights, scale / shrinkage);
    return {
      channels,
      drafts: draft && [shrink(draft, shrinkage)],
      priors: [createPlane(displacements[0].u, 1), ...priors],
      paths,
      tolerance: TOLERANCE,
      displacements,
    };
  };

  const fine = atScale(1, [layers.map((layer) => layer.fine)]);
  return {
    own,
    aligned: new Map(lenders.map(({ offset }, i) => [offset, layers[i + 1]])),
    fine,
    coarse: atScale(
      2,
      own.coarse.map((_, channel) => layers.map((layer) => layer.coarse[channel])),
    ),
    alone: (share) => ({
      channels: [[own.fine]],
      priors: fine.priors.slice(0, 1),
      paths: tracePaths(fine.displacements, pathWeights(times, share * shutter, 1), scale),
      tolerance: TOLERANCE,
    }),
    streaks: streaks(neighbours, weights, scale),
    flowScale: scale,
  };
}
