// What moved between two consecutive frames. Worked out once per pair, and used by every frame near it.
import { estimateFlow, visibility } from "../imaging/flow.js";
import { type Plane, recycling, type Size } from "../imaging/plane.js";
import { shrink } from "../imaging/resample.js";
import type { Flow } from "../imaging/warp.js";
import { isCut } from "./cuts.js";
import type { Frame, FrameFormat } from "./frame.js";
import { readLuma } from "./picture.js";
import { findSegments, straighten } from "./segments.js";
import type { Stages } from "./stages.js";

/** A flow, with 1 in `visible` where it can be believed and 0 where a pixel is hidden or lost. */
export interface Track extends Flow {
  readonly visible: Plane;
}

export interface PairMotion {
  /** The tracks are this many times smaller than the frames, and measured in their own pixels. */
  readonly scale: number;
  readonly forward: Track;
  readonly backward: Track;
}

/** Finer flow than this is slower and, since it starts to follow the blur itself, worse. */
const MOST_FLOW_PIXELS = 150_000;

/** How many times smaller than the frames their flow is. */
export function flowScale({ width, height }: Size, { leastFlowScale = 2 }: Stages): number {
  let scale = leastFlowScale;
  while (width * height > MOST_FLOW_PIXELS * scale ** 2) scale *= 2;
  return scale;
}

/** A frame's luma at the size of its flow. */
export function flowPicture(frame: Frame, format: FrameFormat, stages: Stages): Plane {
  return recycling(() => shrink(readLuma(frame.data, format), flowScale(format, stages)));
}

function follow(from: Plane, to: Plane, stages: Stages): Flow {
  const flow = estimateFlow(from, to, { blurred: true });
  const segments = stages.segments && findSegments(flow, from, to);
  if (segments) straighten(flow, segments);
  return flow;
}

export function pairOf(there: Flow, back: Flow, scale: number): PairMotion {
  return {
    scale,
    forward: { u: there.u, v: there.v, visible: visibility(there, back) },
    backward: { u: back.u, v: back.v, visible: visibility(back, there) },
  };
}

/** Gives nothing across a cut. */
export function estimateMotion(
  earlier: Frame,
  later: Frame,
  format: FrameFormat,
  stages: Stages,
): PairMotion | undefined {
  return recycling(() => {
    const [from, to] = [earlier, later].map((frame) => flowPicture(frame, format, stages));
    const [there, back] = [recycling(() => follow(from, to, stages)), recycling(() => follow(to, from, stages))];
    const motion = pairOf(there, back, flowScale(format, stages));
    return isCut(from, to, motion.forward, motion.forward.visible) ? undefined : motion;
  });
}
