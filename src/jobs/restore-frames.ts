// Streams frames through the workers: motion for each pair, evidence of the shutter for each frame, then restoration.
// Every result depends on a fixed window of input frames alone, and so not on the threads or their timing.
import { shrunkSize } from "../imaging/resample.js";
import { type Frame, frameBytes, type FrameFormat } from "../video/frame.js";
import type { Maps } from "../video/maps.js";
import { flowScale, type PairMotion } from "../video/motion.js";
import { type Neighbourhood, neighbourhoodOf, REACH } from "../video/neighbourhood.js";
import { needsRestoring } from "../video/restore.js";
import type { ShutterEvidence } from "../video/shutter-evidence.js";
import { estimateShutter, POOLED_FRAMES } from "../video/shutter.js";
import type * as frameTasks from "./frame-tasks.js";
import type { RestoreSettings } from "./restore-options.js";
import { Lender, sharedBytes, sharedMotion } from "./shared-buffers.js";
import { mapAhead, windows } from "./streams.js";
import { WorkerPool } from "./worker-pool.js";

export { checkRestoreOptions, type RestoreOptions, type RestoreSettings } from "./restore-options.js";

export interface RestoredFrame {
  frame: Frame;
  /** The share of the frame interval for which the shutter was taken to be open. */
  shutter: number;
}

export interface RestoreHooks {
  signal?: AbortSignal;
  onMaps?: (index: number, pictures: Maps) => Promise<void>;
}

export interface Restorer {
  restore(frames: AsyncIterable<Frame>, format: FrameFormat, hooks?: RestoreHooks): AsyncGenerator<RestoredFrame>;
  close(): Promise<void>;
}

/** A frame on its way through. */
interface Entry {
  readonly index: number;
  readonly shared: Frame;
  readonly motionSpace: PairMotion;
  /** To the next frame, unless the shot ends here. */
  motion?: PairMotion;
  evidence?: ShutterEvidence;
}

interface Window {
  readonly items: readonly Entry[];
  readonly at: number;
}

class Pipeline {
  readonly #bytes: Lender<Uint8Array>;
  readonly #motions: Lender<PairMotion>;

  constructor(
    private readonly workers: WorkerPool<typeof frameTasks>,
    private readonly settings: RestoreSettings,
    private readonly format: FrameFormat,
    private readonly hooks: RestoreHooks,
  ) {
    this.#bytes = new Lender(() => sharedBytes(frameBytes(format)));
    this.#motions = new Lender(() => sharedMotion(shrunkSize(format, flowScale(format, settings.stages))));
  }

  async *run(frames: AsyncIterable<Frame>): AsyncGenerator<RestoredFrame> {
    const { threads, shutter } = this.settings;
    let entries = mapAhead(windows(this.#share(frames), 0, 1), threads, (pair) => this.#findMotion(pair));
    if (shutter === "auto")
      entries = mapAhead(windows(entries, REACH, REACH), threads, (near) => this.#findEvidence(near));
    const span = shutter === "auto" ? POOLED_FRAMES : REACH;
    for await (const { window, result } of mapAhead(windows(entries, span, span), threads + 1, (near) =>
      this.#restore(near),
    )) {
      // No later frame reaches back this far.
      const retired = window.items[window.at - REACH];
      if (retired) {
        this.#bytes.giveBack(retired.shared.data);
        this.#motions.giveBack(retired.motionSpace);
      }
      yield result;
    }
  }

  async *#share(frames: AsyncIterable<Frame>): AsyncGenerator<Entry> {
    let index = 0;
    for await (const frame of frames) {
      this.hooks.signal?.throwIfAborted();
      const data = this.#bytes.take();
      data.set(frame.data);
      yield { index: index++, shared: { data, time: frame.time }, motionSpace: this.#motions.take() };
    }
  }

  #neighbourhood({ items, at }: Window): Neighbourhood {
    return neighbourhoodOf(
      this.format,
      items.map(({ shared }) => shared),
      items.map(({ motion }) => motion),
      at,
    );
  }

  async #findMotion({ items: [entry, next] }: Window): Promise<Entry> {
    if (!next) return entry;
    const task = {
      out: entry.motionSpace,
      earlier: entry.shared,
      later: next.shared,
      format: this.format,
      stages: this.settings.stages,
    };
    if (await this.workers.run("motion", task)) entry.motion = entry.motionSpace;
    return entry;
  }

  async #findEvidence(window: Window): Promise<Entry> {
    const entry = window.items[window.at];
    entry.evidence = await this.workers.run("evidence", {
      neighbourhood: this.#neighbourhood(window),
      stages: this.settings.stages,
    });
    return entry;
  }

  #shutter({ items, at }: Window): number {
    if (this.settings.shutter !== "auto") return this.settings.shutter;
    const first = items.findLastIndex(({ motion }, i) => i < at && !motion) + 1;
    const last = items.findIndex(({ motion }, i) => i >= at && !motion);
    const shot = items.slice(first, last < 0 ? undefined : last + 1);
    return estimateShutter(
      shot.map(({ evidence }) => evidence!),
      at - first,
    );
  }

  async #restore(window: Window): Promise<{ window: Window; result: RestoredFrame }> {
    this.hooks.signal?.throwIfAborted();
    const { index, shared } = window.items[window.at];
    const neighbourhood = this.#neighbourhood(window);
    const treatment = {
      shutter: this.#shutter(window),
      strength: this.settings.strength,
      stages: this.settings.stages,
    };
    const out = needsRestoring(neighbourhood, treatment) ? this.#bytes.take() : undefined;
    if (out) await this.workers.run("restore", { out, neighbourhood, treatment });
    const frame = { data: (out ?? shared.data).slice(), time: shared.time };
    if (out) this.#bytes.giveBack(out);
    if (this.hooks.onMaps) await this.hooks.onMaps(index, await this.workers.run("maps", { neighbourhood, treatment }));
    return { window, result: { frame, shutter: treatment.shutter } };
  }
}

async function* passThrough(
  frames: AsyncIterable<Frame>,
  shutter: number,
  signal?: AbortSignal,
): AsyncGenerator<RestoredFrame> {
  for await (const frame of frames) {
    signal?.throwIfAborted();
    yield { frame, shutter };
  }
}

/** Several streams may run through one restorer at once. It must be closed. */
export function createRestorer(settings: RestoreSettings): Restorer {
  const workers = new WorkerPool<typeof frameTasks>("frame-tasks.js", settings.threads);
  return {
    restore(frames: AsyncIterable<Frame>, format: FrameFormat, hooks: RestoreHooks = {}) {
      const { strength, shutter } = settings;
      if (strength === 0 && !hooks.onMaps) return passThrough(frames, shutter === "auto" ? 0 : shutter, hooks.signal);
      return new Pipeline(workers, settings, format, hooks).run(frames);
    },
    close: () => workers.close(),
  };
}
