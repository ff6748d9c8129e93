// Restores one photo. The default path reads from top to bottom:
//   1. set any frame and date stamp aside (`planRestoration`);
//   2. estimate one kernel for the whole scene, from its edges, its lamps or its print (`findShake`);
//   3. if parts of it are clearly blurred in different ways, estimate a kernel for each (`planVarying`);
//   4. otherwise find whether the blur is linear in light or in the coded values (`testTones`);
//   5. let a network weigh the kernel's solves and those of local streaks (`choose`);
//   6. deconvolve in tiles, and hide their seams (`inTiles`).
//
// The heavy steps are in steps.ts. They are called through `Workers.run`, so that the caller can spread them over threads.
import { impulse } from "../deconvolution/kernel.js";
import type { Raster } from "../imaging/core/raster.js";
import { isVarying } from "./methods/method.js";
import { DEFAULT_FOR_VARYING_BLUR, photoMethods } from "./methods/registry.js";
import { chosenMethod, type PhotoChoices } from "./methods/selection.js";
import type { Job, PhotoInputs, RestorationPlan, Workers } from "./plans/plan.js";
import { findShake, planUniform } from "./plans/uniform.js";
import { planLocalStreaks, planVarying } from "./plans/varying.js";

export async function planRestoration(
  workers: Workers,
  inputs: PhotoInputs,
  options: PhotoChoices,
): Promise<RestorationPlan> {
  const { photo, exemplar, examples, structure } = inputs;
  // These are matched to the whole photo.
  const needsWhole = exemplar || examples?.length || structure || options.scale > 1;
  const found = needsWhole ? undefined : await workers.run("separateScene", { photo });
  if (!found) return planScene({ workers, inputs, options });
  const plan = await planScene({ workers, inputs: { ...inputs, photo: workers.share(found.scene) }, options });
  let scene: Raster | undefined;
  const restored = (): Raster => (scene ??= workers.share(found.scene));
  const finish = async (out: Raster): Promise<void> => {
    await plan.finish(restored());
    const { layout } = found;
    await Promise.all(
      plan.tiles.map((tile) => workers.run("putSceneBack", { out, restored: restored(), tile, layout })),
    );
  };
  return { ...plan, photo, restoreTile: (_, tile, progress) => plan.restoreTile(restored(), tile, progress), finish };
}

async function planScene(job: Job): Promise<RestorationPlan> {
  const id = chosenMethod(job.options);
  if (!id) return planDefault(job);
  const method = photoMethods[id];
  if (method.kind === "chosen") return planLocalStreaks(job, await job.workers.run("choose", job.inputs));
  return isVarying(method) ? planVarying(job, id) : planUniform(job, await findShake(job, id), { id });
}

async function planDefault(job: Job): Promise<RestorationPlan> {
  const { workers, options } = job;
  const { photo } = job.inputs;
  const mayVary = !options.saveKernel;
  const [found, lineCost] = await Promise.all([findShake(job), mayVary && workers.run("fitLines", { photo })]);
  // A page has been tested as a whole, and has nothing for a network to decide.
  if (found.isPage) return planUniform(job, found);

  const isShaken = found.verdict === "blurred";
  const kernel = isShaken ? found.kernel : impulse();
  const shake = isShaken ? { ...found, noise: options.noise ?? found.noise } : undefined;
  // Streaks of light mislead the test of variation.
  const isTested = lineCost && photoMethods[found.method].kind === "blind";
  const [varies, isInLight] = await Promise.all([
    isTested && workers.run("testVariation", { photo, lineCost, kernel }),
    shake && workers.run("testTones", { photo, shake }),
  ]);
  if (varies) {
    const varying = await planVarying(job, DEFAULT_FOR_VARYING_BLUR);
    if (varying.verdict === "blurred") return varying;
  }

  const choice = await workers.run("choose", { photo, shake: shake && { ...shake, isInLight } });
  if (!choice) return planUniform(job, found, { isInLight });
  if (choice.verdict === "blurred" && isShaken) return planUniform(job, found, { choice, isInLight });
  if (choice.verdict === "blurred" && mayVary) return planLocalStreaks(job, choice);
  const isSharp = found.verdict === "sharp" && choice.verdict === "sharp";
  return planUniform(job, { ...found, verdict: isSharp ? "sharp" : "uncertain" });
}
