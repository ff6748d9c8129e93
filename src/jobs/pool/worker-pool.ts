import { Piscina } from "piscina";
import { UnsmearError } from "../../errors.js";
import { simdLevel } from "../../imaging/core/addon.js";
import { thisMachine } from "../../machine.js";
import { packageFile } from "../../package-root.js";

/** An error from a worker loses its class and name, so an UnsmearError is recognised by its stack. */
function explain(error: unknown): UnsmearError {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  if (stack?.startsWith("UnsmearError")) return new UnsmearError(message);
  return new UnsmearError(`A worker thread failed (${message}). If memory is short, try fewer --threads.`, {
    cause: error,
  });
}

/** Threads that run the functions of one module of src/jobs, whose type is `Tasks`. They start when needed. */
export class WorkerPool<Tasks extends Record<string, (task: never) => unknown>> {
  readonly #pool: Piscina;
  readonly #running = new Set<Promise<unknown>>();

  constructor(module: string, threads: number) {
    // Reports a missing addon or a wrong UNSMEAR_SIMD before any work starts.
    simdLevel();
    this.#pool = new Piscina({
      filename: packageFile("dist/jobs", module),
      minThreads: 0,
      // More threads than cores only evict one another from the caches.
      maxThreads: Math.min(threads, thisMachine().cores),
      // Idle threads are kept, with their loaded models and planes.
      idleTimeout: Infinity,
      // They must not inherit flags such as --eval.
      execArgv: [],
      // V8's default would reserve 48 MB in each. With much less than this, short-lived objects reach the old space.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.#pool.on("error", () => this.#failIfDeserted());
  }

  async run<Name extends keyof Tasks & string>(
    name: Name,
    task: Parameters<Tasks[Name]>[0],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    const running = this.#pool.run(task, { name }) as Promise<Awaited<ReturnType<Tasks[Name]>>>;
    this.#running.add(running);
    try {
      return await running;
    } catch (error) {
      this.#failIfDeserted();
      throw explain(error);
    } finally {
      this.#running.delete(running);
    }
  }

  /** Lets running tasks end first. */
  async close(): Promise<void> {
    while (this.#running.size > 0) await Promise.allSettled(this.#running);
    await this.#pool.destroy();
  }

  /** Stops running tasks too. */
  destroy(): Promise<void> {
    return this.#pool.destroy();
  }

  /** Once every thread has died, queued tasks would wait for ever. */
  #failIfDeserted(): void {
    if (this.#pool.threads.length === 0) void this.#pool.destroy();
  }
}
