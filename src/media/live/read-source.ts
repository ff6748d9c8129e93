// One connection to a live source: 8-bit 4:2:0 frames and PCM sound, through one pipe so that they stay in step.
import { UnsmearError } from "../../errors.js";
import { type Frame, type FrameFormat, i420 } from "../../video/frame.js";
import { redact } from "../address.js";
import { EndOfStream } from "../byte-reader.js";
import { type Colour, readColour } from "../colour.js";
import { complaints } from "../faults.js";
import { everyFrame, type Ffmpeg } from "../ffmpeg.js";
import { maxPixels } from "../limits.js";
import { type NutStream, readNutPackets } from "../nut.js";
import { type Ending, start } from "../process.js";
import { parseRatio, type Ratio } from "../ratio.js";
import type { LiveSource } from "./sources.js";

export interface FeedInfo {
  readonly format: FrameFormat;
  readonly colour: Colour;
  readonly rate: Ratio;
  readonly pixelShape?: Ratio;
  readonly hasSound: boolean;
  /** Whether it is a recording, which has to be paced and which ends. */
  readonly isFinite: boolean;
}

/** 16-bit stereo, at this rate. */
export type Sound = Frame;
export const SOUND_RATE = 48_000;

export type SourcePacket = Frame & ({ readonly kind: "sound" } | { readonly kind: "picture"; readonly info: FeedInfo });

interface Reading {
  readonly signal: AbortSignal;
  readonly onWarning: (message: string) => void;
  /** An earlier connection's, which this one is fitted to. */
  readonly like?: FeedInfo;
}

/** In milliseconds: how long a source may be silent. Before the first frame it may be waiting for a key frame. */
const STALL = { first: 15_000, later: 4000 };

const REMEDIES = {
  camera: 'See "unsmear live --list-devices", and close other programs that use it.',
  address: "Check the address, and that the sender is running.",
  pipe: 'It takes Y4M, as from "ffmpeg -i IN -f yuv4mpegpipe -".',
  file: "Check that it is a video.",
};

function sourceArgs(source: LiveSource, ffmpeg: Ffmpeg, like?: FeedInfo): string[] {
  const size = like && `${like.format.width}:${like.format.height}`;
  const fitting = like
    ? `scale=${size}:force_original_aspect_ratio=decrease:out_range=${like.format.fullRange ? "pc" : "tv"},` +
      `format=yuv420p,pad=w='max(iw,${like.format.width}+1)':h='max(ih,${like.format.height}+1)':x=(ow-iw)/2:y=(oh-ih)/2,crop=${size}:0:0:exact=1`
    : "format=yuv420p|yuvj420p";
  return [
    ...["-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info", "-filter_threads", "1"],
    // Threads that work on whole frames each hold one back.
    ...["-thread_type", "slice", "-max_pixels", String(maxPixels), ...source.args],
    ...["-map", "0:V:0", "-vf", fitting, ...everyFrame(ffmpeg), "-enc_time_base:v", "1/90000", "-threads", "1"],
    ...["-c:v", "rawvideo", "-map", "0:a:0?", "-c:a", "pcm_s16le", "-ac", "2", "-ar", String(SOUND_RATE)],
    ...["-map_metadata", "-1", "-map_chapters", "-1", "-max_interleave_delta", "50000", "-flush_packets", "1"],
    // NUT has no negative times, and sound that comes late may belong before the first frame.
    ...["-output_ts_offset", "60", "-max_muxing_queue_size", "4096", "-f", "nut", "-write_index", "0", "pipe:1"],
  ];
}

/** NUT does not carry colour tags, so they are read from the log, where one name stands for three that are alike. */
function loggedColour(log: string): Colour {
  const [input, output = []] = log
    .split("Output #0")
    .map((part) => /Video: .*?, (yuv\w+)(?:\((.*?)\))?, /.exec(part) ?? []);
  // Old builds state the tags of the input alone.
  const notes = [output[2], input[2]].find((stated) => /^(tv|pc)/.test(stated ?? "")) ?? "";
  const [color_range, tags = ""] = notes.split(", ");
  const [color_space, color_primaries = color_space, color_transfer = color_space] = tags.split("/");
  return readColour({ pix_fmt: output[1], color_range, color_space, color_primaries, color_transfer }, []);
}

function describe(source: LiveSource, [picture, sound]: readonly NutStream[], log: string): FeedInfo {
  const colour = loggedColour(log);
  const { pixelShape, rate } = picture;
  return {
    format: i420(picture, colour.range === "pc"),
    colour,
    rate: parseRatio(rate) ?? { num: 30, den: 1 },
    pixelShape,
    hasSound: sound !== undefined,
    isFinite: source.kind === "file" || (/^https?:/i.test(source.name) && /Duration: (?!00:00:00\.00)\d/.test(log)),
  };
}

function failure({ name, kind, address }: LiveSource, ending: Ending, hasStalled: boolean): UnsmearError {
  const errors = Array.from(ending.log.matchAll(/\[(?:error|fatal)\] (.*)/g), ([, line]) => line).join("\n");
  const [reason] = hasStalled || !errors ? ["no picture came"] : complaints({ ...ending, log: errors });
  return new UnsmearError(`Cannot read ${name}: ${address ? redact(reason, address) : reason}\n${REMEDIES[kind]}`);
}

/** Returns at the end of a recording or of standard input. Any other end is a failure. */
export async function* readSource(source: LiveSource, ffmpeg: Ffmpeg, reading: Reading): AsyncGenerator<SourcePacket> {
  const { signal, like, onWarning } = reading;
  const reader = start(ffmpeg.path, sourceArgs(source, ffmpeg, like), signal);
  if (source.kind === "pipe") process.stdin.pipe(reader.stdin);
  else reader.stdin.end();

  let [info, hasStalled, watchdog]: [FeedInfo?, boolean?, NodeJS.Timeout?] = [];
  const listens = /^udp:|[?&](listen|mode=listener)/i.test(source.address ?? "");
  function watch(): void {
    if (source.kind === "pipe" || source.kind === "file") return;
    const wait = (): void => onWarning(`Waiting for a sender at ${source.name}.`);
    const giveUp = (): void => void ((hasStalled = true), reader.stop());
    watchdog = listens && !info ? setTimeout(wait, STALL.later) : setTimeout(giveUp, info ? STALL.later : STALL.first);
  }
  try {
    watch();
    try {
      for await (const { streams, index, data, time } of readNutPackets(reader.stdout)) {
        if (index > 0) {
          yield { kind: "sound", data, time };
          continue;
        }
        clearTimeout(watchdog);
        yield {
          kind: "picture",
          data,
          time,
          info: (info ??= describe(source, streams, await reader.logWith(/Output #0[^]*Video: /))),
        };
        watch();
      }
    } catch (error) {
      if (!(error instanceof EndOfStream) && !hasStalled) throw error;
    }
    const ending = await reader.ended;
    signal.throwIfAborted();
    // ffmpeg answers the terminal's Ctrl-C itself, with 255, and may do so before we hear of it.
    const hasEnded = (ending.status === 0 || ending.status === 255) && (source.kind === "pipe" || info?.isFinite);
    if (!info || !hasEnded) throw failure(source, ending, Boolean(hasStalled));
  } finally {
    clearTimeout(watchdog);
    if (source.kind === "pipe") process.stdin.destroy();
    await reader.stop();
  }
}
