// What limits a job on many cores, and what a preview costs. Linux only: it reads CPU times from /proc.
import { join } from "node:path";
import { childrenCpuSeconds, childrenOf, cpuSeconds, finished, readProc, unsmear } from "../processes.js";
import { ffmpeg, printTable, seconds } from "../support.js";
import type { Baseline } from "./speed.js";

const CORES = [16, 64];
const MINUTE = 60;
/** In seconds. The whole job is timed on this much, and scaled up. */
const EXCERPT = 12;

/** The CPU seconds of a whole job, and of the parts of it that are not spread over the cores. */
async function cpuTimesOf(input: string, output: string): Promise<{ all: number; serial: Record<string, number> }> {
  const before = childrenCpuSeconds();
  const command = unsmear("video", input, "-o", output, "--quiet");
  const pid = command.pid!;
  const serial = { "the main thread": 0, "the decoder": 0 };
  const watch = setInterval(() => {
    const decoder = childrenOf(pid).find((child) => readProc(child, "cmdline").includes("rawvideo"));
    serial["the main thread"] = cpuSeconds(pid, `task/${pid}/stat`) || serial["the main thread"];
    serial["the decoder"] = (decoder && cpuSeconds(decoder)) || serial["the decoder"];
  }, 100);
  await finished(command).finally(() => clearInterval(watch));
  return { all: childrenCpuSeconds() - before, serial };
}

export async function benchScaling(folder: string, baseline: Baseline): Promise<void> {
  if (process.platform !== "linux") return console.log("Scaling is measured on Linux only.");
  const [excerpt, minute] = ["excerpt.mp4", "minute.mp4"].map((name) => join(folder, name));
  const shaping = ["-vf", "scale=1920:1080,setpts=N/30/TB", "-r", "30", "-t", String(EXCERPT)];
  ffmpeg("-stream_loop", "-1", "-i", baseline.clip, ...shaping, "-crf", "18", "-preset", "veryfast", excerpt);
  ffmpeg("-stream_loop", String(MINUTE / EXCERPT - 1), "-i", excerpt, "-c", "copy", minute);

  const began = performance.now();
  const { all, serial } = await cpuTimesOf(excerpt, join(folder, "restored.mp4"));
  const whole = (((performance.now() - began) / 1000) * MINUTE) / EXCERPT;
  // These parts run beside each other and the workers, so the slowest sets a ceiling. Amdahl's law takes them in turn.
  const shares = Object.values(serial).map((time) => time / all);
  const sum = shares.reduce((a, b) => a + b);
  const speedUps = (cores: number): number[] => [
    1 / (sum + (1 - sum) / cores),
    Math.min(cores, 1 / Math.max(...shares)),
  ];
  const preview = await seconds(() => finished(unsmear("preview", minute, "--quiet")));
  printTable(
    "Scaling, at 1080p",
    ["", "figure"],
    [
      ...Object.keys(serial).map((name, i) => [`${name}'s share of the CPU time`, shares[i].toFixed(3)]),
      ...CORES.map((cores) => [
        `the speed-up that they allow on ${cores} cores`,
        speedUps(cores)
          .map((each) => each.toFixed(0))
          .join(" to "),
      ]),
      ["a preview of a minute, against the whole job", (preview / whole).toFixed(3)],
    ],
  );
}
