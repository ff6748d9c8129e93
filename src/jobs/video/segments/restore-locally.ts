// Restores the unfinished segments on this machine, as one stream; only the encoder restarts for each segment.
import type { Frame } from "../../../video/frame/format.js";
import type { MapWriter } from "../../map-files.js";
import type { RestoredFrame } from "../pipeline.js";
import { runsOf } from "../../pool/streams.js";
import { restoreFrames, type VideoTask } from "../task.js";
import { type PositionedFrame, positionFrames } from "./frame-positions.js";
import { resumedFrames } from "./resumed-frames.js";
import { frameCount, leadingSegments, saveSegment, type Segment } from "./segment-files.js";
import { saveSideBySide } from "./side-by-side.js";

export interface SegmentWork {
  readonly task: VideoTask;
  /** Where segments are kept. */
  readonly folder: string;
  readonly finished: readonly Segment[];
  readonly signal?: AbortSignal;
  readonly onMaps?: MapWriter;
  readonly onWarning: (message: string) => void;
  /** Called for each frame that is changed on this machine. */
  readonly onRestored?: () => void;
  /** Called with the number of frames done, including those of earlier runs. */
  readonly onProgress: (frames: number) => void;
}

/** Tells whether a frame is finished, and all within `margin` of it are too. */
function coverageOf(finished: readonly Segment[], stride: number): (index: number, margin: number) => boolean {
  const runs = [{ from: -Infinity, to: 0 }];
  for (const { first, frames } of finished.toSorted((a, b) => a.first - b.first)) {
    const from = runs.at(-1)!.to === first ? runs.pop()!.from : first;
    runs.push({ from, to: first + stride * frames });
  }
  return (index, margin) => runs.some(({ from, to }) => index - margin >= from && index + margin < to);
}

/** Gives all the segments. */
export async function restoreLocally(work: SegmentWork): Promise<Segment[]> {
  const { task, folder, signal, onMaps, onWarning, onRestored, onProgress } = work;
  const leading = leadingSegments(work.finished);
  const finished = work.finished.filter((segment) => !segment.isIndexed || leading.includes(segment));
  let isClean = true;
  const isCovered = coverageOf(finished, task.stride);
  const indices: number[] = [];
  const due: Pick<PositionedFrame, "segment" | "shownAt">[] = [];

  // Finished frames are skipped, except within the overlap of an unfinished one, so no output frame sees the gap.
  async function* needed(signal: AbortSignal): AsyncGenerator<Frame> {
    const frames = resumedFrames(task, finished, { signal, onWarning, onComplaint: () => (isClean = false) });
    for await (const { frame, index, ...place } of positionFrames(frames, task)) {
      if (isCovered(index, task.overlap)) continue;
      indices.push(index);
      if (!isCovered(index, 0) && place.shownAt !== undefined) due.push(place);
      yield frame;
    }
  }

  let done = frameCount(finished);
  async function* restored(): AsyncGenerator<RestoredFrame & { segment: number }> {
    const isWanted = (position: number): boolean => !isCovered(indices[position], 0);
    const renumbered: MapWriter | undefined = onMaps && ((maps, position) => onMaps(maps, indices[position!]));
    for await (const { frame, ...outcome } of restoreFrames(task, needed, { signal, isWanted, onMaps: renumbered })) {
      const { segment, shownAt } = due.shift()!;
      if (outcome.restored) onRestored?.();
      onProgress(++done);
      yield { ...outcome, frame: { data: frame.data, time: shownAt! }, segment };
    }
  }

  const runs = runsOf(restored(), ({ segment }) => segment);
  const made = await saveSideBySide(runs, task.resources, (first, frames: AsyncIterable<RestoredFrame>) =>
    saveSegment(task.written, { folder, first, marks: () => ({ isClean }) }, frames, signal),
  );
  return [...finished, ...made];
}
