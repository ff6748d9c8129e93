// The kernel step for a camera that turns: fits one set of pose weights to every place's local kernel. Only the poses
// in use and their neighbours are tried, and faint ones are dropped again (Zhang and Wipf 2013, section III-B).
import { type Correlations, solveNonNegative } from "../../../deconvolution/kernel-fit.js";
import { middleTap, peakOf } from "../../../deconvolution/kernel.js";
import { type CameraShake, type Place, type Pose, shiftAt } from "../../../deconvolution/varying/poses.js";
import { combine, dot, scale } from "../../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling, type Size } from "../../../imaging/core/plane.js";
import { padWithZeros } from "../../../imaging/core/tiling.js";
import { kernelSpectrum } from "../../../imaging/operators/blur.js";
import { fastSize, filtered } from "../../../imaging/operators/fourier.js";

/** A place in the frame, and the normal equations of its kernel. */
export interface LocalEquations extends Correlations {
  readonly place: Place;
}

/** The weight of each local kernel's |k|², as a share of the sharp planes' energy there. */
const RIDGE = 0.02;
const STEPS = 40;
/** Poses under this share of the heaviest are dropped. */
const FLOOR = 0.05;
const MIN_ISLAND = 0.04;
const NEIGHBOURS = [-1, 1].flatMap((step) => [
  [step, 0, 0],
  [0, step, 0],
  [0, 0, step],
]);

/** The poses spread over whole steps, and their neighbours with no weight. */
function candidatesAround(poses: readonly Pose[], canRoll: boolean): Pose[] {
  const found = new Map<string, Pose>();
  const put = (x: number, y: number, roll: number, weight: number): void => {
    const key = `${x} ${y} ${roll}`;
    found.set(key, { x, y, roll, weight: weight + (found.get(key)?.weight ?? 0) });
  };
  const split = (at: number): number[][] =>
    [Math.floor(at), Math.floor(at) + 1].map((whole) => [whole, 1 - Math.abs(whole - at)]).filter(([, own]) => own > 0);
  for (const pose of poses)
    for (const [x, a] of split(pose.x))
      for (const [y, b] of split(pose.y))
        for (const [roll, c] of split(pose.roll)) put(x, y, roll, a * b * c * pose.weight);
  for (const { x, y, roll } of [...found.values()])
    for (const [dx, dy, dRoll] of NEIGHBOURS) if (canRoll || dRoll === 0) put(x + dx, y + dy, roll + dRoll, 0);
  return [...found.values()];
}

/** The map from the poses' weights to one place's kernel, which lies at the top left of a plane of `size`. */
class LocalBasis {
  private readonly corners: Int32Array;
  private readonly across: Float32Array;
  private readonly down: Float32Array;

  constructor(
    { poses, perspective }: CameraShake,
    place: Place,
    radius: number,
    private readonly size: Size,
  ) {
    const shifts = poses.map((pose) => shiftAt(pose, place, perspective));
    this.corners = Int32Array.from(shifts, ({ x, y }) => Math.floor(y + radius) * size.width + Math.floor(x + radius));
    this.across = Float32Array.from(shifts, ({ x }) => (x + radius) % 1);
    this.down = Float32Array.from(shifts, ({ y }) => (y + radius) % 1);
  }

  apply(weights: Plane): Plane {
    const kernel = createPlane(this.size);
    const { data, width } = kernel;
    for (let i = 0; i < this.corners.length; i++) {
      const at = this.corners[i];
      const lower = weights.data[i] * this.down[i];
      const upper = weights.data[i] - lower;
      data[at] += upper * (1 - this.across[i]);
      data[at + 1] += upper * this.across[i];
      data[at + width] += lower * (1 - this.across[i]);
      data[at + width + 1] += lower * this.across[i];
    }
    return kernel;
  }

  addAdjoint(sum: Plane, { data, width }: Plane): void {
    for (let i = 0; i < this.corners.length; i++) {
      const at = this.corners[i];
      const upper = data[at] + this.across[i] * (data[at + 1] - data[at]);
      const lower = data[at + width] + this.across[i] * (data[at + width + 1] - data[at + width]);
      sum.data[i] += upper + this.down[i] * (lower - upper);
    }
  }
}

/** Every place's equations together, as normal(weights) = target. */
function jointEquations(
  equations: readonly LocalEquations[],
  shake: CameraShake,
): { normal: (weights: Plane) => Plane; target: Plane } {
  const size = fastSize(equations[0].auto);
  const target = createPlane({ width: shake.poses.length, height: 1 });
  const parts = equations.map(({ place, auto, cross }) => {
    const basis = new LocalBasis(shake, place, cross.width >> 1, size);
    basis.addAdjoint(target, padWithZeros(cross, size));
    return { basis, gain: scale(kernelSpectrum(auto, size).re, 1, RIDGE * middleTap(auto)) };
  });
  const normal = (weights: Plane): Plane => {
    const sum = createPlane(weights);
    for (const { basis, gain } of parts) recycling(() => basis.addAdjoint(sum, filtered(basis.apply(weights), gain)));
    return sum;
  };
  return { normal, target };
}

const weightsOf = (poses: readonly Pose[]): Plane => ({
  data: Float32Array.from(poses, ({ weight }) => weight),
  width: poses.length,
  height: 1,
});

/** The most that `normal` amplifies, by power iteration, with a margin. */
function largestGain(normal: (weights: Plane) => Plane, size: Size): number {
  let vector = createPlane(size, 1);
  let gain = 0;
  for (let step = 0; step < 4; step++) {
    vector = normal(scale(vector, 1 / Math.sqrt(dot(vector, vector) + 1e-30)));
    gain = Math.sqrt(dot(vector, vector));
  }
  return 1.2 * gain;
}

function inReach(equations: readonly LocalEquations[], { poses, perspective }: CameraShake): CameraShake {
  const radius = equations[0].cross.width >> 1;
  const fits = (pose: Pose): boolean =>
    equations.every(({ place }) => {
      const { x, y } = shiftAt(pose, place, perspective);
      return Math.max(Math.abs(x), Math.abs(y)) < radius;
    });
  return { poses: poses.filter(fits), perspective };
}

const weightOf = (poses: readonly Pose[]): number => poses.reduce((sum, { weight }) => sum + weight, 0);

/** A camera moves without jumps, so light groups of poses that touch no others are errors. */
function withoutIslands(poses: readonly Pose[]): Pose[] {
  const touch = (a: Pose, b: Pose): boolean =>
    Math.abs(a.x - b.x) <= 1 && Math.abs(a.y - b.y) <= 1 && Math.abs(a.roll - b.roll) <= 1;
  const left = new Set(poses);
  const islands: Pose[][] = [];
  for (const first of left) {
    const island = [first];
    left.delete(first);
    for (const pose of island)
      for (const other of left) if (touch(pose, other) && left.delete(other)) island.push(other);
    islands.push(island);
  }
  const least = MIN_ISLAND * weightOf(poses);
  return islands.filter((island) => weightOf(island) >= least).flat();
}

/** The least-squares weights, by projected gradient from those of `start`. */
export function fitPoses(equations: readonly LocalEquations[], start: CameraShake, canRoll: boolean): CameraShake {
  return recycling(() => {
    const shake = inReach(equations, { ...start, poses: candidatesAround(start.poses, canRoll) });
    if (shake.poses.length === 0) return start;
    const { normal, target } = jointEquations(equations, shake);
    const fit = solveNonNegative(normal, target, weightsOf(shake.poses), largestGain(normal, target), STEPS);
    const least = FLOOR * peakOf(fit);
    const poses = withoutIslands(
      shake.poses.map((pose, i) => ({ ...pose, weight: fit.data[i] })).filter(({ weight }) => weight > least),
    );
    const sum = weightOf(poses);
    return sum > 1e-9 ? { ...start, poses: poses.map((pose) => ({ ...pose, weight: pose.weight / sum })) } : start;
  });
}

/** The perspective, among `choices`, under which the poses fit best. */
export function fitPerspective(
  equations: readonly LocalEquations[],
  { poses }: CameraShake,
  choices: readonly number[],
): number {
  const usable = inReach(equations, { poses, perspective: Math.max(...choices) }).poses;
  const weights = weightsOf(usable);
  const costs = choices.map((perspective) =>
    recycling(() => {
      const { normal, target } = jointEquations(equations, { poses: usable, perspective });
      return dot(weights, combine(normal(weights), 0.5, target, -1));
    }),
  );
  return choices[costs.indexOf(Math.min(...costs))];
}
