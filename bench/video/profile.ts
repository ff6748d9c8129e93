// Where a 720p frame's time goes, on one thread.
import { recycling } from "../../src/imaging/core/plane.js";
import { estimateFrameBlur } from "../../src/video/kernels/blur-estimate.js";
import { readLuma } from "../../src/video/frame/planes.js";
import { gatherCandidates } from "../../src/video/fusion/candidates.js";
import { fusionNetwork } from "../../src/imaging/nn/fusion/network.js";
import { EFFORTS, measuringStages, restoreLive } from "../../src/video/live.js";
import { estimateMotion } from "../../src/video/motion/motion.js";
import { neighbourhoodOf } from "../../src/video/motion/neighbourhood.js";
import { fuseCandidates } from "../../src/imaging/nn/fusion/fuse.js";
import { buildProblem } from "../../src/video/solve/problem.js";
import { restoreFrame } from "../../src/video/restore.js";
import { NO_EXPOSURE } from "../../src/video/kernels/shutter.js";
import { PRESETS, type Stages } from "../../src/video/stages.js";
import type { Baseline } from "./speed.js";
import { bestMilliseconds, type Clip, ffmpeg, printTable, readClip } from "../support.js";

const SETTINGS = { ...NO_EXPOSURE, shutter: 0.8, strength: 1 };
const timeOf = (work: () => unknown): number => bestMilliseconds(() => recycling(() => void work()), 12);

/** Flow, blur field, alignment, solves, network and the rest. A live frame has one later neighbour. */
function stageTimes(
  { format, frames: all }: Clip,
  stages: Stages,
  measuring = stages,
  count = 5,
  patches = stages.patches,
): number[] {
  const frames = all.slice(0, count);
  const motions = frames.slice(1).map((later, i) => estimateMotion(frames[i], later, format, measuring));
  const near = neighbourhoodOf(format, frames, motions, 2);
  const params = { ...SETTINGS, stages };
  const out = new Uint8Array(frames[0].data.length);
  const model = stages.network!;
  const luma = readLuma(frames[2].data, format);
  const candidates = gatherCandidates(luma, buildProblem(near, params), params);
  const aligning = timeOf(() => buildProblem(near, params));
  const solving = timeOf(() => gatherCandidates(luma, buildProblem(near, params), params));
  const fusing = timeOf(() => fuseCandidates(fusionNetwork(model), candidates));
  const whole = timeOf(() => restoreFrame(out, { ...near, latents: [] }, params));
  const flow = timeOf(() => estimateMotion(frames[0], frames[1], format, measuring));
  const reading = timeOf(() => estimateFrameBlur(near, patches));
  return [flow, reading, aligning, solving - aligning, fusing, Math.max(0, whole - solving - fusing)];
}

export function benchProfile(baseline: Baseline): void {
  const clip = readClip(baseline.clip);
  const perFrame = (...flags: string[]): number =>
    bestMilliseconds(
      () => ffmpeg("-threads", "1", "-i", baseline.clip, "-frames:v", "60", ...flags, "-f", "null", "-"),
      1,
    ) / 60;
  const decoding = perFrame();
  const encoding = perFrame(..."-threads 1 -c:v libx264 -preset medium -crf 18".split(" ")) - decoding;
  const full = EFFORTS[0];
  const measuring = measuringStages(clip.format);
  const columns = [
    [decoding, ...stageTimes(clip, PRESETS.fast), encoding],
    [decoding, ...stageTimes(clip, PRESETS.balanced), encoding],
    [
      NaN,
      ...stageTimes(clip, full.stages, measuring, 4, full.patches).map((time, i) =>
        i === 1 ? time / full.readEvery : time,
      ),
      NaN,
    ],
  ];
  const names = ["decode", "flow", "blur field", "alignment", "solves", "network", "colour and writing back", "encode"];
  const rows = names.map((name, i) => [
    name,
    ...columns.map((times) => (Number.isNaN(times[i]) ? "" : times[i].toFixed(0))),
  ]);
  printTable("Milliseconds a 720p frame", ["stage", "`fast`", "`balanced`", "live, at `full`"], rows);

  const frames = clip.frames.slice(0, 4);
  const near = neighbourhoodOf(
    clip.format,
    frames,
    frames.slice(1).map((later, i) => estimateMotion(frames[i], later, clip.format, measuring)),
    2,
  );
  const efforts = EFFORTS.map(
    (effort) =>
      `${effort.name} ${timeOf(() => restoreLive(new Uint8Array(frames[0].data.length), near, effort, SETTINGS)).toFixed(0)}`,
  );
  console.log(`\nLive, from alignment on, with two earlier frames: ${efforts.join(", ")}`);
}
