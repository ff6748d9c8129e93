import { setFlagsFromString } from "node:v8";

/**
 * Node 20 optimises a function so early that each thread compiles hundreds that hardly run, for a tenth of a short job's
 * time. Later releases have no such flag. It holds for the whole process, so the library leaves it alone.
 */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString("--interrupt-budget=1000000");
}
