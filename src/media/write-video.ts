// From encoded stretches of the picture to the finished output: a file, or numbered pictures.
import { mkdir, rm, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { frameBytes } from "../video/frame.js";
import { encode, type Encoded, stagedPictures } from "./encode.js";
import { explainFileError } from "./files.js";
import { joinParts } from "./join.js";
import { mux } from "./mux.js";
import { checkOutputs, type OutputRules, publish } from "./output.js";
import type { Plan } from "./plan.js";
import { parseSequence, type Sequence, sequenceFile, sequenceNumbers } from "./sequence.js";
import { spanSeconds } from "./span.js";

export interface Writing extends OutputRules {
  /** A folder for scratch files, on the output's disk. */
  readonly scratch: string;
  readonly signal?: AbortSignal;
}

/** A job longer than this, in seconds of video, is rehearsed. */
const worthRehearsing = 10;

export async function checkVideoOutput(output: string, rules: OutputRules): Promise<void> {
  const sequence = parseSequence(output);
  const numbers = sequence && (await sequenceNumbers(sequence));
  await checkOutputs(numbers?.map((number) => sequenceFile(sequence!, number)) ?? [output], rules);
}

/** Numbered pictures get their folder made, and lose it again if `work` fails and leaves it empty. */
export async function withPictureFolder<T>(output: string, work: () => Promise<T>): Promise<T> {
  const folder = parseSequence(output)?.folder;
  if (folder === undefined) return work();
  const created = await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw explainFileError(error, "write", output);
  });
  return work().catch(async (error: unknown) => {
    if (created) await rmdir(folder).catch(() => {});
    throw error;
  });
}

/** Writes a film of one blank frame, so that whatever ffmpeg will refuse is refused before the night's work. */
export async function rehearse(plan: Plan, { scratch, signal }: Writing): Promise<void> {
  if (parseSequence(plan.output) || (spanSeconds(plan.source, plan.span) ?? Infinity) <= worthRehearsing) return;
  const { start } = plan.source;
  const opening = { ...plan, span: { from: -Infinity, to: start + 1 } };
  const blank = { data: new Uint8Array(frameBytes(plan.picture.format)), time: start };
  const picture = await joinParts(opening, [await encode(opening, [blank], join(scratch, "trial-picture"), signal)]);
  await mux(opening, { ...picture, end: start + 1 }, join(scratch, "trial"), signal);
}

/** Writes the plan's output from its `parts`, in order: all of it, or nothing. */
export async function writeVideo(plan: Plan, parts: readonly Encoded[], writing: Writing): Promise<void> {
  const sequence = parseSequence(plan.output);
  if (sequence) return publishPictures(plan, parts, sequence, writing);
  const temporary = join(writing.scratch, "partial");
  await mux(plan, await joinParts(plan, parts), temporary, writing.signal);
  await publish(temporary, plan.output, writing);
}

async function publishPictures(
  plan: Plan,
  parts: readonly Encoded[],
  sequence: Sequence,
  writing: Writing,
): Promise<void> {
  const firstNumber = firstPictureNumber(plan, parts[0]);
  const published: string[] = [];
  try {
    for (const { path, frames } of parts) {
      for (let number = 1; number <= frames; number++) {
        writing.signal?.throwIfAborted();
        const file = sequenceFile(sequence, firstNumber + published.length);
        await publish(sequenceFile(stagedPictures(path), number), file, writing);
        published.push(file);
      }
    }
  } catch (error) {
    for (const file of published) await rm(file, { force: true });
    throw error;
  }
}

/** Pictures made from pictures keep their numbers. */
function firstPictureNumber({ source }: Plan, { start }: Encoded): number {
  const { firstNumber } = source.input;
  const { num, den } = source.video.frameRate;
  return firstNumber === undefined ? 1 : firstNumber + Math.round(((start - source.start) * num) / den);
}
