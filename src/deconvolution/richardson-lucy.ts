// Richardson-Lucy in linear light. Its steps multiply, so a lamp soon grows far above white and nothing turns negative.
// A clipped pixel only bounds the light from below (Whyte, Sivic and Zisserman 2014).
import {
  add,
  addProduct,
  blend,
  clip,
  combine,
  divide,
  limit,
  multiply,
  subtract,
} from "../imaging/core/arithmetic.js";
import { copyPlane, type Plane, recycling } from "../imaging/core/plane.js";
import { kernelSpectrum, periodicBlur, spectrumKernel } from "../imaging/operators/blur.js";
import { conjugateProduct, fft, inverseFft, product } from "../imaging/operators/fourier.js";

/** Planes of a size that `fft` takes. */
export interface ClippedLight {
  /** Positive everywhere. */
  readonly seen: Plane;
  /** 1 where the light may be higher than was seen. */
  readonly clipped: Plane;
  /** How far each pixel counts, from 0 to 1. */
  readonly weight: Plane;
}

const MOST_MOMENTUM = 0.9;
const BRIGHTEST = 1e6;

/** The share by which the light that was seen exceeds the `model` of it. */
export function excessOver({ seen, clipped, weight }: ClippedLight, model: Plane): Plane {
  const excess = divide(subtract(seen, model), model, 1e-4);
  return multiply(blend(excess, clip(excess, 0, BRIGHTEST), clipped, excess), weight, excess);
}

/** Each round raises every value by its share of `growthAt`. Momentum (Biggs and Andrews 1997) may at most halve it. */
function grow(start: Plane, rounds: number, growthAt: (values: Plane) => Plane): Plane {
  const values = copyPlane(start);
  const ahead = copyPlane(start);
  for (let round = 0; round < rounds; round++) {
    recycling(() => {
      const next = clip(addProduct(copyPlane(ahead), ahead, growthAt(ahead)), 0, BRIGHTEST);
      const momentum = Math.min(MOST_MOMENTUM, round / (round + 3));
      add(next, limit(combine(next, momentum, values, -momentum), next, 0.5), ahead);
      copyPlane(next, values);
    });
  }
  return values;
}

export function improvePicture(light: ClippedLight, kernel: Plane, rounds: number, start = light.seen): Plane {
  return recycling(() => {
    const blur = periodicBlur(kernel, start);
    return grow(start, rounds, (sharp) => blur.adjoint(excessOver(light, blur.apply(sharp))));
  });
}

/** The result is not normalised, and a tap that starts at zero stays so. */
export function improveKernel(light: ClippedLight, sharp: Plane, rounds: number, start: Plane): Plane {
  return recycling(() => {
    const spectrum = fft(sharp);
    const adjoint = (plane: Plane): Plane => spectrumKernel(conjugateProduct(spectrum, fft(plane)), start);
    const counted = adjoint(light.weight);
    return grow(start, rounds, (kernel) => {
      const model = inverseFft(product(spectrum, kernelSpectrum(kernel, sharp)));
      return divide(adjoint(excessOver(light, model)), counted, 1e-6);
    });
  });
}
