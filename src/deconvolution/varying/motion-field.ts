// The `motion-field` method (Kim and Lee 2014; equation numbers from Kim 2016). Each pixel has a straight streak (Eq.
// 4.1). The field is solved like a flow (Eq. 4.13), with a data term, a term for the spectral cue, and TGV, which keeps
// it piecewise affine.
import {
  add,
  addProduct,
  isPositive,
  mapPlane,
  multiply,
  ramp,
  scale,
  subtract,
  sumOfSquares,
} from "../../imaging/core/arithmetic.js";
import { copyPlane, createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import { clamp } from "../../imaging/core/tiling.js";
import { zeroFlow } from "../../imaging/motion/flow.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { boxMax, boxMean, edgeStrength, gaussian, gradient } from "../../imaging/operators/filters.js";
import { addDiffusion } from "../../imaging/operators/finite-differences.js";
import { enlarge, shrink } from "../../imaging/operators/resample.js";
import { linePaths, pathBlurDerivatives } from "../../imaging/operators/varying-blur.js";
import { smoothTgv } from "../../imaging/solvers/tgv.js";
import { cameraLines } from "./camera-lines.js";
import { deconvolveLayers, type LayeredBlur, reblur } from "./layers.js";
import { filterLines, lineAt, lineField, mapLines } from "./line-field.js";
import { CANDIDATES, distance, type Line, withDoubledAngle, withHalvedAngle } from "./lines.js";
import { costOfLines, type Cue, firstLines } from "./spectral-cue.js";

const ROUNDS = 4;
/**
 * Candidates within `near` pixels are averaged by a softmax at `temperature`. Their margin in cost is capped at
 * `surest`.
 */
const CUE = { near: 4, temperature: 0.005, surest: 0.05, weight: 30 };
const AFFINE = { share: 0.7, allowance: 0.06 };
const DATA_WEIGHT = 1;
const HINT_WEIGHT = 12;
/** Rounds of the shock filter, and the smoothing that keeps it from following noise. */
const SHOCK = { rounds: 2, sigma: 0.6 };
const JUMP_COST = 0.5;
const BEND_COST = 1;
/** In deviations of the noise. */
const UNEXPLAINED = 4;

const AXES = ["u", "v"] as const;

interface Start {
  readonly lines: Flow;
  readonly camera?: Flow;
}

/** The term weight · |line − target|² in each cell. */
interface QuadraticTerm {
  readonly lines: Flow;
  readonly weight: Plane;
}

/**
 * The cue's term around the current lines. Its target is the mean of the likely candidates nearby, and its weight grows
 * with their margin over the other candidates there. Far candidates are ignored, which truncates the term.
 */
function cueTerm({ grid, costs }: Cue, lines: Flow): QuadraticTerm {
  const weight = createPlane(grid);
  const targets = lineField(grid, (cell) => {
    const line = lineAt(lines, cell);
    const near = CANDIDATES.flatMap((candidate, i) =>
      distance(candidate, line) < CUE.near ? [{ ...withDoubledAngle(candidate), cost: costs[i].data[cell] }] : [],
    );
    if (near.length === 0) return line;
    const least = Math.min(...near.map(({ cost }) => cost));
    const shares = near.map(({ cost }) => Math.exp((least - cost) / CUE.temperature));
    const total = shares.reduce((sum, share) => sum + share);
    const along = (axis: keyof Line): number => near.reduce((sum, own, i) => sum + shares[i] * own[axis], 0) / total;
    weight.data[cell] =
      Math.min(CUE.surest, near.reduce((sum, { cost }) => sum + cost - least, 0) / near.length) * CUE.weight;
    return withHalvedAngle({ u: along("u"), v: along("v") });
  });
  return { lines: targets, weight };
}

/**
 * The predicted picture, whose edges a shock filter has made into steps (Osher and Rudin 1990). The picture as solved
 * fits whatever lines it was solved under, and so cannot correct them.
 */
function predicted(sharp: Plane): Plane {
  let picture = sharp;
  for (let round = 0; round < SHOCK.rounds; round++) {
    const crest = addDiffusion(createPlane(sharp), gaussian(picture, SHOCK.sigma), createPlane(sharp, 1));
    picture = addProduct(copyPlane(picture), scale(isPositive(crest), 1, -0.5), edgeStrength(picture));
  }
  return picture;
}

/** The data term, to second order around the current lines, with a diagonal Hessian (Eq. 4.15 to 4.18). */
function dataTerm(blurred: Plane, sharp: Plane, lines: Flow, step: number): QuadraticTerm {
  // Derivatives add up within a cell only if the signs agree, so each pixel takes its cell's line.
  const columns = lines.u.width;
  const fine = lineField(sharp, (i) =>
    lineAt(lines, Math.floor(i / sharp.width / step) * columns + Math.floor((i % sharp.width) / step)),
  );
  const residual = subtract(blurred, reblur({ weight: blurred, lines: fine }, sharp));
  const [u, v] = pathBlurDerivatives(linePaths(fine), 0, gradient(sharp)).map((derivative) => ({
    force: shrink(multiply(derivative, residual), step).data,
    stiffness: shrink(multiply(derivative, derivative), step).data,
  }));
  const move = ({ force, stiffness }: typeof u, cell: number): number =>
    clamp(force[cell] / (stiffness[cell] + 1e-7), -1, 1);
  return {
    lines: lineField(lines.u, (i) => ({ u: lines.u.data[i] + move(u, i), v: lines.v.data[i] + move(v, i) })),
    weight: mapPlane(lines.u, (i) => DATA_WEIGHT * Math.min(1, (u.stiffness[i] + v.stiffness[i]) / 1e-5)),
  };
}

/**
 * The motion step. An affine field is not affine once its angles are doubled, so TGV acts on the difference from
 * `camera`.
 */
function motionStep(lines: Flow, terms: readonly QuadraticTerm[], camera: Flow): Flow {
  const sum = (term: (each: number, cell: number) => number): Plane =>
    mapPlane(lines.u, (cell) => terms.reduce((total, { weight }, i) => total + weight.data[cell] * term(i, cell), 0));
  const weight = sum(() => 1);
  const doubled = terms.map((each) => mapLines(each.lines, withDoubledAngle));
  const [base, present] = [camera, lines].map((field) => mapLines(field, withDoubledAngle));
  const targets = AXES.map((axis) =>
    subtract(
      sum((each, cell) => doubled[each][axis].data[cell] / (weight.data[cell] + 1e-9)),
      base[axis],
    ),
  );
  const [u, v] = AXES.map((axis) => subtract(present[axis], base[axis]));
  smoothTgv({ targets, weight, jumpCost: createPlane(weight, JUMP_COST), bendCost: BEND_COST }, [u, v], 150);
  return mapLines({ u: add(u, base.u), v: add(v, base.v) }, withHalvedAngle);
}

export function fieldOf(lines: Flow, blurred: Plane, step: number): LayeredBlur {
  const fine = filterLines(lines, (plane) => enlarge(plane, blurred, step));
  return { factor: 1, layers: [{ weight: createPlane(blurred, 1), lines: fine }] };
}

/** Each cell's line, from a `start`. Either the `cue` or the data term can be left out. */
export function solveLines(
  blurred: Plane,
  noise: number,
  start: Start,
  step: number,
  cue?: Cue,
  fitsData = true,
): Flow {
  let { lines } = start;
  for (let round = 0; round < ROUNDS; round++) {
    lines = recycling(() => {
      const terms = cue ? [cueTerm(cue, lines)] : [];
      if (cue?.hint) terms.push({ lines: cue.hint, weight: createPlane(cue.grid, HINT_WEIGHT) });
      if (round > 0 && fitsData) {
        const sharp = deconvolveLayers(fieldOf(lines, blurred, step), blurred, { noise: 2 * noise, effort: 0.4 });
        terms.push(dataTerm(blurred, predicted(sharp), lines, step));
      }
      return motionStep(lines, terms, start.camera ?? zeroFlow(lines.u));
    });
  }
  return lines;
}

/**
 * Re-initialisation (Eq. 4.24). The cue misses thin structures, such as a still wire before a moving scene. Wherever
 * the residual is large, the motion is reset to zero.
 */
export function reinitialised(field: LayeredBlur, blurred: Plane, noise: number): LayeredBlur {
  const [layer] = field.layers;
  return recycling(() => {
    const sharp = deconvolveLayers(field, blurred, { noise, effort: 0.6 });
    const misfit = gaussian(sumOfSquares([subtract(reblur(layer, sharp), blurred)]), 1);
    const limit = (UNEXPLAINED * noise) ** 2;
    const marked = boxMean(boxMax(ramp(misfit, limit, 2 * limit), 1), 1);
    const still = { weight: marked, kernel: createPlane({ width: 1, height: 1 }, 1) };
    return { factor: 1, layers: [{ ...layer, weight: scale(marked, -1, 1) }, still] };
  });
}

/** The cue is unreliable for short streaks. If one affine field does nearly as well overall, it replaces them. */
export function startingLines(cue: Cue): Start {
  if (cue.hint) return { lines: cue.hint, camera: cue.hint };
  const first = firstLines(cue);
  const camera = cameraLines(cue, first);
  if (!camera) return { lines: first };
  const [own, affine] = [first, camera].map((lines) => subtract(costOfLines(cue, lines), cue.costs[0]).data);
  const gainOf = (costs: Float32Array): number => costs.reduce((sum, cost) => sum + Math.max(0, -cost), 0);
  if (gainOf(affine) < AFFINE.share * gainOf(own)) return { lines: first };
  const lines = lineField(cue.grid, (cell) =>
    lineAt(affine[cell] < own[cell] + AFFINE.allowance ? camera : first, cell),
  );
  return { lines, camera };
}

export function motionField(blurred: Plane, noise: number, cue: Cue): LayeredBlur {
  const lines = solveLines(blurred, noise, startingLines(cue), cue.step, cue);
  return reinitialised(fieldOf(lines, blurred, cue.step), blurred, noise);
}
