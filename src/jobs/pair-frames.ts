// `video --dual-exposure`: a stream that alternates long and short frames becomes one with a frame for each pair.
import { OptionError, UnsmearError } from "../errors.js";
import { decode } from "../media/decode.js";
import type { Plan } from "../media/plan.js";
import type { Ratio } from "../media/ratio.js";
import type { Frame } from "../video/frame.js";
import { startPhotoWorkers } from "./photo-workers.js";
import type { RestoredFrame, RestoreSettings } from "./restore-frames.js";
import { mapAhead } from "./streams.js";
import type { VideoOptions } from "./video-options.js";

/** The plan for writing the fused frames, which come at half the rate. Refuses what makes no sense for them. */
export function planForPairs(plan: Plan, options: VideoOptions): Plan {
  const idle = (["preset", "method", "shutter", "maps"] as const).find((name) => options[name] !== undefined);
  if (idle) throw new OptionError(`dual-exposure has a method of its own, and no use for ${idle}. Leave that out.`);
  if (plan.picture.firstField) {
    throw new OptionError(`${plan.source.input.name} is interlaced. Add --deinterlace to fuse its exposures.`);
  }
  const half = ({ num, den }: Ratio): Ratio => (num % 2 === 0 ? { num: num / 2, den } : { num, den: 2 * den });
  const { video } = plan.source;
  const slower = { ...video, frameRate: half(video.frameRate), meanRate: half(video.meanRate) };
  return { ...plan, source: { ...plan.source, video: slower } };
}

async function* pairsOf(frames: AsyncIterable<Frame>, onWarning?: (message: string) => void): AsyncGenerator<Frame[]> {
  let waiting: Frame | undefined;
  let count = 0;
  for await (const frame of frames) {
    count++;
    if (waiting) yield [waiting, frame];
    waiting = waiting ? undefined : frame;
  }
  if (count === 1) throw new UnsmearError("There is only one frame, and dual-exposure needs a long and a short one.");
  if (waiting) onWarning?.("The last frame has no partner, and was left out.");
}

/** Decodes and fuses. However it ends, the decoder and the workers are gone when it has. */
export async function* fusedFrames(
  plan: Plan,
  { threads, strength }: RestoreSettings,
  { signal: callersSignal, onWarning }: VideoOptions,
): AsyncGenerator<RestoredFrame> {
  const finished = new AbortController();
  const signal = callersSignal ? AbortSignal.any([callersSignal, finished.signal]) : finished.signal;
  const { run, close } = startPhotoWorkers(threads, signal);
  const frames = decode(plan, { signal, onWarning });
  try {
    yield* mapAhead(pairsOf(frames, onWarning), threads + 1, async ([first, second]) => {
      const data = await run("fuseFrames", {
        frames: [first.data, second.data],
        format: plan.picture.format,
        strength,
      });
      return { frame: { data, time: first.time }, shutter: 0 };
    });
  } finally {
    finished.abort();
    await Promise.allSettled([frames.return(undefined), close()]);
  }
}
