// Photos as they are stored. They stay whole numbers, and only the region being worked on becomes planes of floats.
import { shrink, shrunkSize } from "../operators/resample.js";
import { combine } from "./arithmetic.js";
import { type Plane, recycling, scratchPlane, type Size } from "./plane.js";
import { pasteRegion, type Region } from "./regions.js";
import { wholeOf } from "./tiling.js";

/** Interleaved samples: grey, or red, green and blue, and then perhaps alpha. */
export interface Raster extends Size {
  readonly channels: 1 | 2 | 3 | 4;
  readonly data: Uint8Array | Uint16Array;
}

const RED = 0.299;
const GREEN = 0.587;
const BLUE = 0.114;
/** Makes white noise in red, green and blue about as strong in the colour differences as in luma. */
const CHROMA_GAIN = 0.75;
const STRIP_ROWS = 256;

export function colourCount({ channels }: Raster): number {
  return channels < 3 ? 1 : 3;
}

export function whiteOf({ data }: Raster): number {
  return 256 ** data.BYTES_PER_ELEMENT - 1;
}

/** The colours of a region, from 0 to 1. Alpha is left out. */
export function readColours(raster: Raster, region = wholeOf(raster)): Plane[] {
  const { data, channels } = raster;
  const gain = 1 / whiteOf(raster);
  return Array.from({ length: colourCount(raster) }, (_, channel) => {
    const plane = scratchPlane(region);
    for (let y = 0, to = 0; y < region.height; y++) {
      let from = ((region.top + y) * raster.width + region.left) * channels + channel;
      for (let x = 0; x < region.width; x++, from += channels) plane.data[to++] = data[from] * gain;
    }
    return plane;
  });
}

/** Stores the `wanted` part of planes that cover the region `origin`. */
export function writeColours(raster: Raster, planes: readonly Plane[], origin: Region, wanted: Region): void {
  const { data, channels } = raster;
  const white = whiteOf(raster);
  planes.forEach((plane, channel) => {
    for (let y = wanted.top; y < wanted.top + wanted.height; y++) {
      let from = (y - origin.top) * plane.width + wanted.left - origin.left;
      let to = (y * raster.width + wanted.left) * channels + channel;
      for (let x = 0; x < wanted.width; x++, to += channels) {
        data[to] = Math.min(white, Math.max(0, plane.data[from++] * white + 0.5));
      }
    }
  });
}

/** What `convert` makes of a region's colours, `factor` times smaller. It is read in strips, to save memory. */
function readInStrips(raster: Raster, region: Region, factor: number, convert: (colours: Plane[]) => Plane[]): Plane[] {
  const planes: Plane[] = [];
  for (let top = 0; top < region.height; top += STRIP_ROWS) {
    recycling(() => {
      const strip = { ...region, top: region.top + top, height: Math.min(STRIP_ROWS, region.height - top) };
      const place = { left: 0, top: top / factor, ...shrunkSize(strip, factor) };
      convert(readColours(raster, strip)).forEach((plane, i) => {
        pasteRegion((planes[i] ??= scratchPlane(shrunkSize(region, factor))), shrink(plane, factor), place, place);
      });
      return planes;
    });
  }
  return planes;
}

/** The colours of the whole photo, `factor` times smaller: a power of two, up to 256. */
export function readShrunk(raster: Raster, factor: number): Plane[] {
  return readInStrips(raster, wholeOf(raster), factor, (colours) => colours);
}

/** The same for the luma of a region. */
export function readLuma(raster: Raster, region: Region, factor = 1): Plane {
  return readInStrips(raster, region, factor, (colours) => [lumaOf(colours)])[0];
}

export function lumaOf(colours: readonly Plane[]): Plane {
  if (colours.length === 1) return colours[0];
  const partial = combine(colours[0], RED, colours[1], GREEN);
  return combine(partial, 1, colours[2], BLUE, partial);
}

/** Luma, then the red and the blue difference. Grey stays as it is. */
export function toLumaChroma(colours: readonly Plane[]): Plane[] {
  const luma = lumaOf(colours);
  const differences = colours.length === 1 ? [] : [colours[0], colours[2]];
  return [luma, ...differences.map((plane) => combine(plane, CHROMA_GAIN, luma, -CHROMA_GAIN))];
}

export function fromLumaChroma([luma, ...chroma]: readonly Plane[]): Plane[] {
  if (chroma.length === 0) return [luma];
  const [red, blue] = chroma.map((plane) => combine(luma, 1, plane, 1 / CHROMA_GAIN));
  const rest = combine(red, -RED / GREEN, blue, -BLUE / GREEN);
  return [red, combine(rest, 1, luma, 1 / GREEN, rest), blue];
}

/** The top of the scale that the samples use: 1, unless they are 10, 12 or 14 bits stored in 16. */
export function usedWhite({ data }: Raster): number {
  if (data instanceof Uint8Array) return 1;
  let bits = 1023;
  for (let i = 0; i < data.length && bits < 16384; i++) bits |= data[i];
  return bits < 16384 ? (4 ** Math.ceil(Math.log2(bits + 1) / 2) - 1) / 65535 : 1;
}

export function cutRaster(raster: Raster, { left, top, width, height }: Region): Raster {
  const { channels } = raster;
  const data = new (raster.data instanceof Uint16Array ? Uint16Array : Uint8Array)(width * height * channels);
  for (let y = 0; y < height; y++) {
    const from = ((top + y) * raster.width + left) * channels;
    data.set(raster.data.subarray(from, from + width * channels), y * width * channels);
  }
  return { data, width, height, channels };
}

/** Each pixel repeated over a square of `factor` by `factor`. */
export function repeatPixels({ data, width, height, channels }: Raster, factor: number): Raster {
  const out = new (data instanceof Uint16Array ? Uint16Array : Uint8Array)(data.length * factor ** 2);
  for (let y = 0, to = 0; y < height * factor; y++) {
    for (let x = 0; x < width * factor; x++) {
      const from = (Math.floor(y / factor) * width + Math.floor(x / factor)) * channels;
      for (let channel = 0; channel < channels; channel++) out[to++] = data[from + channel];
    }
  }
  return { data: out, width: width * factor, height: height * factor, channels };
}
