// Reading photos. Samples are taken as they are stored: not turned upright, and not converted to another profile.
import { open } from "node:fs/promises";
import { resolve } from "node:path";
import type { default as sharpFunction, Metadata, Sharp } from "sharp";
import { UnsmearError } from "../errors.js";
import type { Size } from "../imaging/plane.js";
import type { Raster } from "../imaging/raster.js";
import { checkInput } from "./files.js";

export const MOST_PHOTO_PIXELS = 250_000_000;

export type ImageKind = "jpeg" | "png" | "tiff" | "webp" | "gif" | "avif" | "heic" | "bmp" | "jxl";

export interface Image extends Size {
  readonly path: string;
  readonly kind: ImageKind;
  readonly grey: boolean;
  readonly cmyk: boolean;
  /** Whether it has more than 8 bits a sample. */
  readonly deep: boolean;
  readonly hasAlpha: boolean;
  readonly hasExif: boolean;
  /** EXIF's, from 1 to 8. */
  readonly orientation: number;
}

const SIGNATURES: Record<ImageKind, RegExp> = {
  jpeg: /^ffd8ff/,
  png: /^89504e47/,
  tiff: /^(49492[ab]00|4d4d002[ab])/,
  webp: /^52494646.{8}57454250/,
  gif: /^47494638/,
  avif: /^.{8}66747970(.{8})*?61766966/,
  heic: /^.{8}66747970(686569(63|78)|6d696631)/,
  bmp: /^424d.{8}00000000/,
  jxl: /^(ff0a|0000000c4a584c20)/,
};

/** It takes time and memory that a video does not need. */
export async function loadSharp(): Promise<typeof sharpFunction> {
  const { default: sharp } = await import("sharp");
  return sharp;
}

/** The kind of picture that a file holds, by its first bytes, or nothing. */
export async function imageKind(path: string): Promise<ImageKind | undefined> {
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(32), 0, 32, 0).finally(() => file.close());
  return (Object.keys(SIGNATURES) as ImageKind[]).find((kind) => SIGNATURES[kind].test(buffer.toString("hex")));
}

function unreadable(path: string, kind: ImageKind, cause: unknown): UnsmearError {
  if (kind === "heic" || kind === "bmp" || kind === "jxl") {
    const tool =
      kind === "heic" ? "`heif-convert IN.heic OUT.png`, `sips -s format png IN.heic --out OUT.png` or " : "";
    const remedy = `Convert it first, with ${tool}ImageMagick: \`magick IN.${kind} OUT.png\`.`;
    return new UnsmearError(`${path} is ${kind.toUpperCase()}, which cannot be read here. ${remedy}`, { cause });
  }
  const detail = cause instanceof Error ? cause.message.split("\n")[0].trim() : String(cause);
  return new UnsmearError(`${path} is damaged or cut short (${detail}). Copy or export it again.`, { cause });
}

async function source(path: string, ignoreIcc: boolean): Promise<Sharp> {
  const sharp = await loadSharp();
  // Its cache goes by name, and would serve a file's old content after it has changed.
  sharp.cache(false);
  return sharp(resolve(path), { limitInputPixels: false, failOn: "error", ignoreIcc });
}

async function readHeader(path: string, kind: ImageKind): Promise<Metadata> {
  return (await source(path, true)).metadata().catch((cause: unknown) => Promise.reject(unreadable(path, kind, cause)));
}

/** Whether the file is one picture, and so neither a video nor an animation. */
export async function isPhoto(path: string): Promise<boolean> {
  const kind = await imageKind(path);
  return kind === "gif" ? ((await readHeader(path, kind)).pages ?? 1) === 1 : kind !== undefined;
}

/** Reads the header alone, and refuses what cannot be restored without loss. */
export async function openImage(path: string): Promise<Image> {
  await checkInput(path);
  const kind = await imageKind(path);
  if (!kind) {
    const remedy = 'Convert it to one of those, or use "unsmear video" if it is a video.';
    throw new UnsmearError(`${path} is not a JPEG, PNG, TIFF, WebP, AVIF or GIF picture. ${remedy}`);
  }
  const {
    width,
    height,
    space,
    depth,
    channels,
    hasAlpha,
    exif,
    orientation = 1,
    pages = 1,
  } = await readHeader(path, kind);
  if (width * height > MOST_PHOTO_PIXELS) {
    const limit = `The limit is ${MOST_PHOTO_PIXELS / 1e6} megapixels`;
    throw new UnsmearError(`${path} is too large: ${width}x${height}. ${limit}. Crop it, or scale it down.`);
  }
  if (pages > 1 && kind !== "heic") {
    throw new UnsmearError(`${path} holds ${pages} pictures. Save the one that you want as a file of its own.`);
  }
  if (depth !== "uchar" && depth !== "ushort") {
    throw new UnsmearError(`${path} has samples of type ${depth}. Export it with 8 or 16 bits a sample.`);
  }
  const [grey, cmyk, deep] = [channels < 3, space === "cmyk", depth === "ushort"];
  return { path, kind, width, height, grey, cmyk, deep, hasAlpha, hasExif: exif !== undefined, orientation };
}

/** A pipeline that gives the image's samples. CMYK alone is converted, to sRGB, through its own profile if it has one. */
export async function pipelineOf({ path, grey, cmyk, deep }: Image): Promise<Sharp> {
  const space = grey ? (deep ? "grey16" : "b-w") : deep ? "rgb16" : "srgb";
  return (await source(path, !cmyk)).toColourspace(space);
}

/** In shared memory, so that threads can work on it without a copy. */
export function sharedCopy(raster: Raster, memory = new SharedArrayBuffer(raster.data.byteLength)): Raster {
  const { length } = raster.data;
  const data =
    raster.data instanceof Uint16Array ? new Uint16Array(memory, 0, length) : new Uint8Array(memory, 0, length);
  data.set(raster.data);
  return { ...raster, data };
}

export async function readRaster(image: Image): Promise<Raster> {
  // sharp's raw output of 8-bit grey drops alpha, which that of colour keeps.
  if (image.grey && image.hasAlpha && !image.deep) {
    const colour = await readRaster({ ...image, grey: false });
    return { ...colour, channels: 2, data: colour.data.filter((_, i) => i % 4 === 0 || i % 4 === 3) };
  }
  const { data: bytes, info } = await (
    await pipelineOf(image)
  )
    .raw({ depth: image.deep ? "ushort" : "uchar" })
    .toBuffer({ resolveWithObject: true })
    .catch((cause: unknown) => Promise.reject(unreadable(image.path, image.kind, cause)));
  const data = image.deep ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) : bytes;
  return { width: info.width, height: info.height, channels: info.channels, data };
}

export function rasterBytes({ width, height, grey, hasAlpha, deep }: Image): number {
  return width * height * ((grey ? 1 : 3) + (hasAlpha ? 1 : 0)) * (deep ? 2 : 1);
}
