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

/** At `flowScale` times less than the frames' size, and measured in its own pixels. */
export interface PairMotion {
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

/** Gives nothing across a cut. */
export function estimateMotion(earlier: Plane, later: Plane, stages: Stages): PairMotion | undefined {
  return recycling(() => {
    const [there, back] = [
      recycling(() => follow(earlier, later, stages)),
      recycling(() => follow(later, earlier, stages)),
    ];
    const forward = { ...there, visible: visibility(there, back) };
    if (isCut(earlier, later, forward, forward.visible)) return undefined;
    return { forward, backward: { ...back, visible: visibility(back, there) } };
  });
}
