// The prior steps of half-quadratic splitting and ADMM. Each returns Pᵀg for `Deconvolver.solve`, where g is the
// auxiliary variable for Px. D takes forward differences, and wraps round the edges.
import { native } from "../core/addon.js";
import { type Plane, scratchPlane } from "../core/plane.js";

interface Kernels {
  shrinkVariation(out: Plane, plane: Plane, duals: readonly Plane[], threshold: number): void;
  shrinkSparse(out: Plane, plane: Plane, duals: readonly Plane[], threshold: number, bendScale: number): void;
  hardThresholdGradient(out: Plane, plane: Plane, threshold: number): void;
  periodicGradient(across: Plane, down: Plane, plane: Plane, threshold: number): void;
}

/** Dx, with every gradient shorter than `threshold` zeroed. */
export function periodicGradient(plane: Plane, threshold = 0): [Plane, Plane] {
  const across = scratchPlane(plane);
  const down = scratchPlane(plane);
  native<Kernels>().periodicGradient(across, down, plane, threshold);
  return [across, down];
}

/** For the L0 norm of the gradient: Dᵀ of `periodicGradient`. With no threshold, the negative Laplacian. */
export function hardThresholdGradient(plane: Plane, threshold: number, out = scratchPlane(plane)): Plane {
  native<Kernels>().hardThresholdGradient(out, plane, threshold);
  return out;
}

/** One ADMM step for total variation, with P = D. It updates two `duals`, which start at zero. */
export function shrinkVariation(
  plane: Plane,
  duals: readonly Plane[],
  threshold: number,
  out = scratchPlane(plane),
): Plane {
  native<Kernels>().shrinkVariation(out, plane, duals, threshold);
  return out;
}

/**
 * One ADMM step for |Dx|^¾ + |bendScale · DDx|^¾, so that |P|² = |D|² + bendScale² · |D|⁴.
 * It updates five `duals`, which start at zero.
 */
export function shrinkSparse(
  plane: Plane,
  duals: readonly Plane[],
  threshold: number,
  bendScale: number,
  out = scratchPlane(plane),
): Plane {
  native<Kernels>().shrinkSparse(out, plane, duals, threshold, bendScale);
  return out;
}
