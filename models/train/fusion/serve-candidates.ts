// Runs the product's own flow, blur estimate and solves for the data maker. Each line of input is a request, and each line of
// output lists the frames whose planes were written.
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { type Plane, recycling, releaseSparePlanes } from "../../../src/imaging/core/plane.js";
import { estimateFrameBlur } from "../../../src/video/kernels/blur-estimate.js";
import { gatherCandidates } from "../../../src/video/fusion/candidates.js";
import { localLevels } from "../../../src/video/fusion/context.js";
import { findExemplar } from "../../../src/video/motion/exemplar.js";
import { type FrameWindow, runPasses, windowOf } from "../../../src/video/latent.js";
import { firstPass } from "../../../src/video/restore.js";
import type { FrameFormat } from "../../../src/video/frame/format.js";
import { estimateMotion } from "../../../src/video/motion/motion.js";
import { neighbourhoodOf, REACH } from "../../../src/video/motion/neighbourhood.js";
import { readLuma } from "../../../src/video/frame/planes.js";
import { buildProblem } from "../../../src/video/solve/problem.js";
import { gatherRefinements, latentFlowPass } from "../../../src/video/fusion/refine.js";
import { estimateExposure, withShutter } from "../../../src/video/kernels/shutter.js";
import { type FrameParams, PRESETS } from "../../../src/video/stages.js";
import { hasBlur } from "../../../src/video/kernels/has-blur.js";

interface Request {
  /** 8-bit luma of limited range, frame after frame. */
  input: string;
  /** For each frame served: the luma to be changed, the changes, the context, then the gain, as floats. */
  output: string;
  width: number;
  height: number;
  centres: number[];
  /** Or null, and it is estimated. */
  shutter: number | null;
  flowScale: number;
  /** `best` starts from what `balanced` made of the input. */
  model: keyof typeof PRESETS;
}

function planesOf(window: FrameWindow, params: FrameParams): Plane[] {
  const { frames, latents, centre, format } = window;
  const { luma, changes, context } = latents[centre]
    ? gatherRefinements(window, params)
    : { luma: readLuma(frames[centre].data, format), ...gatherCandidates(buildProblem(window, params), params) };
  const levels = localLevels(luma, changes[0]);
  return [luma, ...changes, ...context, ...levels.context, levels.gain];
}

function serve({ input, output, width, height, centres, shutter, flowScale, model }: Request): number[] {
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
  const stages = { ...PRESETS[model], minFlowScale: flowScale };
  const bytes = readFileSync(input);
  const area = width * height;
  const frames = Array.from({ length: bytes.length / area }, (_, i) => ({
    data: bytes.subarray(i * area, (i + 1) * area),
    time: i,
  }));
  const motions = frames.slice(1).map((later, i) => estimateMotion(frames[i], later, format, stages));
  const found = frames.map((_, i) => estimateFrameBlur(neighbourhoodOf(format, frames, motions, i)));
  const measured = frames.map((frame, i) => ({ ...frame, blur: found[i].field }));
  const evidence = found.map((each) => each.evidence);
  const paramsAt = (centre: number): FrameParams => ({
    ...withShutter(estimateExposure(evidence, centre), shutter ?? "auto"),
    strength: 1,
    stages,
  });
  const passes = model === "best" ? [firstPass, latentFlowPass] : [];
  const exemplars = measured.map((_, i) => findExemplar(measured, motions, i));
  const sequence = runPasses(
    { format, frames: measured, motions, exemplars, latents: [] },
    passes,
    paramsAt(frames.length >> 1),
  );
  const served = centres.filter((centre) => hasBlur(windowOf(sequence, centre, REACH), paramsAt(centre)));
  const file = openSync(output, "w");
  for (const centre of served) {
    recycling(() => {
      for (const plane of planesOf(windowOf(sequence, centre, REACH), paramsAt(centre))) writeSync(file, plane.data);
    });
  }
  closeSync(file);
  return served;
}

let lastWidth = 0;
for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line) as Request;
  if (request.width !== lastWidth) releaseSparePlanes();
  lastWidth = request.width;
  console.log(JSON.stringify(recycling(() => serve(request))));
}
