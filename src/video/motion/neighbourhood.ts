// A frame's neighbours within its shot, and the flow to each.
import type { BlurField } from "../../blur/field.js";
import { add, multiply } from "../../imaging/core/arithmetic.js";
import { recycling } from "../../imaging/core/plane.js";
import type { Region } from "../../imaging/core/regions.js";
import { warpAll } from "../../imaging/motion/warp.js";
import type { Frame, FrameFormat } from "../frame/format.js";
import type { PairMotion, Track } from "./track.js";

/** How many frames either side the solve uses. */
export const REACH = 2;

/** A frame, with the results of its analysis. */
export interface SourceFrame extends Frame {
  /** The time of its last repeat, if it has any. */
  readonly heldUntil?: number;
  /** The part that lies between black bars. */
  readonly picture?: Region;
  /** Without it, the blur is derived from the motion alone. */
  readonly blur?: BlurField;
}

/** A much sharper frame from further away in the shot. */
export interface Exemplar {
  readonly frame: SourceFrame;
  /** From the centre to that frame, step by step. Forward leads away from the centre. */
  readonly motions: readonly PairMotion[];
}

/** Consecutive frames with no cut between them. */
export interface Neighbourhood {
  readonly format: FrameFormat;
  readonly frames: readonly SourceFrame[];
  /** From each frame to the next. */
  readonly motions: readonly PairMotion[];
  /** Which of the frames is being restored. */
  readonly centre: number;
  readonly exemplar?: Exemplar;
}

export interface Neighbour {
  readonly frame: SourceFrame;
  /** Frames after the centre, or before it if negative. */
  readonly offset: number;
  /** Time after the centre, in usual frame intervals. */
  readonly time: number;
  /** From the centre to this frame. */
  readonly track: Track;
}

export function chain(first: Track, second: Track): Track {
  const [u, v, visible] = warpAll([second.u, second.v, second.visible], first);
  return {
    u: add(u, first.u, u),
    v: add(v, first.v, v),
    visible: multiply(visible, first.visible, visible),
    gain: first.gain * second.gain,
  };
}

/** Times in frame intervals. Timestamps jitter, so only a clear gap, such as a dropped frame, counts as more than 1. */
function steadyTimes(frames: readonly SourceFrame[]): number[] {
  const gaps = frames.slice(1).map((frame, i) => frame.time - (frames[i].heldUntil ?? frames[i].time));
  const usual = gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1];
  const times = [0];
  for (const gap of gaps) times.push(times.at(-1)! + (usual > 0 && gap > 1.3 * usual ? Math.min(gap / usual, 8) : 1));
  return times;
}

/** Sorted by distance from the centre. Flow to further frames is chained from that of consecutive pairs. */
export function findNeighbours({ frames, motions, centre }: Neighbourhood, reach = REACH): Neighbour[] {
  const times = steadyTimes(frames);
  const neighbours: Neighbour[] = [];
  for (let distance = 1; distance <= reach; distance++) {
    for (const side of [-1, 1]) {
      const index = centre + side * distance;
      if (index < 0 || index >= frames.length) continue;
      const step = side < 0 ? motions[index].backward : motions[index - 1].forward;
      const nearer = neighbours.find(({ offset }) => offset === side * (distance - 1));
      const track = nearer ? recycling(() => chain(nearer.track, step)) : step;
      neighbours.push({ frame: frames[index], offset: side * distance, time: times[index] - times[centre], track });
    }
  }
  return neighbours;
}

/**
 * The frames within reach of `frames[index]` and in its shot. `motions[i]` follows `frames[i]`, and is undefined at a
 * cut.
 */
export function neighbourhoodOf(
  format: FrameFormat,
  frames: readonly SourceFrame[],
  motions: readonly (PairMotion | undefined)[],
  index: number,
  reach = REACH,
): Neighbourhood {
  let first = index;
  let last = index;
  while (index - first < reach && motions[first - 1]) first--;
  while (last - index < reach && motions[last]) last++;
  const within = motions.slice(first, last).filter((motion) => motion !== undefined);
  return { format, frames: frames.slice(first, last + 1), motions: within, centre: index - first };
}

/** The neighbourhood in another `format`. */
export function mapNeighbourhood(
  { frames, motions, centre, exemplar }: Neighbourhood,
  format: FrameFormat,
  mapFrame: (frame: SourceFrame) => SourceFrame,
  mapMotion: (motion: PairMotion) => PairMotion,
): Neighbourhood {
  return {
    format,
    frames: frames.map(mapFrame),
    motions: motions.map(mapMotion),
    centre,
    exemplar: exemplar && { frame: mapFrame(exemplar.frame), motions: exemplar.motions.map(mapMotion) },
  };
}
