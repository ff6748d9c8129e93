import { type Frame, frameBytes } from "../../video/frame/format.js";
import { isLarge, MAX_PIXELS } from "../containers/limits.js";
import { QUIET_ARGS } from "../ffmpeg/arguments.js";
import { rawVideoOutput, readFrames } from "../ffmpeg/frame-reader.js";
import { start } from "../ffmpeg/process.js";
import type { Plan } from "../plan/plan.js";
import { rewritesTimestamps, isCut, nutOffset, seconds, seekArgs } from "../plan/time-range.js";
import { ratioValue } from "../ratio.js";
import { checkDecoderExit, clockRestartError, describeDamage } from "./decode-errors.js";

export interface DecodeOptions {
  signal?: AbortSignal;
  /** Called at the end if the source was damaged or truncated. */
  onWarning?: (message: string) => void;
  /** Once the decoder has logged an error, called before each further frame and at the end. */
  onComplaint?: () => void;
}

/** In seconds. Times have microsecond precision, so a frame this close to an end of the range counts as on it. */
const TIME_TOLERANCE = 2e-6;

/** Yields the frames of the plan's time range in presentation order, each with its timestamp. */
export async function* decode(plan: Plan, options: DecodeOptions = {}): AsyncGenerator<Frame> {
  const { signal, onWarning, onComplaint } = options;
  const { source, timeRange } = plan;
  const { lead, origin } = nutOffset(source, timeRange);
  const decoder = start(plan.ffmpeg.path, decoderArgs(plan, lead), signal);
  decoder.stdin.end();

  let count = 0;
  let latest = -Infinity;
  let stalled = 0;
  for await (const { data, time } of readFrames(decoder, signal, frameBytes(plan.picture.format))) {
    // Once the source's clock has run backwards, ffmpeg gives every frame the same timestamp.
    stalled = origin + time - latest < 1e-4 ? stalled + 1 : 0;
    if (stalled === 3 && isCut(timeRange)) throw clockRestartError(source.input.name);
    latest = origin + time;
    count++;
    if (decoder.logSoFar() !== "") onComplaint?.();
    yield { data, time: latest };
  }
  const exit = await decoder.ended;
  if (exit.log !== "") onComplaint?.();
  checkDecoderExit(plan, exit, count);
  const damage = describeDamage(plan, exit, count, latest);
  if (damage) onWarning?.(damage);
}

/** A null output for the sound. ffmpeg then rewrites timestamps from the same tracks as it does when muxing. */
export function timestampSyncArgs({ source, timeRange, tracks }: Plan): string[] {
  const sound = tracks.filter(({ action, stream }) => action !== "drop" && stream.codec_type === "audio");
  if (!rewritesTimestamps(source, timeRange) || sound.length === 0) return [];
  return [...sound.flatMap(({ stream }) => ["-map", `0:${stream.index}`]), "-c", "copy", "-f", "null", "-"];
}

function decoderArgs(plan: Plan, lead: number): string[] {
  const { ffmpeg, source, timeRange, videoDelay, picture } = plan;
  const { stream, sideAlpha, timeBase } = source.video;
  const isRewritten = rewritesTimestamps(source, timeRange);
  const ends = Object.entries({ start: timeRange.from, end: timeRange.to }).filter(([, time]) => Number.isFinite(time));
  // In ticks, because the filter rounds seconds to the nearest tick, and could include an extra frame.
  const ticks = ends.map(([end, time]) => `${end}_pts=${Math.ceil((time - TIME_TOLERANCE) / ratioValue(timeBase))}`);
  const filters = [...(isCut(timeRange) ? [`trim=${ticks.join(":")}`] : []), ...picture.filters];
  return [
    ...QUIET_ARGS,
    ...(isRewritten ? [] : ["-copyts", "-itsoffset", seconds(-videoDelay)]),
    ...["-noautorotate", "-threads", "2", "-filter_threads", "1", "-max_pixels", String(MAX_PIXELS)],
    ...(isLarge(source.video) ? ["-thread_type", "slice"] : []),
    ...(ffmpeg.since("7.1") ? ["-apply_cropping", "codec"] : []),
    ...(sideAlpha ? ["-c:v", stream.codec_name === "vp9" ? "libvpx-vp9" : "libvpx"] : []),
    ...seekArgs(source, timeRange),
    ...source.input.args,
    ...rawVideoOutput(ffmpeg, { stream: `0:${stream.index}`, filters, timeBase, timeOffset: lead }),
    ...timestampSyncArgs(plan),
  ];
}
