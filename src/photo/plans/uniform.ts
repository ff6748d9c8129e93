// One kernel for the whole frame. A named method replaces one of the preset's two steps, blind or non-blind.
import { impulse, rescaled, streakLength } from "../../deconvolution/kernel.js";
import type { Plane } from "../../imaging/core/plane.js";
import { repeatPixels } from "../../imaging/core/raster.js";
import type { Choice } from "../chooser/choose.js";
import type { PhotoEstimate } from "../estimate.js";
import { PHOTO_PRESETS, type PhotoMethodId, photoMethods, type PhotoPreset, solverOf } from "../methods/registry.js";
import { presetOf } from "../methods/selection.js";
import type { TileParams } from "../uniform.js";
import { inTiles, type Job, type RestorationPlan, sharedMix, sharedPlane, tilesFor } from "./plan.js";

/** On a larger photo `vem` would triple the time for a tenth of a decibel, so the default preset becomes `fast`. */
const MAX_BALANCED_PIXELS = 6e6;
/** More rounds and finer chroma gain nothing with a kernel that is only estimated. */
const LARGE_SOLVE = { effort: 0.5, halvesChroma: true };

const savesTime = ({ inputs: { photo }, options }: Job): boolean =>
  !options.preset && photo.width * photo.height > MAX_BALANCED_PIXELS;

function methodsFor(job: Job, id?: PhotoMethodId): PhotoPreset {
  const preset = savesTime(job) ? PHOTO_PRESETS.fast : presetOf(job.options);
  if (!id) return preset;
  const { kind } = photoMethods[id];
  const isLastStep = kind === "non-blind" || kind === "denoise" || job.inputs.kernel !== undefined;
  return isLastStep ? { ...preset, nonBlind: id } : { ...preset, blind: [id] };
}

/** The kernel that needs no search, in the input's pixels. The user's is in the result's. */
function givenKernel({ inputs: { kernel }, options: { scale } }: Job, id?: PhotoMethodId): Plane | undefined {
  if (id && photoMethods[id].kind === "denoise") return impulse();
  return kernel && scale > 1 ? rescaled(kernel, 1 / scale) : kernel;
}

/** Runs the blind methods side by side, and keeps the kernel that explains the photo best. */
export async function findShake(job: Job, id?: PhotoMethodId): Promise<PhotoEstimate> {
  const { workers, inputs } = job;
  const kernel = givenKernel(job, id);
  const searches = methodsFor(job, id).blind.slice(0, kernel ? 1 : undefined);
  const estimates = await Promise.all(
    searches.map((search) => workers.run("estimateKernel", { ...inputs, kernel, search })),
  );
  return estimates[estimates.length > 1 ? await workers.run("selectKernel", { photo: inputs.photo, estimates }) : 0];
}

export async function planUniform(
  job: Job,
  found: PhotoEstimate,
  { id, choice, isInLight = found.isPage }: { id?: PhotoMethodId; choice?: Choice; isInLight?: boolean } = {},
): Promise<RestorationPlan> {
  const { workers, inputs, options } = job;
  const { examples = [], structure } = inputs;
  const { scale, strength, seed } = options;
  const { nonBlind } = methodsFor(job, id);
  const method = solverOf(nonBlind);
  const isDenoising = method.kind === "denoise";
  const named = nonBlind === id && !isDenoising ? method : undefined;
  const mixture = named && examples.length > 0 ? await workers.run("fitExamples", { examples }) : undefined;
  const shake = found.verdict === "blurred" ? found.kernel : impulse();
  const kernel = inputs.kernel ?? (scale > 1 && shake.data.length > 1 ? rescaled(shake, scale) : shake);

  const photo = scale > 1 ? workers.share(repeatPixels(inputs.photo, scale)) : inputs.photo;
  const uncertainty = options.maps && named?.hasUncertainty ? sharedPlane(photo) : undefined;
  const params: TileParams = {
    method: nonBlind,
    kernel,
    isInLight,
    // A method that is asked for by name gives its own result, and a page is a cartoon already.
    removesRinging: !id && !found.isPage,
    mix: choice && sharedMix(choice),
    white: found.white,
    strength,
    scale,
    structure,
    uncertainty,
    examples: isDenoising ? examples : [],
    options: {
      noise: options.noise ?? found.noise,
      noiseModel: found.noiseModel,
      isNoiseGiven: options.noise !== undefined,
      isKernelGuessed: !givenKernel(job, id),
      mixture,
      seed,
      ...(savesTime(job) && !id ? LARGE_SOLVE : { effort: 1 }),
    },
  };
  return {
    method: id ?? found.method,
    verdict: scale > 1 ? "blurred" : found.verdict,
    photo,
    kernel,
    warning: found.verdict === "blurred" ? named?.warningFor?.(kernel) : undefined,
    blurLength: streakLength(kernel),
    ...inTiles(workers, tilesFor(photo, kernel.width / 2), (out, tile, progress) =>
      workers.run("deconvolveTile", { out, photo, tile, params, progress }),
    ),
    draw: () => workers.run("drawBlur", { photo, found: kernel, uncertainty }),
  };
}
