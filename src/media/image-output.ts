// Writing photos, with the profile, EXIF, XMP, depth and alpha of the one that they came from.
import { readFile, writeFile } from "node:fs/promises";
import { extname } from "node:path";
import type { Sharp } from "sharp";
import { OptionError, UnsmearError } from "../errors.js";
import type { Raster } from "../imaging/raster.js";
import { type Image, type ImageKind, pipelineOf } from "./image.js";

interface Format {
  readonly kind: ImageKind;
  readonly extension: RegExp;
  readonly longestSide: number;
  readonly holds: readonly ("alpha" | "depth" | "exif")[];
  encode(pipeline: Sharp): Sharp;
}

const FORMATS: readonly Format[] = [
  {
    kind: "jpeg",
    extension: /^\.(jpe?g|jpe|jfif)$/i,
    longestSide: 65_500,
    holds: ["exif"],
    encode: (pipeline) => pipeline.jpeg({ quality: 95, chromaSubsampling: "4:4:4" }),
  },
  {
    kind: "png",
    extension: /^\.png$/i,
    longestSide: Infinity,
    holds: ["alpha", "depth", "exif"],
    encode: (pipeline) => pipeline.png({ compressionLevel: 4, adaptiveFiltering: true }),
  },
  {
    kind: "tiff",
    extension: /^\.tiff?$/i,
    longestSide: Infinity,
    holds: ["alpha", "depth"],
    encode: (pipeline) => pipeline.tiff({ compression: "deflate" }),
  },
  {
    kind: "webp",
    extension: /^\.webp$/i,
    longestSide: 16_383,
    holds: ["alpha", "exif"],
    encode: (pipeline) => pipeline.webp({ quality: 95, smartSubsample: true }),
  },
  {
    kind: "avif",
    extension: /^\.avif$/i,
    longestSide: 16_384,
    holds: ["alpha", "exif"],
    encode: (pipeline) => pipeline.avif({ quality: 90, effort: 2 }),
  },
];

function formatNamed(path: string): Format | undefined {
  return FORMATS.find(({ extension }) => extension.test(extname(path)));
}

/** The input's own extension if we can write that kind of file, else that of one which loses nothing. */
export function photoExtension(input: string): string {
  return formatNamed(input) ? extname(input) : ".png";
}

export interface ImageWriter {
  /** What the output cannot hold, a line each. */
  readonly warnings: readonly string[];
  write(raster: Raster, file: string): Promise<void>;
  /** Writes the picture as it came: byte for byte, if the format is the same. */
  copy(file: string): Promise<void>;
}

/** Plans writing a new version of `image` in the format that `output` names, or refuses. */
export function imageWriter(image: Image, output: string): ImageWriter {
  const format = formatNamed(output);
  if (!format) throw new OptionError(`Cannot write ${output}: end its name in .jpg, .png, .tif, .webp or .avif.`);
  if (image.hasAlpha && !format.holds.includes("alpha")) {
    throw new OptionError(`${image.path} has transparency, which ${output} cannot hold. Write a .png or a .tif.`);
  }
  if (Math.max(image.width, image.height) > format.longestSide) {
    throw new OptionError(`${output} cannot be over ${format.longestSide} pixels long. Write a .png or a .tif.`);
  }
  const warnings = [
    image.deep && !format.holds.includes("depth") && `${output} holds 8 bits a sample. Write a .png to keep all 16.`,
    image.hasExif && !format.holds.includes("exif") && `${output} holds no EXIF. Write a .png or a .jpg to keep it.`,
    image.cmyk && `${image.path} is CMYK. A restored picture is written in sRGB.`,
  ].filter((line) => line !== false);

  const save = async (edit: (pipeline: Sharp) => Sharp, file: string): Promise<void> => {
    const pipeline = edit(await pipelineOf(image));
    if (image.cmyk) pipeline.keepExif().keepXmp().withIccProfile("srgb");
    else pipeline.keepMetadata();
    const bytes = await format
      .encode(pipeline)
      .toBuffer()
      .catch((cause: Error) => Promise.reject(new UnsmearError(`Cannot write ${output}: ${cause.message}`, { cause })));
    await writeFile(file, bytes);
  };
  return {
    warnings,
    // sharp carries metadata over only from a file. So the source goes through again, and its samples are replaced.
    write: ({ data, ...raw }, file) =>
      save(
        (pipeline) =>
          pipeline
            .resize(raw.width, raw.height, { kernel: "nearest", fit: "fill" })
            .linear(Array(raw.channels).fill(0), Array(raw.channels).fill(0))
            .boolean(data as Buffer, "or", { raw }),
        file,
      ),
    copy: async (file) =>
      format.kind === image.kind ? writeFile(file, await readFile(image.path)) : save((pipeline) => pipeline, file),
  };
}
