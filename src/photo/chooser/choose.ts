// A network weighs the solves at each pixel, down to leaving it alone. It works on a copy of the photo that is small
// enough for its view to span the blur.
import { STRONG_EVIDENCE } from "../../deconvolution/blind/coarse-to-fine.js";
import { type Verdict, verdictWithoutBlur } from "../../deconvolution/blind/validation.js";
import { rescaled, streakLength } from "../../deconvolution/kernel.js";
import { holdsWindow } from "../../deconvolution/varying/local-spectra.js";
import { clip, divide, dot, multiply, scale, subtract, total } from "../../imaging/core/arithmetic.js";
import { type Plane, recycling, type Size } from "../../imaging/core/plane.js";
import type { Raster } from "../../imaging/core/raster.js";
import { fuseWhereBlurred } from "../../imaging/nn/fusion/fuse.js";
import { fusionNetwork } from "../../imaging/nn/fusion/network.js";
import { boxMean, gaussian } from "../../imaging/operators/filters.js";
import { downscaledLuma, downscaleFactor } from "../downscale.js";
import { gatherChoices, type Shake, SHAKE_SOLVE } from "./candidates.js";
import { readStreakField, type StreakField } from "./streak-field.js";

export interface Mix {
  /** How many times smaller than the photo the planes are. */
  readonly factor: number;
  /** How much of the solve with the shake's kernel to take, from 0 to 1. */
  readonly trust?: Plane;
  /** What to add to luma besides. */
  readonly rest: Plane;
}

export interface Choice extends Mix {
  readonly verdict: Verdict;
  readonly field: StreakField;
}

/** In the copy's pixels: the shakes that the network was trained on. */
const SHAKE_LENGTHS = { shortest: 4, longest: 40 };
/** The copy is not halved to less than this side. */
const SHORTEST_SIDE = 160;
/** See `amountOf`. Sharp photos that look streaked, such as of waves, reach 0.3. */
const LEAST_AMOUNT = 0.45;
/** The least cosine between the network's change and the solve's: for any kernel, and for one with strong evidence. */
const LIKENESS = { any: 0.92, strong: 0.8 };
/** The network cannot see a long kernel's errors on a smaller copy. Without strong evidence, it gets this share. */
const DOUBTFUL_SHARE = 0.5;
const TRUST_RADIUS = 6;
const DETAIL_RADIUS = 12;
/** Where the solve changes less than this, its trust is that of the whole photo. */
const FAINT_CHANGE = 0.003;

/** Undefined if the photo is too small, or its shake too short for a copy of a size that can be afforded. */
function factorFor(photo: Size, shake?: Shake): number | undefined {
  if (!holdsWindow(photo)) return undefined;
  let factor = downscaleFactor(photo);
  if (!shake) return factor;
  const length = streakLength(shake.kernel);
  if (length < 2 * SHAKE_LENGTHS.shortest * factor) factor = Math.max(1, factor / 2);
  const canHalve = (): boolean => Math.min(photo.width, photo.height) >= 2 * factor * SHORTEST_SIDE;
  while (length > SHAKE_LENGTHS.longest * factor && canHalve()) factor *= 2;
  return length < SHAKE_LENGTHS.shortest * factor ? undefined : factor;
}

/**
 * The size of a change against the photo's fine detail: the geometric mean of that ratio over the whole photo, and where
 * the detail is. The second is low if the subject is sharp, and only a soft background would change.
 */
export function amountOf(change: Plane, luma: Plane): number {
  const [changed, detail] = [change, subtract(luma, gaussian(luma, 1.5))].map((plane) => multiply(plane, plane));
  const floored = scale(detail, 1, FAINT_CHANGE ** 2);
  const weight = boxMean(floored, DETAIL_RADIUS);
  return ((total(changed) / total(floored)) * (dot(changed, weight) / dot(floored, weight))) ** 0.25;
}

/** The share of the `solve` that the `change` holds, around each pixel. */
function trustIn(solve: Plane, change: Plane): Plane {
  const floor = FAINT_CHANGE ** 2;
  const overall = dot(solve, change) / (dot(solve, solve) + floor);
  const local = (plane: Plane): Plane => boxMean(boxMean(multiply(solve, plane), TRUST_RADIUS), TRUST_RADIUS);
  return clip(divide(scale(local(change), 1, floor * overall), local(solve), floor), 0, 1);
}

/**
 * Whether the network's `change` is so like the solve's that one kernel must explain the photo. The network still hedges
 * then, which costs several decibels and leaves lettering doubled.
 */
function isOneBlur(solve: Plane, change: Plane, { evidence = 0 }: Shake): boolean {
  const likeness = dot(solve, change) / Math.sqrt(dot(solve, solve) * dot(change, change));
  return likeness > (evidence > STRONG_EVIDENCE ? LIKENESS.strong : LIKENESS.any);
}

/** Undefined if there is nothing to choose, and the solve with the shake's kernel, if any, is to be taken whole. */
export function chooseFor(photo: Raster, shake?: Shake): Choice | undefined {
  const factor = factorFor(photo, shake);
  if (!factor) return undefined;
  return recycling(() => {
    const luma = downscaledLuma(photo, factor);
    const field = readStreakField(luma);
    const small =
      shake && factor > 1
        ? { ...shake, kernel: rescaled(shake.kernel, 1 / factor), noise: shake.noise / Math.sqrt(factor) }
        : shake;
    const candidates = gatherChoices(luma, field, small);
    const { changes } = candidates;
    const change = fuseWhereBlurred(fusionNetwork("chooser"), candidates);
    const amount = amountOf(change, luma);
    if (amount > LEAST_AMOUNT && shake && isOneBlur(changes[SHAKE_SOLVE], change, shake)) return undefined;
    const isDoubtful = factor > downscaleFactor(photo) && (shake?.evidence ?? Infinity) < STRONG_EVIDENCE;
    if (isDoubtful) scale(change, DOUBTFUL_SHARE, 0, change);
    const trust = shake && trustIn(changes[SHAKE_SOLVE], change);
    const rest = trust ? subtract(change, multiply(trust, changes[SHAKE_SOLVE])) : change;
    const verdict = amount > LEAST_AMOUNT ? "blurred" : verdictWithoutBlur(luma);
    return { factor, trust, rest, verdict, field };
  });
}
