// Samples the blur of a whole video, at a small share of the cost of decoding it.
import { estimateFrameBlur } from "../../video/kernels/blur-estimate.js";
import { decode } from "../../media/video/decode.js";
import type { Plan } from "../../media/plan/plan.js";
import { rangeSeconds } from "../../media/plan/time-range.js";
import { findPicture } from "../../video/frame/letterbox.js";
import { NO_EXPOSURE } from "../../video/kernels/shutter.js";
import type { Sample } from "./moments.js";

/** In seconds. A long video is sampled more thinly, and a very long one at its key frames only. */
const SHORTEST_GAP = 0.3;
const KEY_FRAMES_FROM = 600;
const MOST_SAMPLES = 600;
const PATCHES = 24;

/** The field's lengths are in pixels of the frame. Times count from the start of the file. */
export async function surveyBlur(plan: Plan, signal?: AbortSignal): Promise<Sample[]> {
  const { source, timeRange, picture } = plan;
  const { format } = picture;
  const seconds = rangeSeconds(source, timeRange) ?? 0;
  const gap = Math.max(SHORTEST_GAP, seconds / MOST_SAMPLES);
  const select = `select='isnan(prev_selected_t)+gte(t-prev_selected_t,${gap.toFixed(3)})'`;
  // Frames that no other refers to are skipped, as they hardly differ from the rest.
  const skipping = ["-skip_frame", seconds > KEY_FRAMES_FROM ? "nokey" : "noref"];
  const thinned = {
    ...plan,
    source: { ...source, input: { ...source.input, args: [...skipping, ...source.input.args] } },
    picture: { ...picture, filters: [select, ...picture.filters] },
  };
  const samples: Sample[] = [];
  for await (const { data, time } of decode(thinned, { signal })) {
    const frame = { data, time, picture: findPicture(data, format) };
    const { u, v } = estimateFrameBlur({ format, frames: [frame], motions: [], centre: 0 }, PATCHES).field;
    const lengths = u.data.map((across, i) => Math.hypot(across, v.data[i]));
    const seen = lengths.filter((length) => length > NO_EXPOSURE.shortest);
    samples.push({ time: time - source.start, blur: seen.reduce((sum, length) => sum + length, 0) / lengths.length });
  }
  return samples;
}
