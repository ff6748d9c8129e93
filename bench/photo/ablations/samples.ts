// The pictures that the steps are measured on.
import sharp from "sharp";
import { add, clip } from "../../../src/imaging/core/arithmetic.js";
import type { Plane } from "../../../src/imaging/core/plane.js";
import { normalPlane, seededRandom } from "../../../src/imaging/core/random.js";
import { blurRegion } from "../../../src/imaging/operators/blur.js";
import { resizeAntialiased } from "../../../src/imaging/operators/resample.js";
import { facePath, levinKernel, levinShots, loadGrey, readMatrix, set12, upTo } from "../shots.js";

export interface Sample {
  readonly input: Plane;
  readonly truth: Plane;
  /** The true kernel, if one serves the whole picture. */
  readonly kernel?: Plane;
  /** The deviation of the input's noise. */
  readonly noise: number;
  readonly examples?: readonly Plane[];
}

/** Levin's kernels of up to 19 pixels. */
export const SHORT_SHAKES = [1, 2, 3, 5];

/** Levin's shots are real, so this stands for their noise and for the errors of their kernels. */
const LEVIN_NOISE = 0.005;

/** `picture` with white noise, and clipped as a file would be. */
export function recorded(truth: Plane, picture: Plane, noise: number, seed: number): Sample {
  return { truth, noise, input: clip(add(picture, normalPlane(picture, seededRandom(seed), noise)), 0, 1) };
}

export function underKernel(truth: Plane, kernel: Plane, noise: number, seed: number): Sample {
  return { ...recorded(truth, blurRegion(truth, kernel), noise, seed), kernel };
}

/** Each picture under one of Levin's `kernels`, in turn. */
export function shaken(truths: readonly Plane[], noise: number, kernels = upTo(8)): Sample[] {
  return truths.map((truth, i) => underKernel(truth, readMatrix(levinKernel(kernels[i % kernels.length])), noise, i));
}

/** The seven pictures of Set12 that are 256 pixels wide. */
export const smallPictures = (): Promise<Plane[]> => Promise.all(upTo(7).map(set12));

/** The other five, at three quarters of their size. */
export async function largePictures(): Promise<Plane[]> {
  const pictures = await Promise.all([8, 9, 10, 11, 12].map(set12));
  return pictures.map((picture) => resizeAntialiased(picture, { width: 384, height: 384 }));
}

/** Ten poses each of twenty people, and one each of twelve others. */
export async function faces(): Promise<{ examples: Plane[]; strangers: Plane[] }> {
  const poses = upTo(20).flatMap((person) => upTo(10).map((pose) => facePath(person, pose)));
  const others = upTo(12).map((i) => facePath(20 + i, 10 - (i % 2)));
  const [examples, strangers] = await Promise.all(
    [poses, others].map((paths) => Promise.all(paths.map((path) => loadGrey(path)))),
  );
  return { examples, strangers };
}

export async function levinSamples(): Promise<Sample[]> {
  return Promise.all(
    (await levinShots()).map(async ({ path, truth, kernel }) => ({
      input: await loadGrey(path),
      truth,
      kernel: readMatrix(kernel!),
      noise: LEVIN_NOISE,
    })),
  );
}

/** A few large overlapping polygons, of many shades: straight edges at every angle, with flat ground between. */
export function polygons(count: number, seed = 1): Promise<Plane[]> {
  const random = seededRandom(seed);
  const polygon = (): string => {
    const [x, y, turn] = [256, 256, 7].map((most) => most * random());
    const radius = 35 + 45 * random();
    const corners = upTo(5).map((i) =>
      [Math.cos, Math.sin].map((of, axis) => [x, y][axis] + radius * of(turn + 1.257 * i)),
    );
    return `<polygon points="${corners.join(" ")}" fill="hsl(0,0%,${10 + 80 * random()}%)"/>`;
  };
  const drawing = (): Buffer =>
    Buffer.from(
      `<svg width="256" height="256"><path d="M0 0H256V256H0" fill="grey"/>${upTo(14).map(polygon).join("")}</svg>`,
    );
  return Promise.all(upTo(count).map(async () => loadGrey(await sharp(drawing()).removeAlpha().png().toBuffer())));
}
