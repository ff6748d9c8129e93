// Small neighbourhood filters. Borders repeat outwards.
import { native } from "../core/addon.js";
import { magnitude, multiply, scale } from "../core/arithmetic.js";
import { type Plane, recycling, scratchPlane } from "../core/plane.js";

interface Kernels {
  boxMean(out: Plane, plane: Plane, radius: number): void;
  boxMax(out: Plane, plane: Plane, radius: number): void;
  smooth(out: Plane, plane: Plane, taps: Float32Array): void;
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

export function boxMin(plane: Plane, radius: number): Plane {
  return recycling(() => scale(boxMax(scale(plane, -1), radius), -1));
}

/** Both ways, with `taps` that run from the middle outwards. Borders are mirrored, so it is its own adjoint. */
export function smooth(plane: Plane, taps: Float32Array): Plane {
  const out = scratchPlane(plane);
  native<Kernels>().smooth(out, plane, taps);
  return out;
}

export function gaussian(plane: Plane, sigma: number): Plane {
  const taps = Float32Array.from({ length: 1 + Math.ceil(3 * sigma) }, (_, i) =>
    i ? Math.exp(-0.5 * (i / sigma) ** 2) : 1,
  );
  const total = 2 * taps.reduce((sum, tap) => sum + tap) - 1;
  return smooth(
    plane,
    taps.map((tap) => tap / total),
  );
}

export function localPower(plane: Plane, radius: number): Plane {
  return boxMean(multiply(plane, plane), radius);
}

/** Central differences, across and down. */
export function gradient(plane: Plane): [Plane, Plane] {
  const across = scratchPlane(plane);
  const down = scratchPlane(plane);
  native<Kernels>().gradient(across, down, plane);
  return [across, down];
}

export function edgeStrength(plane: Plane): Plane {
  return recycling(() => magnitude(...gradient(plane)));
}

/** The square of `edgeStrength`. */
export function edgeEnergy(picture: Plane): Plane {
  const edges = edgeStrength(picture);
  return multiply(edges, edges, edges);
}
