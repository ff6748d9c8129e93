// Reads every file that a photo's options name. Each is turned to the photo's stored orientation.
import { kernelShape } from "../../deconvolution/kernel-shapes.js";
import { reoriented } from "../../deconvolution/kernel.js";
import { OptionError, UnsmearError } from "../../errors.js";
import type { Plane, Size } from "../../imaging/core/plane.js";
import { shrunkSize } from "../../imaging/operators/resample.js";
import { readKernel } from "../../media/kernel-file.js";
import { listExamples, readGuide } from "../../media/stills/examples.js";
import { type Image, MOST_PHOTO_PIXELS, openImage, readRaster, sharedCopy } from "../../media/stills/image.js";
import type { PhotoSettings } from "../../options/photo.js";
import { downscaleFactor } from "../../photo/downscale.js";
import type { PhotoMethod } from "../../photo/methods/method.js";
import { type PhotoMethodId, photoMethods } from "../../photo/methods/registry.js";
import type { PhotoInputs } from "../../photo/plans/plan.js";
import { checkAlike } from "./job.js";

const MAX_EXAMPLE_PIXELS = 3e7;

async function openExemplar(path: string, image: Image): Promise<Image> {
  const exemplar = await openImage(path);
  checkAlike([image, exemplar]);
  if (exemplar.orientation === image.orientation) return exemplar;
  throw new UnsmearError(`${path} is stored another way up than ${image.path}. Export both upright.`);
}

function checkSize({ path, width, height }: Image, id: PhotoMethodId): void {
  const { kind, maxSide = Infinity } = photoMethods[id];
  if (Math.max(width, height) <= maxSide) return;
  const alternatives = Object.entries(photoMethods).flatMap(([other, method]) =>
    method.kind === kind && !method.maxSide ? [other] : [],
  );
  throw new OptionError(
    `The method ${id} takes pictures of up to ${maxSide} pixels a side. Crop ${path}, or use ${alternatives.join(" or ")}.`,
  );
}

/** The size to stretch the examples to, if the method needs them framed like the photo. */
function sizeOfExamples(image: Image, method: PhotoMethod): Size | undefined {
  if (method.kind === "denoise") return image;
  if (method.kind !== "blind-by-examples") return undefined;
  return shrunkSize(image, Math.max(1, Math.max(image.width, image.height) / method.examplesSide));
}

/** Opens and checks the files. Their pixels are read later, by `readInputs`. */
export async function openInputs(
  input: string,
  options: PhotoSettings,
  method?: PhotoMethodId,
): Promise<{ image: Image; inputs: string[]; kernel?: Plane; readInputs: () => Promise<PhotoInputs> }> {
  const { kernel: described, weights, scale } = options;
  const shape = described && kernelShape(described);
  const image = await openImage(input);
  if (image.width * image.height * scale ** 2 > MOST_PHOTO_PIXELS) {
    throw new OptionError(`${input} would be over ${MOST_PHOTO_PIXELS / 1e6} megapixels at that scale. Crop it first.`);
  }
  const kernel = described
    ? reoriented(shape || (await readKernel(described)), image.orientation, "stored")
    : undefined;
  const exemplar = options.exemplar ? await openExemplar(options.exemplar, image) : undefined;
  const structure = weights ? await readGuide(weights, image, shrunkSize(image, downscaleFactor(image))) : undefined;
  if (method) checkSize(image, method);
  const size = method && sizeOfExamples(image, photoMethods[method]);
  const paths = options.examples
    ? await listExamples(options.examples, size && MAX_EXAMPLE_PIXELS / (size.width * size.height))
    : [];

  const readInputs = async (): Promise<PhotoInputs> => {
    const examples: Plane[] = [];
    for (const path of paths) examples.push(await readGuide(path, image, size));
    const photo = sharedCopy(await readRaster(image));
    return { photo, kernel, structure, examples, exemplar: exemplar && sharedCopy(await readRaster(exemplar)) };
  };
  const inputs = [input, shape ? undefined : described, options.exemplar, weights, ...paths].filter(
    (path) => path !== undefined,
  );
  return { image, inputs, kernel, readInputs };
}
