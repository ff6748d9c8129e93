import { Piscina } from "piscina";
import { UnsmearError } from "../errors.js";
import { simdLevel } from "../imaging/addon.js";
import { packageFile } from "../package-root.js";
import type * as tasks from "./frame-tasks.js";

type Tasks = typeof tasks;

/** An error loses its class and name on the way from a worker, but not the stack that begins with that name. */
function explain(error: unknown): UnsmearError {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  if (stack?.startsWith("UnsmearError")) return new UnsmearError(message);
  return new UnsmearError(`A worker thread failed (${message}). If memory is short, try fewer --threads.`, {
    cause: error,
  });
}

/** The threads that run frame-tasks.ts. */
export class FrameWorkers {
  readonly #pool: Piscina;
  readonly #running = new Set<Promise<unknown>>();

  constructor(threads: number) {
    // A missing addon or a wrong UNSMEAR_SIMD is best reported before any work starts.
    simdLevel();
    const filename = packageFile("dist/jobs/frame-tasks.js");
    // Threads keep their model and planes, so none is retired for idling. They do not inherit flags such as --eval.
    const options = { minThreads: 0, maxThreads: threads, idleTimeout: Infinity, execArgv: [] };
    // Workers make few objects, and V8 would set 48 MB aside for them in each.
    this.#pool = new Piscina({ filename, ...options, resourceLimits: { maxYoungGenerationSizeMb: 6 } });
    // A thread that fails between tasks is replaced, and one that fails during a task rejects it.
    this.#pool.on("error", () => {});
  }

  run<Name extends keyof Tasks>(
    name: Name,
    task: Parameters<Tasks[Name]>[0],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    const running = this.#pool.run(task, { name }) as Promise<Awaited<ReturnType<Tasks[Name]>>>;
    this.#running.add(running);
    return running.catch((error) => Promise.reject(explain(error))).finally(() => this.#running.delete(running));
  }

  /** Lets running tasks end first: stopping a thread inside the ONNX runtime can abort the whole process. */
  async close(): Promise<void> {
    while (this.#running.size > 0) await Promise.allSettled(this.#running);
    await this.#pool.destroy();
  }
}
