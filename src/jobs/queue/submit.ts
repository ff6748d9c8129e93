// Has the queue's workers restore the unfinished segments.
import { basename, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { UnsmearError } from "../../errors.js";
import { withoutSecrets } from "../../media/address.js";
import { readFrameIndex } from "../../media/video/frame-index.js";
import { toolsOf } from "../video/segments/fingerprint.js";
import { blankFrames, positionFrames } from "../video/segments/frame-positions.js";
import type { SegmentWork } from "../video/segments/restore-locally.js";
import {
  fitsPlace,
  forgetSegment,
  frameCount,
  isRecorded,
  loadSegment,
  recordedSegments,
  type Segment,
} from "../video/segments/segment-files.js";
import { decodeFrames, type VideoTask } from "../video/task.js";
import { QueueClient } from "./client.js";
import { connectRedis } from "./connection.js";
import { JOB_VERSION, jobOptions, NEEDS_HASH, type SegmentJob } from "./job.js";
import { shareSegmentFolder } from "./permissions.js";
import { scanSegments, type SegmentFrames } from "./scan.js";

/** In milliseconds: the intervals for polling the folder and the queue. */
const LOOK_EVERY = 100;
const TEND_EVERY = 1000;

type Extents = AsyncIterable<SegmentFrames & Pick<SegmentJob, "isLast">>;

/** From the file's index alone. Each worker checks its own part against the decoder. */
async function* indexedExtents(times: readonly number[], task: VideoTask): Extents {
  for await (const extent of scanSegments(positionFrames(blankFrames(times), task), task.overlap)) {
    yield { ...extent, sha1: undefined, isLast: extent.times.at(-1) === times.at(-1) };
  }
}

/** From decoding the whole video, which suits any file but feeds only a few dozen workers. */
function decodedExtents({ task, signal, onWarning }: SegmentWork): Extents {
  return scanSegments(positionFrames(decodeFrames(task, { signal, onWarning }), task), task.overlap);
}

/** Queues a job for each extent that has no segment yet, and gives all the segments. */
async function collect(work: SegmentWork, extents: Extents, client: QueueClient): Promise<Segment[]> {
  const { task, folder, finished, signal, onProgress } = work;
  const common = {
    version: JOB_VERSION,
    tools: await toolsOf(task),
    input: resolve(task.plan.source.input.name),
    folder,
    output: basename(task.plan.output),
    options: jobOptions(task.settings),
  } as const;
  const pending = new Map<number, SegmentJob>();
  const segments: Segment[] = [];
  const isFinished = ({ first }: SegmentJob): Promise<boolean> => isRecorded(folder, first);

  /** A segment that was numbered by a wrong index does not fit, and is done again. */
  async function take({ first, shownAt }: SegmentJob): Promise<void> {
    const fits = (found: Segment): boolean => fitsPlace(found, first, shownAt[0]) && found.frames === shownAt.length;
    const segment = finished.find(fits) ?? (await loadSegment(folder, first));
    if (!segment || !fits(segment)) return forgetSegment(folder, first);
    pending.delete(first);
    segments.push(segment);
    onProgress(frameCount([...new Set([...finished, ...segments])]));
  }

  let tendedAt = -Infinity;
  async function look(): Promise<void> {
    for (const first of await recordedSegments(folder)) if (pending.has(first)) await take(pending.get(first)!);
    if (performance.now() - tendedAt < TEND_EVERY) return;
    await client.ensureQueued([...pending.values()], isFinished);
    tendedAt = performance.now();
  }

  try {
    for await (const extent of extents) {
      const job = { ...common, ...extent };
      pending.set(job.first, job);
      await look();
      if (pending.has(job.first)) await client.ensureQueued([job], isFinished);
    }
    for (await look(); pending.size > 0; await look()) {
      await setTimeout(LOOK_EVERY);
      signal?.throwIfAborted();
    }
    return segments;
  } finally {
    await client.withdraw([...pending.values()]);
  }
}

/** Gives all the segments. */
export async function restoreOnQueue(work: SegmentWork, url: string): Promise<Segment[]> {
  const { task, folder, finished, signal, onWarning } = work;
  await shareSegmentFolder(folder);
  const client = new QueueClient(await connectRedis(url), withoutSecrets(url), onWarning);
  try {
    // Damage in the finished segments would go unreported, unless they are known to have none.
    const mayUseIndex = task.stride === 1 && finished.every(({ isClean }) => isClean);
    const times = mayUseIndex ? await readFrameIndex(task.plan, signal) : undefined;
    if (!times) return await collect(work, decodedExtents(work), client);
    return await collect(work, indexedExtents(times, task), client).catch((error: unknown) => {
      if (!(error instanceof UnsmearError && error.message.includes(NEEDS_HASH))) throw error;
      return collect(work, decodedExtents(work), client);
    });
  } finally {
    await client.close();
  }
}
