// The gain on clips whose sharp truth is known.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { VideoOptions } from "../../src/options/video.js";
import { packageFile } from "../../src/package-root.js";
import type { Stages } from "../../src/video/stages.js";
import { score } from "../scores.js";
import { average, dataPath, ffmpeg, printTable, readClip } from "../support.js";
import { restoreClip } from "./restore-clip.js";

export interface Pair {
  readonly name: string;
  readonly blurred: string;
  readonly sharp: string;
}

export interface Outcome {
  readonly secondsPerFrame: number;
  readonly shutter: number;
  readonly gain: number;
  readonly worstFrame: number;
  readonly chromaGain: number;
  readonly ssim: string;
  readonly flicker: string;
}

export const signed = (value: number): string => `${value < 0 ? "" : "+"}${value.toFixed(2)}`;
export const meanGain = (outcomes: readonly Outcome[]): string => signed(average(outcomes.map(({ gain }) => gain)));

export function pairs(set = "video-eval"): Pair[] {
  const folder = dataPath(set);
  if (!folder)
    return [{ name: "sample", blurred: packageFile("samples/blurred.mp4"), sharp: packageFile("samples/truth.mp4") }];
  return readdirSync(folder).map((name) => ({
    name,
    blurred: join(folder, name, "blur.mkv"),
    sharp: join(folder, name, "sharp.mkv"),
  }));
}

export async function evaluate(
  all: readonly Pair[],
  options: VideoOptions,
  changed?: Partial<Stages>,
): Promise<Outcome[]> {
  const outcomes = [];
  for (const { blurred, sharp } of all) {
    const input = readClip(blurred);
    const truth = readClip(sharp);
    const began = performance.now();
    const result = await restoreClip(input, options, changed);
    const secondsPerFrame = (performance.now() - began) / 1000 / input.frames.length;
    const before = score(input, truth);
    const after = score(result, truth);
    const gains = after.luma.map((value, i) => value - before.luma[i]);
    outcomes.push({
      secondsPerFrame,
      shutter: result.shutter,
      gain: average(gains),
      worstFrame: Math.min(...gains),
      chromaGain: average(after.chroma) - average(before.chroma),
      ssim: `${before.ssim.toFixed(3)} → ${after.ssim.toFixed(3)}`,
      flicker: `${before.flicker.toFixed(2)} → ${after.flicker.toFixed(2)}`,
    });
  }
  return outcomes;
}

function compressed(folder: string, pair: Pair): Pair {
  const blurred = join(folder, `${pair.name}-crf26.mkv`);
  ffmpeg("-i", pair.blurred, "-c:v", "libx264", "-crf", "26", blurred);
  return { ...pair, blurred };
}

function printOutcomes(title: string, clips: readonly Pair[], outcomes: readonly Outcome[]): void {
  const rows = outcomes.map(({ shutter, gain, worstFrame, chromaGain, ssim, flicker }, i) => {
    return [clips[i].name, shutter.toFixed(2), ...[gain, worstFrame, chromaGain].map(signed), ssim, flicker];
  });
  printTable(title, ["clip", "shutter", "gain, dB", "worst frame", "chroma gain", "SSIM", "flicker"], rows);
}

export async function benchQuality(folder: string): Promise<void> {
  const all = pairs();
  const cameras = pairs("video-cameras");
  const recompressed = all.map((pair) => compressed(folder, pair));
  for (const options of [{ preset: "best" }, { preset: "balanced" }, { preset: "fast" }, { method: "flow" }] as const) {
    const outcomes = await evaluate(all, options);
    const name = Object.values(options).join();
    const whenCompressed = meanGain(await evaluate(recompressed, options));
    printOutcomes(`${name}: mean ${meanGain(outcomes)} dB; ${whenCompressed} dB at CRF 26`, all, outcomes);
    const others = await evaluate(cameras, options);
    printOutcomes(`${name}, on other cameras: mean ${meanGain(others)} dB`, cameras, others);
  }
  const rows = [];
  for (const { name, sharp } of all) {
    const truth = readClip(sharp);
    const result = await restoreClip(truth, {});
    const changed = result.frames.filter(({ data }, i) => Buffer.compare(data, truth.frames[i].data) !== 0);
    rows.push([name, `${changed.length} of ${truth.frames.length}`, Math.min(...score(result, truth).luma).toFixed(1)]);
  }
  printTable("Sharp input", ["clip", "frames changed", "worst frame against itself, dB"], rows);
}
