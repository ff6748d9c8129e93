// Runs the product's own flow and solves for the data maker. Each line of input is a request, and each line of
// output lists the frames whose planes were written.
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { recycling, releaseSparePlanes } from "../../src/imaging/plane.js";
import { gatherCandidates } from "../../src/video/candidates.js";
import type { FrameFormat } from "../../src/video/frame.js";
import { estimateMotion, flowPicture } from "../../src/video/motion.js";
import { neighbourhoodOf } from "../../src/video/neighbourhood.js";
import { poseProblem } from "../../src/video/problem.js";
import { PRESETS } from "../../src/video/stages.js";

interface Request {
  /** 8-bit luma of limited range, frame after frame. */
  input: string;
  /** For each frame served: its changes, then its blur planes, as floats. */
  output: string;
  width: number;
  height: number;
  centres: number[];
  shutter: number;
  flowScale: number;
}

function serve({ input, output, width, height, centres, shutter, flowScale }: Request): number[] {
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
  const stages = { ...PRESETS.balanced, leastFlowScale: flowScale };
  const bytes = readFileSync(input);
  const area = width * height;
  const frames = Array.from({ length: bytes.length / area }, (_, i) => ({
    data: bytes.subarray(i * area, (i + 1) * area),
    time: i,
  }));
  const pictures = frames.map((frame) => flowPicture(frame, format, stages));
  const motions = pictures.slice(1).map((later, i) => estimateMotion(pictures[i], later, stages));
  const served = centres.filter((centre) => motions[centre - 1] ?? motions[centre]);
  const file = openSync(output, "w");
  for (const centre of served) {
    recycling(() => {
      const problem = poseProblem(neighbourhoodOf(format, frames, motions, centre), shutter, stages);
      const { changes, blur } = gatherCandidates(problem, "balanced");
      for (const plane of [...changes, ...blur]) writeSync(file, plane.data);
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
