// Estimates the motion between two consecutive frames. It runs once for each pair, and every nearby frame reuses it.
import { dot, multiply, scale as scaled } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling, type Size } from "../../imaging/core/plane.js";
import { cutRegion } from "../../imaging/core/regions.js";
import { clamp } from "../../imaging/core/tiling.js";
import { estimateFlow } from "../../imaging/motion/flow.js";
import { type Flow, warp } from "../../imaging/motion/warp.js";
import { shrink } from "../../imaging/operators/resample.js";
import type { FrameFormat } from "../frame/format.js";
import { readLuma, readShrunkLuma } from "../frame/planes.js";
import type { Stages } from "../stages.js";
import { cropMotion, isWhole, pictureOf } from "./crop.js";
import { isCut } from "./cuts.js";
import type { SourceFrame } from "./neighbourhood.js";
import { findSegments, snapToSegments } from "./segments.js";
import { type PairMotion, pairOf, type Track, withGain } from "./track.js";

/** Finer flow is slower, and less accurate because it starts to follow the blur itself. */
const MAX_FLOW_PIXELS = 150_000;
/** A larger change of brightness biases the flow, which is then estimated again on matched frames. */
const MAX_FLICKER = 0.02;

/** How many times smaller than the frames their flow is. */
export function flowScale({ width, height }: Size, { minFlowScale = 2 }: Stages): number {
  let scale = minFlowScale;
  while (width * height > MAX_FLOW_PIXELS * scale ** 2) scale *= 2;
  return scale;
}

function estimateOneWay(from: Plane, to: Plane, stages: Stages): Flow {
  const flow = estimateFlow(from, to, { blurred: true });
  const segments = stages.segments && findSegments(flow, from, to);
  if (segments) snapToSegments(flow, segments);
  return flow;
}

/** Compares linear light, about the square of luma, since blur preserves its sum. */
export function brightnessRatio(from: Plane, to: Plane, track: Track): number {
  return recycling(() => {
    const faint = 1e-4 * from.data.length;
    const light = (picture: Plane): number => dot(multiply(picture, track.visible), picture) + faint;
    return clamp(Math.sqrt(light(from) / light(warp(to, track))), 0.5, 2);
  });
}

function motionBetween(from: Plane, to: Plane, scale: number, stages: Stages): PairMotion | undefined {
  const estimateBothWays = (matched: Plane): PairMotion =>
    recycling(() => pairOf(estimateOneWay(from, matched, stages), estimateOneWay(matched, from, stages), scale));
  const first = estimateBothWays(to);
  const gain = brightnessRatio(from, to, first.forward);
  const matched = scaled(to, gain);
  const motion = Math.abs(gain - 1) > MAX_FLICKER ? estimateBothWays(matched) : first;
  return isCut(from, matched, motion.forward, motion.forward.visible) ? undefined : withGain(motion, gain);
}

/** Returns undefined across a cut. */
export function estimateMotion(
  earlier: SourceFrame,
  later: SourceFrame,
  format: FrameFormat,
  stages: Stages,
): PairMotion | undefined {
  const scale = flowScale(format, stages);
  const region = pictureOf({ format, frames: [earlier, later] });
  const hasBars = !isWhole(region, format);
  return recycling(() => {
    const [from, to] = [earlier, later].map(({ data }) =>
      hasBars
        ? recycling(() => shrink(cutRegion(readLuma(data, format), region), scale))
        : readShrunkLuma(data, format, scale),
    );
    const motion = motionBetween(from, to, scale, stages);
    const frame = { left: -region.left, top: -region.top, width: format.width, height: format.height };
    return motion && hasBars ? cropMotion(motion, frame) : motion;
  });
}
