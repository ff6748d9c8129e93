// `unsmear worker`: takes segments from the queue, one at a time, until it is told to end.
import { once } from "node:events";
import { realpath } from "node:fs/promises";
import { hostname } from "node:os";
import { parse } from "node:path";
import { setTimeout } from "node:timers/promises";
import { type Job, UnrecoverableError, WaitingError, Worker } from "bullmq";
import { OptionError, UnsmearError } from "../../errors.js";
import { findFfmpeg } from "../../media/ffmpeg.js";
import { statIfPresent } from "../../media/files.js";
import { checkRestoreOptions } from "../restore-options.js";
import { connectRedis, QUEUE_NAME } from "./connection.js";
import { acceptJob, runJob } from "./run-job.js";

export interface WorkerOptions {
  readonly queue: string;
  /** The shared folder. By default the whole file system, with paths as the submitter has them. */
  readonly root?: string;
  readonly threads?: number;
  readonly signal: AbortSignal;
  readonly onNews: (message: string) => void;
  readonly onWarning: (message: string) => void;
}

/** A dead worker's job goes to another once its lock has lapsed. In milliseconds. */
const RECOVERY = { lockDuration: 10_000, stalledInterval: 3000, maxStalledCount: 5 };

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export async function runWorker(options: WorkerOptions): Promise<void> {
  const { queue, root: named = parse(process.cwd()).root, threads, signal, onNews, onWarning } = options;
  checkRestoreOptions({ threads });
  if (!(await statIfPresent(named))?.isDirectory()) throw new OptionError(`The root, ${named}, is not a folder.`);
  const root = await realpath(named);
  await findFfmpeg();

  async function work(job: Job<unknown>, token?: string): Promise<void> {
    const accepted = await acceptJob(job.data, root, threads).catch((error: unknown) => {
      // Trying again would only be refused again.
      throw error instanceof UnsmearError
        ? new UnrecoverableError(`${hostname()} refused a job: ${error.message}`)
        : error;
    });
    const { first, frames } = await runJob(accepted, signal).catch(async (error: unknown) => {
      if (!signal.aborted) throw new Error(`${hostname()} failed at a job: ${messageOf(error)}`);
      await job.moveToWait(token);
      throw new WaitingError();
    });
    onNews(`Restored ${frames} frames of ${accepted.job.input}, from frame ${first + 1}.`);
  }

  const connection = await connectRedis(queue);
  let isUp = true;
  connection.on("ready", () => isUp || ((isUp = true), onNews("Redis is back.")));
  connection.on("reconnecting", () => isUp && ((isUp = false), onWarning("Redis is gone. Waiting for it.")));
  const worker = new Worker(QUEUE_NAME, work, { connection, ...RECOVERY });
  worker.on("failed", (_, error) => onWarning(error.message));
  worker.on("error", () => {}); // A lost connection is told of above, and a lost lock only gets the job done twice.
  onNews(`Waiting for jobs under ${root}.`);

  if (!signal.aborted) await once(signal, "abort");
  await Promise.race([worker.close(!isUp), setTimeout(3000, undefined, { ref: false })]);
  connection.disconnect();
}
