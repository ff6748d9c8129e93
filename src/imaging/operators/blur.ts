// Blur kernels and the operators that they define. A kernel is a plane with odd sides, whose middle is its origin.
// Blurring is convolution: a point of light becomes a copy of the kernel.
import { createPlane, type Plane, recycling, type Size } from "../core/plane.js";
import { cutRegion, type Region } from "../core/regions.js";
import { padWithZeros, wholeOf } from "../core/tiling.js";
import { conjugateProduct, fastSize, fft, inverseFft, product, type Spectrum } from "./fourier.js";

/** A linear blur A, border rule included. Neither method changes its argument or the operator. */
export interface Blur {
  apply(sharp: Plane): Plane;
  adjoint(blurred: Plane): Plane;
}

const wrap = (index: number, length: number): number => ((index % length) + length) % length;

/** The spectrum of the kernel on a plane of `size`, with the kernel's middle at the origin. */
export function kernelSpectrum(kernel: Plane, size: Size): Spectrum {
  return recycling(() => {
    const plane = createPlane(size);
    for (let y = 0; y < kernel.height; y++) {
      const row = wrap(y - (kernel.height >> 1), size.height) * size.width;
      for (let x = 0; x < kernel.width; x++) {
        plane.data[row + wrap(x - (kernel.width >> 1), size.width)] += kernel.data[y * kernel.width + x];
      }
    }
    return fft(plane);
  });
}

/** The inverse of `kernelSpectrum`: the taps around the origin. */
export function spectrumKernel(spectrum: Spectrum, size: Size): Plane {
  const kernel = createPlane(size);
  recycling(() => {
    const plane = inverseFft(spectrum);
    for (let y = 0; y < size.height; y++) {
      const row = wrap(y - (size.height >> 1), plane.height) * plane.width;
      for (let x = 0; x < size.width; x++) {
        kernel.data[y * size.width + x] = plane.data[row + wrap(x - (size.width >> 1), plane.width)];
      }
    }
  });
  return kernel;
}

/** Convolution that wraps round the edges of planes of `size`, which must be one that `fft` takes. */
export function periodicBlur(kernel: Plane, size: Size): Blur {
  const spectrum = kernelSpectrum(kernel, size);
  return {
    apply: (sharp) => recycling(() => inverseFft(product(spectrum, fft(sharp)))),
    adjoint: (blurred) => recycling(() => inverseFft(conjugateProduct(spectrum, fft(blurred)))),
  };
}

/** Convolution that assumes nothing beyond the edges: the result is smaller than `size` by the kernel's reach. */
export function innerBlur(kernel: Plane, size: Size): Blur {
  const padded = fastSize(size);
  const periodic = periodicBlur(kernel, padded);
  const left = kernel.width >> 1;
  const top = kernel.height >> 1;
  const inner: Region = { left, top, width: size.width - 2 * left, height: size.height - 2 * top };
  return {
    apply: (sharp) => recycling(() => cutRegion(periodic.apply(padWithZeros(sharp, padded)), inner)),
    adjoint: (blurred) =>
      recycling(() => cutRegion(periodic.adjoint(padWithZeros(blurred, padded, inner)), { ...size, left: 0, top: 0 })),
  };
}

/** A region of the blurred plane, whose borders repeat outwards. */
export function blurRegion(plane: Plane, kernel: Plane, { left, top, width, height } = wholeOf(plane)): Plane {
  const x = kernel.width >> 1;
  const y = kernel.height >> 1;
  const around = { left: left - x, top: top - y, width: width + 2 * x, height: height + 2 * y };
  return recycling(() => innerBlur(kernel, around).apply(cutRegion(plane, around)));
}
