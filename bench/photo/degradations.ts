// Degradations of a sharp picture, other than one kernel and white noise.
import sharp from "sharp";
import { add, mapPlane, scale } from "../../src/imaging/core/arithmetic.js";
import { sumOf } from "../../src/imaging/core/numbers.js";
import { createPlane, type Plane, recycling, type Size } from "../../src/imaging/core/plane.js";
import type { Random } from "../../src/imaging/core/random.js";
import { type Flow, warp } from "../../src/imaging/motion/warp.js";
import { linePaths, pathBlur } from "../../src/imaging/operators/varying-blur.js";
import { loadGrey } from "./shots.js";

const MOMENTS = 21;

/** Yaw, pitch and roll, in radians. */
export type Turn = readonly [number, number, number];

/** A smooth random path with no mean turn. About each axis it spans about that many `degrees`. */
export function shakyPath(random: Random, degrees: Turn): Turn[] {
  const [yaw, pitch, roll] = degrees.map((span) => {
    const waves = [0.4, 0.9, 1.7].map((rate) => ({ rate, phase: random(), size: (0.4 + random()) / rate ** 1.3 }));
    const angles = Array.from({ length: 2 * MOMENTS }, (_, i) =>
      sumOf(waves.map(({ rate, phase, size }) => size * Math.sin(2 * Math.PI * ((rate * i) / (2 * MOMENTS) + phase)))),
    );
    const gain = (span * Math.PI) / 180 / (Math.max(...angles) - Math.min(...angles));
    return angles.map((angle) => gain * (angle - sumOf(angles) / angles.length));
  });
  return yaw.map((_, i) => [yaw[i], pitch[i], roll[i]]);
}

/** As if the camera turned along `path`, by exact homographies. The `focalLength` is in widths of the picture. */
export function turned(picture: Plane, path: readonly Turn[], focalLength: number): Plane {
  const { width, height } = picture;
  const depth = focalLength * width;
  const sum = createPlane(picture);
  const u = createPlane(picture);
  const v = createPlane(picture);
  for (const turn of path) {
    const [[sinYaw, sinPitch, sinRoll], [cosYaw, cosPitch, cosRoll]] = [Math.sin, Math.cos].map((of) => turn.map(of));
    for (let i = 0; i < sum.data.length; i++) {
      const x = (i % width) - (width - 1) / 2;
      const y = Math.floor(i / width) - (height - 1) / 2;
      const rolledX = x * cosRoll - y * sinRoll;
      const rolledY = x * sinRoll + y * cosRoll;
      const yawedDepth = depth * cosYaw - rolledX * sinYaw;
      const zoom = depth / (yawedDepth * cosPitch - rolledY * sinPitch);
      u.data[i] = zoom * (rolledX * cosYaw + depth * sinYaw) - x;
      v.data[i] = zoom * (rolledY * cosPitch + yawedDepth * sinPitch) - y;
    }
    recycling(() => add(sum, warp(picture, { u, v }), sum));
  }
  return scale(sum, 1 / path.length);
}

/** As if the camera rolled steadily about the middle. */
export function rolled(picture: Plane, degrees: number): Plane {
  const angleAt = (moment: number): number => ((moment / (MOMENTS - 1) - 0.5) * degrees * Math.PI) / 180;
  return turned(
    picture,
    Array.from({ length: MOMENTS }, (_, i): Turn => [0, 0, angleAt(i)]),
    1,
  );
}

/** Streaks that grow from nothing in the middle to `longest` in the corners. */
export function zoomLines(size: Size, longest: number): Flow {
  const { width, height } = size;
  const rate = (2 * longest) / Math.hypot(width, height);
  return {
    u: mapPlane(size, (i) => rate * ((i % width) - width / 2)),
    v: mapPlane(size, (i) => rate * (Math.floor(i / width) - height / 2)),
  };
}

export function zoomed(picture: Plane, longest: number): Plane {
  return pathBlur(linePaths(zoomLines(picture, longest))).apply(picture);
}

export function leftHalfFrom(left: Plane, right: Plane): Plane {
  return mapPlane(left, (i) => (2 * (i % left.width) < left.width ? left : right).data[i]);
}

/** Each pixel becomes a count of photons that are each `gain` bright. */
export function photonsOf(picture: Plane, gain: number, random: Random): Plane {
  return mapPlane(picture, (i) => {
    let count = 0;
    for (let left = picture.data[i] / gain; (left += Math.log(1 - random())) > 0;) count++;
    return gain * count;
  });
}

export async function bicubic(source: string, factor: number): Promise<Plane> {
  const { width, height } = await sharp(source).metadata();
  return loadGrey(
    await sharp(source)
      .resize(width * factor, height * factor, { kernel: "cubic" })
      .png()
      .toBuffer(),
  );
}

/** A page of made-up words, in the system's serif. */
export async function printedPage(random: Random): Promise<Plane> {
  const letter = (): string => "eeettaaoinnsrrhldcumfpgwybv     "[Math.floor(32 * random())];
  const lines = Array.from(
    { length: 12 },
    (_, i) => `<text x="2" y="${18 + 21 * i}">${Array.from({ length: 40 }, letter).join("")}</text>`,
  );
  const page = `<svg width="256" height="256" font-family="serif" font-size="17" fill="#222"><rect width="256" height="256" fill="#eee"/>${lines.join("")}</svg>`;
  return loadGrey(await sharp(Buffer.from(page)).removeAlpha().png().toBuffer());
}
