// The frames of a job that may have finished segments. Those at its start are not decoded again, if that is safe.
import type { DecodeOptions } from "../../../media/video/decode.js";
import { decodeRun, FrameMismatch, readFrameIndex } from "../../../media/video/frame-index.js";
import type { Frame } from "../../../video/frame/format.js";
import { decodeFrames, type VideoTask } from "../task.js";
import { blankFrames, positionFrames } from "./frame-positions.js";
import { fitsPlace, frameCount, leadingSegments, type Segment } from "./segment-files.js";

/** Whether the index puts the first frame of each segment where the decoder did. */
async function agreesWith(times: readonly number[], segments: readonly Segment[], task: VideoTask): Promise<boolean> {
  const unseen = new Map(segments.map((segment) => [segment.first, segment]));
  for await (const { index, shownAt } of positionFrames(blankFrames(times), task)) {
    if (unseen.has(index) && fitsPlace(unseen.get(index)!, index, shownAt!)) unseen.delete(index);
  }
  return unseen.size === 0;
}

/** Every frame from the first, but those that no unfinished segment needs may be blank. */
export async function* resumedFrames(
  task: VideoTask,
  finished: readonly Segment[],
  options: DecodeOptions,
): AsyncGenerator<Frame> {
  // Damage must be decoded again, since it is reported only at the end.
  const skipped = leadingSegments(finished.filter(({ isClean }) => isClean));
  const first = frameCount(skipped) - task.overlap;
  const times = first > 0 && task.stride === 1 ? await readFrameIndex(task.plan, options.signal) : undefined;
  let given = 0;
  if (times && first < times.length && (await agreesWith(times, skipped, task))) {
    yield* blankFrames(times.slice(0, first));
    given = first;
    try {
      const rest = { times: times.slice(first), isFirst: false, isLast: true };
      for await (const frame of decodeRun(task.plan, rest, options.signal)) {
        yield frame;
        given++;
      }
      return;
    } catch (error) {
      if (!(error instanceof FrameMismatch)) throw error;
    }
  }
  for await (const frame of decodeFrames(task, options)) if (given-- <= 0) yield frame;
}
