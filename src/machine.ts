// The cores and the memory that this process may use, within a container's limits.
import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { posix } from "node:path";

export interface Machine {
  readonly cores: number;
  /** In bytes. */
  readonly memory: number;
}

/** Gives a file's text, or nothing if it cannot be read. */
type ReadFile = (path: string) => string;

function readIfPresent(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function withAncestors(folder: string): string[] {
  const parent = posix.dirname(folder);
  return parent === folder ? [folder] : [folder, ...withAncestors(parent)];
}

/** The CPU quota of a Linux control group, in cores. Node 20 ignores it. The tightest of the groups above counts. */
export function cpuQuota(read: ReadFile = readIfPresent): number {
  const quotas = read("/proc/self/cgroup")
    .split("\n")
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
      const isVersion2 = controllers === "";
      if (!isVersion2 && !controllers?.split(",").includes("cpu")) return [];
      return withAncestors(path).map((group) => {
        const file = (name: string): string => read(posix.join("/sys/fs/cgroup", controllers, group, name));
        const [quota, period] = isVersion2
          ? file("cpu.max").split(" ")
          : [file("cpu.cfs_quota_us"), file("cpu.cfs_period_us")];
        return Number(quota) / Number(period);
      });
    });
  // No quota is written as "max" or as -1.
  return Math.min(...quotas.filter((quota) => quota > 0));
}

export function thisMachine(): Machine {
  return {
    cores: Math.min(availableParallelism(), Math.ceil(cpuQuota())),
    memory: Math.min(totalmem(), process.constrainedMemory() || Infinity),
  };
}
