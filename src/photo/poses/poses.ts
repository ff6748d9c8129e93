// The blur of a camera that shifts and rolls: the time that it spent at each pose. For each of a few rolls there is a
// kernel of shifts. At any place in the frame a roll is one more shift, so these add up to a local kernel.
import { add, scale, total } from "../../imaging/arithmetic.js";
import { kernelSpectrum, spectrumKernel } from "../../imaging/blur.js";
import { amplified, conjugateProduct, fastSize, product, type Spectrum } from "../../imaging/fourier.js";
import { stacked } from "../../imaging/matrices.js";
import { type Plane, recycling, type Size, viewPlanes } from "../../imaging/plane.js";
import type { Region } from "../../imaging/regions.js";
import { type Correlations, doubled, solveNonNegative } from "../kernel-fit.js";
import { kernelOf, middleTap, peakOf, squareOf, type Tap, tapsOf } from "../kernel.js";

/** A roll is counted in steps, each of which moves the frame's corners by this many pixels. */
export const ROLL_STEP = 1.5;

export interface Pose extends Tap {
  readonly roll: number;
}

/** Measured from the frame's middle, as a share of the way to its corners. */
export interface Place {
  readonly x: number;
  readonly y: number;
}

/** Of the middle of `region`. */
export function placeOf({ left, top, width, height }: Region, frame: Size): Place {
  const corner = Math.hypot(frame.width, frame.height) / 2;
  return { x: (left + (width - frame.width) / 2) / corner, y: (top + (height - frame.height) / 2) / corner };
}

const turned = ({ x, y, weight, roll }: Pose, place: Place): Tap => ({
  x: x - roll * ROLL_STEP * place.y,
  y: y + roll * ROLL_STEP * place.x,
  weight,
});

export function localKernel(poses: readonly Pose[], place: Place, radius?: number): Plane {
  return kernelOf(
    poses.map((pose) => turned(pose, place)),
    radius,
  );
}

export const mostRoll = (poses: readonly Pose[]): number =>
  Math.ceil(poses.reduce((most, { roll }) => Math.max(most, Math.abs(roll)), 0));

/** How long a streak the roll alone leaves at the corners, for centred poses. */
export function rollLength(poses: readonly Pose[]): number {
  return ROLL_STEP * Math.sqrt(12 * poses.reduce((sum, { roll, weight }) => sum + weight * roll ** 2, 0));
}

function sumOf(spectra: readonly Spectrum[]): Spectrum {
  return spectra.reduce((sum, { re, im }) => ({ ...sum, re: add(sum.re, re, sum.re), im: add(sum.im, im, sum.im) }));
}

/** The poses that a fit may use: whole shifts up to `radius`, at each whole roll up to `rolls` either way. */
export class PoseGrid {
  /** Of the local kernels. */
  readonly reach: number;
  private readonly size: Size;
  /** For each place and each roll, the spectrum of the shift that it comes to. */
  private readonly ramps: Spectrum[][];

  constructor(
    places: readonly Place[],
    private readonly radius: number,
    private readonly rolls: number,
  ) {
    this.reach = radius + Math.ceil(rolls * ROLL_STEP);
    this.size = fastSize(doubled(squareOf(this.reach)));
    this.ramps = places.map((place) =>
      Array.from({ length: 2 * rolls + 1 }, (_, i) =>
        recycling(() => kernelSpectrum(localKernel([{ x: 0, y: 0, weight: 1, roll: i - rolls }], place), this.size)),
      ),
    );
  }

  /** The rolls' kernels, one under the other. */
  weightsOf(poses: readonly Pose[]): Plane {
    return stacked(
      this.ramps[0].map((_, i) => {
        const own = poses.map((pose) => ({
          ...pose,
          weight: pose.weight * Math.max(0, 1 - Math.abs(pose.roll + this.rolls - i)),
        }));
        return scale(
          kernelOf(own, this.radius),
          own.reduce((sum, { weight }) => sum + weight, 0),
        );
      }),
    );
  }

  posesOf(weights: Plane): Pose[] {
    return viewPlanes(weights.data, squareOf(this.radius)).flatMap((slice, i) =>
      tapsOf(slice).map((tap) => ({ ...tap, roll: i - this.rolls })),
    );
  }

  /** The weights whose local kernels best meet each place's normal equations. Those under `floor` times the peak go. */
  fit(
    equations: readonly Correlations[],
    start: Plane,
    { ridge, floor, steps }: { ridge: number; floor: number; steps: number },
  ): Plane {
    return recycling(() => {
      const slice = squareOf(this.radius);
      const gains = equations.map(({ auto }) => scale(kernelSpectrum(auto, this.size).re, 1, ridge * middleTap(auto)));
      const gather = (local: readonly Spectrum[]): Plane =>
        stacked(
          this.ramps[0].map((_, i) =>
            recycling(() =>
              spectrumKernel(sumOf(local.map((own, c) => conjugateProduct(this.ramps[c][i], own))), slice),
            ),
          ),
        );
      const normal = (weights: Plane): Plane => {
        const slices = viewPlanes(weights.data, slice).map((own) => kernelSpectrum(own, this.size));
        return gather(
          this.ramps.map((ramps, c) =>
            recycling(() => amplified(sumOf(ramps.map((ramp, i) => product(ramp, slices[i]))), gains[c])),
          ),
        );
      };
      const target = gather(equations.map(({ cross }) => kernelSpectrum(cross, this.size)));
      const most = this.ramps[0].length * peakOf(gains.reduce((sum, gain) => add(sum, gain)));
      const fit = solveNonNegative(normal, target, start, most, steps);
      const least = floor * peakOf(fit);
      const kept = { ...fit, data: fit.data.map((weight) => (weight > least ? weight : 0)) };
      return total(kept) > 1e-9 ? scale(kept, 1 / total(kept)) : start;
    });
  }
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
  // Far apart, poses would leave holes between them.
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
