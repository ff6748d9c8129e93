// The blur of a camera that turns about three axes: the time that it spent at each pose (Xu, Zheng and Jia 2013, Eq. 2).
// At any one place in the frame a small turn is a shift, so the poses add up to a local kernel.
import type { Plane, Size } from "../../imaging/core/plane.js";
import type { Region } from "../../imaging/core/regions.js";
import { kernelOf, type Tap } from "../kernel.js";

/** A roll is counted in steps, each of which moves the frame's corners by this many pixels. */
export const ROLL_STEP = 1.5;

/** `x` is the yaw and `y` the pitch, each counted in the pixels that it moves the frame by on average. */
export interface Pose extends Tap {
  readonly roll: number;
}

export interface CameraShake {
  readonly poses: readonly Pose[];
  /** (Half the frame's diagonal / the focal length)². At 0, a long lens, yaw and pitch are plain shifts. */
  readonly perspective: number;
}

/** Measured from the frame's middle, as a share of the way to its corners. */
export interface Place {
  readonly x: number;
  readonly y: number;
}

/** The place of the middle of `region`. */
export function placeOf({ left, top, width, height }: Region, frame: Size): Place {
  const corner = Math.hypot(frame.width, frame.height) / 2;
  return { x: (left + (width - frame.width) / 2) / corner, y: (top + (height - frame.height) / 2) / corner };
}

/** The mean of a place's x² or y² over a frame. */
const MEAN_SQUARE = 1 / 6;

/** How far a pose moves the picture at `place`. Yaw and pitch move its edges further than its middle. */
export function shiftAt({ x, y, weight, roll }: Pose, place: Place, perspective: number): Tap {
  const outward = perspective * (x * place.x + y * place.y);
  const mean = 1 + perspective * MEAN_SQUARE;
  return {
    x: (x + outward * place.x) / mean - roll * ROLL_STEP * place.y,
    y: (y + outward * place.y) / mean + roll * ROLL_STEP * place.x,
    weight,
  };
}

export function localKernel({ poses, perspective }: CameraShake, place: Place, radius?: number): Plane {
  return kernelOf(
    poses.map((pose) => shiftAt(pose, place, perspective)),
    radius,
  );
}

/** How much the streak's length changes from the middle to a corner, at most. The poses must be centred. */
export function variationOf({ poses, perspective }: CameraShake): number {
  const square = ({ x, y, roll }: Pose): number => (ROLL_STEP * roll) ** 2 + perspective ** 2 * (x * x + y * y);
  return Math.sqrt(12 * poses.reduce((sum, pose) => sum + pose.weight * square(pose), 0));
}

/** Moved so that the mean pose is none. */
export function centredPoses(poses: readonly Pose[]): Pose[] {
  const [x, y, roll] = (["x", "y", "roll"] as const).map((axis) =>
    poses.reduce((sum, pose) => sum + pose[axis] * pose.weight, 0),
  );
  return poses.map((pose) => ({ x: pose.x - x, y: pose.y - y, roll: pose.roll - roll, weight: pose.weight }));
}

/** The same blur on a picture that is `factor` times as large. */
export function rescaledPoses(poses: readonly Pose[], factor: number): Pose[] {
  // Each pose is split in four when enlarged, so as to leave no holes.
  const offsets = factor < 1.9 ? [0] : [-0.25, 0.25];
  return poses.flatMap(({ x, y, roll, weight }) =>
    offsets.flatMap((dy) =>
      offsets.map((dx) => ({
        x: (x + dx) * factor,
        y: (y + dy) * factor,
        roll: roll * factor,
        weight: weight / offsets.length ** 2,
      })),
    ),
  );
}
