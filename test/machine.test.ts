import { expect, test } from "vitest";
import { resourcesFor } from "../src/jobs/video/resources.js";
import { cpuQuota } from "../src/machine.js";
import { i420 } from "../src/video/frame/format.js";

const quotaWith = (groups, files) => cpuQuota((path) => ({ "/proc/self/cgroup": groups, ...files })[path] ?? "");

test("a container's CPU quota is read from either version of control groups", () => {
  expect(quotaWith("0::/\n", { "/sys/fs/cgroup/cpu.max": "150000 100000\n" })).toBe(1.5);
  const nested = { "/sys/fs/cgroup/a/b/cpu.max": "max 100000\n", "/sys/fs/cgroup/a/cpu.max": "300000 100000\n" };
  expect(quotaWith("0::/a/b\n", nested)).toBe(3);
  // Docker names the host's group, but mounts it at the root.
  const first = (quota) => ({
    "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": `${quota}\n`,
    "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
  });
  const groups = "5:cpuset:/docker/1\n4:cpu,cpuacct:/docker/1\n";
  expect([quotaWith(groups, first(200000)), quotaWith(groups, first(-1))]).toEqual([2, Infinity]);
  expect(quotaWith("", {})).toBe(Infinity);
});

test("threads follow the cores, the memory and the frame's size", () => {
  const threads = (height, wanted, cores, gigabytes) =>
    resourcesFor(i420({ width: (16 * height) / 9, height }), wanted, { cores, memory: gigabytes * 1e9 }).threads;
  expect([threads(720, 64, 2, 16), threads(720, 3, 16, 16), threads(720, 16, 16, 16)]).toEqual([2, 3, 16]);
  expect(threads(4320, 16, 16, 16)).toBeLessThan(threads(2160, 16, 16, 16));
  expect(threads(4320, 16, 16, 2)).toBe(1);
});

test("a large machine gets several encoders, with room for a segment's frames", () => {
  const format = i420({ width: 1920, height: 1080 });
  expect(resourcesFor(format, 4, { cores: 4, memory: 64e9 }).encoders).toBe(1);
  const { encoders, backlog } = resourcesFor(format, 64, { cores: 64, memory: 64e9 });
  expect(encoders).toBe(8);
  expect(backlog).toBeGreaterThan(150);
});
