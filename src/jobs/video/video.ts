import type { Plan } from "../../media/plan/plan.js";
import { rangeSeconds } from "../../media/plan/time-range.js";
import { ratioValue } from "../../media/ratio.js";
import { isDamageWarning } from "../../media/video/decode-errors.js";
import { checkVideoOutput, dryRun, withPictureFolder } from "../../media/video/write-video.js";
import { path } from "../../options/rules.js";
import { checkValue } from "../../options/schema.js";
import { checkVideoOptions, type VideoOptions } from "../../options/video.js";
import { mapWriter } from "../map-files.js";
import { planKeepingLossless } from "./output/keep-lossless.js";
import { videoWriter } from "./output/video-writer.js";
import type { Restorer } from "./restore-frames.js";
import { fingerprintOf } from "./segments/fingerprint.js";
import { restoreLocally, type SegmentWork } from "./segments/restore-locally.js";
import { withResumeFolder } from "./segments/resume-folder.js";
import { frameCount, inOrder, medianBlurLength, medianShutter, restoredCount } from "./segments/segment-files.js";

export interface VideoResult {
  readonly input: string;
  readonly output: string;
  readonly frames: number;
  /** How many of them an earlier run had finished. */
  readonly resumedFrames: number;
  /** How many of them were changed. In the others no blur was found. */
  readonly restoredFrames: number;
  /** The length of the motion blur that was taken out, in pixels: the median over those frames. 0 for pairs. */
  readonly blurLength: number;
  /** Whether the picture is the source's own, and was not encoded again. That needs every frame to be unchanged. */
  readonly copied: boolean;
  readonly width: number;
  readonly height: number;
  /** How long this run took. */
  readonly seconds: number;
  /** Frames restored per second of that. */
  readonly fps: number;
  /** The fraction of the frame interval for which the shutter was open: the median over the frames. 0 for pairs. */
  readonly shutter: number;
  /** A line for each thing that was lost, converted or done again. */
  readonly warnings: readonly string[];
}

/**
 * Takes the motion blur out of a video, and keeps everything else: timing, colour, sound, subtitles and tags.
 * Either path may name numbered pictures, as `frames/%04d.png` does. The output appears whole or not at all.
 * If the work is cut off, the same call carries on from the last finished segment.
 *
 * Rejects with an OptionError for a wrong call, and an UnsmearError for a file that cannot be read or written.
 *
 * @example
 * const { frames, warnings } = await deblurVideo("car.mp4", "car-sharp.mp4", { strength: 0.8 });
 */
export function deblurVideo(input: string, output: string, given: VideoOptions = {}): Promise<VideoResult> {
  return restoreVideo(input, output, given);
}

/** The same, for short jobs in a row too: new threads take seconds to reach their full speed, so they can be shared. */
export async function restoreVideo(
  input: string,
  output: string,
  given: VideoOptions,
  sharedRestorer?: Restorer,
): Promise<VideoResult> {
  const began = performance.now();
  checkValue("input", path, input);
  checkValue("output", path, output);
  const settings = checkVideoOptions(given);
  const { overwrite, maps, queue } = settings;
  const { signal } = given;
  const planned = await planKeepingLossless(input, output, settings, signal);
  const { task } = planned;
  const { plan, written } = task;
  const rules = { inputs: plan.source.input.files, overwrite };
  await checkVideoOutput(output, rules);

  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    given.onWarning?.(message);
  };
  const totalFrames = estimateFrames(written);
  const onProgress = (frames: number): void =>
    given.onProgress?.({ frames, totalFrames: totalFrames && Math.max(totalFrames, frames) });

  const job = { input, output, fingerprint: await fingerprintOf(task), onWarning };
  const done = await withPictureFolder(output, () =>
    withResumeFolder(job, async ({ folder, scratch, finished }) => {
      // Another run may have finished it meanwhile.
      await checkVideoOutput(output, rules);
      const writing = { ...rules, scratch, signal };
      await dryRun(written, writing);
      const resumedFrames = frameCount(finished);
      const onMaps = maps ? await mapWriter(maps, { ...rules, overwrite: overwrite || resumedFrames > 0 }) : undefined;
      const { mustEncode, write } = videoWriter(planned, settings, onWarning);
      if (restoredCount(finished) > 0) mustEncode();
      onProgress(resumedFrames);

      const work: SegmentWork = {
        task: { ...task, sharedRestorer },
        folder,
        finished,
        signal,
        onMaps,
        onProgress,
        onRestored: mustEncode,
        onWarning: (message) => {
          if (isDamageWarning(message, plan)) mustEncode();
          onWarning(message);
        },
      };
      const all = await (queue
        ? (await import("../queue/submit.js")).restoreOnQueue(work, queue)
        : restoreLocally(work));
      const segments = inOrder(all, task.stride);
      const copied = await write(segments, writing);
      return {
        frames: frameCount(segments),
        resumedFrames,
        restoredFrames: restoredCount(segments),
        copied,
        blurLength: medianBlurLength(segments),
        shutter: medianShutter(segments),
      };
    }),
  );

  const seconds = (performance.now() - began) / 1000;
  const { width, height } = plan.picture.format;
  return {
    input,
    output,
    ...done,
    width,
    height,
    seconds,
    fps: (done.frames - done.resumedFrames) / seconds,
    warnings,
  };
}

function estimateFrames({ source, timeRange }: Plan): number | undefined {
  const seconds = rangeSeconds(source, timeRange);
  return seconds && Math.max(1, Math.round(seconds * ratioValue(source.video.meanRate)));
}
