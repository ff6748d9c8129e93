// Gathers what the solve needs for one frame, at two scales: the fine one for detail, and the coarse one for colour
// and for blur that is too long for a tile.
import { isPositive, magnitude, multiply, ramp } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { wholeOf } from "../../imaging/core/tiling.js";
import { boxMax } from "../../imaging/operators/filters.js";
import { pool, shrink, unpool } from "../../imaging/operators/resample.js";
import { TILE_STEP, type TileProblem } from "../../imaging/solvers/tile-solve.js";
import { findKernels, type KernelScene, type TileKernels } from "../kernels/kernels.js";
import { alignedLayers, type Layers, lumaOf, ownLayers } from "../motion/alignment.js";
import { cropNeighbour, isWhole, seenFrom } from "../motion/crop.js";
import { alignExemplar, type TrackedExemplar, trackExemplar } from "../motion/exemplar-alignment.js";
import { findNeighbours, type Neighbour, type Neighbourhood } from "../motion/neighbourhood.js";
import type { FrameParams } from "../stages.js";
import { exemplarWeight, tileEnergies } from "./exemplars.js";

const TOLERANCE = 0.03;
/** In pixels. A tile with a shorter streak is not changed. */
const FAINTEST_STREAK = 0.4;
/** In tiles. */
const BLUR_REACH = 3;

export interface FrameProblem {
  readonly own: Layers;
  /** The aligned neighbours, by their offset from the frame. */
  readonly aligned: ReadonlyMap<number, Layers>;
  /** If there is an exemplar: gives its light, lined up with a deblurred copy of the coded luma. */
  readonly exemplarOn?: (deblurred: Plane) => Plane;
  readonly scene: KernelScene;
  readonly fine: TileProblem;
  readonly coarse: TileProblem;
  /** Those of the fine problem. */
  readonly kernels: TileKernels;
}

/** The tracks to the frames that a frame borrows from. All its pieces share them. */
export function trackOthers(near: Neighbourhood): { neighbours: Neighbour[]; exemplar?: TrackedExemplar } {
  return { neighbours: findNeighbours(near), exemplar: near.exemplar && trackExemplar(near.exemplar) };
}

/** At the size of the tracks: 1 as far from a blurred tile as any solve or the network looks, and 0 further away. */
function nearBlur({ streaks }: TileKernels, { picture, scale }: KernelScene): Plane {
  return recycling(() => {
    const isBlurred = isPositive(ramp(magnitude(streaks.u, streaks.v), FAINTEST_STREAK, 1));
    return unpool(boxMax(isBlurred, BLUR_REACH), picture, TILE_STEP / scale);
  });
}

/**
 * With a `latent` frame in linear light, the problem is to improve that frame, in luma only. The motions must then have
 * been measured between latent frames. Without one, the problem may cover only a `piece` of the frame.
 */
export function buildProblem(
  near: Neighbourhood,
  params: FrameParams,
  latent?: Plane,
  piece = wholeOf(near.format),
  tracked = trackOthers(near),
): FrameProblem {
  const { format, frames, centre } = near;
  const { stages } = params;
  const { exemplar } = tracked;
  const scale = near.motions.at(0)?.scale ?? 2;
  const cropped = <Other extends Pick<Neighbour, "frame" | "track">>(other: Other, smallness: number): Other =>
    isWhole(piece, format) ? other : cropNeighbour(other, smallness, piece);
  const neighbours = tracked.neighbours.map((neighbour) => cropped(neighbour, scale));
  const supports = stages.temporal ? neighbours : [];
  const own = ownLayers(frames[centre], format, !latent, piece);
  const picture = scale > 1 ? shrink(own.coarse[0], scale / 2) : own.fine;
  const scene = {
    frame: seenFrom(frames[centre], piece),
    neighbours,
    picture,
    scale,
    isSharpened: Boolean(latent),
  };
  const kernels = findKernels(scene, TILE_STEP, 1 + supports.length, params);
  const needed = nearBlur(kernels, scene);
  const inColour = Math.min(supports.length, stages.colourNeighbours ?? Infinity);
  const others = supports.map(({ frame, track }, i) => {
    const shown = { ...track, visible: multiply(track.visible, needed) };
    return alignedLayers(frame, format, shown, scale, i < inColour ? own : lumaOf(own));
  });
  const layers = [own, ...others];
  const energies = stages.exemplars ? layers.map(({ coarse }) => tileEnergies(coarse[0])) : undefined;

  const atScale = (shrinkage: number, channels: Plane[][], { paths, agreement }: TileKernels): TileProblem => {
    // A network weighs the frames' sharpness better itself, but it sees only the fine solves.
    const weighed = shrinkage === 1 && stages.network ? undefined : energies;
    const sharpness = weighed?.map((energy) => (shrinkage === 1 ? energy.fine : energy.coarse));
    const priors = supports.slice(0, channels[0].length - 1).map(({ track }, i) => {
      const seen = pool(track.visible, (TILE_STEP * shrinkage) / scale);
      multiply(seen, seen, seen);
      return sharpness ? multiply(seen, exemplarWeight(sharpness[i + 1], sharpness[0])) : seen;
    });
    return {
      channels,
      latents: latent && [shrink(latent, shrinkage)],
      priors: [createPlane(agreement, 1), ...priors],
      paths: shrinkage === 1 ? paths : paths.map((value) => value / shrinkage),
      tolerance: TOLERANCE,
    };
  };

  const coarseKernels = findKernels(scene, 2 * TILE_STEP, 1 + inColour, params);
  const coarse = own.coarse.map((_, channel) => layers.slice(0, 1 + inColour).map((layer) => layer.coarse[channel]));
  return {
    own,
    aligned: new Map(supports.map(({ offset }, i) => [offset, others[i]])),
    exemplarOn: exemplar && ((deblurred) => alignExemplar(cropped(exemplar, exemplar.scale), format, own, deblurred)),
    scene,
    fine: atScale(1, [layers.map((layer) => layer.fine)], kernels),
    coarse: atScale(2, coarse, coarseKernels),
    kernels,
  };
}
