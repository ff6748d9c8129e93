// How memory and time grow with a video's length and size. Linux only: it reads the whole process tree from /proc.
//
//   tsx bench/video/long-video.ts [length] [1080p] [4k] [4k-hdr] ... [-- flags for unsmear video]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { QUIET_ARGS } from "../../src/media/ffmpeg/arguments.js";
import { findFfmpeg } from "../../src/media/ffmpeg/ffmpeg.js";
import { run } from "../../src/media/ffmpeg/process.js";
import { packageFile } from "../../src/package-root.js";
import { childrenCpuSeconds, childrenMegabytes, residentMegabytes } from "../processes.js";

interface Clip {
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  readonly hdr?: boolean;
}

interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  /** The most that the command and its children held in memory at one moment. */
  readonly peakMegabytes: number;
  /** The children's part of that. */
  readonly ffmpegMegabytes: number;
}

// Each is long enough to fill every queue on the way.
const shortClip = { width: 640, height: 360, frames: 120 };
const largeClips: Record<string, Clip> = {
  "1080p": { width: 1920, height: 1080, frames: 70 },
  "1080p-hdr": { width: 1920, height: 1080, frames: 70, hdr: true },
  "4k": { width: 3840, height: 2160, frames: 60 },
  "4k-hdr": { width: 3840, height: 2160, frames: 60, hdr: true },
};

/** A shaky pan over blotches, each frame the mean of four moments, with sound. */
async function render(path: string, { width, height, frames, hdr }: Clip): Promise<void> {
  const still = `format=yuv444p,noise=alls=100,scale=680:400:flags=neighbor,trim=end_frame=1`;
  const shake = "loop=-1:1,crop=640:360:20+19*sin(n/11):20+19*sin(n/17),tmix=4,framestep=8";
  const filters = `${still},${shake},scale=${width}:${height},format=${hdr ? "yuv420p10le" : "yuv420p"}`;
  const sources = "-f lavfi -i color=gray:size=85x50:rate=240 -f lavfi -i sine";
  const codec = hdr ? "libx265 -color_trc arib-std-b67 -x265-params log-level=error" : "libx264";
  const args = `${sources} -vf ${filters} -t ${frames / 30} -c:v ${codec} -preset superfast -crf 18`;
  const { status, log } = await run((await findFfmpeg()).path, [...QUIET_ARGS, ...args.split(" "), path]);
  if (status !== 0) throw new Error(log);
}

async function measure(folder: string, clip: Clip, flags: readonly string[]): Promise<Cost> {
  const input = join(mkdtempSync(join(folder, "clip-")), "in.mp4");
  await render(input, clip);
  const began = performance.now();
  const cpuBefore = childrenCpuSeconds();
  const args = [packageFile("dist", "cli", "main.js"), "video", input, "--quiet", ...flags];
  const command = spawn(process.execPath, args, { stdio: "inherit" });
  const pid = command.pid!;

  let peak = { peakMegabytes: 0, ffmpegMegabytes: 0 };
  const watch = setInterval(() => {
    const ffmpegMegabytes = childrenMegabytes(pid);
    const peakMegabytes = ffmpegMegabytes + residentMegabytes(pid);
    if (peakMegabytes > peak.peakMegabytes) peak = { peakMegabytes, ffmpegMegabytes };
  }, 50);
  const [status] = (await once(command, "exit").finally(() => clearInterval(watch))) as [number | null];
  if (status !== 0) throw new Error(`unsmear ended with status ${status}`);
  return { seconds: (performance.now() - began) / 1000, cpuSeconds: childrenCpuSeconds() - cpuBefore, ...peak };
}

function memoryOf({ peakMegabytes, ffmpegMegabytes }: Cost): string {
  return `${peakMegabytes.toFixed(0)} MB, of which ffmpeg ${ffmpegMegabytes.toFixed(0)}`;
}

const longVideoCases = ["length", ...Object.keys(largeClips)];

/** Prints a line for each case. */
export async function benchLongVideo(cases = longVideoCases, flags: readonly string[] = []): Promise<void> {
  if (process.platform !== "linux") return console.log("Memory is measured on Linux only.");
  const folder = mkdtempSync(join(tmpdir(), "unsmear-bench-"));
  try {
    for (const name of cases) {
      if (name in largeClips) {
        console.log(`${name}: peak ${memoryOf(await measure(folder, largeClips[name], flags))}`);
      } else if (name === "length") {
        const short = await measure(folder, shortClip, flags);
        const long = await measure(folder, { ...shortClip, frames: 10 * shortClip.frames }, flags);
        const ratio = (key: keyof Cost): string => `x${(long[key] / short[key]).toFixed(2)}`;
        const growth = `memory ${ratio("peakMegabytes")}, time ${ratio("seconds")}, CPU time ${ratio("cpuSeconds")}`;
        console.log(`ten times the length: ${growth} (from ${memoryOf(short)}; to ${memoryOf(long)})`);
      } else {
        throw new Error(`There is no case ${name}. Choose from ${longVideoCases.join(", ")}.`);
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === import.meta.filename) {
  const words = process.argv.slice(2);
  const divide = words.includes("--") ? words.indexOf("--") : words.length;
  await benchLongVideo(divide > 0 ? words.slice(0, divide) : undefined, words.slice(divide + 1));
}
