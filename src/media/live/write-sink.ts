import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { UnsmearError } from "../../errors.js";
import { type Frame, frameBytes } from "../../video/frame.js";
import { redact } from "../address.js";
import { colourOptions } from "../colour.js";
import { checkWritten } from "../faults.js";
import { everyFrame, type Ffmpeg } from "../ffmpeg.js";
import { matroskaFramePrefix, matroskaHeader, matroskaSoundPrefix } from "../matroska.js";
import { start } from "../process.js";
import { ratioText, ratioValue } from "../ratio.js";
import { type FeedInfo, type Sound, SOUND_RATE } from "./read-source.js";
import type { LiveSink } from "./sinks.js";

export interface OpenSink {
  /** Settles when the frame has been taken, or never will be. */
  writeFrame(frame: Frame): Promise<void>;
  writeSound(sound: Sound): void;
  /** Settles when the far side has closed. */
  readonly closed: Promise<unknown>;
  /** From now on, a sink that takes nothing for a few seconds is given up. */
  hurry(): void;
  /** Rejects if the sink failed, other than by being closed. */
  end(): Promise<void>;
}

const LAST_CHANCE = 5000;
/** Sound that a stalled sink has not taken is kept up to this many bytes, beside a frame. */
const MOST_WAITING = 2 ** 20;

function send(stream: Writable, ...chunks: (Uint8Array | string)[]): Promise<void> {
  stream.cork();
  const writes = chunks.map((chunk) => new Promise((resolve) => stream.write(chunk, resolve)));
  stream.uncork();
  return writes.at(-1)!.then(() => {});
}

function toStandardOutput({ format, rate, pixelShape = { num: 0, den: 0 } }: FeedInfo): OpenSink {
  const { stdout } = process;
  const shape = `F${rate.num}:${rate.den} Ip A${pixelShape.num}:${pixelShape.den} C420mpeg2`;
  stdout.write(
    `YUV4MPEG2 W${format.width} H${format.height} ${shape} XCOLORRANGE=${format.fullRange ? "FULL" : "LIMITED"}\n`,
  );
  let fault: NodeJS.ErrnoException | undefined;
  return {
    writeFrame: ({ data }) => send(stdout, "FRAME\n", data),
    writeSound: () => {},
    closed: new Promise((resolve) => stdout.once("error", (error: Error) => resolve((fault = error)))),
    hurry: () => {},
    end() {
      if (!fault || /EPIPE|ECONNRESET/.test(fault.code ?? "")) return Promise.resolve();
      return Promise.reject(new UnsmearError(`Cannot write to standard output: ${fault.message}`));
    },
  };
}

function sinkArgs(sink: LiveSink, info: FeedInfo, ffmpeg: Ffmpeg, lossless: boolean): string[] {
  const { rate, pixelShape, colour, hasSound } = info;
  const shape = `setsar=${pixelShape ? ratioText(pixelShape) : 0}:max=65535`;
  const encoding = [
    // H.264 has no odd sizes in 4:2:0.
    ...["-vf", `pad=ceil(iw/2)*2:ceil(ih/2)*2,${shape}`, "-enc_time_base:v", "1/90000", "-c:v", "libx264"],
    ...["-preset", "ultrafast", "-tune", "zerolatency", ...(lossless ? ["-qp", "0"] : ["-crf", "20"])],
    ...[
      "-x264-params",
      `fps=${ratioText(rate)}:keyint=${Math.ceil(ratioValue(rate))}`,
      ...colourOptions(colour).flat(),
    ],
    // Gaps in the sound are filled, so that it stays in step.
    ...(hasSound
      ? ["-af", "aresample=async=1:min_hard_comp=0.015", "-c:a", "aac", "-aac_coder", "fast", "-b:a", "192k"]
      : []),
  ];
  return [
    ...["-nostdin", "-hide_banner", "-loglevel", "error", "-copyts", "-filter_threads", "1"],
    ...["-probesize", "32", "-threads", "1", "-f", "matroska", "-i", "pipe:0", ...everyFrame(ffmpeg)],
    ...(sink.isRaw ? ["-vf", shape] : encoding),
    // MPEG-TS may bring quiet sound 0.7 s after its picture.
    ...["-max_interleave_delta", "1000000", "-max_muxing_queue_size", "4096", "-flush_packets", "1", ...sink.args!],
  ];
}

export function openSink(sink: LiveSink, info: FeedInfo, ffmpeg: Ffmpeg, { lossless = false }): OpenSink {
  if (!sink.args) return toStandardOutput(info);
  const writer = start(ffmpeg.path, sinkArgs(sink, info, ffmpeg, lossless));
  const { stdin, ended } = writer;
  const [interval, takesSound] = [1 / ratioValue(info.rate), info.hasSound && !sink.isRaw];
  const mostWaiting = frameBytes(info.format) + MOST_WAITING;
  let wasGivenUp = false;
  writer.stdout.resume();
  stdin.write(matroskaHeader(info.format, info.colour, interval, takesSound ? SOUND_RATE : undefined));
  return {
    writeFrame: ({ data, time }) => send(stdin, matroskaFramePrefix(time, interval, data.length), data),
    writeSound({ data, time }) {
      if (!takesSound || stdin.writableLength > mostWaiting) return;
      void send(stdin, matroskaSoundPrefix(time, data.length), data);
    },
    closed: ended,
    hurry: () => void sleep(LAST_CHANCE, undefined, { ref: false }).then(() => ((wasGivenUp = true), writer.stop())),
    async end() {
      stdin.end();
      const ending = await ended;
      // ffmpeg answers the terminal's Ctrl-C itself, by closing the file and exiting with 255.
      if (wasGivenUp || ending.status === 255) return;
      if (!sink.address) return checkWritten(ending, sink.name);
      if (
        /(write_frame|trailer|muxing a packet).*(Broken pipe|reset by peer|End of file|Input\/output)/.test(ending.log)
      )
        return;
      checkWritten(
        { ...ending, log: redact(ending.log, sink.address).replaceAll("Input/output error", "no answer") },
        sink.name,
      );
    },
  };
}
