// Dense inverse search (Kroeger, Timofte, Dai and Van Gool 2016).
import { native } from "../core/addon.js";
import { combine, scale, subtract } from "../core/arithmetic.js";
import { createPlane, type Plane, recycling, scratchPlane, type Size } from "../core/plane.js";
import { enlarge, halve } from "../operators/resample.js";
import { type Flow, warp, warpAll } from "./warp.js";

interface Kernels {
  searchPatches(u: Plane, v: Plane, from: Plane, to: Plane, iterations: number): void;
  refineFlow(
    u: Plane,
    v: Plane,
    mean: Plane,
    change: Plane,
    further: readonly Plane[],
    smoothness: number,
    iterations: number,
  ): void;
  visibility(out: Plane, u: Plane, v: Plane, backU: Plane, backV: Plane): void;
}

export interface FlowOptions {
  /** Rounds of variational refinement at each level. */
  readonly refinements?: number;
  /**
   * Skips the patch search at the finest level. Between differently blurred frames, small patches match the ends of
   * streaks and not their centres.
   */
  readonly blurred?: boolean;
}

const PATCH_SIDE = 8;
const DESCENT_STEPS = 6;
/** The weight of the flow's total variation in the refinement. */
const SMOOTHNESS = 3;

export function zeroFlow(size: Size): Flow {
  return { u: createPlane(size), v: createPlane(size) };
}

export function enlargeFlow({ u, v }: Flow, size: Size, factor: number): Flow {
  return { u: enlarge(u, size, factor, factor), v: enlarge(v, size, factor, factor) };
}

/** Variational refinement, in place. `further` may hold a, b and c of one more term, (a · du + b · dv + c)². */
export function refineFlow(flow: Flow, from: Plane, to: Plane, rounds: number, further: readonly Plane[] = []): void {
  const moved = warp(to, flow);
  const mean = combine(moved, 0.5, from, 0.5);
  const change = subtract(moved, from);
  native<Kernels>().refineFlow(flow.u, flow.v, mean, change, further, SMOOTHNESS, rounds);
}

/** The flow between two grey pictures with values from 0 to 1. Pictures smaller than a patch count as still. */
export function estimateFlow(from: Plane, to: Plane, options: FlowOptions = {}): Flow {
  const { refinements = 3, blurred = false } = options;
  const side = Math.min(from.width, from.height);
  if (side < PATCH_SIDE) return zeroFlow(from);
  return recycling(() => {
    const coarsest = side < 2.5 * PATCH_SIDE;
    const flow = coarsest
      ? zeroFlow(from)
      : enlargeFlow(estimateFlow(halve(from), halve(to), { refinements }), from, 2);
    if (coarsest || !blurred) native<Kernels>().searchPatches(flow.u, flow.v, from, to, DESCENT_STEPS);
    if (refinements > 0) refineFlow(flow, from, to, refinements);
    return flow;
  });
}

/**
 * The forward-backward check: 1 where `there` stays in the picture and `back` undoes it, 0 where a pixel is occluded.
 */
export function visibility(there: Flow, back: Flow, out = scratchPlane(there.u)): Plane {
  recycling(() => {
    const [backU, backV] = warpAll([back.u, back.v], there);
    native<Kernels>().visibility(out, there.u, there.v, backU, backV);
  });
  return out;
}

/** 1 where the flow stays in the picture, and 0 where it leaves. */
export function inView({ u, v }: Flow): Plane {
  const out = scratchPlane(u);
  recycling(() => native<Kernels>().visibility(out, u, v, scale(u, -1), scale(v, -1)));
  return out;
}
