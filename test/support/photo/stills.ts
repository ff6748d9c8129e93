import sharp from "sharp";
import { cutRegion } from "../../../src/imaging/core/regions.js";
import { centred, kernelOf, tapsOf } from "../../../src/deconvolution/kernel.js";
import { planeOf, random } from "../planes.js";

/** A hooked streak about `length` pixels long. It is lopsided, so that a missing flip shows. */
export function hook(length, turn = 0) {
  const taps = Array.from({ length: 200 }, (_, i) => {
    const x = length * (i / 200 - 0.5);
    const y = 0.3 * length * Math.sin(i / 45);
    return { x: x * Math.cos(turn) - y * Math.sin(turn), y: x * Math.sin(turn) + y * Math.cos(turn), weight: 1 };
  });
  const lens = [
    [0, 0],
    [0.7, 0],
    [-0.7, 0],
    [0, 0.7],
    [0, -0.7],
  ];
  return centred(kernelOf(taps.flatMap((tap) => lens.map(([dx, dy]) => ({ ...tap, x: tap.x + dx, y: tap.y + dy })))));
}

export { blurRegion as blurred } from "../../../src/imaging/operators/blur.js";

export const mapped = (plane, change) =>
  planeOf(plane.width, plane.height, (x, y) => change(plane.data[y * plane.width + x], x, y));

export function noisy(plane, sigma, seed = 1) {
  const next = random(seed);
  return mapped(
    plane,
    (value) => value + sigma * Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
  );
}

export function decibels(a, b, region = { left: 0, top: 0, width: a.width, height: a.height }) {
  const [p, q] = [a, b].map((plane) => cutRegion(plane, region).data);
  return -10 * Math.log10(p.reduce((sum, value, i) => sum + (value - q[i]) ** 2, 0) / p.length);
}

/** The peak of the kernels' normalised cross-correlation. */
export function similarity(a, b) {
  const sums = new Map();
  for (const p of tapsOf(a)) {
    for (const q of tapsOf(b)) {
      const shift = `${p.x - q.x},${p.y - q.y}`;
      sums.set(shift, (sums.get(shift) ?? 0) + p.weight * q.weight);
    }
  }
  return Math.max(...sums.values()) / (Math.hypot(...a.data) * Math.hypot(...b.data));
}

/** A sharp pipeline of the planes, one for each channel. */
export function pictureOf(planes, depth = 8) {
  const { width, height } = planes[0];
  const channels = planes.length;
  const white = 2 ** depth - 1;
  const samples = (depth === 8 ? Uint8Array : Uint16Array).from({ length: width * height * channels }, (_, i) =>
    Math.round(white * Math.min(1, Math.max(0, planes[i % channels].data[Math.floor(i / channels)]))),
  );
  const space = channels < 3 ? (depth === 8 ? "b-w" : "grey16") : depth === 8 ? "srgb" : "rgb16";
  return sharp(samples, { raw: { width, height, channels } }).toColourspace(space);
}

export async function saveGrey(plane, path) {
  await pictureOf([plane]).toFile(path);
  return path;
}

export async function loadChannel(path, channel = 0) {
  const { data, info } = await sharp(path, { ignoreIcc: true }).raw().toBuffer({ resolveWithObject: true });
  return planeOf(info.width, info.height, (x, y) => data[(y * info.width + x) * info.channels + channel] / 255);
}

/** The plane as an 8-bit grey photo. */
export function greyRaster({ data, width, height }) {
  return { data: Uint8Array.from(Uint8ClampedArray.from(data, (value) => 255 * value)), width, height, channels: 1 };
}
