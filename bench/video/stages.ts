// What each stage adds to the gain.
import { REACH } from "../../src/video/motion/neighbourhood.js";
import type { Stages } from "../../src/video/stages.js";
import { score } from "../scores.js";
import { average, printTable, readClip } from "../support.js";
import { evaluate, meanGain, type Pair, pairs, signed } from "./quality.js";
import { restoreClip } from "./restore-clip.js";

const LUCKY_EVERY = 16;

/** Some frames are replaced by their truth, as if the hand had paused. Only those that have none as a neighbour are scored. */
async function gainWithLuckyFrames({ blurred, sharp }: Pair, changed: Partial<Stages>): Promise<number> {
  const [shot, truth] = [blurred, sharp].map((path) => readClip(path));
  const input = { ...shot, frames: shot.frames.map((frame, i) => (i % LUCKY_EVERY ? frame : truth.frames[i])) };
  const [before, after] = [input, await restoreClip(input, {}, changed)].map((clip) => score(clip, truth).luma);
  const isFar = (i: number): boolean => Math.min(i % LUCKY_EVERY, LUCKY_EVERY - (i % LUCKY_EVERY)) > REACH;
  return average(after.flatMap((value, i) => (isFar(i) ? value - before[i] : [])));
}

export async function benchStages(): Promise<void> {
  const without: Record<string, Partial<Stages>> = {
    nothing: {},
    segments: { segments: false },
    exemplars: { exemplars: false },
    "temporal term": { temporal: false },
  };
  const rows = [];
  for (const [name, changed] of Object.entries(without)) {
    const lucky = [];
    for (const pair of pairs()) lucky.push(await gainWithLuckyFrames(pair, changed));
    const plain = [await evaluate(pairs(), {}, changed), await evaluate(pairs(), { method: "flow" }, changed)];
    rows.push([name, ...plain.map(meanGain), signed(average(lucky))]);
  }
  printTable(
    "Mean gain, in dB, with a stage switched off",
    ["switched off", "with the network", "network off too", `with one frame in ${LUCKY_EVERY} sharp`],
    rows,
  );
}
