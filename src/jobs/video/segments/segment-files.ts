// Finished segments on disk. Each has an encoded file, and a record with its checksum that is written last.
import { createHash, randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, readdir, readFile, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { UnsmearError } from "../../../errors.js";
import { median } from "../../../imaging/core/numbers.js";
import { moveFile, remove, statIfPresent } from "../../../media/files.js";
import { isPictures } from "../../../media/containers/containers.js";
import { encode, type EncodedSegment } from "../../../media/video/encode.js";
import { SAME_MOMENT } from "../../../media/video/frame-index.js";
import type { Plan } from "../../../media/plan/plan.js";
import type { Frame } from "../../../video/frame/format.js";
import type { RestoredFrame } from "../pipeline.js";

const Record = z.object({
  /** The index of the first frame that went into it. */
  first: z.int().nonnegative(),
  frames: z.int().positive(),
  start: z.number(),
  last: z.number(),
  shutter: z.number(),
  /** One for each frame that was restored. In a record without them, every frame counts as restored. */
  blurLengths: z.array(z.number()).optional(),
  /** Set if the decoder is known to have found no damage in its frames. */
  isClean: z.boolean().optional(),
  /** Set if `first` comes from the file's index. It is right only if every earlier frame of the index decodes. */
  isIndexed: z.boolean().optional(),
  file: z.string().regex(/^\d+-[0-9a-f]+\.segment$/),
  sha1: z.string(),
});

export type Segment = z.infer<typeof Record> & EncodedSegment;

const stem = (first: number): string => String(first).padStart(9, "0");
const recordPath = (folder: string, first: number): string => join(folder, `${stem(first)}.json`);

/** Hashes a file, or a folder of pictures. */
async function digestOf(path: string): Promise<string> {
  const hash = createHash("sha1");
  const files = (await stat(path)).isDirectory()
    ? (await readdir(path)).sort().map((name) => join(path, name))
    : [path];
  for (const file of files) for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  return hash.digest("hex");
}

export interface SegmentPlace {
  readonly folder: string;
  readonly first: number;
  /** Asked once the segment is encoded. */
  readonly marks?: () => Pick<Segment, "isClean" | "isIndexed">;
}

/** Encodes a segment. Two machines may do so at once: each has its own file, and the later record wins. */
export async function saveSegment(
  plan: Plan,
  { folder, first, marks }: SegmentPlace,
  outcomes: AsyncIterable<RestoredFrame>,
  signal?: AbortSignal,
): Promise<Segment> {
  const file = `${stem(first)}-${randomBytes(4).toString("hex")}.segment`;
  const path = join(folder, file);
  const shutters: number[] = [];
  const blurLengths: number[] = [];
  async function* frames(): AsyncGenerator<Frame> {
    for await (const { frame, shutter, restored, blurLength } of outcomes) {
      shutters.push(shutter);
      if (restored) blurLengths.push(Number(blurLength.toFixed(2)));
      yield frame;
    }
  }
  try {
    if (isPictures(plan.container)) await mkdir(path);
    const { frames: count, start, last } = await encode(plan, frames(), path, signal);
    const shutter = median(shutters);
    const record = {
      first,
      frames: count,
      start,
      last,
      shutter,
      blurLengths,
      ...marks?.(),
      file,
      sha1: await digestOf(path),
    };
    await writeFile(`${path}.record`, JSON.stringify(record));
    await moveFile(`${path}.record`, recordPath(folder, first));
    return { ...record, path };
  } catch (error) {
    await remove(path);
    throw error;
  }
}

export async function isRecorded(folder: string, first: number): Promise<boolean> {
  return (await statIfPresent(recordPath(folder, first))) !== undefined;
}

/** The `first` of each segment that has a record. */
export async function recordedSegments(folder: string): Promise<number[]> {
  return (await readdir(folder)).filter((name) => /^\d+\.json$/.test(name)).map((name) => parseInt(name, 10));
}

/** Returns the segment if its checksum matches. Otherwise its record is removed. */
export async function loadSegment(folder: string, first: number): Promise<Segment | undefined> {
  try {
    const record = Record.parse(JSON.parse(await readFile(recordPath(folder, first), "utf8")));
    const path = join(folder, record.file);
    if (record.first === first && (await digestOf(path)) === record.sha1) return { ...record, path };
  } catch {
    // An unreadable segment is treated as damaged.
  }
  await forgetSegment(folder, first);
  return undefined;
}

export async function forgetSegment(folder: string, first: number): Promise<void> {
  await rm(recordPath(folder, first), { force: true });
}

/** Whether the segment begins with the frame of that index and output time. */
export function fitsPlace({ first, start }: Segment, index: number, shownAt: number): boolean {
  return first === index && Math.abs(start - shownAt) < SAME_MOMENT;
}

/** Those that run from the first frame with no gap. */
export function leadingSegments(segments: readonly Segment[]): Segment[] {
  let next = 0;
  return segments
    .toSorted((a, b) => a.first - b.first)
    .filter(({ first, frames }) => first === next && (next += frames));
}

export function frameCount(segments: readonly Segment[]): number {
  return segments.reduce((sum, { frames }) => sum + frames, 0);
}

export function restoredCount(segments: readonly Segment[]): number {
  return segments.reduce((sum, { frames, blurLengths }) => sum + (blurLengths?.length ?? frames), 0);
}

export function medianBlurLength(segments: readonly Segment[]): number {
  return median(segments.flatMap(({ blurLengths = [] }) => blurLengths));
}

/** Refuses segments that would lose or double a frame. */
export function inOrder(segments: readonly Segment[], stride: number): Segment[] {
  const sorted = segments.toSorted((a, b) => a.first - b.first);
  let next = 0;
  for (const { first, frames } of sorted) {
    if (first !== next) {
      throw new UnsmearError(
        `The segments do not meet at frame ${next}. Give another --segment-seconds, to start afresh.`,
      );
    }
    next += stride * frames;
  }
  return sorted;
}

export function medianShutter(segments: readonly Segment[]): number {
  let left = frameCount(segments) / 2;
  return segments.toSorted((a, b) => a.shutter - b.shutter).find(({ frames }) => (left -= frames) <= 0)!.shutter;
}
