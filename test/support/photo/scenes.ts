// Made-up scenes, and blur that differs from place to place.
import { blend } from "../../../src/imaging/core/arithmetic.js";
import { halve } from "../../../src/imaging/operators/resample.js";
import { planeOf, random } from "../planes.js";
import { blurred, mapped } from "./stills.js";

/** 1 right of a slanted border. */
export const rightPart = ({ width, height }) => planeOf(width, height, (x, y) => Number(x > 0.45 * width + 0.15 * y));

export const twoBlurs = (sharp, left, right) => blend(blurred(sharp, left), blurred(sharp, right), rightPart(sharp));

/** Overlapping discs of many sizes and shades: edges at every angle, with flat ground between. */
export function discs(side, seed = 1, count = (150 * side ** 2) / 240 ** 2) {
  const next = random(seed);
  const all = Array.from({ length: count }, (_, i) => [
    side * next(),
    side * next(),
    5 + (25 * i) / count,
    0.1 + 0.8 * next(),
  ]);
  return planeOf(side, side, (x, y) => all.find(([u, v, radius]) => Math.hypot(x - u, y - v) < radius)?.[3] ?? 0.5);
}

/** A drawn face of 72x88. Each seed gives another, in the same framing. */
export function face(seed) {
  const next = random(seed);
  const near = (value, spread) => value + spread * (next() - 0.5);
  const eyes = near(38, 5);
  const apart = near(12, 3);
  const middle = near(36, 4);
  const ovals = [
    ...[-1, 1].flatMap((side) => [
      [middle + side * apart, eyes, 2, 2, 0.1],
      [middle + side * apart, eyes, near(5.5, 1), 2.8, 0.9],
      [middle + side * apart, eyes - 6, near(6, 2), 1.3, 0.2],
    ]),
    [middle, near(53, 3), near(4, 2), 1.5, 0.35],
    [middle, near(64, 4), near(9, 4), near(2.2, 1), 0.25],
    [middle, 49, near(24, 4), near(30, 4), near(0.68, 0.15)],
    [middle, 38, near(28, 4), near(32, 4), near(0.12, 0.1)],
  ];
  const shadeAt = (x, y) => ovals.find(([u, v, a, b]) => Math.hypot((x - u) / a, (y - v) / b) < 1)?.[4] ?? 0.35;
  return halve(planeOf(144, 176, (x, y) => shadeAt(x / 2, y / 2)));
}

/** Rows of strokes, dark on light, like print. */
export function print(side, seed) {
  const next = random(seed);
  const letters = Array.from({ length: side ** 2 / 64 }, () => Math.floor(256 * next()));
  const isInk = (x, y) => {
    const bits = letters[Math.floor(y / 28) * 16 + Math.floor(x / 17)];
    const u = x % 17;
    const v = y % 28;
    const strokes = [u < 3, u > 8 && u < 12, v < 3, v > 7 && v < 10, v > 15, Math.abs(u - v / 1.6) < 1.5];
    return u < 12 && v < 19 && strokes.some((isOn, i) => isOn && (bits >> i) & 1);
  };
  return halve(planeOf(2 * side, 2 * side, (x, y) => (isInk(x, y) ? 0.15 : 0.9)));
}

/** Linear light: a dim scene with small lamps that are many times brighter than white. */
export function night(side, seed = 1) {
  const next = random(seed);
  const lamps = Array.from({ length: 14 }, () => [
    side * next(),
    side * next(),
    1.2 + 3 * next() ** 2,
    8 + 25 * next(),
  ]);
  return mapped(
    discs(side, seed),
    (value, x, y) => lamps.find(([u, v, radius]) => Math.hypot(x - u, y - v) < radius)?.[3] ?? 0.1 * value,
  );
}

/** Linear light as a camera codes it, clipped at white. */
export const coded = (light) => mapped(light, (value) => Math.min(1, Math.max(0, value)) ** (1 / 2.2));

/** All but the region is painted in one tone. */
export const framed = (plane, { left, top, width, height }, tone) =>
  mapped(plane, (value, x, y) => (x >= left && x < left + width && y >= top && y < top + height ? value : tone));

/** With a row of white figures, like noughts, in its bottom right corner. */
export const stamped = (plane) =>
  mapped(plane, (value, x, y) => {
    const u = x - plane.width + 130;
    const v = y - plane.height + 34;
    const isFigure = u >= 0 && u < 112 && u % 14 < 10 && v >= 0 && v < 16;
    return isFigure && (u % 14 < 2 || u % 14 >= 8 || v < 2 || v >= 14) ? 1 : value;
  });

/** Rows of thin strokes and rings at uneven gaps, like small type. */
export function smallType(side, seed = 1) {
  const next = random(seed);
  const page = planeOf(2 * side, 2 * side, () => 0.8);
  const dot = (x, y) =>
    [0, 1, 2].forEach((dy) => page.data.fill(0.03, (y + dy) * page.width + x, (y + dy) * page.width + x + 3));
  for (let row = 30; row < page.height - 30; row += 46) {
    for (let column = 20; column < page.width - 30; column += 14 + 18 * next() ** 2) {
      const isRing = next() < 0.4;
      const slant = next() - 0.5;
      const height = 8 + 7 * next();
      for (let t = -1; t <= 1; t += 0.02) {
        const [x, y] = isRing ? [6 * Math.cos(3 * t), 8 * Math.sin(3 * t)] : [12 * slant * t, height * t];
        dot(Math.round(column + x), Math.round(row + y));
      }
    }
  }
  return halve(page);
}
