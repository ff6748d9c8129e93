// Picks the moments that a preview shows.
import type { TimeRange } from "../../media/plan/time-range.js";

export interface Sample {
  readonly time: number;
  /** The mean length of the streaks over the frame, in pixels. 0 if it is sharp. */
  readonly blur: number;
}

const MOMENTS = 3;
const SECONDS = 1;
/** In seconds, between the middles of two moments. One long jolt should not fill the preview. */
const APART = 3;

/** Up to three seconds of `whole`, in order. They do not overlap, and only the first need be blurred. */
export function blurriestMoments(samples: readonly Sample[], whole: TimeRange): TimeRange[] {
  const seconds = samples.map(({ time }) => {
    const from = Math.max(whole.from, Math.min(time - SECONDS / 2, whole.to - SECONDS));
    const within = samples.filter((other) => other.time >= from && other.time <= from + SECONDS);
    const blur = within.reduce((sum, other) => sum + other.blur, 0) / Math.max(1, within.length);
    return { from, blur };
  });
  const ranked = seconds.sort((a, b) => b.blur - a.blur).filter(({ blur }, i) => blur > 0 || i === 0);
  const starts: number[] = [];
  for (const gap of [APART, SECONDS]) {
    for (const { from } of ranked) {
      if (starts.length < MOMENTS && starts.every((start) => Math.abs(start - from) >= gap)) starts.push(from);
    }
  }
  return starts.sort((a, b) => a - b).map((from) => ({ from, to: Math.min(whole.to, from + SECONDS) }));
}
