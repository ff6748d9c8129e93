// The slower methods work in passes. A pass slides a window over the video, and computes each latent (deblurred) frame
// from the previous pass's latent frames around it. Passes therefore stream, and no result depends on where a run
// began.
import type { Maps } from "../imaging/core/overlays.js";
import { type Plane, recycling } from "../imaging/core/plane.js";
import type { FrameFormat } from "./frame/format.js";
import { type Exemplar, type Neighbourhood, neighbourhoodOf, type SourceFrame } from "./motion/neighbourhood.js";
import type { PairMotion } from "./motion/track.js";
import type { FrameParams } from "./stages.js";

export interface LatentFrame {
  /** The current estimate of the frame without motion blur. */
  readonly luma: Plane;
  /** The motion to the next frame, measured between latent frames. */
  readonly motion?: PairMotion;
  /** The defocus sigma, in the frame's pixels, on a smaller plane. */
  readonly defocus?: Plane;
  /** The change to `luma` that removes the defocus. */
  readonly refocusing?: Plane;
  /** Pictures of what the pass found, if `FrameParams.maps` is set. */
  readonly maps?: Maps;
}

/** A neighbourhood with a latent frame for each frame. Before the first pass, `latents` is empty. */
export interface FrameWindow extends Neighbourhood {
  readonly latents: readonly LatentFrame[];
}

export interface Pass {
  /** How many frames either side it looks at. */
  readonly reach: number;
  run(window: FrameWindow, params: FrameParams): LatentFrame;
}

/** The window, with the motion between latent frames in place of the first estimates. */
export function withLatentMotion(window: FrameWindow): FrameWindow {
  return { ...window, motions: window.motions.map((first, i) => window.latents.at(i)?.motion ?? first) };
}

/** Frames in order, across cuts. `motions[i]` leads from `frames[i]` to the next, and is undefined at a cut. */
export interface FrameSequence {
  readonly format: FrameFormat;
  readonly frames: readonly SourceFrame[];
  readonly motions: readonly (PairMotion | undefined)[];
  readonly exemplars?: readonly (Exemplar | undefined)[];
  readonly latents: readonly LatentFrame[];
}

/** The frames within `reach` of a frame and in its shot. */
export function windowOf(
  { format, frames, motions, exemplars, latents }: FrameSequence,
  index: number,
  reach: number,
): FrameWindow {
  const near = neighbourhoodOf(format, frames, motions, index, reach);
  const first = index - near.centre;
  return { ...near, exemplar: exemplars?.[index], latents: latents.slice(first, first + near.frames.length) };
}

/** Runs passes over a sequence that fits in memory. */
export function runPasses(sequence: FrameSequence, passes: readonly Pass[], params: FrameParams): FrameSequence {
  for (const pass of passes) {
    const latents: LatentFrame[] = [];
    for (const index of sequence.frames.keys()) {
      latents.push(recycling(() => pass.run(windowOf(sequence, index, pass.reach), params)));
    }
    sequence = { ...sequence, latents };
  }
  return sequence;
}
