// Finds frames by their timestamps, without decoding all that come before. The index only predicts what the decoder
// will give, so every frame is checked against it.
import type { Frame } from "../../video/frame/format.js";
import { run } from "../ffmpeg/process.js";
import type { Plan } from "../plan/plan.js";
import { isCut } from "../plan/time-range.js";
import { ratioValue } from "../ratio.js";
import { decode } from "./decode.js";

/** The decoder's frames are not the expected ones, or may not be. */
export class FrameMismatch extends Error {}

/** These mark their key frames, hold one frame in each packet, and decode alike from every key frame. */
const INDEXED = { formats: /^(mov|matroska)$/, codecs: /^(h264|hevc|vp9|av1|prores|dnxhd|mjpeg|ffv1)$/ };

/** In seconds: the deinterlacer needs the frame before, and two clocks may round differently. */
const HEAD_START = 0.5;
export const SAME_MOMENT = 1e-4;

/** Each frame's time, in order. Undefined for a part of a video, or if the packets cannot be relied on. */
export async function readFrameIndex(plan: Plan, signal?: AbortSignal): Promise<number[] | undefined> {
  const { source, ffmpeg, timeRange, videoDelay } = plan;
  const { stream, timeBase } = source.video;
  if (isCut(timeRange) || !INDEXED.formats.test(source.format) || !INDEXED.codecs.test(stream.codec_name ?? "")) {
    return undefined;
  }
  const listing = ["-select_streams", String(stream.index), "-show_entries", "packet=pts,flags", "-of", "csv=p=0"];
  const { status, log, output } = await run(
    ffmpeg.probePath,
    ["-loglevel", "error", ...listing, ...source.input.args],
    signal,
  );
  // The flag D marks a packet that an edit list hides.
  const shown = output.split("\n").filter((line) => line !== "" && !/,.D/.test(line));
  const times = shown.map((line) => parseInt(line, 10) * ratioValue(timeBase) - videoDelay).sort((a, b) => a - b);
  const isOrdered = times.every((time, i) => time > (times[i - 1] ?? -Infinity));
  return status === 0 && log === "" && times.length > 0 && isOrdered ? times : undefined;
}

/** The plan for decoding from a little before `time`. */
export function seekingTo(plan: Plan, time: number): Plan {
  return { ...plan, timeRange: { ...plan.timeRange, from: Math.max(plan.timeRange.from, time - HEAD_START) } };
}

/** A run of an index. If it holds the video's first or last frame, the decoder may give none beyond that. */
export interface IndexRun {
  readonly times: readonly number[];
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

/** Yields the run's frames. Throws a FrameMismatch as soon as the decoder gives another, or complains of anything. */
export async function* decodeRun(
  plan: Plan,
  { times, isFirst, isLast }: IndexRun,
  signal?: AbortSignal,
): AsyncGenerator<Frame> {
  const refuse = (): never => {
    throw new FrameMismatch();
  };
  const options = { signal, onComplaint: refuse, onWarning: refuse };
  let count = 0;
  for await (const { data, time } of decode(isFirst ? plan : seekingTo(plan, times[0]), options)) {
    if (!isFirst && count === 0 && time < times[0] - SAME_MOMENT) continue;
    if (!(Math.abs(time - times[count]) < SAME_MOMENT)) refuse();
    yield { data, time: times[count++] };
    if (count === times.length && !isLast) return;
  }
  if (count < times.length) refuse();
}
