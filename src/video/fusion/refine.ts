// The refinement passes of the `best` preset. Latent frames give a finer flow than blurred ones, and each already holds
// detail from two frames further away. A second network fuses them with solves that start from the latent frame.
import { combine, scale as scaled, subtract } from "../../imaging/core/arithmetic.js";
import { codedDifference, toLinear } from "../../imaging/core/linear-light.js";
import { createPlane, recycling } from "../../imaging/core/plane.js";
import { estimateFlow } from "../../imaging/motion/flow.js";
import { shrink } from "../../imaging/operators/resample.js";
import { readLuma } from "../frame/planes.js";
import { hasBlur } from "../kernels/has-blur.js";
import { type FrameWindow, type LatentFrame, type Pass, withLatentMotion } from "../latent.js";
import { alignPlanes } from "../motion/alignment.js";
import { REACH } from "../motion/neighbourhood.js";
import { pairOf } from "../motion/track.js";
import { buildProblem } from "../solve/problem.js";
import type { FrameParams } from "../stages.js";
import { atWorkingSize, workingScale } from "../working-size.js";
import { ALL_SOLVES, NEIGHBOURS, solveCandidates } from "./candidates.js";
import { type Candidates, fuseWhereBlurred } from "../../imaging/nn/fusion/fuse.js";
import { fusionNetwork } from "../../imaging/nn/fusion/network.js";

/** How many times finer the flow between latent frames is than that between blurred frames. */
const FINER = 4;
/** The exemplar takes the last solve's place, so that the network can start from the first pass's weights. */
const SOLVES = ALL_SOLVES.slice(0, -1);

export const latentFlowPass: Pass = {
  reach: 1,
  run({ latents, motions, centre }: FrameWindow): LatentFrame {
    if (centre === motions.length) return latents[centre];
    const scale = Math.max(1, motions[centre].scale / FINER);
    const { gain } = motions[centre].forward;
    const earlier = shrink(latents[centre].luma, scale);
    const later = scaled(shrink(latents[centre + 1].luma, scale), gain);
    const motion = pairOf(estimateFlow(earlier, later), estimateFlow(later, earlier), scale, gain);
    return { ...latents[centre], motion };
  },
};

/** The solves, the exemplar, the latent neighbours, and the change back to the input. */
export function gatherRefinements(window: FrameWindow, params: FrameParams): Candidates {
  const { frames, latents, centre, format } = window;
  const { luma } = latents[centre];
  const light = toLinear(luma);
  const near = withLatentMotion(window);
  const problem = buildProblem(near, params, light);
  const { changes, context } = solveCandidates(problem, SOLVES, light, params);
  const exemplar = recycling(() => problem.exemplarOn?.(luma));
  const toExemplar = exemplar ? codedDifference(light, exemplar, exemplar) : createPlane(luma);
  const differences = NEIGHBOURS.map((wanted) => {
    const track = problem.scene.neighbours.find(({ offset }) => offset === wanted)?.track;
    if (!track) return createPlane(luma);
    const matched = scaled(latents[centre + wanted].luma, track.gain);
    const [aligned] = alignPlanes([matched], [luma], track, problem.scene.scale);
    return subtract(aligned, luma, aligned);
  });
  const toInput = subtract(readLuma(frames[centre].data, format), luma);
  return { luma, changes: [...changes, toExemplar, ...differences, toInput], context };
}

/** A pass that applies `share` of the network's change. */
export function refinePass(share: number): Pass {
  return {
    reach: REACH,
    run(window: FrameWindow, params: FrameParams): LatentFrame {
      const { luma } = window.latents[window.centre];
      if (!hasBlur(window, params)) return { luma };
      const change = atWorkingSize(window, { scale: workingScale(window.format, params.length) }, (view) => {
        const candidates = recycling(() => gatherRefinements(view, params));
        return { luma: fuseWhereBlurred(fusionNetwork("best"), candidates), chroma: [] };
      });
      return { luma: combine(luma, 1, change.luma, share) };
    },
  };
}
