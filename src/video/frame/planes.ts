// Converts between a frame's bytes and the planes that the restoration works on: luma, and chroma at half size.
import { add, combine, scale, subtract } from "../../imaging/core/arithmetic.js";
import { rowsOf } from "../../imaging/core/matrices.js";
import { copyPlane, type Plane, recycling, scratchBytes, scratchPlane, type Size } from "../../imaging/core/plane.js";
import type { Region } from "../../imaging/core/regions.js";
import { addToSamples, applyCurve, type Levels, readSamples } from "../../imaging/core/samples.js";
import { wholeOf } from "../../imaging/core/tiling.js";
import { halve, resample, shrink, shrunkSize } from "../../imaging/operators/resample.js";
import { type FrameFormat, planeLayouts } from "./format.js";
import { pqCurves } from "./pq.js";

/** What restoring a frame adds to it. */
export interface Change {
  readonly luma: Plane;
  /** Blue and red difference, at half size, or at full size if the format stores more. Empty if colour is unchanged. */
  readonly chroma: readonly Plane[];
}

// BT.709. RGB is only split and joined again, so any weights would do.
const GREEN = 0.7152;
const BLUE = 0.0722;
const RED = 0.2126;
const RGB_CHROMA_GAIN = 0.6;

function levels({ depth, fullRange, colour }: FrameFormat, index: number): Levels {
  const step = 2 ** (depth - 8);
  const top = 2 ** depth - 1;
  const isChroma = colour === "yuv" && index > 0;
  const [low, high] = fullRange ? [0, top] : [16 * step, (isChroma ? 240 : 235) * step];
  const zero = isChroma ? 128 * step : low;
  return { zero, one: zero + high - low, low, high };
}

function samplesOf(data: Uint8Array, format: FrameFormat, index: number): Uint8Array {
  const { offset, bytes } = planeLayouts(format)[index];
  return data.subarray(offset, offset + bytes);
}

/** Work on this many rows at a time stays in the cache, and needs no plane of the frame's size. */
const BAND = 64;

/** All but the last are a multiple of `factor` high. */
export function bandsOf({ width, height }: Size, factor = 1): Region[] {
  const step = Math.max(BAND, factor);
  return Array.from({ length: Math.ceil(height / step) }, (_, i) => ({
    left: 0,
    top: i * step,
    width,
    height: Math.min(step, height - i * step),
  }));
}

/** The bytes of a region of one plane. They are a copy, unless the region is of whole rows. */
export function samplesIn(data: Uint8Array, format: FrameFormat, index: number, region: Region): Uint8Array {
  const { width } = planeLayouts(format)[index];
  const sampleBytes = format.depth > 8 ? 2 : 1;
  const stride = width * sampleBytes;
  const length = region.width * sampleBytes;
  const rest = samplesOf(data, format, index).subarray(region.top * stride + region.left * sampleBytes);
  if (length === stride) return rest.subarray(0, region.height * stride);
  const out = scratchBytes(length * region.height);
  for (let y = 0; y < region.height; y++) out.set(rest.subarray(y * stride, y * stride + length), y * length);
  return out;
}

/** Where a region of luma lies in a chroma plane. Its corner must be on a sample of that. */
export function chromaRegion({ left, top, width, height }: Region, { chromaShift: { x, y } }: FrameFormat): Region {
  return { left: left >> x, top: top >> y, width: Math.ceil(width / 2 ** x), height: Math.ceil(height / 2 ** y) };
}

function readPlane(data: Uint8Array, format: FrameFormat, index: number, region: Region): Plane {
  return recycling(() => readSamples(samplesIn(data, format, index, region), region, levels(format, index)));
}

function lumaOf([green, blue, red]: readonly Plane[]): Plane {
  return combine(combine(green, GREEN, blue, BLUE), 1, red, RED);
}

function storedLuma(data: Uint8Array, format: FrameFormat, region: Region): Plane {
  if (format.colour !== "gbr") return readPlane(data, format, 0, region);
  return recycling(() => lumaOf([0, 1, 2].map((index) => readPlane(data, format, index, region))));
}

/** Luma from 0 to 1. HLG is close to ordinary gamma and is left as it is. PQ is converted to HLG's curve. */
export function readLuma(data: Uint8Array, format: FrameFormat, region = wholeOf(format)): Plane {
  const luma = storedLuma(data, format, region);
  return format.transfer === "pq" ? applyCurve(luma, pqCurves().toWorking, luma) : luma;
}

/** The same, a power of two smaller. */
export function readShrunkLuma(data: Uint8Array, format: FrameFormat, factor: number): Plane {
  const out = scratchPlane(shrunkSize(format, factor));
  for (const rows of bandsOf(format, factor)) {
    recycling(() => {
      const band = shrink(readLuma(data, format, rows), factor);
      copyPlane(band, rowsOf(out, rows.top / factor, band.height));
    });
  }
  return out;
}

/** At half size. The `region` is in luma's pixels, and its corner is at even ones. */
export function readChroma(data: Uint8Array, format: FrameFormat, region = wholeOf(format)): Plane[] {
  if (format.colour === "grey") return [];
  return recycling(() => {
    if (format.colour === "gbr") {
      const planes = [0, 1, 2].map((index) => halve(readPlane(data, format, index, region)));
      const luma = lumaOf(planes);
      return planes.slice(1).map((plane) => combine(plane, RGB_CHROMA_GAIN, luma, -RGB_CHROMA_GAIN));
    }
    const { x, y } = format.chromaShift;
    const planes = [1, 2].map((index) => readPlane(data, format, index, chromaRegion(region, format)));
    if (x === 1 && y === 1) return planes;
    return planes.map((plane) => resample(plane, shrunkSize(region, 2), 2 ** (1 - x), 2 ** (1 - y)));
  });
}

function storedLumaChange(data: Uint8Array, format: FrameFormat, change: Plane): Plane {
  if (format.transfer !== "pq") return change;
  const luma = readLuma(data, format);
  const { fromWorking } = pqCurves();
  return subtract(applyCurve(add(luma, change), fromWorking), applyCurve(luma, fromWorking));
}

function storedChanges(data: Uint8Array, format: FrameFormat, change: Change): Plane[] {
  const luma = storedLumaChange(data, format, change.luma);
  if (change.chroma.length === 0) return format.colour === "gbr" ? [luma, luma, luma] : [luma];
  const shift = Number(change.chroma[0].data.length < luma.data.length);
  const { x, y } = format.chromaShift;
  const chroma = change.chroma.map((plane) =>
    x === shift && y === shift ? plane : resample(plane, planeLayouts(format)[1], 2 ** (x - shift), 2 ** (y - shift)),
  );
  if (format.colour !== "gbr") return [luma, ...chroma];
  const green = combine(chroma[0], -BLUE / GREEN, chroma[1], -RED / GREEN);
  return [green, ...chroma].map((plane) => combine(plane, 1 / RGB_CHROMA_GAIN, luma, 1));
}

/** Adds `strength` times the change to a frame's bytes. */
export function applyChange(data: Uint8Array, format: FrameFormat, change: Change, strength: number): void {
  recycling(() => {
    storedChanges(data, format, change).forEach((plane, index) => {
      addToSamples(samplesOf(data, format, index), plane, strength, levels(format, index));
    });
  });
}

/** Fills a frame's bytes, which must be zero, with planes of the sizes that it stores. */
export function writePicture(data: Uint8Array, format: FrameFormat, planes: readonly Plane[]): void {
  planes.forEach((plane, index) => {
    const { zero, one, low, high } = levels(format, index);
    const codes = zero === 0 ? plane : scale(plane, 1, zero / (one - zero));
    addToSamples(samplesOf(data, format, index), codes, 1, { zero, one, low, high });
  });
}
