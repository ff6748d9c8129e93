// Pixel-by-pixel arithmetic. Each function returns `out`, which may be one of its inputs.
import { native } from "./addon.js";
import { sumOf } from "./numbers.js";
import { createPlane, type Plane, scratchPlane, type Size } from "./plane.js";

interface Kernels {
  scale(out: Plane, plane: Plane, gain: number, offset: number): void;
  combine(out: Plane, a: Plane, gainA: number, b: Plane, gainB: number): void;
  multiply(out: Plane, a: Plane, b: Plane): void;
  divide(out: Plane, a: Plane, b: Plane, floor: number): void;
  addProduct(out: Plane, a: Plane, b: Plane): void;
  blend(out: Plane, from: Plane, to: Plane, amount: Plane): void;
  magnitude(out: Plane, a: Plane, b: Plane): void;
  ramp(out: Plane, plane: Plane, zeroAt: number, oneAt: number): void;
  widenGap(gap: Plane, a: Plane, b: Plane): void;
  limit(out: Plane, plane: Plane, bound: Plane, gain: number): void;
  dot(a: Plane, b: Plane): number;
  squareRoot(out: Plane, plane: Plane): void;
  logarithm(out: Plane, plane: Plane): void;
  exponential(out: Plane, plane: Plane): void;
  clip(out: Plane, plane: Plane, low: number, high: number): void;
}

/** gain · plane + offset */
export function scale(plane: Plane, gain: number, offset = 0, out = scratchPlane(plane)): Plane {
  native<Kernels>().scale(out, plane, gain, offset);
  return out;
}

/** gainA · a + gainB · b */
export function combine(a: Plane, gainA: number, b: Plane, gainB: number, out = scratchPlane(a)): Plane {
  native<Kernels>().combine(out, a, gainA, b, gainB);
  return out;
}

export function add(a: Plane, b: Plane, out?: Plane): Plane {
  return combine(a, 1, b, 1, out);
}

export function subtract(a: Plane, b: Plane, out?: Plane): Plane {
  return combine(a, 1, b, -1, out);
}

export function multiply(a: Plane, b: Plane, out = scratchPlane(a)): Plane {
  native<Kernels>().multiply(out, a, b);
  return out;
}

/** a / (b + floor) */
export function divide(a: Plane, b: Plane, floor: number, out = scratchPlane(a)): Plane {
  native<Kernels>().divide(out, a, b, floor);
  return out;
}

/** sum += a · b */
export function addProduct(sum: Plane, a: Plane, b: Plane): Plane {
  native<Kernels>().addProduct(sum, a, b);
  return sum;
}

/** `from` where `amount` is 0, `to` where it is 1. */
export function blend(from: Plane, to: Plane, amount: Plane, out = scratchPlane(from)): Plane {
  native<Kernels>().blend(out, from, to, amount);
  return out;
}

/** √(a² + b²) */
export function magnitude(a: Plane, b: Plane, out = scratchPlane(a)): Plane {
  native<Kernels>().magnitude(out, a, b);
  return out;
}

/** A soft threshold: 0 at `zeroAt`, 1 at `oneAt`, straight between them and level beyond. */
export function ramp(plane: Plane, zeroAt: number, oneAt: number, out = scratchPlane(plane)): Plane {
  native<Kernels>().ramp(out, plane, zeroAt, oneAt);
  return out;
}

/** gap = max(gap, |a - b|) */
export function widenGap(gap: Plane, a: Plane, b: Plane): Plane {
  native<Kernels>().widenGap(gap, a, b);
  return gap;
}

/** Keeps each value within ± gain · bound. */
export function limit(plane: Plane, bound: Plane, gain: number, out = scratchPlane(plane)): Plane {
  native<Kernels>().limit(out, plane, bound, gain);
  return out;
}

export function dot(a: Plane, b: Plane): number {
  return native<Kernels>().dot(a, b);
}

export function clip(plane: Plane, low: number, high: number, out = scratchPlane(plane)): Plane {
  native<Kernels>().clip(out, plane, low, high);
  return out;
}

/** Each value moved towards 0 by `threshold`, and no further than 0. */
export function softThreshold(plane: Plane, threshold: number): Plane {
  const held = clip(plane, -threshold, threshold);
  return subtract(plane, held, held);
}

/** 1 where the plane is above 0, else 0. */
export function isPositive(plane: Plane): Plane {
  return ramp(plane, 0, 1e-20);
}

export function absolute(plane: Plane): Plane {
  return widenGap(createPlane(plane), plane, createPlane(plane));
}

/** 1 / (plane + floor) */
export function reciprocal(plane: Plane, floor = 0): Plane {
  const out = createPlane(plane, 1);
  return divide(out, plane, floor, out);
}

/** Of positive values. */
export function logarithm(plane: Plane, out = scratchPlane(plane)): Plane {
  native<Kernels>().logarithm(out, plane);
  return out;
}

export function exponential(plane: Plane, out = scratchPlane(plane)): Plane {
  native<Kernels>().exponential(out, plane);
  return out;
}

/** √|plane| */
export function squareRoot(plane: Plane, out = scratchPlane(plane)): Plane {
  native<Kernels>().squareRoot(out, plane);
  return out;
}

export function total(plane: Plane): number {
  return sumOf(plane.data);
}

/** Σ plane², pixel by pixel. */
export function sumOfSquares([first, ...others]: readonly Plane[]): Plane {
  return others.reduce((sum, plane) => addProduct(sum, plane, plane), multiply(first, first));
}

/** Builds a plane from a callback. It is slow, so use it for small planes only. */
export function mapPlane(size: Size, valueAt: (index: number) => number): Plane {
  const out = scratchPlane(size);
  for (let i = 0; i < out.data.length; i++) out.data[i] = valueAt(i);
  return out;
}

export function maxAbs({ data }: Plane): number {
  let most = 0;
  for (let i = 0; i < data.length; i++) most = Math.max(most, Math.abs(data[i]));
  return most;
}

export function mean(plane: Plane): number {
  return total(plane) / plane.data.length;
}
