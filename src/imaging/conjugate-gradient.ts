import { combine, dot, subtract } from "./arithmetic.js";
import { copyPlane, type Plane, recycling } from "./plane.js";

/** Improves `x`, in place, as a solution of normal(x) = target. `normal` must be linear, symmetric and positive. */
export function conjugateGradient(normal: (x: Plane) => Plane, target: Plane, x: Plane, steps: number): Plane {
  recycling(() => {
    const residual = subtract(target, normal(x));
    const direction = copyPlane(residual);
    let energy = dot(residual, residual);
    for (let step = 0; step < steps && energy > 1e-14; step++) {
      recycling(() => {
        const image = normal(direction);
        const stride = energy / dot(direction, image);
        if (!(stride > 0 && stride < 1e12)) return void (energy = 0);
        combine(x, 1, direction, stride, x);
        combine(residual, 1, image, -stride, residual);
        const before = energy;
        energy = dot(residual, residual);
        combine(residual, 1, direction, energy / before || 0, direction);
      });
    }
  });
  return x;
}
