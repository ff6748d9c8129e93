import { mkdir, rm, rmdir } from "node:fs/promises";
import { type Frame, frameBytes } from "../video/frame.js";
import { encode, type Encoded, stagedPictures } from "./encode.js";
import { explainFileError } from "./files.js";
import { mux } from "./mux.js";
import { checkOutputs, type OutputRules, publish, withWorkFolder, writeOutput } from "./output.js";
import type { Plan } from "./plan.js";
import { parseSequence, type Sequence, sequenceFile, sequenceNumbers } from "./sequence.js";
import { spanSeconds } from "./span.js";

export interface WriteOptions {
  overwrite?: boolean;
  signal?: AbortSignal;
}

/** A job longer than this, in seconds of video, is rehearsed. */
const worthRehearsing = 10;

/** Writes the plan's output from `frames`: all of it, or nothing. It asks for no frame until it knows it can. */
export function writeVideo(plan: Plan, frames: AsyncIterable<Frame>, options: WriteOptions = {}): Promise<Encoded> {
  const rules = { inputs: plan.source.input.files, overwrite: options.overwrite };
  const sequence = parseSequence(plan.output);
  if (sequence) return writePictures(plan, frames, sequence, rules, options);

  const { signal } = options;
  return writeOutput(plan.output, rules, async (temporary) => {
    if ((spanSeconds(plan.source, plan.span) ?? Infinity) > worthRehearsing) await rehearse(plan, temporary, signal);
    const picture = await encode(plan, frames, `${temporary}.picture`, signal);
    await mux(plan, picture, temporary, signal);
    return picture;
  });
}

/** Writes a film of one blank frame, so that whatever ffmpeg will refuse is refused before the night's work. */
async function rehearse(plan: Plan, temporary: string, signal?: AbortSignal): Promise<void> {
  const { start } = plan.source;
  const opening = { ...plan, span: { from: -Infinity, to: start + 1 } };
  const blank = { data: new Uint8Array(frameBytes(plan.picture.format)), time: start };
  const picture = await encode(opening, [blank], `${temporary}.trial-picture`, signal);
  await mux(opening, { ...picture, end: start + 1 }, `${temporary}.trial`, signal);
}

async function writePictures(
  plan: Plan,
  frames: AsyncIterable<Frame>,
  sequence: Sequence,
  rules: OutputRules,
  { signal }: WriteOptions,
): Promise<Encoded> {
  const existing = (await sequenceNumbers(sequence)).map((number) => sequenceFile(sequence, number));
  await checkOutputs(existing, rules);
  const created = await mkdir(sequence.folder, { recursive: true }).catch((error: unknown) => {
    throw explainFileError(error, "write", plan.output);
  });
  const published: string[] = [];
  try {
    return await withWorkFolder(plan.output, async (work) => {
      const pictures = await encode(plan, frames, work, signal);
      const firstNumber = firstPictureNumber(plan, pictures);
      for (let index = 0; index < pictures.frames; index++) {
        signal?.throwIfAborted();
        const file = sequenceFile(sequence, firstNumber + index);
        await publish(sequenceFile(stagedPictures(work), index + 1), file, rules);
        published.push(file);
      }
      return pictures;
    });
  } catch (error) {
    for (const file of published) await rm(file, { force: true });
    if (created) await rmdir(sequence.folder).catch(() => {});
    throw error;
  }
}

/** Pictures made from pictures keep their numbers. */
function firstPictureNumber({ source }: Plan, { start }: Encoded): number {
  const { firstNumber } = source.input;
  const { num, den } = source.video.frameRate;
  return firstNumber === undefined ? 1 : firstNumber + Math.round(((start - source.start) * num) / den);
}
