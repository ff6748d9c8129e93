// The native kernels on one thread: beside their peers, and at each vector level.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { atSimdLevel, supportedSimdLevels } from "../src/imaging/core/addon.js";
import { mapPlane } from "../src/imaging/core/arithmetic.js";
import { dotRows, eigensystem } from "../src/imaging/core/matrices.js";
import { createPlane, recycling, type Size } from "../src/imaging/core/plane.js";
import { seededRandom, uniformPlane } from "../src/imaging/core/random.js";
import { readSamples } from "../src/imaging/core/samples.js";
import { enlargeFlow, estimateFlow } from "../src/imaging/motion/flow.js";
import { type Flow, warp } from "../src/imaging/motion/warp.js";
import { convolve, COSINE_BANK } from "../src/imaging/operators/filter-bank.js";
import { boxMax, boxMean, gaussian } from "../src/imaging/operators/filters.js";
import { fft } from "../src/imaging/operators/fourier.js";
import { enlarge, halve, shrink } from "../src/imaging/operators/resample.js";
import { solveTiles, transformTiles } from "../src/imaging/solvers/tile-solve.js";
import { readLuma } from "../src/video/frame/planes.js";
import { NO_EXPOSURE } from "../src/video/kernels/shutter.js";
import { estimateMotion, flowScale } from "../src/video/motion/motion.js";
import { neighbourhoodOf } from "../src/video/motion/neighbourhood.js";
import { buildProblem } from "../src/video/solve/problem.js";
import { PRESETS } from "../src/video/stages.js";
import { runPython } from "./python.js";
import { bestMilliseconds, dataPath, ffmpeg, printTable, readClip } from "./support.js";
import type { Baseline } from "./video/speed.js";

interface PeerTimes {
  fft: number;
  kernels: Record<string, number>;
  flow: { milliseconds: number; error?: number }[];
}

/** As the product treats frames up to 960x540, where its error is a little under that of OpenCV's `fast` preset. */
const FLOW_SCALE = 2;
const FLOW_OPTIONS = { blurred: true };
const TILES = 16;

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

/** As `time_kernels` in peers.py. */
function planeKernels(): Record<string, () => unknown> {
  const random = seededRandom(1);
  const [plane, half, patches, bank] = [
    [1280, 720],
    [640, 360],
    [64, 4096],
    [64, 64],
  ].map(([width, height]) => uniformPlane({ width, height }, random));
  const flow = {
    u: mapPlane(plane, (i) => 1.3 - 0.002 * (i % 1280)),
    v: mapPlane(plane, (i) => 0.4 - 0.002 * Math.floor(i / 1280)),
  };
  const symmetric = dotRows(bank, bank);
  return {
    "FFT of the plane": () => fft(plane),
    "bicubic warp": () => warp(plane, flow),
    "enlarging by 2": () => enlarge(half, plane, 2),
    halving: () => halve(plane),
    "9x9 mean": () => boxMean(plane, 4),
    "9x9 maximum": () => boxMax(plane, 4),
    "Gaussian of sigma 2": () => gaussian(plane, 2),
    "eight 3x3 filters": () => convolve([plane], COSINE_BANK),
    "4096x64 by 64x64": () => dotRows(patches, bank),
    "eigenvectors of 64x64": () => eigensystem(symmetric),
  };
}

function comparePeers(folder: string, baseline: Baseline): void {
  const frames = join(folder, "720p");
  mkdirSync(frames);
  ffmpeg("-i", baseline.clip, "-frames:v", "2", "-start_number", "10", join(frames, "frame%d.png"));
  const pairs = [frames, dataPath("flow/rubberwhale"), dataPath("flow/urban2")].filter((pair) => pair !== undefined);
  const peers = runPython("peers.py", pairs) as PeerTimes;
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
  const tile = fftMicroseconds();
  rows.push(["64x64 FFT", `${tile.toFixed(2)} µs`, `${peers.fft.toFixed(2)} µs`, (peers.fft / tile).toFixed(1)]);
  for (const [name, work] of Object.entries(planeKernels())) {
    const both = [bestMilliseconds(() => recycling(() => void work())), peers.kernels[name]];
    rows.push([name, ...both.map((time) => `${time.toPrecision(3)} ms`), (both[1] / both[0]).toFixed(1)]);
  }
  printTable("Beside their peers", ["", "ours", "theirs", "times as fast"], rows);
}

function compareLevels(baseline: Baseline): void {
  const { format, frames: all } = readClip(baseline.clip);
  const frames = all.slice(0, 5);
  const stages = PRESETS.balanced;
  const scale = flowScale(format, stages);
  const pictures = frames.map(({ data }) => shrink(readLuma(data, format), scale));
  const motions = frames.slice(1).map((later, i) => estimateMotion(frames[i], later, format, stages));
  const params = { ...NO_EXPOSURE, shutter: 0.8, strength: 1, stages };
  const { own, fine } = buildProblem(neighbourhoodOf(format, frames, motions, 2), params);
  const kernels = [
    () => estimateFlow(pictures[0], pictures[1], { blurred: true }),
    () => warp(own.fine, motions[2]!.forward, scale),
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
