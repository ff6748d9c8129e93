// A parametric model of a whole frame's blur: the motion between frames times the shutter, plus a hidden shake. The
// hidden shake is what a stabiliser removed from the motion. It is modelled as a shift, a roll and a zoom.
import type { Size } from "../imaging/core/plane.js";
import { nodeAt, type VectorGrid } from "./grid.js";
import { logLikelihood, type Streak } from "./likelihood.js";
import { againstBackground } from "./local.js";
import { likeliestStreak, poolReadings } from "./pooling.js";
import type { Reading } from "./readings.js";

/** The streak at (x, y), given the motion (u, v) there. */
export type StreakModel = (x: number, y: number, u: number, v: number) => Streak;

/** Log likelihoods are relative to that of a sharp frame. */
export interface ShakeFit {
  readonly model: StreakModel;
  /** Whether the frame is blurred as a whole, and not only where its subjects move. */
  readonly isShaken: boolean;
  readonly shutter: number;
  /** From 0 to 1: the confidence in the streaks' sign. One picture cannot show it, so it comes from parallax. */
  readonly heading: number;
  /** The log likelihood of the model. */
  readonly fitted: number;
  /** The log likelihood of each of the shutters tried, with no hidden shake. */
  readonly byShutter: readonly number[];
}

/** The last is above 1, so that a peak near 1 can be interpolated between two others. */
export const TRIED_SHUTTERS = Array.from({ length: 12 }, (_, i) => i / 10);

/** The shutter, the mean streak, and the roll and zoom as the streak that they add one radius from the centre. */
type Parameters = readonly [shutter: number, u: number, v: number, roll: number, zoom: number];

const LONGEST_SHUTTER = 1.1;
/** In pixels: the shortest starting streak for the search. Below it, all directions are about equally likely. */
const SHORTEST_START = 2.5;
const SEARCH_ROUNDS = 6;
/** The log posterior needed to accept shake. It grows with the patch count, since shake blurs the whole frame. */
const MIN_EVIDENCE = { inAll: 2, perPatch: 0.25 };
/** The margin in log posterior between the two signs at which `heading` is tanh(1). */
const DIRECTION_MARGIN = 10;

class ShakeSearch {
  /** For each reading: the motion less its mean, and the place from the centre, in radii. */
  readonly #terms: Float32Array;
  readonly #sharp: number;
  readonly #radius: number;
  /** The sum of the readings' weights. */
  readonly count: number;
  readonly meanMotion = { u: 0, v: 0 };

  constructor(
    private readonly readings: readonly Reading[],
    motion: VectorGrid,
    private readonly size: Size,
  ) {
    this.#radius = Math.hypot(size.width, size.height) / 4;
    const nodes = readings.map(({ x, y }) => nodeAt(motion, x, y));
    for (const node of nodes) {
      this.meanMotion.u += motion.u.data[node] / nodes.length;
      this.meanMotion.v += motion.v.data[node] / nodes.length;
    }
    this.#terms = Float32Array.from(
      readings.flatMap(({ x, y }, i) => this.#termsAt(x, y, motion.u.data[nodes[i]], motion.v.data[nodes[i]])),
    );
    this.count = readings.reduce((sum, { weight }) => sum + weight, 0);
    this.#sharp = readings.reduce((sum, { weight, table }) => sum + weight * logLikelihood(table, 0, 0), 0);
  }

  #termsAt(x: number, y: number, u: number, v: number): number[] {
    const { width, height } = this.size;
    return [
      u - this.meanMotion.u,
      v - this.meanMotion.v,
      (x - width / 2) / this.#radius,
      (y - height / 2) / this.#radius,
    ];
  }

  unstabilised(shutter: number): Parameters {
    return [shutter, shutter * this.meanMotion.u, shutter * this.meanMotion.v, 0, 0];
  }

  modelOf([shutter, meanU, meanV, roll, zoom]: Parameters): StreakModel {
    return (x, y, u, v) => {
      const [ownU, ownV, dx, dy] = this.#termsAt(x, y, u, v);
      return { u: meanU + shutter * ownU + zoom * dx - roll * dy, v: meanV + shutter * ownV + zoom * dy + roll * dx };
    };
  }

  likelihood([shutter, meanU, meanV, roll, zoom]: Parameters): number {
    const terms = this.#terms;
    let sum = -this.#sharp;
    for (let i = 0; i < this.readings.length; i++) {
      const { weight, table, scale } = this.readings[i];
      const u = meanU + shutter * terms[4 * i] + zoom * terms[4 * i + 2] - roll * terms[4 * i + 3];
      const v = meanV + shutter * terms[4 * i + 1] + zoom * terms[4 * i + 3] + roll * terms[4 * i + 2];
      sum += weight * logLikelihood(table, u / scale, v / scale);
    }
    return sum;
  }

  /**
   * The log likelihood plus a log prior. The prior penalises an extreme shutter, and a roll or zoom that is large
   * compared with the streak. It favours streaks along the visible motion, since a stabiliser keeps part of it.
   */
  logPosterior(parameters: Parameters): number {
    const [shutter, u, v, roll, zoom] = parameters;
    if (shutter < 0 || shutter > LONGEST_SHUTTER) return -Infinity;
    const usual = 1 + 0.15 * Math.hypot(u, v);
    const cost = (roll / usual) ** 2 + ((3 * zoom) / usual) ** 2 + (2 * (shutter - 0.6)) ** 2;
    const seen = this.meanMotion;
    const along = (2 * (u * seen.u + v * seen.v)) / (u * u + v * v + seen.u ** 2 + seen.v ** 2 + 4);
    return this.likelihood(parameters) - cost + 4 * along;
  }

  best(candidates: readonly Parameters[]): Parameters {
    const logPosteriors = candidates.map((candidate) => this.logPosterior(candidate));
    return candidates[logPosteriors.indexOf(Math.max(...logPosteriors))];
  }

  /** A pattern search. A step grows while it helps, and halves when it does not. */
  patternSearch(start: Parameters): Parameters {
    const stride = 0.5 + 0.1 * Math.hypot(start[1], start[2]);
    const steps = [0.15, stride, stride, stride, stride / 2];
    let point = start;
    let logPosterior = this.logPosterior(point);
    for (let round = 0; round < SEARCH_ROUNDS; round++) {
      for (const axis of steps.keys()) {
        const before = logPosterior;
        for (let tries = 0; tries < 2 && logPosterior === before; tries++) {
          const moved = point.with(axis, point[axis] + steps[axis]) as unknown as Parameters;
          const found = this.logPosterior(moved);
          if (found > logPosterior) {
            point = moved;
            logPosterior = found;
          } else steps[axis] *= -1;
        }
        steps[axis] *= logPosterior > before ? 1.2 : 0.5;
      }
    }
    return point;
  }
}

const likeliestShutter = (byShutter: readonly number[]): number =>
  TRIED_SHUTTERS[byShutter.indexOf(Math.max(...byShutter))];

/**
 * The fit for a frame with no shake, where only moving subjects are blurred. A subject may fill only part of a patch.
 */
function fitSubjects(readings: readonly Reading[], motion: VectorGrid): ShakeFit {
  const nodes = readings.map(({ x, y }) => nodeAt(motion, x, y));
  const [cameraU, cameraV] = [motion.u, motion.v].map(
    ({ data }) => nodes.map((node) => data[node]).sort((a, b) => a - b)[nodes.length >> 1],
  );
  const patches = readings.map((reading, i) => {
    const u = motion.u.data[nodes[i]];
    const v = motion.v.data[nodes[i]];
    const isSubject = Math.hypot(u - cameraU, v - cameraV) > 2 * Math.hypot(cameraU, cameraV);
    const { scale, weight, table } = isSubject ? againstBackground(reading, { u: 0, v: 0 }, 0) : reading;
    return { u: u / scale, v: v / scale, weight, table, sharp: logLikelihood(table, 0, 0) };
  });
  const byShutter = TRIED_SHUTTERS.map((shutter) =>
    patches.reduce(
      (sum, { u, v, weight, table, sharp }) => sum + weight * (logLikelihood(table, shutter * u, shutter * v) - sharp),
      0,
    ),
  );
  const shutter = likeliestShutter(byShutter);
  const model: StreakModel = (_x, _y, u, v) => ({ u: shutter * u, v: shutter * v });
  return { model, isShaken: false, shutter, heading: 1, fitted: Math.max(...byShutter), byShutter };
}

/** `motion` is the streak that a shutter of 1 would give with no hidden shake. */
export function fitShake(readings: readonly Reading[], motion: VectorGrid, size: Size): ShakeFit {
  const search = new ShakeSearch(readings, motion, size);
  const byShutter = TRIED_SHUTTERS.map((shutter) => search.likelihood(search.unstabilised(shutter)));
  const [pooled] = poolReadings(readings, [size], ({ weight }) => weight);
  // A streak's sign is ambiguous, so the search starts from both signs, and from the visible motion.
  const { u, v } = likeliestStreak(pooled, SHORTEST_START);
  const stabilised = [1, -1].map((way) =>
    search.best([0.1, 0.45, 0.8].map((shutter): Parameters => [shutter, way * u, way * v, 0, 0])),
  );
  const candidates = [search.unstabilised(likeliestShutter(byShutter)), ...stabilised].map((start) =>
    search.patternSearch(start),
  );
  const best = search.best(candidates);
  if (search.logPosterior(best) <= MIN_EVIDENCE.inAll + MIN_EVIDENCE.perPatch * search.count)
    return fitSubjects(readings, motion);
  const reversed = candidates.filter((other) => other[1] * best[1] + other[2] * best[2] < 0);
  const lead = search.logPosterior(best) - Math.max(...reversed.map((other) => search.logPosterior(other)));
  return {
    model: search.modelOf(best),
    isShaken: true,
    shutter: best[0],
    heading: Math.tanh(lead / DIRECTION_MARGIN),
    fitted: search.likelihood(best),
    byShutter,
  };
}
