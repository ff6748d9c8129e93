// Each tile's path from the blur fields alone. A field holds straight streaks. Each is proportional to a velocity, so
// its change from frame to frame gives the path's curvature.
import { nodeAt } from "../../blur/grid.js";
import { smoothStep } from "../../imaging/core/numbers.js";
import { createPlane, type Plane, type Size } from "../../imaging/core/plane.js";
import type { Flow } from "../../imaging/motion/warp.js";
import type { SourceFrame } from "../motion/neighbourhood.js";

/** With t from -½ to ½ over the exposure, the path is streak · t + bend · t². The planes have a value for each tile. */
export interface ReadPaths {
  readonly streak: Flow;
  readonly bend: Flow;
  readonly confidence: Plane;
}

/** A frame, placed relative to the one that is being restored. */
export interface TimedFrame {
  readonly frame: SourceFrame;
  readonly offset: number;
  readonly time: number;
  /** How far each tile has moved there, in the frame's pixels. */
  readonly shift?: Flow;
}

/** Differences between frames underestimate the curvature of a fast shake by about this factor. */
const BEND_GAIN = 1.9;

/** A frame goes unread only if its motion can be trusted, so it counts as a frame that was read clearly. */
const UNREAD_CONFIDENCE = 0.9;

function sampleField({ frame: { blur }, shift }: TimedFrame, grid: Size, step: number, shortest: number) {
  const streak = { u: createPlane(grid), v: createPlane(grid) };
  const sampled = { streak, confidence: createPlane(grid, blur ? 0 : UNREAD_CONFIDENCE), heading: createPlane(grid) };
  for (let tile = 0; blur && tile < streak.u.data.length; tile++) {
    const x = (tile % grid.width) * step + (shift?.u.data[tile] ?? 0);
    const y = Math.floor(tile / grid.width) * step + (shift?.v.data[tile] ?? 0);
    const node = nodeAt(blur, x, y);
    const kept = smoothStep(Math.sqrt(blur.u.data[node] ** 2 + blur.v.data[node] ** 2), shortest, 1.4 * shortest);
    streak.u.data[tile] = kept * blur.u.data[node];
    streak.v.data[tile] = kept * blur.v.data[node];
    sampled.confidence.data[tile] = blur.confidence.data[node];
    sampled.heading.data[tile] = kept * blur.heading.data[node];
  }
  return sampled;
}

/** For each frame, on a grid of tiles that are `step` apart. Streaks under `shortest` count as none. */
export function readPaths(frames: readonly TimedFrame[], grid: Size, step: number, shortest: number): ReadPaths[] {
  const fields = frames.map((frame) => sampleField(frame, grid, step, shortest));
  return fields.map(({ streak, confidence, heading }, index) => {
    const own = frames[index];
    const bend = { u: createPlane(grid), v: createPlane(grid) };
    frames.forEach(({ offset, time }, otherIndex) => {
      if (Math.abs(offset - own.offset) !== 1) return;
      const other = fields[otherIndex];
      // The bend is half the change of the streak over one exposure. The two neighbours are averaged.
      const gain = (BEND_GAIN * (own.frame.blur?.shutter ?? 0)) / (4 * (time - own.time));
      for (let tile = 0; tile < heading.data.length; tile++) {
        const weight = gain * heading.data[tile] * other.heading.data[tile];
        bend.u.data[tile] += weight * (other.streak.u.data[tile] - streak.u.data[tile]);
        bend.v.data[tile] += weight * (other.streak.v.data[tile] - streak.v.data[tile]);
      }
    });
    return { streak, bend, confidence };
  });
}
