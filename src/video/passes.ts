// Which passes each method and preset makes over the video.
import type { Size } from "../imaging/core/plane.js";
import { refocus } from "./defocus.js";
import { MAX_REPEATS } from "./frame/repeats.js";
import { latentFlowPass, refinePass } from "./fusion/refine.js";
import { POOLED_FRAMES } from "./kernels/shutter.js";
import type { Pass } from "./latent.js";
import { multiPassMethodOf } from "./methods/registry.js";
import { EXEMPLAR_REACH } from "./motion/exemplar.js";
import { REACH } from "./motion/neighbourhood.js";
import { firstPass } from "./restore.js";
import type { Stages } from "./stages.js";

/** The second refinement is halved, since the model overshoots on its own results. A third gains nothing. */
const BEST = [firstPass, latentFlowPass, refinePass(1), latentFlowPass, refinePass(0.5)];

/** Empty if each frame is restored in one step. */
export function passesOf(stages: Stages): readonly Pass[] {
  const method = multiPassMethodOf(stages);
  const passes = method?.passes ?? (stages.refined ? BEST : stages.defocus ? [firstPass] : []);
  return stages.defocus && !method?.handlesDefocus ? [...passes, refocus] : passes;
}

/** In pixels. Every frame within reach is held in memory, so among larger ones the search stays close. */
const LARGE_FRAME = 4e6;

/** How many frames either side are searched for an exemplar. It takes a network to use one safely. */
export function exemplarReachOf({ exemplars, temporal, network }: Stages, { width, height }: Size): number {
  if (!exemplars || !temporal || !network) return 0;
  return width * height > LARGE_FRAME ? POOLED_FRAMES : EXEMPLAR_REACH;
}

const passReachOf = (stages: Stages): number => passesOf(stages).reduce((sum, pass) => sum + pass.reach, REACH);

/** A restored frame depends on this many distinct frames either side of it, and on nothing else. */
export function distinctReachOf(stages: Stages, size: Size): number {
  return passReachOf(stages) + Math.max(POOLED_FRAMES, exemplarReachOf(stages, size));
}

/**
 * The same in input frames, each of which may be repeated. An extra group is needed to see where repeats begin.
 * Exemplars are at most 30 input frames away, which is less than the pooled frames may be.
 */
export function reachOf(stages: Stages): number {
  return (passReachOf(stages) + POOLED_FRAMES + 2) * (MAX_REPEATS + 1);
}
