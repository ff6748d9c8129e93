// Streams the distinct frames through the workers: motion for each pair, the blur field of each frame, the method's
// passes if it has any, then the restoration. Every result depends on a fixed window of input frames alone, and so not
// on the threads or their timing.
import type { VideoSettings } from "../../options/video.js";
import { type Frame, frameBytes, type FrameFormat } from "../../video/frame/format.js";
import { findPicture } from "../../video/frame/letterbox.js";
import { repeatChange } from "../../video/frame/repeats.js";
import {
  estimateExposure,
  type Exposure,
  NO_EXPOSURE,
  POOLED_FRAMES,
  type ShutterEvidence,
  withShutter,
} from "../../video/kernels/shutter.js";
import { type FrameWindow, type LatentFrame, type Pass, windowOf } from "../../video/latent.js";
import { EXEMPLAR_REACH, findExemplar } from "../../video/motion/exemplar.js";
import { flowScale } from "../../video/motion/motion.js";
import { type Exemplar, REACH, type SourceFrame } from "../../video/motion/neighbourhood.js";
import { type PairMotion, withGain } from "../../video/motion/track.js";
import { distinctReachOf, exemplarReachOf, passesOf } from "../../video/passes.js";
import { needsRestoring } from "../../video/restore.js";
import type { FrameParams } from "../../video/stages.js";
import type { MapWriter } from "../map-files.js";
import { BufferPool, sharedBytes, sharedMotion } from "../pool/buffer-pool.js";
import { mapAhead, type Window, windows } from "../pool/streams.js";
import type { WorkerPool } from "../pool/worker-pool.js";
import { type FrameGroup, groupRepeats, nearWanted } from "./distinct-frames.js";
import type * as frameTasks from "./frame-tasks.js";

export interface RestoredFrame {
  frame: Frame;
  /** The share of the frame interval for which the shutter was taken to be open. */
  shutter: number;
  /** False if the frame's bytes are unchanged. */
  restored: boolean;
  /** The median length of the motion blur that was taken out, in pixels; 0 if none was. */
  blurLength: number;
}

export interface RestoreHooks {
  signal?: AbortSignal;
  onMaps?: MapWriter;
  /** Selects the frames to output, by index from 0. The others only serve as neighbours. */
  isWanted?: (index: number) => boolean;
}

/** The state of one frame. Each stage yields a copy with more fields set. */
interface Entry {
  readonly index: number;
  readonly shared: SourceFrame;
  readonly repeats: readonly Frame[];
  readonly motionSpace: PairMotion;
  /** The motion to the next frame, unless the shot ends here. */
  readonly motion?: PairMotion;
  readonly evidence?: ShutterEvidence;
  readonly exposure: Exposure;
  readonly exemplar?: Exemplar;
  /** The latest pass's result, with its buffer and the pool that the buffer returns to. */
  readonly latent?: {
    readonly value: LatentFrame;
    readonly space: SharedArrayBuffer;
    pool: BufferPool<SharedArrayBuffer>;
  };
}

/** From the evidence of the frames in the same shot. */
function exposureOf({ items, at }: Window<Entry>): Exposure {
  const first = items.findLastIndex(({ motion }, i) => i < at - POOLED_FRAMES || (i < at && !motion)) + 1;
  const last = items.findIndex(({ motion }, i) => i === at + POOLED_FRAMES || (i >= at && !motion));
  const shot = items.slice(first, last < 0 ? undefined : last + 1).map(({ evidence }) => evidence!);
  return estimateExposure(shot, at - first);
}

function exemplarOf({ items, at }: Window<Entry>): Exemplar | undefined {
  // Repeats count towards the distance, so that `reachOf` need not allow for the longest runs of them.
  const near = items.filter(({ index }) => Math.abs(index - items[at].index) <= 2 * EXEMPLAR_REACH);
  const frames = near.map(({ shared }) => shared);
  const motions = near.map(({ motion }) => motion);
  return findExemplar(frames, motions, near.indexOf(items[at]));
}

/** Adds what is drawn from the wider shot. One window serves both, since every frame that it holds takes memory. */
async function* withShot(entries: AsyncIterable<Entry>, exemplarReach: number): AsyncGenerator<Entry> {
  const reach = Math.max(POOLED_FRAMES, exemplarReach);
  for await (const window of windows(entries, reach, reach)) {
    const exemplar = exemplarReach > 0 ? exemplarOf(window) : undefined;
    yield { ...window.items[window.at], exposure: exposureOf(window), exemplar };
  }
}

export class Pipeline {
  readonly #bytes: BufferPool<Uint8Array>;
  readonly #motions: BufferPool<PairMotion>;

  constructor(
    private readonly workers: WorkerPool<typeof frameTasks>,
    private readonly settings: VideoSettings,
    private readonly format: FrameFormat,
    private readonly hooks: RestoreHooks,
  ) {
    this.#bytes = new BufferPool(() => sharedBytes(frameBytes(format)));
    this.#motions = new BufferPool(() => sharedMotion(format, flowScale(format, settings.stages)));
  }

  async *run(frames: AsyncIterable<Frame>): AsyncGenerator<RestoredFrame> {
    const { threads, stages } = this.settings;
    const exemplarReach = exemplarReachOf(stages, this.format);
    const groups = nearWanted(
      groupRepeats(this.#unlessAborted(frames), this.format),
      distinctReachOf(stages, this.format),
      ({ index, frames }) => frames.some((_, i) => this.#isWanted(index + i)),
    );
    let entries = mapAhead(windows(this.#share(groups), 0, 1), threads, (pair) => this.#findMotion(pair));
    entries = mapAhead(windows(entries, REACH, REACH), threads, (near) => this.#findBlur(near));
    entries = withShot(entries, exemplarReach);
    const passes = passesOf(stages);
    for (const [number, pass] of passes.entries()) entries = this.#runPass(entries, pass, number);

    const reach = Math.max(REACH, ...passes.map((pass) => pass.reach));
    const finish = async (window: Window<Entry>) => ({ window, results: await this.#restore(window) });
    const done: Entry[] = [];
    for await (const { window, results } of mapAhead(windows(entries, reach, REACH), threads + 1, finish)) {
      // No later frame reaches back further.
      const outdated = window.items[window.at - reach]?.latent;
      outdated?.pool.release(outdated.space);
      if (done.push(window.items[window.at]) > Math.max(reach, exemplarReach)) {
        const { shared, motionSpace } = done.shift()!;
        this.#bytes.release(shared.data);
        this.#motions.release(motionSpace);
      }
      yield* results;
    }
  }

  #isWanted(index: number): boolean {
    return this.hooks.isWanted?.(index) ?? true;
  }

  async *#unlessAborted(frames: AsyncIterable<Frame>): AsyncGenerator<Frame> {
    for await (const frame of frames) {
      this.hooks.signal?.throwIfAborted();
      yield frame;
    }
  }

  async *#share(groups: AsyncIterable<FrameGroup>): AsyncGenerator<Entry> {
    for await (const { index, frames } of groups) {
      const [frame, ...repeats] = frames;
      const data = this.#bytes.take();
      data.set(frame.data);
      const shared = {
        data,
        time: frame.time,
        heldUntil: repeats.at(-1)?.time,
        picture: findPicture(data, this.format),
      };
      yield { index, shared, repeats, motionSpace: this.#motions.take(), exposure: NO_EXPOSURE };
    }
  }

  #frameWindow({ items, at }: Window<Entry>, reach = REACH): FrameWindow {
    const frames = items.map(({ shared }) => shared);
    const motions = items.map(({ motion }) => motion);
    const latents = items.flatMap(({ latent }) => latent?.value ?? []);
    const exemplars = items.map(({ exemplar }) => exemplar);
    return windowOf({ format: this.format, frames, motions, exemplars, latents }, at, reach);
  }

  #params({ items, at }: Window<Entry>): FrameParams {
    // All the settings are passed, so a step gets a new option by declaring it in FrameParams.
    const { settings } = this;
    return { ...settings, ...withShutter(items[at].exposure, settings.shutter), maps: Boolean(this.hooks.onMaps) };
  }

  async #findMotion({ items: [entry, next] }: Window<Entry>): Promise<Entry> {
    if (!next) return entry;
    const { format, settings } = this;
    const task = { out: entry.motionSpace, earlier: entry.shared, later: next.shared, format, stages: settings.stages };
    const gain = await this.workers.run("motion", task);
    return gain ? { ...entry, motion: withGain(entry.motionSpace, gain) } : entry;
  }

  async #findBlur(window: Window<Entry>): Promise<Entry> {
    const entry = window.items[window.at];
    const task = { near: this.#frameWindow(window), maxPatches: this.settings.stages.patches };
    const { field, evidence } = await this.workers.run("blur", task);
    return { ...entry, shared: { ...entry.shared, blur: field }, evidence };
  }

  async *#runPass(entries: AsyncIterable<Entry>, { reach }: Pass, pass: number): AsyncGenerator<Entry> {
    const pool = new BufferPool(() => new SharedArrayBuffer(0));
    const improve = async (window: Window<Entry>) => {
      this.hooks.signal?.throwIfAborted();
      const frameWindow = this.#frameWindow(window, reach);
      const params = this.#params(window);
      return { window, ...(await this.workers.run("runPass", { pass, space: pool.take(), frameWindow, params })) };
    };
    for await (const { window, ...latent } of mapAhead(
      windows(entries, reach, reach),
      this.settings.threads,
      improve,
    )) {
      const outdated = window.items[window.at - reach]?.latent;
      outdated?.pool.release(outdated.space);
      yield { ...window.items[window.at], latent: { ...latent, pool } };
    }
  }

  /** Restores the frame and those of its repeats that are wanted. */
  async #restore(window: Window<Entry>): Promise<RestoredFrame[]> {
    const { signal, onMaps } = this.hooks;
    signal?.throwIfAborted();
    const { index, shared, repeats, evidence } = window.items[window.at];
    const wanted = [shared, ...repeats].flatMap((frame, i) =>
      this.#isWanted(index + i) ? { frame, index: index + i } : [],
    );
    if (wanted.length === 0) return [];
    const frameWindow = this.#frameWindow(window);
    const params = this.#params(window);
    const out = needsRestoring(frameWindow, params) ? this.#bytes.take() : undefined;
    if (out) await this.workers.run("restore", { out, frameWindow, params });
    const restored = out !== undefined && Buffer.compare(out, shared.data) !== 0;
    const results = wanted.map(({ frame }) => {
      const data = new Uint8Array(restored && frame === shared ? out : frame.data);
      if (restored && frame !== shared) repeatChange(data, shared.data, out, this.format.depth);
      return {
        frame: { data, time: frame.time },
        shutter: params.shutter,
        restored,
        blurLength: restored ? evidence!.length : 0,
      };
    });
    if (out) this.#bytes.release(out);
    if (onMaps) {
      const maps = await this.workers.run("maps", { frameWindow, params });
      for (const { index } of wanted) await onMaps(maps, index);
    }
    return results;
  }
}
