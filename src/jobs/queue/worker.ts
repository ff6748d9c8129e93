// `unsmear worker`: takes segments from the queue, one at a time, until it is told to end.
import { once } from "node:events";
import { realpath } from "node:fs/promises";
import { hostname } from "node:os";
import { parse } from "node:path";
import { setTimeout } from "node:timers/promises";
import { type Job, UnrecoverableError, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { OptionError, UnsmearError } from "../../errors.js";
import { findFfmpeg } from "../../media/ffmpeg/ffmpeg.js";
import { statIfPresent } from "../../media/files.js";
import { checkOptions, type OptionsOf } from "../../options/schema.js";
import { workerSchema } from "../../options/worker.js";
import { cannotUse, connectRedis, isRefusal, isTransient, QUEUE_NAME, WITHOUT_INFO } from "./connection.js";
import { beat, BEAT_EVERY, clearHeartbeat } from "./heartbeat.js";
import { NEEDS_HASH } from "./job.js";
import { matchUmaskTo } from "./permissions.js";
import { acceptJob, runJob } from "./run-job.js";

export interface WorkerOptions extends OptionsOf<typeof workerSchema> {
  readonly queue: string;
  readonly signal: AbortSignal;
  readonly onInfo: (message: string) => void;
  readonly onWarning: (message: string) => void;
}

/** In milliseconds. A dead worker's job goes to another once its lock expires. */
const RECOVERY = { lockDuration: 10_000, stalledInterval: 3000, maxStalledCount: 5 };
/** In milliseconds: the pause after a transient Redis error, and the time before a warning may be repeated. */
const RETRY_DELAY = 2000;
const REPEAT_AFTER = 60_000;

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

async function findRoot({ root, onWarning }: WorkerOptions): Promise<string> {
  if (root === undefined) {
    onWarning(
      "With no --root, a job may have this worker read and write wherever its user can. Give --root the shared folder.",
    );
    return parse(process.cwd()).root;
  }
  if (!(await statIfPresent(root))?.isDirectory()) throw new OptionError(`The root, ${root}, is not a folder.`);
  return realpath(root);
}

async function work(job: Job<unknown>, root: string, options: WorkerOptions): Promise<void> {
  const { threads, signal, onInfo, onWarning } = options;
  const accepted = await acceptJob(job.data, root, threads).catch((error: unknown) => {
    // A refused job is not retried.
    throw error instanceof UnsmearError
      ? new UnrecoverableError(`${hostname()} refused a job: ${error.message}`)
      : error;
  });
  if (accepted.notice) onWarning(accepted.notice);
  await matchUmaskTo(accepted.folder);
  const { first, frames } = await runJob(accepted, signal).catch(async (error: unknown) => {
    const Failure = messageOf(error).includes(NEEDS_HASH) ? UnrecoverableError : Error;
    if (!signal.aborted) throw new Failure(`${hostname()} failed at a job: ${messageOf(error)}`);
    await job.moveToWait(job.token);
    throw new WaitingError();
  });
  onInfo(`Restored ${frames} frames of ${accepted.job.input}, from frame ${first + 1}.`);
}

function withoutRepeats(onWarning: (message: string) => void): (message: string) => void {
  const recent = new Set<string>();
  return (message) => {
    if (recent.has(message)) return;
    recent.add(message);
    void setTimeout(REPEAT_AFTER, undefined, { ref: false }).then(() => recent.delete(message));
    onWarning(message);
  };
}

function reportOutages(connection: Redis, { onInfo, onWarning }: WorkerOptions): void {
  let isUp = true;
  connection.on("ready", () => {
    if (!isUp) onInfo("Redis is back.");
    isUp = true;
  });
  connection.on("reconnecting", () => {
    if (isUp) onWarning("Redis is gone. Waiting for it.");
    isUp = false;
  });
}

/** Returns when `signal` aborts. Throws on a Redis error that is not transient. */
export async function runWorker(given: WorkerOptions): Promise<void> {
  checkOptions(workerSchema, given);
  const root = await findRoot(given);
  await findFfmpeg();

  const failure = new AbortController();
  const signal = AbortSignal.any([given.signal, failure.signal]);
  const options = { ...given, signal, onWarning: withoutRepeats(given.onWarning) };
  const connection = await connectRedis(options.queue);
  const worker = new Worker(QUEUE_NAME, (job) => work(job, root, options), {
    connection,
    autorun: false,
    ...RECOVERY,
    ...WITHOUT_INFO,
  });

  async function backOff(): Promise<void> {
    if (!worker.isRunning() || worker.isPaused()) return;
    await worker.pause(true);
    await setTimeout(RETRY_DELAY, undefined, { signal });
    await worker.resume();
  }
  function onError(error: Error): void {
    if (signal.aborted) return;
    if (!isRefusal(error)) {
      // An outage has its own message.
      const isOutage = connection.status !== "ready" || /ECONN|EPIPE|Connection is closed/.test(error.message);
      if (!isOutage) options.onWarning(`The queue reports: ${error.message}`);
    } else if (isTransient(error)) {
      // The script's name and line are removed, so that repeats of one error are recognised.
      options.onWarning(`Redis refuses for now: ${error.message.replace(/ script: .*/, "")} Waiting for it.`);
      backOff().catch(() => {}); // Without a pause, BullMQ retries thousands of times a second.
    } else failure.abort(cannotUse(options.queue, error));
  }
  async function keepBeating(): Promise<void> {
    for (;;) {
      await setTimeout(BEAT_EVERY, undefined, { signal });
      await beat(connection).catch(onError);
    }
  }

  reportOutages(connection, given);
  connection.on("error", onError);
  worker.on("error", onError).on("failed", (_, error) => given.onWarning(error.message));
  await beat(connection).catch(onError);
  if (!signal.aborted) {
    worker.run().catch(onError);
    keepBeating().catch(() => {});
    options.onInfo(`Waiting for jobs under ${root}.`);
    await once(signal, "abort");
  }

  const closing = Promise.allSettled([clearHeartbeat(connection), worker.close(connection.status !== "ready")]);
  await Promise.race([closing, setTimeout(3000, undefined, { ref: false })]);
  connection.disconnect();
  failure.signal.throwIfAborted();
}
