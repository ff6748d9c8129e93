// The options of `unsmear video` and `deblurVideo`, in the order of the help.
import { z } from "zod";
import { OptionError } from "../errors.js";
import { encoderPresets, softwareCodecs, videoCodecs } from "../media/encoding/request.js";
import { splitWords } from "../media/ffmpeg/user-args.js";
import type { Crop } from "../media/plan/picture.js";
import { stagesOf, videoMethods } from "../video/methods/registry.js";
import { PRESETS, type Stages } from "../video/stages.js";
import { overwrite, presetFlag, shutter, strength, threads } from "./common.js";
import { parseCrop, parseFrameRate, parseNumber, parseTime } from "./parsers.js";
import { anyNumber, boolean, keyOf, numberIn, oneOf, path, type Rule, rule, trueOrFalse } from "./rules.js";
import { checkOptions, option, type OptionsOf, type SettingsOf } from "./schema.js";

const startTime = rule(z.number(), "a time of 0 seconds or more", { isInRange: (seconds) => seconds >= 0 });
const timeAfter = (from: number): Rule<number> =>
  rule(anyNumber, `a time after ${from} s`, { isInRange: (seconds) => seconds > from });
const duration = rule(anyNumber, "a time above 0", { isInRange: (seconds) => seconds > 0 });
const words: Rule<readonly string[]> = rule(z.array(z.string()), "an array of strings");

const rectangle: Rule<Crop> = rule(
  z.object({ width: z.int().positive(), height: z.int().positive(), x: z.int().min(0), y: z.int().min(0) }),
  "a width and height of at least 1 and a corner of at least 0, in whole pixels",
);

/** Its message does not repeat the value, which may hold a password. */
const redisAddress: Rule<string> = {
  type: z.string().min(1),
  error: (name) => new OptionError(`${name} must be an address such as redis://host:6379.`),
};

export const videoSchema = {
  /** `fast` uses a smaller network than `balanced`, the default. `best` adds two refinement passes. */
  preset: option(keyOf(PRESETS), { default: "balanced", flag: presetFlag }),
  /** `network`, the default, lets the preset's network choose among several solves. The others use no network. */
  method: option(keyOf(videoMethods), { default: "network", flag: { value: "<id>", help: 'see "unsmear methods"' } }),
  /** Removes defocus too, including that of an intentionally soft background. */
  defocus: option(boolean, { default: false, flag: { help: "take missed focus out too" } }),
  /** How much of the change to make, from 0 (none) to 1 (all, the default). */
  strength,
  /** The share of each frame's time for which the shutter was open, from 0 to 1. By default it is estimated. */
  shutter,
  /** Where to begin, in seconds from the start of the file. */
  from: option(startTime, {
    default: 0,
    flag: { value: "<time>", help: "start here: seconds, or [HH:]MM:SS", parse: parseTime },
  }),
  /** Where to end, in seconds from the start of the file. */
  to: option(timeAfter(0), { default: Infinity, flag: { value: "<time>", help: "end here", parse: parseTime } }),
  /** For numbered pictures, how many make a second. By default 25. */
  frameRate: option(rule(anyNumber, "a number"), {
    flag: {
      value: "<fps>",
      help: "for numbered pictures: 30, 29.97 or 30000/1001 (default: 25)",
      parse: parseFrameRate,
    },
  }),
  /** Restores and writes only this part of the picture. */
  crop: option(rectangle, {
    flag: { value: "<WxH+X+Y>", help: "restore and write only this region", parse: parseCrop },
  }),
  /** Makes a progressive frame of each interlaced one. By default, the fields are kept. */
  deinterlace: option(trueOrFalse, { default: false, flag: { help: "make interlaced video progressive" } }),
  /** The frames alternate between a long and a short exposure: fuses each pair into one frame. */
  dualExposure: option(trueOrFalse, {
    default: false,
    flag: { help: "fuse alternating long and short frames, one from each pair" },
    label: "dualExposure",
  }),
  /** Stores the restored frames exactly. */
  lossless: option(trueOrFalse, { default: false, flag: { help: "store the restored frames exactly" } }),
  /** A codec, or a hardware encoder such as `hevc_nvenc`. By default, what suits the container and the source. */
  codec: option(oneOf(videoCodecs), {
    flag: { value: "<name>", help: `${softwareCodecs.join(", ")}; or a hardware encoder, such as hevc_nvenc` },
  }),
  /** The encoder's quality; lower is better. By default 16 for H.264 and HEVC, 18 for VP9 and AV1. */
  crf: option(numberIn(0, 63), {
    flag: { value: "<n>", help: "the encoder's quality; lower is better", parse: parseNumber },
  }),
  /** The encoder's speed, by x264's names. */
  encoderPreset: option(oneOf(encoderPresets), {
    flag: { value: "<name>", help: "the encoder's speed: ultrafast to veryslow" },
  }),
  /** More output options for ffmpeg, a word each: `["-tune", "film"]`. */
  ffmpegArgs: option(words, {
    default: [],
    flag: { value: "<words>", help: 'more output options for ffmpeg: "-tune film"', parse: splitWords },
    label: "ffmpegArgs",
    // Whoever can reach the queue must not be able to give a worker's ffmpeg arguments.
    scope: "submitter",
  }),
  /** A folder for pictures of each frame's flow, segments, kernels and defocus. */
  maps: option(path, {
    flag: { value: "<dir>", help: "write flow, segments, kernels and defocus there as pictures" },
    scope: "run",
  }),
  /** How much video is saved at a time, and so at most lost when the work is cut off. By default 5 seconds. */
  segmentSeconds: option(duration, {
    default: 5,
    flag: { value: "<n>", help: "how much video is saved at a time (default: %default)", parse: parseNumber },
    scope: "submitter",
  }),
  /** The address of a Redis, such as `redis://host:6379`, whose workers are to do the restoring. */
  queue: option(redisAddress, {
    flag: { value: "<url>", help: "let the workers on this Redis do it: redis://host:6379" },
    scope: "run",
  }),
  /** The most worker threads to use. By default, one for each core, if the memory allows. It does not change the result. */
  threads,
  /** Allows an existing output to be replaced. The input never is. */
  overwrite: option(trueOrFalse, { default: false, flag: overwrite.flag, scope: "run" }),
};

export interface VideoProgress {
  /** How many frames are restored so far, by an earlier run too. */
  readonly frames: number;
  /** An estimate, where the file allows one. */
  readonly totalFrames?: number;
}

export interface VideoOptions extends OptionsOf<typeof videoSchema> {
  /** Stops the work, and keeps the finished segments for the next call. This one then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called when the work starts, and after every frame; with a queue, after every segment. */
  onProgress?: (progress: VideoProgress) => void;
  /** Called with each of the result's warnings as soon as it is known: most, before the first frame. */
  onWarning?: (message: string) => void;
}

/** Plain data, so that it can be sent to the worker threads whole. */
export interface VideoSettings extends SettingsOf<typeof videoSchema> {
  /** What the preset and the method stand for. */
  readonly stages: Stages;
}

/** Checks all that can be checked without the file, and fills in the defaults. */
export function checkVideoOptions(options: VideoOptions): VideoSettings {
  const { from } = checkOptions({ from: videoSchema.from }, options);
  const settings = checkOptions({ ...videoSchema, to: { ...videoSchema.to, rule: timeAfter(from) } }, options);
  const { crf, lossless, queue, ffmpegArgs, maps, dualExposure } = settings;
  if (crf !== undefined && lossless) throw new OptionError("crf and lossless contradict each other. Give one of them.");
  if (queue && ffmpegArgs.length > 0) {
    throw new OptionError("Workers take no ffmpeg-args from a queue. Use codec, crf and encoder-preset, or no queue.");
  }
  if (queue && maps) throw new OptionError("Workers draw no maps. Leave out either maps or the queue.");
  if (dualExposure) refuseUnusedByPairs(options);
  return { ...settings, stages: stagesOf(settings) };
}

function refuseUnusedByPairs(options: VideoOptions): void {
  const names = ["preset", "method", "shutter", "defocus", "maps"] as const;
  const unused = names.find((name) => options[name] !== undefined);
  if (unused) throw new OptionError(`dual-exposure has a method of its own, and no use for ${unused}. Leave that out.`);
}
