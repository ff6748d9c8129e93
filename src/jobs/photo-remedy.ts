// Finding a photo's blur, and with it the method: one kernel for the frame, or a field of them.
import type { Maps } from "../imaging/maps.js";
import type { Plane } from "../imaging/plane.js";
import type { Raster } from "../imaging/raster.js";
import type { Region } from "../imaging/regions.js";
import type { Verdict } from "../photo/blind/verdict.js";
import { lengthOfField, reachOfField } from "../photo/dynamic/blur-field.js";
import { impulse, streakLength } from "../photo/kernel.js";
import { type PhotoMethodId, photoMethods } from "../photo/methods.js";
import { chosenMethod, type PhotoOptions } from "./photo-options.js";
import type { RunTask } from "./photo-workers.js";

/** Kernels here lie as the photo is stored. */
export interface Material {
  readonly photo: Raster;
  readonly kernel?: Plane;
  readonly exemplar?: Raster;
}

export interface Remedy {
  readonly method: PhotoMethodId;
  readonly verdict: Verdict;
  readonly blurLength: number;
  /** How far the blur spreads a point. */
  readonly reach: number;
  /** If one serves the whole frame. */
  readonly kernel?: Plane;
  restoreTile(out: Raster, tile: Region): Promise<void>;
  draw(): Promise<Maps>;
}

async function uniform(
  run: RunTask,
  material: Material,
  method: PhotoMethodId,
  options: PhotoOptions,
): Promise<Remedy> {
  const { photo } = material;
  const { verdict, ...found } = await run("surveyPhoto", { photo, method, kernel: material.kernel });
  const kernel = verdict === "blurred" ? found.kernel : impulse();
  const treatment = { ...found, method, noise: options.noise ?? found.noise, strength: options.strength ?? 1 };
  return {
    method,
    verdict,
    kernel,
    blurLength: streakLength(kernel),
    reach: kernel.width / 2,
    restoreTile: (out, tile) => run("deconvolveTile", { out, photo, tile, treatment }),
    draw: () => run("drawBlur", { photo, found: kernel }),
  };
}

async function varying(
  run: RunTask,
  material: Material,
  method: PhotoMethodId,
  options: PhotoOptions,
): Promise<Remedy> {
  const { photo, exemplar } = material;
  const found = await run("surveyVarying", { photo, method, exemplar });
  const blurLength = lengthOfField(found.field);
  const treatment = { ...found, exemplar, noise: options.noise ?? found.noise, strength: options.strength ?? 1 };
  return {
    method,
    verdict: found.verdict,
    blurLength: found.verdict === "blurred" ? blurLength : 0,
    reach: reachOfField(found.field),
    restoreTile: (out, tile) => run("undoFieldTile", { out, photo, tile, treatment }),
    draw: () => run("drawBlur", { photo, found }),
  };
}

export async function findRemedy(run: RunTask, material: Material, options: PhotoOptions): Promise<Remedy> {
  const method = chosenMethod(options);
  if (method) return (photoMethods[method].varying ? varying : uniform)(run, material, method, options);
  const { photo } = material;
  const [shake, lineCost] = await Promise.all([uniform(run, material, "l0", options), run("tryLines", { photo })]);
  if (!lineCost || !(await run("testVariation", { photo, lineCost, kernel: shake.kernel! }))) return shake;
  const field = await varying(run, material, "segment", options);
  return field.verdict === "blurred" ? field : shake;
}
