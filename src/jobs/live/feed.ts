// One feed from any number of connections: its size stays that of the first, and its clock runs on without a gap.
import { setTimeout } from "node:timers/promises";
import { UnsmearError } from "../../errors.js";
import type { Ffmpeg } from "../../media/ffmpeg.js";
import { type FeedInfo, readSource, type Sound } from "../../media/live/read-source.js";
import type { LiveSource } from "../../media/live/sources.js";
import { ratioValue } from "../../media/ratio.js";
import type { FeedFrame } from "./filter.js";

export interface FeedHooks {
  readonly signal: AbortSignal;
  /** Called before the first frame. */
  readonly onStart: (info: FeedInfo) => void;
  readonly onSound: (sound: Sound) => void;
  readonly onWarning: (message: string) => void;
}

/** In milliseconds. A sender that has never answered gets `patience` to start. */
const RETRY = { first: 250, longest: 5000, patience: 10_000 };
/** In seconds: a larger step in a live source's clock is a restart. */
const LEAP = 2;

export async function* readFeed(source: LiveSource, ffmpeg: Ffmpeg, hooks: FeedHooks): AsyncGenerator<FeedFrame> {
  const { signal, onStart, onSound, onWarning } = hooks;
  const began = performance.now();
  let [info, latest, pause] = [undefined as FeedInfo | undefined, NaN, RETRY.first];

  async function* connection(): AsyncGenerator<FeedFrame> {
    let [offset, zeroAt] = [NaN, NaN];
    for await (const packet of readSource(source, ffmpeg, { signal, onWarning, like: info })) {
      const step = packet.time + offset - latest;
      if (packet.kind === "sound") {
        if (packet.time + offset >= 0 && (Math.abs(step) < LEAP || info?.isFinite))
          onSound({ ...packet, time: packet.time + offset });
        continue;
      }
      if (!info) onStart((info = packet.info));
      else if (Number.isNaN(offset)) onWarning(`${source.name} is back.`);
      const goesOn = step >= 0 && (step < LEAP || info.isFinite);
      if (!goesOn) offset = (latest + 1 / ratioValue(info.rate) || 0) - packet.time;
      [latest, pause] = [Math.max(packet.time + offset, latest + 1e-3 || 0), RETRY.first];
      zeroAt ||= performance.now() - 1000 * latest;
      const early = zeroAt + 1000 * latest - performance.now();
      if (info.isFinite && early > 0) await setTimeout(early, undefined, { signal });
      yield { data: packet.data, time: latest, format: info.format };
    }
  }

  for (;;) {
    try {
      yield* connection();
      return;
    } catch (error) {
      if (signal.aborted) return;
      const mayReturn = info ? !info.isFinite : source.kind === "address" && performance.now() - began < RETRY.patience;
      if (!(error instanceof UnsmearError) || !mayReturn || source.kind === "pipe") throw error;
      if (pause === RETRY.first) onWarning(`${source.name} ${info ? "was lost" : "does not answer"}. Trying again.`);
    }
    await setTimeout(pause, undefined, { signal }).catch(() => {});
    pause = Math.min(2 * pause, RETRY.longest);
  }
}
