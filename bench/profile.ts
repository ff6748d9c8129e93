// Where a 720p frame's time goes, on one thread.
import { recycling } from "../src/imaging/plane.js";
import { gatherCandidates } from "../src/video/candidates.js";
import { chooserOf } from "../src/video/chooser.js";
import { EFFORTS, measuringStages, restoreLive } from "../src/video/live.js";
import { estimateMotion } from "../src/video/motion.js";
import { neighbourhoodOf } from "../src/video/neighbourhood.js";
import { chooseChange } from "../src/video/network.js";
import { poseProblem } from "../src/video/problem.js";
import { restoreFrame } from "../src/video/restore.js";
import { shutterEvidence } from "../src/video/shutter-evidence.js";
import { PRESETS, type Stages } from "../src/video/stages.js";
import type { Baseline } from "./speed.js";
import { bestMilliseconds, type Clip, ffmpeg, printTable, readClip } from "./support.js";

const SHUTTER = 0.8;
const timeOf = (work: () => unknown): number => bestMilliseconds(() => recycling(() => void work()), 12);

/** Flow, shutter, alignment, solves, network and the rest. A live frame has one later neighbour. */
function stageTimes({ format, frames: all }: Clip, stages: Stages, measuring = stages, count = 5): number[] {
  const frames = all.slice(0, count);
  const motions = frames.slice(1).map((later, i) => estimateMotion(frames[i], later, format, measuring));
  const near = neighbourhoodOf(format, frames, motions, 2);
  const [out, model] = [new Uint8Array(frames[0].data.length), stages.network!];
  const candidates = gatherCandidates(poseProblem(near, SHUTTER, stages), model);
  const luma = poseProblem(near, SHUTTER, stages).own.fine;
  const aligning = timeOf(() => poseProblem(near, SHUTTER, stages));
  const solving = timeOf(() => gatherCandidates(poseProblem(near, SHUTTER, stages), model));
  const choosing = timeOf(() => chooseChange(chooserOf(model), luma, candidates));
  const whole = timeOf(() => restoreFrame(out, near, { shutter: SHUTTER, strength: 1, stages }));
  const [flow, shutter] = [
    timeOf(() => estimateMotion(frames[0], frames[1], format, measuring)),
    timeOf(() => shutterEvidence(near, measuring)),
  ];
  return [flow, shutter, aligning, solving - aligning, choosing, Math.max(0, whole - solving - choosing)];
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
  const [full, measuring] = [EFFORTS[0], measuringStages(clip.format)];
  const columns = [
    [decoding, ...stageTimes(clip, PRESETS.fast), encoding],
    [decoding, ...stageTimes(clip, PRESETS.balanced), encoding],
    [
      NaN,
      ...stageTimes(clip, full.stages, measuring, 4).map((time, i) => (i === 1 ? time / full.evidenceEvery : time)),
      NaN,
    ],
  ];
  const names = ["decode", "flow", "shutter", "alignment", "solves", "network", "colour and writing back", "encode"];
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
      `${effort.name} ${timeOf(() => restoreLive(new Uint8Array(frames[0].data.length), near, effort, SHUTTER, 1)).toFixed(0)}`,
  );
  console.log(`\nLive, from alignment on, with two earlier frames: ${efforts.join(", ")}`);
}
