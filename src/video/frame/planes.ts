// Converts between a frame's bytes and the planes that the restoration works on: luma, and chroma at half size.
import { add, combine, scale, subtract } from "../../imaging/core/arithmetic.js";
import { rowsOf } from "../../imaging/core/matrices.js";
import { copyPlane, type Plane, recycling, scratchPlane, type Size } from "../../imaging/core/plane.js";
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

export interface Rows {
  readonly top: number;
  readonly height: number;
}

/** Work on this many rows at a time stays in the cache, and needs no plane of the frame's size. */
const BAND = 64;

/** All but the last are a multiple of `factor` high. */
export function bandsOf({ height }: Size, factor = 1): Rows[] {
  const step = Math.max(BAND, factor);
  return Array.from({ length: Math.ceil(height / step) }, (_, i) => ({
    top: i * step,
    height: Math.min(step, height - i * step),
  }));
}

function readPlane(data: Uint8Array, format: FrameFormat, index: number, rows?: Rows): Plane {
  const { width, height: whole, bytes } = planeLayouts(format)[index];
  const { top, height } = rows ?? { top: 0, height: whole };
  const samples = samplesOf(data, format, index).subarray((top * bytes) / whole, ((top + height) * bytes) / whole);
  return readSamples(samples, { width, height }, levels(format, index));
}

function lumaOf([green, blue, red]: readonly Plane[]): Plane {
  return combine(combine(green, GREEN, blue, BLUE), 1, red, RED);
}

function storedLuma(data: Uint8Array, format: FrameFormat, rows?: Rows): Plane {
  if (format.colour !== "gbr") return readPlane(data, format, 0, rows);
  return recycling(() => lumaOf([0, 1, 2].map((index) => readPlane(data, format, index, rows))));
}

/** Luma from 0 to 1. HLG is close to ordinary gamma and is left as it is. PQ is converted to HLG's curve. */
export function readLuma(data: Uint8Array, format: FrameFormat, rows?: Rows): Plane {
  const luma = storedLuma(data, format, rows);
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

/** At half size. The `rows` are counted in luma's, and start at an even one. */
export function readChroma(data: Uint8Array, format: FrameFormat, rows: Rows = wholeOf(format)): Plane[] {
  if (format.colour === "grey") return [];
  return recycling(() => {
    if (format.colour === "gbr") {
      const planes = [0, 1, 2].map((index) => halve(readPlane(data, format, index, rows)));
      const luma = lumaOf(planes);
      return planes.slice(1).map((plane) => combine(plane, RGB_CHROMA_GAIN, luma, -RGB_CHROMA_GAIN));
    }
    const { x, y } = format.chromaShift;
    const stored = { top: rows.top >> y, height: Math.ceil(rows.height / 2 ** y) };
    const planes = [1, 2].map((index) => readPlane(data, format, index, stored));
    if (x === 1 && y === 1) return planes;
    const size = shrunkSize({ width: format.width, height: rows.height }, 2);
    return planes.map((plane) => resample(plane, size, 2 ** (1 - x), 2 ** (1 - y)));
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
