// Changes of size. A pixel's value belongs to its centre, and borders repeat outwards.
import { native } from "../core/addon.js";
import { type Plane, recycling, scratchPlane, type Size } from "../core/plane.js";
import { cutRegion } from "../core/regions.js";

interface Kernels {
  resample(out: Plane, plane: Plane, stepX: number, stepY: number, gain: number): void;
  addWeighted(sum: Plane, plane: Plane, weight: Plane, factor: number): void;
  halve(out: Plane, plane: Plane): void;
  doubleSize(out: Plane, plane: Plane): void;
  pool(out: Plane, plane: Plane, step: number): void;
}

export function shrunkSize({ width, height }: Size, factor: number): Size {
  return { width: Math.ceil(width / factor), height: Math.ceil(height / factor) };
}

/** The mean of each 2x2 block. */
export function halve(plane: Plane, out = scratchPlane(shrunkSize(plane, 2))): Plane {
  native<Kernels>().halve(out, plane);
  return out;
}

/** Halves until the plane is `factor`, a power of two, times smaller. With 1 it is the plane itself. */
export function shrink(plane: Plane, factor: number): Plane {
  return factor > 1 ? shrink(halve(plane), factor / 2) : plane;
}

/** Bilinear, where a pixel of the result spans `stepX` by `stepY` of the plane's. Values are multiplied by `gain`. */
export function resample(plane: Plane, size: Size, stepX: number, stepY: number, gain = 1): Plane {
  const out = scratchPlane(size);
  native<Kernels>().resample(out, plane, stepX, stepY, gain);
  return out;
}

/** The inverse of `shrink` in size, exact even where that rounded the size up. */
export function enlarge(plane: Plane, size: Size, factor: number, gain = 1): Plane {
  return resample(plane, size, 1 / factor, 1 / factor, gain);
}

/** Like `enlarge`, but it keeps fine detail: shrinking the result gives the plane again. */
export function enlargeSharply(plane: Plane, size: Size, factor: number): Plane {
  if (factor === 1) return plane;
  const out = scratchPlane(size);
  native<Kernels>().doubleSize(out, enlargeSharply(plane, shrunkSize(size, 2), factor / 2));
  return out;
}

/** A copy of some `whole` picture, itself any power of two smaller, brought to `factor` times smaller than that. */
export function rescale(plane: Plane, whole: Size, factor: number): Plane {
  const size = shrunkSize(whole, factor);
  if (plane.data.length > size.width * size.height) return rescale(halve(plane), whole, factor);
  return plane.data.length === size.width * size.height ? plane : resize(plane, size);
}

/** Bilinear, so it aliases when it shrinks by more than two. */
export function resize(plane: Plane, size: Size): Plane {
  return resample(plane, size, plane.width / size.width, plane.height / size.height);
}

/** Resizes to any size, without aliasing. */
export function resizeAntialiased(plane: Plane, size: Size): Plane {
  return plane.width >= 2 * size.width && plane.height >= 2 * size.height
    ? resizeAntialiased(halve(plane), size)
    : resize(plane, size);
}

/** sum += weight · plane, with a weight that is `factor` times smaller. */
export function addWeighted(sum: Plane, plane: Plane, weight: Plane, factor: number): Plane {
  native<Kernels>().addWeighted(sum, plane, weight, factor);
  return sum;
}

/** How many points (i, j) · step it takes to reach from one edge to the other. */
export function poolSize(size: Size, step: number): Size {
  const { width, height } = shrunkSize(size, step);
  return { width: width + 1, height: height + 1 };
}

/** Values at the points (i, j) · step, read bilinearly at each pixel of a plane of `size`. */
export function unpool(points: Plane, size: Size, step: number): Plane {
  // Enlarging puts each value in the middle of its block, which is half a step past its point.
  const margin = step / 2;
  return recycling(() => {
    const enlarged = enlarge(points, { width: size.width + margin, height: size.height + margin }, step);
    return cutRegion(enlarged, { left: margin, top: margin, width: size.width, height: size.height });
  });
}

/** Means around the points (i, j) · step, from one edge to the other, under a tent that reaches the next point. */
export function pool(plane: Plane, step: number): Plane {
  const out = scratchPlane(poolSize(plane, step));
  native<Kernels>().pool(out, plane, step);
  return out;
}
