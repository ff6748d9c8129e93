// The network sees only luma. Chroma follows it as far as the two share their edges, and otherwise takes the solve's change.
import { addProduct, clip, combine, divide, multiply, ramp, scale, subtract } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling } from "../../imaging/core/plane.js";
import { boxMean } from "../../imaging/operators/filters.js";
import { enlarge, halve } from "../../imaging/operators/resample.js";
import type { FrameFormat } from "../frame/format.js";
import { type Change, readChroma, readShrunkLuma } from "../frame/planes.js";

const RADIUS = 2;
/** The square of a third of a grey level. Smaller changes of luma allow no change of chroma. */
const EPSILON = 2e-6;

/** The power of the rounding and compression noise that a solve amplifies in chroma: 0.6 of an 8-bit step, squared. */
const CHROMA_NOISE = (0.6 / 224) ** 2;
/** Chroma does not follow luma whose variance is below this: one grey level squared, or 14 if the two are unrelated. */
const FLAT_LUMA = { related: 2e-5, unrelated: 4e-3 };
/** Where luma leaves less of chroma's variance than this, what the solve adds to it is mostly error. */
const LEAST_UNEXPLAINED = 0.05;

/** A Wiener filter, in place. Chroma is often so faint that its whole change would be noise. */
export function dropChromaNoise(change: Plane): void {
  recycling(() => {
    const power = boxMean(multiply(change, change), 3);
    multiply(change, ramp(divide(scale(power, 1, -CHROMA_NOISE), power, 1e-12), 0, 1), change);
  });
}

interface LineFit {
  readonly slope: Plane;
  /** The share of chroma's variance that the line leaves. The more it is, the more the slope is held back. */
  readonly unexplained: Plane;
}

/** For each plane of `chroma`, its local line against `luma`, as in the guided filter (He et al. 2010). */
function fitLines(luma: Plane, chroma: readonly Plane[]): LineFit[] {
  const covariance = (a: Plane, b: Plane, meanOfA: Plane, meanOfB: Plane): Plane =>
    recycling(() => subtract(boxMean(multiply(a, b), 1), multiply(meanOfA, meanOfB)));
  const mean = boxMean(luma, 1);
  const variance = covariance(luma, luma, mean, mean);
  return chroma.map((plane) =>
    recycling(() => {
      const ownMean = boxMean(plane, 1);
      const shared = covariance(luma, plane, mean, ownMean);
      const variances = multiply(variance, covariance(plane, plane, ownMean, ownMean));
      const unexplained = ramp(divide(multiply(shared, shared), clip(variances, 0, 1), 1e-12), 1, 0);
      const slope = divide(shared, combine(variance, 1, unexplained, FLAT_LUMA.unrelated), FLAT_LUMA.related);
      return { slope: boxMean(slope, 1), unexplained: boxMean(unexplained, 1) };
    }),
  );
}

/**
 * The change of chroma that goes with the change of luma that was `made`. `picture` and the solve's `proposed` change
 * hold luma and then chroma, at half size. The rest of the proposal counts only by the local share of its luma that is
 * found in `made`. Otherwise fringes would appear where the network rejected the solve.
 */
export function followLuma(picture: readonly Plane[], [luma, ...chroma]: readonly Plane[], made: Plane): Plane[] {
  return recycling(() => {
    const local = (a: Plane, b: Plane): Plane => boxMean(multiply(a, b), RADIUS);
    const half = halve(made);
    const share = recycling(() => ramp(divide(local(luma, half), local(luma, luma), EPSILON), 0, 1));
    return recycling(() => fitLines(picture[0], picture.slice(1))).map(({ slope, unexplained }, i) => {
      const rest = recycling(() => subtract(chroma[i], multiply(slope, luma)));
      dropChromaNoise(rest);
      multiply(rest, ramp(unexplained, 0, LEAST_UNEXPLAINED), rest);
      return addProduct(multiply(rest, share, rest), slope, half);
    });
  });
}

/** If the frame stores its chroma at more than half size, gives that the finest part of luma's change too. */
export function withFineChroma(change: Change, data: Uint8Array, format: FrameFormat): Change {
  if (change.chroma.length === 0 || Math.min(format.chromaShift.x, format.chromaShift.y) > 0) return change;
  return recycling(() => {
    const { luma } = change;
    const doubled = (plane: Plane): Plane => enlarge(plane, luma, 2);
    const finest = subtract(luma, doubled(halve(luma)));
    const slopes = fitLines(readShrunkLuma(data, format, 2), readChroma(data, format)).map(({ slope }) => slope);
    return { luma, chroma: change.chroma.map((plane, i) => addProduct(doubled(plane), doubled(slopes[i]), finest)) };
  });
}
