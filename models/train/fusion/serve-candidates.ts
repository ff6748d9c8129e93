// Runs the product's own flow, blur estimate and solves for the data maker.
import type { Candidates } from "../../../src/imaging/nn/fusion/fuse.js";
import { estimateFrameBlur } from "../../../src/video/kernels/blur-estimate.js";
import { gatherCandidates } from "../../../src/video/fusion/candidates.js";
import { findExemplar } from "../../../src/video/motion/exemplar.js";
import { type FrameWindow, type Pass, runPasses, windowOf } from "../../../src/video/latent.js";
import { firstPass } from "../../../src/video/restore.js";
import type { FrameFormat } from "../../../src/video/frame/format.js";
import { estimateMotion } from "../../../src/video/motion/motion.js";
import { neighbourhoodOf, REACH } from "../../../src/video/motion/neighbourhood.js";
import { readLuma } from "../../../src/video/frame/planes.js";
import { buildProblem } from "../../../src/video/solve/problem.js";
import { gatherRefinements, latentFlowPass, refinePass } from "../../../src/video/fusion/refine.js";
import { estimateExposure, withShutter } from "../../../src/video/kernels/shutter.js";
import { type FrameParams, PRESETS } from "../../../src/video/stages.js";
import { hasBlur } from "../../../src/video/kernels/has-blur.js";
import { type Server, serveRequests } from "./serving.js";

function candidatesIn(window: FrameWindow, params: FrameParams): Candidates {
  const { frames, latents, centre, format } = window;
  return latents[centre]
    ? gatherRefinements(window, params)
    : gatherCandidates(readLuma(frames[centre].data, format), buildProblem(window, params), params);
}

/** `best` refines what `balanced` made of the input, and then its own result. One clip in three teaches the second. */
function passesBefore(model: string, number: number): Pass[] {
  if (model !== "best") return [];
  return [firstPass, latentFlowPass, ...(number % 3 === 0 ? [refinePass(1), latentFlowPass] : [])];
}

const serve: Server = (pictures, { width, height, shutter, flowScale, model, number }) => {
  const chromaShift = { x: 0, y: 0 };
  const format: FrameFormat = {
    width,
    height,
    colour: "grey",
    chromaShift,
    alpha: false,
    depth: 8,
    fullRange: false,
    transfer: "sdr",
  };
  const stages = { ...PRESETS[model as keyof typeof PRESETS], minFlowScale: flowScale };
  const frames = pictures.map((data, time) => ({ data, time }));
  const motions = frames.slice(1).map((later, i) => estimateMotion(frames[i], later, format, stages));
  const found = frames.map((_, i) => estimateFrameBlur(neighbourhoodOf(format, frames, motions, i)));
  const measured = frames.map((frame, i) => ({ ...frame, blur: found[i].field }));
  const evidence = found.map((each) => each.evidence);
  const paramsAt = (centre: number): FrameParams => ({
    ...withShutter(estimateExposure(evidence, centre), shutter ?? "auto"),
    strength: 1,
    stages,
  });
  const exemplars = measured.map((_, i) => findExemplar(measured, motions, i));
  const sequence = runPasses(
    { format, frames: measured, motions, exemplars, latents: [] },
    passesBefore(model, number),
    paramsAt(frames.length >> 1),
  );
  return (centre) => {
    const window = windowOf(sequence, centre, REACH);
    return hasBlur(window, paramsAt(centre)) ? candidatesIn(window, paramsAt(centre)) : undefined;
  };
};

await serveRequests(serve);
