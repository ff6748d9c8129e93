// Small neighbourhood filters. Borders repeat outwards.
import { native } from "./addon.js";
import { magnitude } from "./arithmetic.js";
import { type Plane, recycling, scratchPlane } from "./plane.js";

interface Kernels {
  boxMean(out: Plane, plane: Plane, radius: number): void;
  boxMax(out: Plane, plane: Plane, radius: number): void;
  gradient(across: Plane, down: Plane, plane: Plane): void;
}

export function boxMean(plane: Plane, radius: number, out = scratchPlane(plane)): Plane {
  native<Kernels>().boxMean(out, plane, radius);
  return out;
}

export function boxMax(plane: Plane, radius: number): Plane {
  const out = scratchPlane(plane);
  native<Kernels>().boxMax(out, plane, radius);
  return out;
}

/** Central differences, across and down. */
export function gradient(plane: Plane): [Plane, Plane] {
  const [across, down] = [scratchPlane(plane), scratchPlane(plane)];
  native<Kernels>().gradient(across, down, plane);
  return [across, down];
}

export function edgeStrength(plane: Plane): Plane {
  return recycling(() => magnitude(...gradient(plane)));
}
