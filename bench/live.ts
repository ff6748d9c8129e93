// A live feed's delay, measured from outside by numbers drawn into its frames, and what each effort gains.
import { setTimeout } from "node:timers/promises";
import { deblurFrames } from "../src/index.js";
import type { LiveResult } from "../src/jobs/live/tally.js";
import { ByteReader } from "../src/media/byte-reader.js";
import type { Frame } from "../src/video/frame.js";
import { finished, unsmear } from "./processes.js";
import { pairs, signed } from "./quality.js";
import { score } from "./scores.js";
import type { Baseline } from "./speed.js";
import { average, ffmpeg, printTable, readClip } from "./support.js";

const SECONDS = 30;
/** A frame's number lies along its top, a square for each bit. */
const [BITS, SQUARE] = [12, 16];
const FEEDS = [
  { width: 640, height: 360, rate: 30 },
  { width: 1280, height: 720, rate: 30 },
  { width: 1280, height: 720, rate: 50 },
];

function numbered(frame: Buffer, width: number, number: number): Buffer {
  const copy = Buffer.from(frame);
  for (let at = 0; at < BITS * SQUARE; at++) {
    const [bit, row] = [at % BITS, Math.floor(at / BITS)];
    copy.fill((number >> bit) & 1 ? 235 : 16, row * width + bit * SQUARE, row * width + (bit + 1) * SQUARE);
  }
  return copy;
}

function numberOf(frame: Buffer, width: number): number {
  const bits = Array.from({ length: BITS }, (_, bit) =>
    Number(frame[(SQUARE / 2) * width + (bit + 0.5) * SQUARE] > 128),
  );
  return bits.reduce((sum, value, bit) => sum + (value << bit), 0);
}

/** The clock starts once the command has taken a first frame. After that, each is timed from when it was due. */
async function play(clip: string, { width, height, rate }: (typeof FEEDS)[number]): Promise<string[]> {
  const [raw, bytes] = [ffmpeg("-i", clip, "-s", `${width}x${height}`, "-f", "rawvideo", "-"), 1.5 * width * height];
  const live = unsmear("live", "-", "-o", "-", "--json");
  const [log, delays, count] = [finished(live), [] as number[], SECONDS * rate];
  const send = (number: number): Promise<unknown> => {
    const frame = numbered(raw.subarray((number * bytes) % raw.length).subarray(0, bytes), width, number);
    live.stdin.write("FRAME\n");
    return new Promise((resolve) => live.stdin.write(frame, resolve));
  };
  live.stdin.write(`YUV4MPEG2 W${width} H${height} F${rate}:1 Ip C420jpeg\n`);
  await send(0);
  const began = performance.now();
  const dueAt = (number: number): number => began + (1000 * number) / rate;

  async function receive(): Promise<void> {
    const reader = new ByteReader(live.stdout);
    while ((await reader.byte()) !== 10);
    while (!(await reader.atEnd())) {
      const frame = (await reader.bytes("FRAME\n".length + bytes)).subarray(-bytes);
      delays.push(performance.now() - dueAt(numberOf(frame, width)));
    }
  }
  const receiving = receive();
  for (let number = 1; number < count; number++) {
    await setTimeout(Math.max(0, dueAt(number) - performance.now()));
    await send(number);
  }
  live.stdin.end();
  await receiving;

  const { passedThrough, efforts } = JSON.parse(await log) as LiveResult;
  const percent = (frames: number): string => `${((100 * frames) / count).toFixed(1)}%`;
  const shares = Object.entries(efforts).map(([name, frames]) => `${name} ${percent(frames)}`);
  const slow = delays.sort((a, b) => a - b)[Math.floor(0.95 * delays.length)];
  return [
    `${width}x${height} at ${rate}`,
    percent(passedThrough + count - delays.length),
    slow.toFixed(0),
    shares.join(", "),
  ];
}

export async function benchLive({ clip }: Baseline): Promise<void> {
  const rows = [];
  for (const feed of FEEDS) rows.push(await play(clip, feed));
  printTable("Live, Y4M in and out", ["feed", "passed over", "95% within, ms", "efforts"], rows);

  const gains = [];
  for (const { name, blurred, sharp } of pairs()) {
    const [input, truth, frames] = [readClip(blurred), readClip(sharp), [] as Frame[]];
    const { width, height } = input.format;
    for await (const frame of deblurFrames(input.frames.map((frame) => ({ ...frame, width, height }))))
      frames.push(frame);
    gains.push([name, signed(average(score({ ...input, frames }, truth).luma) - average(score(input, truth).luma))]);
  }
  printTable("Live, at full effort", ["clip", "gain, dB"], gains);
}
