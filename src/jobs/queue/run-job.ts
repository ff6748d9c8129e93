// A worker's part: check a job, read its frames, restore them, and leave the segment in the shared folder.
import { basename } from "node:path";
import { UnsmearError } from "../../errors.js";
import { explainFileError } from "../../media/files.js";
import { decode } from "../../media/video/decode.js";
import { decodeRun, FrameMismatch, SAME_MOMENT, seekingTo } from "../../media/video/frame-index.js";
import { checkVideoOptions } from "../../options/video.js";
import type { Frame } from "../../video/frame/format.js";
import type { RestoredFrame } from "../video/pipeline.js";
import { differences, MODEL, toolsOf } from "../video/segments/fingerprint.js";
import { saveSegment, type Segment } from "../video/segments/segment-files.js";
import { planVideo, restoreFrames, type VideoTask } from "../video/task.js";
import { checkJob, NEEDS_HASH, type SegmentJob } from "./job.js";
import { locate } from "./paths.js";
import { digestOf } from "./scan.js";

export interface AcceptedJob {
  readonly job: SegmentJob;
  readonly task: VideoTask;
  readonly folder: string;
  /** A warning for the worker to print. */
  readonly notice?: string;
}

/**
 * The hashes of the `fast`, `balanced` and `best` models of 0.1.0. Jobs that name them may outlast an upgrade, and run
 * with the current models. Any other mismatch means that two releases are in use at once.
 */
const EARLIER_MODELS = [
  "4b7a1c38b6cb515b57c4718af9e9094c3e691afc",
  "06b49968b89f97cb1f368c4bb9dfc6149db8f420",
  "d0482b7cfc80e549c5153353f0ad8687d8bdcb34",
];

/** Refuses a job that is malformed, reaches outside `root`, or needs other tools than this machine has. */
export async function acceptJob(data: unknown, root: string, threads?: number): Promise<AcceptedJob> {
  const job = checkJob(data);
  const { input, folder } = await locate(job, root).catch((error: unknown) => {
    throw explainFileError(error, "read", job.input);
  });
  const task = await planVideo(input, basename(job.output), checkVideoOptions({ ...job.options, threads }));
  const changed = differences(job.tools, await toolsOf(task));
  const unlike = changed.find((name) => name !== MODEL || !EARLIER_MODELS.includes(job.tools[MODEL]));
  if (unlike)
    throw new UnsmearError(`it is incompatible: ${unlike} is not the submitter's. Install the same everywhere.`);
  const notice =
    changed.length > 0
      ? `${job.input} was queued for an earlier model, and is restored with this worker's.`
      : undefined;
  return { job, task, folder, notice };
}

/** Finds the job's frames by seeking to the first one's time, or else by counting from the start of the video. */
async function* hashedFrames(
  { job, task: { plan } }: AcceptedJob,
  seeking: boolean,
  signal: AbortSignal,
): AsyncGenerator<Frame> {
  const { times, first, lead } = job;
  const digests: Buffer[] = [];
  let index = 0;
  for await (const { data, time } of decode(seeking ? seekingTo(plan, times[0]) : plan, { signal })) {
    if (seeking ? digests.length === 0 && time < times[0] - SAME_MOMENT : index++ < first - lead) continue;
    yield { data, time: times[digests.length] };
    if (digests.push(digestOf(data)) === times.length) break;
  }
  if (digestOf(Buffer.concat(digests)).toString("hex") !== job.sha1) throw new FrameMismatch();
}

type ReadFrames = (signal: AbortSignal) => AsyncGenerator<Frame>;

async function* restored(
  { job, task }: AcceptedJob,
  read: ReadFrames,
  signal: AbortSignal,
): AsyncGenerator<RestoredFrame> {
  const { lead, shownAt } = job;
  const isWanted = (position: number): boolean => position >= lead && position < lead + shownAt.length;
  let count = 0;
  for await (const { frame, ...outcome } of restoreFrames(task, read, { signal, isWanted })) {
    yield { ...outcome, frame: { data: frame.data, time: shownAt[count++] } };
  }
}

export async function runJob(accepted: AcceptedJob, signal: AbortSignal): Promise<Segment> {
  const { job, task, folder } = accepted;
  const { first, lead, times, sha1, isLast = false } = job;
  const isIndexed = sha1 === undefined;
  const isFirst = first === lead;
  const place = { folder, first, marks: () => ({ isIndexed, isClean: isIndexed }) };
  const attempt = (read: ReadFrames): Promise<Segment> =>
    saveSegment(task.written, place, restored(accepted, read, signal), signal);
  const byHash = (seeking: boolean): Promise<Segment> => attempt((signal) => hashedFrames(accepted, seeking, signal));
  try {
    if (isIndexed) return await attempt((signal) => decodeRun(task.plan, { times, isFirst, isLast }, signal));
    return await (isFirst ? byHash(false) : byHash(true).catch(() => byHash(false)));
  } catch (error) {
    if (!(error instanceof FrameMismatch)) throw explainFileError(error, "write", folder);
    if (isIndexed) throw new UnsmearError(`${job.input} ${NEEDS_HASH}. The submitter will decode it first.`);
    throw new UnsmearError(`${job.input} decodes to other frames here. Is it the same file, and the same ffmpeg?`);
  }
}
