import { test } from "vitest";
import { describePatches } from "../../../src/blur/reader.js";
import { cutRegion } from "../../../src/imaging/core/regions.js";
import { transformTiles } from "../../../src/imaging/solvers/tile-solve.js";
import { texture } from "../../support/video/footage.js";
import { expectAtEveryLevel, expectLevelsAgree, planeOf, sumOver } from "../../support/planes.js";

const pictures = [1, 2, 3].map((seed) => texture(120, 100, seed));
const hann = (i) => Math.sin((Math.PI * (i + 0.5)) / 64) ** 2;

/** Of the 96-pixel patch at a corner, in the tile FFT's order of bins. */
function logPower(picture, left, top) {
  const spectra = [0, 1, 2, 3].map((part) => {
    const { data } = cutRegion(picture, {
      left: left + 32 * (part % 2),
      top: top + 32 * (part >> 1),
      width: 64,
      height: 64,
    });
    const mean = sumOver(4096, (i) => data[i] * hann(i % 64) * hann(i >> 6)) / 1024;
    return transformTiles(planeOf(64, 64, (x, y) => (data[64 * y + x] - mean) * hann(x) * hann(y))).data;
  });
  const power = (bin) => sumOver(4, (i) => spectra[i][bin] ** 2 + spectra[i][bin + 2048] ** 2) / 4;
  return Array.from({ length: 2048 }, (_, bin) => Math.log(power(bin) + 2e-3));
}

test("a profile holds the mean gap between the frames' log spectra, across each direction", () => {
  const corners = [5, 2, 20, -3, 0, 4];
  const [own, ...others] = pictures.map((picture, i) => logPower(picture, corners[2 * i], corners[2 * i + 1]));
  const expected = planeOf(16, 16, (step, direction) => {
    const angle = (direction * Math.PI) / 16;
    const gaps = own.flatMap((value, bin) => {
      const fx = (((bin >> 5) + 32) % 64) - 32;
      const fy = ((2 * (bin % 32) + 16.5) % 64) - 32;
      const along = Math.abs(fx * Math.cos(angle) + fy * Math.sin(angle)) + 0.26;
      const across = Math.abs(fy * Math.cos(angle) - fx * Math.sin(angle)) + 0.01;
      const isInCell = Math.floor(along) === step && across < 4 && Math.hypot(fx, fy) >= 1;
      return isInCell ? value - (others[0][bin] + others[1][bin]) / 2 : [];
    });
    return sumOver(gaps.length, (i) => gaps[i]) / Math.max(1, gaps.length);
  });
  const gaps = () => {
    const { data, channels } = describePatches(pictures, Float32Array.from(corners));
    return planeOf(16, 16, (step, direction) => data[direction * channels + 8 * step + 1]);
  };
  expectAtEveryLevel(gaps, expected, 2e-3);
});

test.each([1, 3])("every level describes patches alike, inside and outside %i pictures", (count) => {
  const corners = Float32Array.from({ length: 4 * count }, (_, i) => 23 * i - 40);
  expectLevelsAgree(() => describePatches(pictures.slice(0, count), corners), 5e-3);
});
