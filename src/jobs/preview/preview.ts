// `unsmear preview`: restores the blurriest moments of a video, and forecasts the whole job.
import { writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { badOption } from "../../errors.js";
import { outputExtension } from "../../media/containers/containers.js";
import { writeOutput } from "../../media/output.js";
import { rangeSeconds, type TimeRange } from "../../media/plan/time-range.js";
import { ratioValue } from "../../media/ratio.js";
import type { Source } from "../../media/video/probe.js";
import { parseSequence } from "../../media/video/sequence.js";
import type { previewSchema } from "../../options/preview.js";
import type { OptionsOf } from "../../options/schema.js";
import { checkVideoOptions } from "../../options/video.js";
import { comparePage } from "../../web/compare-page.js";
import { framesOnPage, illustrate, measureAll } from "../compare/frames.js";
import { type CompareInput, openCompareInput } from "../compare/inputs.js";
import { createRestorer, type Restorer } from "../video/restore-frames.js";
import { planVideo } from "../video/task.js";
import { restoreVideo, type VideoResult } from "../video/video.js";
import { blurriestMoments } from "./moments.js";
import { surveyBlur } from "./survey.js";

export interface PreviewOptions extends OptionsOf<typeof previewSchema> {
  readonly signal?: AbortSignal;
  /** Words the result, for the page. */
  readonly describe: (result: PreviewResult) => string;
  readonly onMoment?: (moment: TimeRange) => void;
}

export interface PreviewResult {
  readonly input: string;
  readonly output: string;
  /** In seconds from the start of the file. */
  readonly moments: readonly TimeRange[];
  /** From 0 to 1: the share of the sampled frames that are blurred. */
  readonly blurredShare: number;
  /** How long `unsmear video` would take, with the same options. */
  readonly estimatedSeconds: number;
}

interface Trial extends VideoResult {
  readonly moment: TimeRange;
  /** The time that grows with the number of frames. */
  readonly working: number;
}

/** A sharp frame is only examined and encoded, in about this share of a blurred one's time. */
const SHARP_COST = 0.4;

async function restoreMoment(
  input: string,
  output: string,
  moment: TimeRange,
  options: PreviewOptions,
  restorer: Restorer,
): Promise<Trial> {
  const began = performance.now();
  let planning: number | undefined;
  const onProgress = (): void => void (planning ??= (performance.now() - began) / 1000);
  const result = await restoreVideo(input, output, { ...options, ...moment, onProgress }, restorer);
  // Starting the threads and joining the output take about as long as the planning.
  return { ...result, moment, working: Math.max(result.seconds - 2 * (planning ?? 0), result.seconds / 4) };
}

function forecast(trials: readonly Trial[], frames: number, blurredShare: number): number {
  const total = (part: (trial: Trial) => number): number => trials.reduce((sum, trial) => sum + part(trial), 0);
  const cost = (all: number, blurred: number): number => blurred + SHARP_COST * (all - blurred);
  const tried = total((trial) => cost(trial.frames, trial.restoredFrames));
  const fixed = total(({ seconds, working }) => seconds - working) / trials.length;
  return fixed + (total(({ working }) => working) * cost(frames, blurredShare * frames)) / tried;
}

/** Every `stride`-th frame of each part, as one input. */
function joined(parts: readonly CompareInput[], trials: readonly Trial[], stride: number): CompareInput {
  return {
    ...parts[0],
    async *frames(as) {
      for (const [i, part] of parts.entries()) {
        let index = 0;
        for await (const frame of part.frames(as)) {
          if (index < trials[i].frames && index % stride === 0) yield frame;
          index++;
        }
      }
    },
  };
}

async function pageOf(trials: readonly Trial[], note: string, signal?: AbortSignal): Promise<string> {
  const [{ input, width, height }] = trials;
  const longest = Math.max(...trials.map(({ frames }) => frames));
  const stride = Math.ceil(longest / Math.max(1, Math.floor(framesOnPage(width * height) / trials.length)));
  const sides = await Promise.all([
    Promise.all(trials.map(({ moment }) => openCompareInput(input, moment, signal))),
    Promise.all(trials.map(({ output }) => openCompareInput(output, { from: 0, to: Infinity }, signal))),
  ]).then((both) => both.map((parts) => joined(parts, trials, stride)));
  const times = trials.flatMap(({ frames, moment: { from, to } }) =>
    Array.from({ length: Math.ceil(frames / stride) }, (_, i) => from + ((to - from) * i * stride) / frames),
  );
  const comparison = await illustrate(sides, await measureAll(sides));
  return comparePage(basename(input), "restored", { ...comparison, times }, note);
}

function wholeOf(source: Source, samples: readonly { time: number }[], { from, to }: TimeRange): TimeRange {
  const end = rangeSeconds(source, { from: -Infinity, to: Infinity }) ?? samples.at(-1)!.time;
  return { from, to: Math.min(to, Math.max(end, samples.at(-1)!.time + 1 / ratioValue(source.video.meanRate))) };
}

export async function previewVideo(input: string, output: string, options: PreviewOptions): Promise<PreviewResult> {
  if (!/\.html?$/i.test(output)) throw badOption("the output", "a name that ends in .html", output);
  const settings = checkVideoOptions(options);
  const { signal, describe, onMoment } = options;
  const extension = parseSequence(input) ? ".mkv" : outputExtension(input);
  const task = await planVideo(input, `moment${extension}`, settings, signal);
  const { source } = task.plan;

  return writeOutput(output, { inputs: source.input.files, overwrite: settings.overwrite }, async (path) => {
    const samples = await surveyBlur(task.plan, signal);
    const whole = wholeOf(source, samples, settings);
    const moments = blurriestMoments(samples, whole);
    const trials: Trial[] = [];
    const restorer = createRestorer(task.settings);
    try {
      for (const [i, moment] of moments.entries()) {
        onMoment?.(moment);
        trials.push(await restoreMoment(input, join(dirname(path), `${i}${extension}`), moment, options, restorer));
      }
    } finally {
      await restorer.close();
    }
    const blurredShare = samples.filter(({ blur }) => blur > 0).length / samples.length;
    const frames = (whole.to - whole.from) * ratioValue(source.video.meanRate);
    const result = { input, output, moments, blurredShare, estimatedSeconds: forecast(trials, frames, blurredShare) };
    await writeFile(path, await pageOf(trials, describe(result), signal));
    return result;
  });
}
