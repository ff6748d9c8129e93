import { thisMachine } from "../../machine.js";
import { WorkerPool } from "../pool/worker-pool.js";
import type * as tasks from "./tasks.js";

/** Runs a function of tasks.ts on another thread. */
export type RunTask = WorkerPool<typeof tasks>["run"];

/** A thread needs up to about this much, since it works on tiles. */
const BYTES_PER_THREAD = 2 ** 29;

/** Threads that, unlike a video's, are stopped in mid-task by `signal`: one task here can take many seconds. */
export function startPhotoWorkers(threads: number, signal?: AbortSignal): { run: RunTask; close: () => Promise<void> } {
  signal?.throwIfAborted();
  const fitting = Math.max(1, Math.floor(thisMachine().memory / BYTES_PER_THREAD) - 1);
  const pool = new WorkerPool<typeof tasks>("photo/tasks.js", Math.min(threads, fitting));
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    signal?.removeEventListener("abort", stop);
    return (closing ??= pool.destroy());
  };
  const stop = (): void => void close();
  signal?.addEventListener("abort", stop);

  const run: RunTask = (name, task) => {
    signal?.throwIfAborted();
    return pool.run(name, task).finally(() => signal?.throwIfAborted());
  };
  return { run, close };
}
