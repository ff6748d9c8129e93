// Plans a video job, and decodes and restores its frames. Local runs and queue workers share this.
import { planWithSuitableFfmpeg } from "../../media/ffmpeg/choose-build.js";
import { makePlan, type Plan } from "../../media/plan/plan.js";
import { decode, type DecodeOptions } from "../../media/video/decode.js";
import { probe } from "../../media/video/probe.js";
import type { VideoSettings } from "../../options/video.js";
import type { Frame } from "../../video/frame/format.js";
import { reachOf } from "../../video/passes.js";
import { restoreByField, type RestoreRun } from "./fields.js";
import { fusedFrames, planForPairs, wholePairs } from "./pair-frames.js";
import type { RestoredFrame, RestoreHooks } from "./pipeline.js";
import { type Resources, resourcesFor } from "./resources.js";
import { createRestorer, type Restorer } from "./restore-frames.js";

export interface VideoTask {
  /** The plans for reading and for writing. They differ only for dual exposure, which halves the rate. */
  readonly plan: Plan;
  readonly written: Plan;
  /** Its `threads` are those of `resources`. */
  readonly settings: VideoSettings;
  readonly resources: Resources;
  /** How many frames go in for each that comes out. */
  readonly stride: 1 | 2;
  /** How many frames on either side of a segment affect its result. */
  readonly overlap: number;
  /** Warnings about a preferred encoder that no available ffmpeg has. */
  readonly warnings: readonly string[];
  /** One that serves several tasks with these settings, and that its owner closes. */
  readonly sharedRestorer?: Restorer;
}

export async function planVideo(
  input: string,
  output: string,
  given: VideoSettings,
  signal?: AbortSignal,
): Promise<VideoTask> {
  const { plan, warnings } = await planWithSuitableFfmpeg(async (ffmpeg) =>
    makePlan(await probe(input, ffmpeg, signal), output, { ...given, signal }, ffmpeg),
  );
  const resources = resourcesFor(plan.picture.format, given.threads);
  const settings = { ...given, threads: resources.threads };
  return settings.dualExposure
    ? { plan, written: planForPairs(plan), settings, resources, stride: 2, overlap: 0, warnings }
    : { plan, written: plan, settings, resources, stride: 1, overlap: reachOf(settings.stages), warnings };
}

export function decodeFrames({ plan, stride }: VideoTask, options: DecodeOptions): AsyncGenerator<Frame> {
  const frames = decode(plan, options);
  return stride === 2 ? wholePairs(frames, options.onWarning) : frames;
}

/** When the generator ends, for any reason, its own workers and the decoder that `read` started have ended too. */
export async function* restoreFrames(
  { plan, settings, stride, sharedRestorer }: VideoTask,
  read: (signal: AbortSignal) => AsyncGenerator<Frame>,
  hooks: RestoreHooks,
): AsyncGenerator<RestoredFrame> {
  const finished = new AbortController();
  const signal = hooks.signal ? AbortSignal.any([hooks.signal, finished.signal]) : finished.signal;
  const frames = read(signal);
  const restorer = sharedRestorer ?? createRestorer(settings);
  try {
    const { format, firstField } = plan.picture;
    const restore: RestoreRun = (pictures, format, first) =>
      restorer.restore(pictures, format, { ...hooks, signal, onMaps: first ? hooks.onMaps : undefined });
    if (stride === 2) yield* fusedFrames(frames, format, settings, signal);
    else yield* firstField ? restoreByField(frames, format, firstField, restore) : restore(frames, format, true);
  } finally {
    finished.abort();
    await Promise.allSettled([frames.return(undefined), sharedRestorer ? undefined : restorer.close()]);
  }
}
