// The native kernels on one thread: beside OpenCV and SciPy, and at each vector level.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { atSimdLevel, supportedSimdLevels } from "../src/imaging/addon.js";
import { enlargeFlow, estimateFlow } from "../src/imaging/flow.js";
import { createPlane, recycling, type Size } from "../src/imaging/plane.js";
import { shrink } from "../src/imaging/resample.js";
import { readSamples } from "../src/imaging/samples.js";
import { solveTiles, transformTiles } from "../src/imaging/tile-solve.js";
import { type Flow, warp } from "../src/imaging/warp.js";
import { packageFile } from "../src/package-root.js";
import { estimateMotion, flowPicture } from "../src/video/motion.js";
import { neighbourhoodOf } from "../src/video/neighbourhood.js";
import { poseProblem } from "../src/video/problem.js";
import { PRESETS } from "../src/video/stages.js";
import type { Baseline } from "./speed.js";
import { bestMilliseconds, dataPath, ffmpeg, printTable, readClip } from "./support.js";

interface PeerTimes {
  fft: number;
  flow: { milliseconds: number; error?: number }[];
}

/** As the product treats frames up to 960x540, where its error is a little under that of OpenCV's `fast` preset. */
const FLOW_SCALE = 2;
const FLOW_OPTIONS = { blurred: true };
const TILES = 16;

/** Installs the peers from PyPI into .venv, the first time. */
function timePeers(pairs: readonly string[]): PeerTimes {
  const python = packageFile(".venv/bin/python");
  if (!existsSync(python)) execFileSync("python3", ["-m", "venv", packageFile(".venv")]);
  execFileSync(python, ["-m", "pip", "install", "--quiet", "-r", packageFile("bench/requirements.txt")], {
    stdio: "pipe",
  });
  return JSON.parse(execFileSync(python, [packageFile("bench/peers.py"), ...pairs], { encoding: "utf8" })) as PeerTimes;
}

function endPointError({ u, v }: Flow, truthPath: string): number | undefined {
  if (!existsSync(truthPath)) return undefined;
  const truth = new Float32Array(Uint8Array.from(readFileSync(truthPath)).buffer, 12);
  const errors = u.data.map((_, i) => Math.hypot(u.data[i] - truth[2 * i], v.data[i] - truth[2 * i + 1]));
  const known = errors.filter((error) => error < 1e8);
  return known.reduce((sum, error) => sum + error) / known.length;
}

/** From bytes to a full-size flow, as OpenCV's call is. */
function timeFlow(pair: string): PeerTimes["flow"][number] {
  const paths = ["frame10.png", "frame11.png"].map((name) => join(pair, name));
  const size: Size = readClip(paths[0]).format;
  const greys = paths.map((path) => ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", "gray", "-"));
  const run = (): Flow => {
    const [from, to] = greys.map((grey) =>
      shrink(readSamples(grey, size, { zero: 0, one: 255, low: 0, high: 255 }), FLOW_SCALE),
    );
    return enlargeFlow(estimateFlow(from, to, FLOW_OPTIONS), size, FLOW_SCALE);
  };
  return {
    milliseconds: bestMilliseconds(() => recycling(() => void run())),
    error: endPointError(run(), join(pair, "flow10.flo")),
  };
}

function fftMicroseconds(): number {
  const tiles = createPlane({ width: 64, height: 64 * TILES }, 0.5);
  const out = transformTiles(tiles);
  return (1000 * bestMilliseconds(() => transformTiles(tiles, out), 300)) / TILES;
}

function comparePeers(folder: string, baseline: Baseline): void {
  const frames = join(folder, "720p");
  mkdirSync(frames);
  ffmpeg("-i", baseline.clip, "-frames:v", "2", "-start_number", "10", join(frames, "frame%d.png"));
  const pairs = [frames, dataPath("flow/rubberwhale"), dataPath("flow/urban2")].filter((pair) => pair !== undefined);
  const peers = timePeers(pairs);
  const cell = ({ milliseconds, error }: PeerTimes["flow"][number]): string =>
    `${milliseconds.toFixed(1)} ms${error === undefined ? "" : `, error ${error.toFixed(2)} px`}`;
  const rows = pairs.map((pair, i) => {
    const ours = timeFlow(pair);
    return [
      `flow, ${basename(pair)}`,
      cell(ours),
      cell(peers.flow[i]),
      (peers.flow[i].milliseconds / ours.milliseconds).toFixed(1),
    ];
  });
  const fft = fftMicroseconds();
  rows.push(["64x64 FFT", `${fft.toFixed(2)} µs`, `${peers.fft.toFixed(2)} µs`, (peers.fft / fft).toFixed(1)]);
  printTable("Beside OpenCV and SciPy", ["", "ours", "theirs", "times as fast"], rows);
}

function compareLevels(baseline: Baseline): void {
  const { format, frames: all } = readClip(baseline.clip);
  const [frames, stages] = [all.slice(0, 5), PRESETS.balanced];
  const pictures = frames.map((frame) => flowPicture(frame, format, stages));
  const motions = frames.slice(1).map((later, i) => estimateMotion(frames[i], later, format, stages));
  const { own, fine, flowScale } = poseProblem(neighbourhoodOf(format, frames, motions, 2), 0.8, stages);
  const kernels = [
    () => estimateFlow(pictures[0], pictures[1], { blurred: true }),
    () => warp(own.fine, motions[2]!.forward, flowScale),
    () => solveTiles(fine, [{ lambda: 0.1 }]),
  ];
  const rows = supportedSimdLevels().map((level) =>
    atSimdLevel(level, () => {
      const times = kernels.map((kernel) => bestMilliseconds(() => recycling(() => void kernel()), 5));
      return [level, fftMicroseconds().toFixed(2), ...times.map((time) => time.toFixed(1))];
    }),
  );
  printTable("Vector levels, at 720p", ["`UNSMEAR_SIMD`", "FFT, µs", "flow, ms", "warp, ms", "solve, ms"], rows);
}

export function benchKernels(folder: string, baseline: Baseline): void {
  comparePeers(folder, baseline);
  compareLevels(baseline);
}
