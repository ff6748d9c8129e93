// `unsmear compare`: a page, or a side-by-side video.
import { writeFile } from "node:fs/promises";
import { basename, extname } from "node:path";
import { badOption, OptionError } from "../../errors.js";
import { findFfmpegWith } from "../../media/ffmpeg/ffmpeg.js";
import { writeOutput } from "../../media/output.js";
import { writeSideBySide } from "../../media/video/side-by-side.js";
import { compareSchema } from "../../options/compare.js";
import { checkOptions, type OptionsOf } from "../../options/schema.js";
import { comparePage, type Metrics } from "../../web/compare-page.js";
import { illustrate, measureAll } from "./frames.js";
import { type CompareInput, openCompareInput } from "./inputs.js";

export interface CompareOptions extends OptionsOf<typeof compareSchema> {
  readonly signal?: AbortSignal;
  readonly onWarning: (message: string) => void;
}

export interface CompareResult {
  readonly output: string;
  readonly frames: number;
  /** Means over the frames. */
  readonly before: Metrics;
  readonly after: Metrics;
}

const MUXERS: Record<string, string | undefined> = { ".mp4": "mp4", ".mov": "mov", ".mkv": "matroska" };

function meanOf(measures: readonly Metrics[]): Metrics {
  const mean = (name: keyof Metrics): number => measures.reduce((sum, own) => sum + own[name]!, 0) / measures.length;
  return {
    sharpness: mean("sharpness"),
    ...(measures[0].psnr !== undefined && { psnr: mean("psnr"), ssim: mean("ssim") }),
  };
}

export async function compare(
  before: string,
  after: string,
  output: string,
  options: CompareOptions,
): Promise<CompareResult> {
  const { truth, from, to, overwrite } = checkOptions(compareSchema, options);
  const { signal, onWarning } = options;
  const muxer = MUXERS[extname(output).toLowerCase()];
  if (!muxer && !/\.html?$/i.test(output))
    throw badOption("the output", "a name that ends in .html, .mp4, .mov or .mkv", output);
  if (to <= from) throw badOption("to", "after from", to);
  const inputs: CompareInput[] = [];
  for (const name of [before, after, truth].filter((name) => name !== undefined)) {
    inputs.push(await openCompareInput(name, { from, to }, signal));
  }
  const videos = inputs.flatMap(({ video }) => video ?? []);
  if (videos.length % inputs.length > 0) throw new OptionError("Compare photos with photos, and videos with videos.");
  if (muxer && videos.length === 0)
    throw new OptionError("Photos are compared on a page. End the output's name in .html.");

  return writeOutput(output, { inputs: inputs.flatMap(({ files }) => files), overwrite }, async (path) => {
    const measures = await measureAll(inputs, { forPage: !muxer, warn: onWarning });
    if (muxer) {
      const ffmpeg = await findFfmpegWith({ encoders: ["libx264", "aac"] }, `to write ${output}`);
      await writeSideBySide(videos.slice(0, 2), { from, to }, { path, name: output, muxer }, ffmpeg, signal);
    } else
      await writeFile(
        path,
        comparePage(basename(before), basename(after), await illustrate(inputs.slice(0, 2), measures)),
      );
    const [first, second] = [0, 1].map((side) => meanOf(measures.map((frame) => frame[side])));
    return { output, frames: measures.length, before: first, after: second };
  });
}
