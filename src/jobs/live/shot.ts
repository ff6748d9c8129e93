// The last few frames of a live feed, and the work on them. A frame is restored once the next has arrived.
import { type Frame, frameBytes, type FrameFormat } from "../../video/frame.js";
import { EFFORTS, measuringStages } from "../../video/live.js";
import { flowScale, type PairMotion } from "../../video/motion.js";
import { neighbourhoodOf, REACH } from "../../video/neighbourhood.js";
import type { ShutterEvidence } from "../../video/shutter-evidence.js";
import { estimateShutter, POOLED_FRAMES } from "../../video/shutter.js";
import type { Stages } from "../../video/stages.js";
import { Lender, sharedBytes, sharedMotion } from "../shared-buffers.js";
import type { WorkerPool } from "../worker-pool.js";
import type * as liveTasks from "./tasks.js";

export type LiveWorkers = WorkerPool<typeof liveTasks>;

export interface LiveSettings {
  readonly strength: number;
  readonly shutter: number | "auto";
}

interface Slot {
  readonly frame: Frame;
  readonly space: PairMotion;
  /** To the next frame, if that was measured and is no cut. */
  motion?: Promise<PairMotion | undefined>;
}

/** What the latest frames of the shot say about the shutter, and how many have gone by since the last was asked. */
interface Memory {
  readonly evidence: readonly ShutterEvidence[];
  readonly since: number;
}

const NO_MEMORY: Memory = { evidence: [], since: 0 };
/** Until so many frames of a shot have been asked about the shutter, every frame is. */
const FIRST_ASKED = 3;

export class Shot {
  readonly #bytes: Lender<Uint8Array>;
  readonly #spaces: Lender<PairMotion>;
  readonly #stages: Stages;
  readonly #recent: Slot[] = [];
  #memory = Promise.resolve(NO_MEMORY);
  /** Settles when all the work begun so far has. */
  #settled: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly workers: LiveWorkers,
    readonly format: FrameFormat,
  ) {
    this.#stages = measuringStages(format);
    this.#bytes = new Lender(() => sharedBytes(frameBytes(format)));
    this.#spaces = new Lender(() => sharedMotion(format, flowScale(format, this.#stages)));
  }

  add({ data, time }: Frame): void {
    const frame = { data: this.#bytes.take(), time };
    frame.data.set(data);
    if (this.#recent.push({ frame, space: this.#spaces.take() }) <= REACH + 2) return;
    const retired = this.#recent.shift()!;
    void this.#settled.then(() => {
      this.#bytes.giveBack(retired.frame.data);
      this.#spaces.giveBack(retired.space);
    });
  }

  /** The last frame but one; or the very last, if no other will follow. Gives nothing if it stays as it is. */
  restore(isLast: boolean, level: number, settings: LiveSettings): Promise<Uint8Array | undefined> {
    const slots = this.#recent.slice(-EFFORTS[level].past - (isLast ? 1 : 2));
    const centre = slots.length - (isLast ? 1 : 2);
    if (!isLast) slots[centre].motion = this.#findMotion(slots[centre], slots[centre + 1]);
    const frames = slots.map(({ frame }) => frame);
    const found = Promise.all(slots.map(async ({ motion }) => motion)).then((motions) => ({
      near: neighbourhoodOf(this.format, frames, motions, centre),
      followsCut: slots[centre - 1]?.motion !== undefined && !motions[centre - 1],
    }));

    this.#memory = Promise.all([this.#memory, found]).then(async ([earlier, { near, followsCut }]) => {
      const { evidence, since } = followsCut ? NO_MEMORY : earlier;
      const isDue = evidence.length < FIRST_ASKED || since + 1 >= EFFORTS[level].evidenceEvery;
      if (settings.shutter !== "auto" || !isDue) return { evidence, since: since + 1 };
      const own = await this.workers.run("evidence", { neighbourhood: near, stages: this.#stages });
      return { evidence: [...evidence.slice(-POOLED_FRAMES), own], since: 0 };
    });

    const work = Promise.all([this.#memory, found]).then(async ([{ evidence }, { near }]) => {
      const shutter = settings.shutter === "auto" ? estimateShutter(evidence, evidence.length - 1) : settings.shutter;
      if (shutter === 0) return undefined;
      const out = this.#bytes.take();
      await this.workers.run("restore", { out, near, level, shutter, strength: settings.strength });
      const data = out.slice();
      this.#bytes.giveBack(out);
      return data;
    });
    this.#settled = Promise.allSettled([this.#settled, work]).then(() => {});
    return work;
  }

  async #findMotion({ frame: earlier, space: out }: Slot, { frame: later }: Slot): Promise<PairMotion | undefined> {
    const task = { out, earlier, later, format: this.format, stages: this.#stages };
    return (await this.workers.run("motion", task)) ? out : undefined;
  }
}
