// Measures of pictures whose samples run from 0 to 255.
import { boxMean } from "../operators/filters.js";
import { differences } from "../operators/finite-differences.js";
import { dot, mean, multiply, scale, sumOfSquares } from "./arithmetic.js";
import type { Plane } from "./plane.js";

export const meanSquare = (plane: Plane): number => dot(plane, plane) / plane.data.length;

export const variance = (plane: Plane): number => meanSquare(scale(plane, 1, -mean(plane)));

/** In dB. Equal pictures read about 88. */
export const psnr = (error: Plane): number => 10 * Math.log10(255 ** 2 / Math.max(meanSquare(error), 1e-4));

/** The root mean square of the gradient. It only compares pictures of one scene, and noise raises it too. */
export const sharpness = (plane: Plane): number => Math.sqrt(mean(sumOfSquares(differences(plane))));

/** Wang et al. 2004, over 7x7 windows. */
export function ssim(a: Plane, b: Plane): number {
  const [ma, mb, aa, bb, ab] = [a, b, multiply(a, a), multiply(b, b), multiply(a, b)].map(
    (plane) => boxMean(plane, 3).data,
  );
  const local = ma.map((_, i) => {
    const product = ma[i] * mb[i];
    const squares = ma[i] ** 2 + mb[i] ** 2;
    return (
      ((2 * product + 6.5) * (2 * (ab[i] - product) + 58.5)) / ((squares + 6.5) * (aa[i] + bb[i] - squares + 58.5))
    );
  });
  return mean({ ...a, data: local });
}

/** The value that this `share` of a sample of the pixels lies below. */
export function quantile({ data }: Plane, share: number): number {
  const sample = Float32Array.from({ length: Math.ceil(data.length / 13) }, (_, i) => data[13 * i]).sort();
  return sample[Math.floor(share * sample.length)];
}
