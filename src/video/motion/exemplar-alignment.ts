// Warps an exemplar onto a frame. Flow from a blurred frame is too coarse for a sharp one to be of use, so the last
// step is measured from a deblurred copy of the frame.
import { toCoded } from "../../imaging/core/linear-light.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { enlargeFlow, estimateFlow, inView } from "../../imaging/motion/flow.js";
import { boxMean } from "../../imaging/operators/filters.js";
import { enlarge, halve } from "../../imaging/operators/resample.js";
import type { FrameFormat } from "../frame/format.js";
import { alignedLayers, type Layers, lumaOf } from "./alignment.js";
import { brightnessRatio } from "./motion.js";
import { chain, type Exemplar, type SourceFrame } from "./neighbourhood.js";
import type { Track } from "./track.js";

/** An exemplar with a first guess at the track to it, which is `scale` times smaller than the frames. */
export interface TrackedExemplar {
  readonly frame: SourceFrame;
  readonly track: Track;
  readonly scale: number;
}

/** Chained flow tears at every occlusion, so it is smoothed. What is occluded is left for the network to see. */
export function trackExemplar({ frame, motions }: Exemplar): TrackedExemplar {
  const track = recycling(() => {
    const { u, v, gain } = motions.map(({ forward }) => forward).reduce((sum, step) => chain(sum, step));
    const smooth = { u: boxMean(u, 3), v: boxMean(v, 3) };
    return { ...smooth, visible: inView(smooth), gain };
  });
  return { frame, track, scale: motions[0].scale };
}

/** The exemplar's light, lined up with `deblurred`, which is the coded luma of the piece that `own` holds. */
export function alignExemplar(
  { frame, track, scale }: TrackedExemplar,
  format: FrameFormat,
  own: Layers,
  deblurred: Plane,
): Plane {
  return recycling(() => {
    const from = halve(deblurred);
    const guess = {
      ...enlargeFlow(track, from, scale / 2),
      visible: enlarge(track.visible, from, scale / 2),
      gain: track.gain,
    };
    const guessed = toCoded(alignedLayers(frame, format, guess, 2, lumaOf(own)).coarse[0]);
    const rest = { ...estimateFlow(from, guessed), visible: createPlane(from, 1), gain: 1 };
    const refined = chain({ ...rest, gain: brightnessRatio(from, guessed, rest) }, guess);
    return alignedLayers(frame, format, refined, 2, lumaOf(own)).fine;
  });
}
