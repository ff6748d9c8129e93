// The submitter's side of the queue. The shared folder records what is finished. Redis only distributes jobs and may
// lose them, so missing jobs are added again.
import { basename } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { UnsmearError } from "../../errors.js";
import { cannotUse, QUEUE_NAME, WITHOUT_INFO } from "./connection.js";
import { hasWorker } from "./heartbeat.js";
import type { SegmentJob } from "./job.js";

const JOB_OPTIONS = {
  attempts: 3,
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: true,
  removeOnFail: { age: 24 * 3600 },
};

/** How long to wait for Redis or for a worker. */
const TIMEOUT_SECONDS = { redis: 60, worker: 30 };
/** ioredis holds a command until a lost connection returns, so commands get this timeout. */
const ANSWER_MILLISECONDS = 5000;

const idOf = ({ folder, first, sha1 }: SegmentJob): string => `${basename(folder)}-${first}${sha1 ? "" : "-indexed"}`;

export class QueueClient {
  readonly #queue: Queue<SegmentJob>;
  /** The jobs that this run has queued. Any other failed job is left over from an earlier run. */
  readonly #ours = new Set<string>();
  #missing?: { what: keyof typeof TIMEOUT_SECONDS; since: number };

  constructor(
    private readonly connection: Redis,
    private readonly address: string,
    private readonly onWarning: (message: string) => void,
  ) {
    this.#queue = new Queue(QUEUE_NAME, { connection, defaultJobOptions: JOB_OPTIONS, ...WITHOUT_INFO });
    this.#queue.on("error", () => {}); // `ensureQueued` detects a lost connection.
  }

  /**
   * Adds the jobs that the queue lacks. Throws if one has failed, or Redis or the workers have been absent too long.
   */
  async ensureQueued(jobs: readonly SegmentJob[], isFinished: (job: SegmentJob) => Promise<boolean>): Promise<void> {
    const isServed = await this.#ask(async () => {
      const states = await Promise.all(jobs.map((job) => this.#queue.getJobState(idOf(job))));
      for (const [i, job] of jobs.entries()) {
        if (states[i] === "failed") await this.#failed(idOf(job));
        if (/failed|unknown/.test(states[i]) && !(await isFinished(job))) {
          await this.#queue.add("segment", job, { jobId: idOf(job) });
        }
        this.#ours.add(idOf(job));
      }
      return hasWorker(this.connection, jobs.filter((_, i) => states[i] === "active").map(idOf));
    });
    this.#note(isServed === undefined ? "redis" : !isServed && jobs.length > 0 ? "worker" : undefined);
  }

  /** Removes those of the jobs that no worker has started. Errors are ignored, since one would hide the run's own. */
  async withdraw(jobs: readonly SegmentJob[]): Promise<void> {
    await this.#ask(() => Promise.allSettled(jobs.map((job) => this.#queue.remove(idOf(job)))));
  }

  async close(): Promise<void> {
    await this.#ask(() => this.#queue.close().catch(() => {}));
    this.connection.disconnect();
  }

  async #failed(id: string): Promise<void> {
    const reason = (await this.#queue.getJob(id))?.failedReason;
    if (this.#ours.has(id)) throw new UnsmearError(`A segment could not be done. ${reason}`);
    await this.#queue.remove(id);
  }

  /** Resolves to undefined if Redis does not answer. */
  async #ask<T>(question: () => Promise<T>): Promise<T | undefined> {
    if (this.connection.status !== "ready") return undefined;
    return Promise.race([question(), setTimeout(ANSWER_MILLISECONDS, undefined, { ref: false })]).catch((error) => {
      if (error instanceof UnsmearError) throw error;
      if (this.connection.status !== "ready" || /LOADING/.test(String(error))) return undefined;
      throw cannotUse(this.address, error as Error);
    });
  }

  #note(what?: keyof typeof TIMEOUT_SECONDS): void {
    const problem =
      what === "redis"
        ? `Redis at ${this.address} does not answer. Start it again`
        : `No worker is listening at ${this.address}. Start one with "unsmear worker --queue ADDRESS"`;
    if (what && what !== this.#missing?.what) this.onWarning(`${problem} within ${TIMEOUT_SECONDS[what]} s.`);
    if (what !== this.#missing?.what) this.#missing = what && { what, since: Date.now() };
    if (this.#missing && Date.now() - this.#missing.since > 1000 * TIMEOUT_SECONDS[this.#missing.what]) {
      throw new UnsmearError(`${problem}, then give this command again. Finished segments are kept.`);
    }
  }
}
