// The whole command against a plain transcode, and two threads against one.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { film } from "../../samples/film.js";
import { packageFile } from "../../src/package-root.js";
import { restoreClip } from "./restore-clip.js";
import { dataPath, ffmpeg, printTable, readClip, seconds } from "../support.js";

export interface Baseline {
  readonly clip: string;
  readonly seconds: number;
}

const FRAMES = 140;
const WAYS = [{ method: "flow" }, { preset: "fast" }, { preset: "balanced" }, { preset: "best" }] as const;

const TRANSCODE = "-vf unsharp -c:v libx264 -preset medium -crf 18".split(" ");
const ENCODING = "--codec h264 --crf 18 --encoder-preset medium --overwrite --quiet".split(" ");
const AS_SHOT = "-c:v libx264 -crf 16".split(" ");
const FRAMES_IN_4K = 35;

async function baselineOf(folder: string, clip: string): Promise<Baseline> {
  return { clip, seconds: await seconds(() => ffmpeg("-i", clip, ...TRANSCODE, join(folder, "transcoded.mp4"))) };
}

/** The market, forwards and then backwards; or a rendered street. */
async function makeClip(path: string, kind: "blur" | "sharp"): Promise<string> {
  const market = dataPath(`train/market/${kind}.mkv`);
  if (market) ffmpeg("-i", market, "-filter_complex", "split[a][b];[b]reverse[c];[a][c]concat", ...AS_SHOT, path);
  else await film({ zoom: 2, frames: FRAMES, shutter: kind === "blur" ? 0.75 : 0, crf: 16 }, path);
  return path;
}

export async function measureBaseline(folder: string): Promise<Baseline> {
  return baselineOf(folder, await makeClip(join(folder, "baseline.mp4"), "blur"));
}

export async function benchSpeed(folder: string, baseline: Baseline): Promise<void> {
  const row = async (name: string, own: Baseline, flags: string[] = [], frames = FRAMES): Promise<string[]> => {
    const command = [packageFile("dist/cli/main.js"), "video", own.clip, "-o", join(folder, "restored.mp4")];
    const time = await seconds(() => execFileSync(process.execPath, [...command, ...ENCODING, ...flags]));
    return [name, (frames / time).toFixed(1), (time / own.seconds).toFixed(2)];
  };
  const rows = [["baseline transcode", (FRAMES / baseline.seconds).toFixed(1), "1"]];
  for (const way of WAYS) {
    const flags = Object.entries(way).flatMap(([name, value]) => [`--${name}`, value]);
    rows.push(await row(`\`${flags.join(" ")}\``, baseline, flags));
  }
  const sharp = await makeClip(join(folder, "sharp.mp4"), "sharp");
  rows.push(await row("the default, on its sharp truth", await baselineOf(folder, sharp)));
  const large = join(folder, "large.mp4");
  ffmpeg(
    "-i",
    baseline.clip,
    "-frames:v",
    String(FRAMES_IN_4K),
    "-vf",
    "scale=3840:2160",
    ...AS_SHOT,
    "-preset",
    "fast",
    large,
  );
  rows.push(await row("the default, enlarged to 4K", await baselineOf(folder, large), [], FRAMES_IN_4K));
  printTable("From file to file", ["", "frames a second", "time in baselines"], rows);
}

export async function benchThreads(baseline: Baseline): Promise<void> {
  const clip = readClip(baseline.clip);
  const rows = [];
  for (const way of [WAYS[0], WAYS[2]]) {
    let one = Infinity;
    let two = Infinity;
    // A short run varies by a tenth, so the quickest of three counts.
    for (let run = 0; run < ("method" in way ? 3 : 1); run++) {
      one = Math.min(one, await seconds(() => restoreClip(clip, { ...way, threads: 1 })));
      two = Math.min(two, await seconds(() => restoreClip(clip, { ...way, threads: 2 })));
    }
    rows.push([
      Object.values(way).join(),
      (FRAMES / one).toFixed(1),
      (FRAMES / two).toFixed(1),
      (one / two).toFixed(2),
    ]);
  }
  printTable("720p, without decoder and encoder, in frames a second", ["", "one thread", "two", "ratio"], rows);
}
