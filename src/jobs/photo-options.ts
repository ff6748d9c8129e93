import { resolve } from "node:path";
import { badOption, OptionError } from "../errors.js";
import { checkKernelName } from "../media/kernel-file.js";
import { type PhotoMethodId, photoMethods } from "../photo/methods.js";
import type { StillOptions } from "./photo-job.js";
import { checkRestoreOptions } from "./restore-options.js";
import { checkPath } from "./video-options.js";

export interface PhotoOptions extends StillOptions {
  /** By default `l0`, or `segment` if the blur turns out to vary. A kernel or an exemplar brings its own default. */
  method?: PhotoMethodId;
  /** The blur, if it is known: a picture, a text matrix, `motion:LENGTH,ANGLE`, `disc:RADIUS` or `gauss:SIGMA`. */
  kernel?: string;
  /** A sharp shot of the same scene and size. It may be noisy, darker, and taken a moment apart. */
  exemplar?: string;
  /** Where to write the kernel that was used: .png or .tif for a picture, else text. One kernel then serves the frame. */
  saveKernel?: string;
  /** A folder for pictures of the blur that was found. */
  maps?: string;
  /** The noise's standard deviation, as a share of white: 0.01 is 1%. By default it is estimated. */
  noise?: number;
  /** How much of the change to make, from 0 (none) to 1 (all, the default). */
  strength?: number;
}

/** The method that the options ask for, if they leave no choice. */
export function chosenMethod({ method, kernel, exemplar, saveKernel }: PhotoOptions): PhotoMethodId | undefined {
  return method ?? (exemplar ? "exemplar" : kernel ? "hyper-laplacian" : saveKernel ? "l0" : undefined);
}

function checkMethod(options: PhotoOptions): void {
  const { kernel, exemplar, saveKernel } = options;
  const method = chosenMethod(options);
  if (method === undefined) return;
  if (!Object.hasOwn(photoMethods, method)) {
    throw badOption("method", `one of ${Object.keys(photoMethods).join(", ")}`, method);
  }
  if (kernel && !photoMethods[method].deconvolve) {
    throw new OptionError(`The method ${method} finds the kernel itself. Leave out either the method or the kernel.`);
  }
  if (method === "exemplar" && !exemplar) {
    throw new OptionError("The method exemplar needs a sharp shot of the scene. Name one with --exemplar.");
  }
  if (method !== "exemplar" && exemplar) {
    throw new OptionError(`The method ${method} has no use for an exemplar. Leave out either of them.`);
  }
  if (saveKernel && photoMethods[method].varying) {
    throw new OptionError(`The method ${method} finds many kernels, and not one to save. See them with --maps.`);
  }
}

export function checkPhotoOptions(options: PhotoOptions, output: string): void {
  const { kernel, exemplar, maps, saveKernel, noise, strength } = options;
  checkRestoreOptions({ strength });
  for (const [name, path] of Object.entries({ kernel, exemplar, maps, "save-kernel": saveKernel })) {
    if (path !== undefined) checkPath(name, path);
  }
  checkMethod(options);
  if (noise !== undefined && !(typeof noise === "number" && noise >= 0 && noise < 1)) {
    const hint = noise >= 1 && noise < 255 ? `For ${noise} levels in 255, use ${(noise / 255).toPrecision(2)}.` : "";
    throw badOption("noise", "a share of white, from 0 to below 1", noise, hint);
  }
  if (saveKernel === undefined) return;
  checkKernelName(saveKernel);
  if (resolve(saveKernel) === resolve(output)) throw new OptionError("The kernel and the photo need different names.");
}
