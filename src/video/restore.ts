// Restores one frame. The default path reads from top to bottom.
//
// Before this, jobs/video/pipeline.ts has measured three things for each frame of the window:
//   1. the flow to the next frame, or a cut (motion/motion.ts);
//   2. the blur field (kernels/blur-estimate.ts);
//   3. the shutter and the usual blur length, pooled over the shot (kernels/shutter.ts).
//
// Each step returns a change to add to the frame, so pixels that need none keep their exact values.
import { add, subtract } from "../imaging/core/arithmetic.js";
import { createPlane, recycling } from "../imaging/core/plane.js";
import { wholeOf } from "../imaging/core/tiling.js";
import { applyChange, type Change, readLuma } from "./frame/planes.js";
import { gatherCandidates } from "./fusion/candidates.js";
import { fuseWhereBlurred } from "../imaging/nn/fusion/fuse.js";
import { fusionNetwork } from "../imaging/nn/fusion/network.js";
import { hasBlur } from "./kernels/has-blur.js";
import type { FrameWindow, Pass } from "./latent.js";
import { type Neighbourhood, REACH } from "./motion/neighbourhood.js";
import { inPieces } from "./pieces.js";
import { withFineChroma } from "./solve/chroma.js";
import { chromaAfter, deconvolve } from "./solve/deconvolve.js";
import { buildProblem, trackOthers } from "./solve/problem.js";
import type { FrameParams } from "./stages.js";
import { clampToTemporalRange } from "./temporal-clamp.js";
import { atWorkingSize, workingScale } from "./working-size.js";

/** Writes the restored centre frame of `window` to `out`. */
export function restoreFrame(out: Uint8Array, window: FrameWindow, params: FrameParams): void {
  out.set(window.frames[window.centre].data);
  if (!needsRestoring(window, params)) return;
  recycling(() => {
    const change = removeMotionBlur(window, params);
    const refocusing = window.latents.at(window.centre)?.refocusing;
    if (params.stages.defocus && refocusing) add(change.luma, refocusing, change.luma);
    applyChange(out, window.format, withFineChroma(change, out, window.format), params.strength);
  });
}

export function needsRestoring(neighbourhood: Neighbourhood, params: FrameParams): boolean {
  return (hasBlur(neighbourhood, params) || Boolean(params.stages.defocus)) && params.strength > 0;
}

/** The window holds latent frames only if passes ran first: for `best`, `--defocus` and the multi-pass methods. */
function removeMotionBlur(window: FrameWindow, params: FrameParams): Change {
  if (!hasBlur(window, params)) return { luma: createPlane(window.format), chroma: [] };
  const change = recycling(() =>
    window.latents.length === 0 ? solveAtWorkingSize(window, params) : changeToLatent(window, params),
  );
  clampToTemporalRange(change, window);
  return change;
}

/** Crops the black bars off, shrinks the frames until their blur fits a tile, and cuts them into pieces if they are still large. */
function solveAtWorkingSize(window: FrameWindow, params: FrameParams): Change {
  const scale = workingScale(window.format, params.length);
  return atWorkingSize(window, { scale }, (view) => {
    const tracked = trackOthers(view);
    return inPieces(view.format, (piece) => solveAndFuse(view, params, piece, tracked));
  });
}

/**
 * Aligns the neighbours and finds each tile's kernel (`buildProblem`), deconvolves the frames together with several
 * settings (`gatherCandidates`), and lets the fusion network weigh the results at each pixel.
 */
export function solveAndFuse(
  near: Neighbourhood,
  params: FrameParams,
  piece = wholeOf(near.format),
  tracked = trackOthers(near),
): Change {
  const { network } = params.stages;
  const problem = recycling(() => buildProblem(near, params, undefined, piece, tracked));
  if (!network) return deconvolve(problem);
  const luma = recycling(() => {
    const input = readLuma(near.frames[near.centre].data, near.format, piece);
    const candidates = recycling(() => gatherCandidates(input, problem, params));
    return fuseWhereBlurred(fusionNetwork(network), candidates);
  });
  return { luma, chroma: chromaAfter(problem, luma) };
}

/** The default path as a pass. It makes the latent frames that later passes improve. */
export const firstPass: Pass = {
  reach: REACH,
  run(window, params) {
    const luma = readLuma(window.frames[window.centre].data, window.format);
    return { luma: hasBlur(window, params) ? add(luma, solveAtWorkingSize(window, params).luma) : luma };
  },
};

/** Latent frames hold luma only, so chroma is solved here. */
function changeToLatent(window: FrameWindow, params: FrameParams): Change {
  const lumaChange = ({ latents, frames, centre, format }: FrameWindow) =>
    subtract(latents[centre].luma, readLuma(frames[centre].data, format));
  const { chroma } = atWorkingSize(window, { scale: workingScale(window.format, params.length) }, (view) => {
    const luma = lumaChange(view);
    return { luma, chroma: chromaAfter(buildProblem(view, params), luma) };
  });
  return { luma: lumaChange(window), chroma };
}
