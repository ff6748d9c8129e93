import { decode } from "../media/decode.js";
import { findFfmpeg } from "../media/ffmpeg.js";
import { planWarnings } from "../media/losses.js";
import { makePlan, type Plan } from "../media/plan.js";
import { probe } from "../media/probe.js";
import { ratioValue } from "../media/ratio.js";
import { spanSeconds } from "../media/span.js";
import { writeVideo } from "../media/write-video.js";
import type { Frame } from "../video/frame.js";
import { fusedFrames, planForPairs } from "./pair-frames.js";
import { checkRestoreOptions, createRestorer, type RestoredFrame, type RestoreSettings } from "./restore-frames.js";
import { restoreByField, type RestoreRun } from "./video-fields.js";
import { mapWriter } from "./video-maps.js";
import { checkPath, checkVideoOptions, type VideoOptions } from "./video-options.js";

export interface VideoResult {
  readonly input: string;
  readonly output: string;
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  /** How long the whole job took. */
  readonly seconds: number;
  /** Frames restored per second of that. */
  readonly fps: number;
  /** The fraction of the frame interval for which the shutter was open: the median over the frames. 0 for pairs. */
  readonly shutter: number;
  /** What could not be carried over as it was, a line each. */
  readonly warnings: readonly string[];
}

/**
 * Takes the motion blur out of a video, and keeps everything else: timing, colour, sound, subtitles and tags.
 * Either path may name numbered pictures, as `frames/%04d.png` does. The output appears whole or not at all.
 *
 * Rejects with an OptionError for a wrong call, and an UnsmearError for a file that cannot be read or written.
 *
 * @example
 * const { frames, warnings } = await deblurVideo("car.mp4", "car-sharp.mp4", { strength: 0.8 });
 */
export async function deblurVideo(input: string, output: string, options: VideoOptions = {}): Promise<VideoResult> {
  const began = performance.now();
  checkPath("input", input);
  checkPath("output", output);
  checkVideoOptions(options);
  const settings = checkRestoreOptions(options);
  const { signal, overwrite, onProgress } = options;

  const ffmpeg = await findFfmpeg();
  const plan = await makePlan(await probe(input, ffmpeg, signal), output, options, ffmpeg);
  const written = options.dualExposure ? planForPairs(plan, options) : plan;
  const restore = options.dualExposure ? fusedFrames : restoredFrames;
  const totalFrames = estimateFrames(written);

  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    options.onWarning?.(message);
  };
  const shutters: number[] = [];
  async function* counted(): AsyncGenerator<Frame> {
    planWarnings(plan, options).forEach(onWarning);
    onProgress?.({ frames: 0, totalFrames });
    for await (const { frame, shutter } of restore(plan, settings, { ...options, onWarning })) {
      const frames = shutters.push(shutter);
      onProgress?.({ frames, totalFrames: totalFrames && Math.max(totalFrames, frames) });
      yield frame;
    }
  }
  const { frames } = await writeVideo(written, counted(), { overwrite, signal });

  const seconds = (performance.now() - began) / 1000;
  const { width, height } = plan.picture.format;
  const shutter = Float64Array.from(shutters).sort()[frames >> 1];
  return { input, output, frames, width, height, seconds, fps: frames / seconds, shutter, warnings };
}

/** Decodes and restores. However it ends, the decoder and the workers are gone when it has. */
async function* restoredFrames(
  plan: Plan,
  settings: RestoreSettings,
  { maps, overwrite, signal: callersSignal, onWarning }: VideoOptions,
): AsyncGenerator<RestoredFrame> {
  const onMaps = maps ? await mapWriter(maps, { inputs: plan.source.input.files, overwrite }) : undefined;
  const finished = new AbortController();
  const signal = callersSignal ? AbortSignal.any([callersSignal, finished.signal]) : finished.signal;
  const frames = decode(plan, { signal, onWarning });
  const restorer = createRestorer(settings);
  try {
    const { format, firstField } = plan.picture;
    const restore: RestoreRun = (pictures, format, first) =>
      restorer.restore(pictures, format, { signal, onMaps: first ? onMaps : undefined });
    yield* firstField ? restoreByField(frames, format, firstField, restore) : restore(frames, format, true);
  } finally {
    finished.abort();
    await Promise.allSettled([frames.return(undefined), restorer.close()]);
  }
}

function estimateFrames({ source, span }: Plan): number | undefined {
  const seconds = spanSeconds(source, span);
  return seconds && Math.max(1, Math.round(seconds * ratioValue(source.video.meanRate)));
}
