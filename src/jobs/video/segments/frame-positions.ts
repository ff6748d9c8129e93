// Assigns each decoded frame its segment and output time. Both depend only on earlier frames, so every run agrees.
import { ratioValue } from "../../../media/ratio.js";
import type { Frame } from "../../../video/frame/format.js";
import type { VideoTask } from "../task.js";

export interface PositionedFrame {
  readonly frame: Frame;
  /** Counted from the first frame that is decoded. */
  readonly index: number;
  /** The index of its segment's first frame, which is also the segment's name. */
  readonly segment: number;
  /** Its output time, rounded to the output's time base. Missing if it is fused into the previous frame. */
  readonly shownAt?: number;
}

export async function* positionFrames(
  frames: AsyncIterable<Frame> | Iterable<Frame>,
  { written, stride, settings }: VideoTask,
): AsyncGenerator<PositionedFrame> {
  const tick = ratioValue(written.encoding.timeBase);
  let index = 0;
  let origin = 0;
  let ticks = -1;
  let period = 0;
  let segment = 0;
  for await (const frame of frames) {
    if (index === 0) origin = frame.time;
    if (index % stride > 0) {
      yield { frame, index: index++, segment };
      continue;
    }
    // Timestamps must strictly increase.
    ticks = Math.max(ticks + 1, Math.round((frame.time - origin) / tick));
    const now = Math.floor(((ticks + 0.5) * tick) / settings.segmentSeconds);
    if (now > period) {
      period = now;
      segment = index;
    }
    yield { frame, index: index++, segment, shownAt: origin + ticks * tick };
  }
}

/** Frames with no picture, which stand for those of an index. */
export function blankFrames(times: readonly number[]): Frame[] {
  const data = new Uint8Array();
  return times.map((time) => ({ data, time }));
}
