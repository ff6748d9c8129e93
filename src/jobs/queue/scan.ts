// Says exactly which frames each job is to read.
import { createHash } from "node:crypto";
import type { PositionedFrame } from "../video/segments/frame-positions.js";
import type { SegmentJob } from "./job.js";

export type SegmentFrames = Pick<SegmentJob, "first" | "lead" | "times" | "sha1" | "shownAt">;

type ScannedFrame = Omit<PositionedFrame, "frame"> & { readonly time: number; readonly digest: Buffer };

export const digestOf = (data: Uint8Array): Buffer => createHash("sha1").update(data).digest();

/** Yields each segment as soon as the frames that overlap it have gone by. */
export async function* scanSegments(
  frames: AsyncIterable<PositionedFrame>,
  overlap: number,
): AsyncGenerator<SegmentFrames> {
  let held: ScannedFrame[] = [];
  const firsts: number[] = [];
  const next = (): SegmentFrames => {
    const first = firsts.shift()!;
    held = held.filter(({ index }) => index >= first - overlap);
    const read = held.filter(({ index }) => index < (firsts[0] ?? Infinity) + overlap);
    return {
      first,
      lead: first - read[0].index,
      times: read.map(({ time }) => time),
      sha1: digestOf(Buffer.concat(read.map(({ digest }) => digest))).toString("hex"),
      shownAt: read.flatMap(({ segment, shownAt }) => (segment === first ? (shownAt ?? []) : [])),
    };
  };
  for await (const { frame, ...place } of frames) {
    held.push({ ...place, time: frame.time, digest: digestOf(frame.data) });
    if (place.index === place.segment) firsts.push(place.index);
    while (firsts.length > 1 && place.index >= firsts[1] + overlap) yield next();
  }
  while (firsts.length > 0) yield next();
}
