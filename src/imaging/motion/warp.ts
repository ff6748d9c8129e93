import { native } from "../core/addon.js";
import { type Plane, scratchPlane, type Size } from "../core/plane.js";

/** What is at (x, y) in one picture is at (x + u, y + v) in the other. */
export interface Flow {
  readonly u: Plane;
  readonly v: Plane;
}

interface Kernels {
  warp(outs: readonly Plane[], planes: readonly Plane[], u: Plane, v: Plane, factor: number): void;
  warpOver(
    outs: readonly Plane[],
    planes: readonly Plane[],
    u: Plane,
    v: Plane,
    factor: number,
    behind: readonly Plane[],
    share: Plane,
  ): void;
}

/**
 * Warps planes of the picture that `flow` points to onto the one that it starts from. Bicubic; borders repeat. The flow
 * may be `factor` times smaller than the results, and is then measured in its own pixels.
 */
export function warpAll(planes: readonly Plane[], flow: Flow, factor = 1, size: Size = planes[0]): Plane[] {
  const outs = planes.map(() => scratchPlane(size));
  native<Kernels>().warp(outs, planes, flow.u, flow.v, factor);
  return outs;
}

export function warp(plane: Plane, flow: Flow, factor = 1): Plane {
  return warpAll([plane], flow, factor)[0];
}

/** Warps `planes`, and blends each over its plane `behind` by `share`, which has the flow's size. */
export function warpOver(
  planes: readonly Plane[],
  flow: Flow,
  factor: number,
  behind: readonly Plane[],
  share: Plane,
): Plane[] {
  const outs = behind.map(scratchPlane);
  native<Kernels>().warpOver(outs, planes, flow.u, flow.v, factor, behind, share);
  return outs;
}
