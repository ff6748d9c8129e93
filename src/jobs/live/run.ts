// `unsmear live`: a source, the filter, a sink, and a preview.
import { findFfmpeg } from "../../media/ffmpeg.js";
import type { FeedInfo } from "../../media/live/read-source.js";
import { type LiveSink, parseSink } from "../../media/live/sinks.js";
import { parseSource } from "../../media/live/sources.js";
import { type OpenSink, openSink } from "../../media/live/write-sink.js";
import { type Place, type Preview, servePreview } from "../../web/preview-server.js";
import type { RestoreOptions } from "../restore-options.js";
import { readFeed } from "./feed.js";
import { LiveFilter } from "./filter.js";
import { type LiveResult, Tally } from "./tally.js";

export interface LiveJob extends Pick<RestoreOptions, "strength" | "shutter" | "threads"> {
  readonly output?: string;
  readonly preview?: Place;
  readonly overwrite?: boolean;
  readonly lossless?: boolean;
  /** Ends the run, cleanly. */
  readonly signal: AbortSignal;
  readonly onPreview: (url: string) => void;
  readonly onWarning: (message: string) => void;
}

export async function runLive(sourceName: string, job: LiveJob): Promise<LiveResult> {
  const source = await parseSource(sourceName);
  const rules = { inputs: source.files, overwrite: job.overwrite };
  const sink: LiveSink | undefined = job.output === undefined ? undefined : await parseSink(job.output, rules);
  const [filter, tally, finished] = [new LiveFilter(job, true), new Tally(), new AbortController()];
  const signal = AbortSignal.any([job.signal, finished.signal]);
  let [opened, preview, info] = [] as [OpenSink?, Preview?, FeedInfo?];
  try {
    if (job.preview) job.onPreview((preview = await servePreview(job.preview, source.name, filter)).url);
    const [ffmpeg] = await Promise.all([findFfmpeg(), filter.warmUp()]);
    const onStart = (found: FeedInfo): void => {
      info = found;
      opened = sink && openSink(sink, found, ffmpeg, job);
      void opened?.closed.then(() => finished.abort());
    };
    const feed = readFeed(source, ffmpeg, { ...job, signal, onStart, onSound: (sound) => opened?.writeSound(sound) });
    // A sink that takes nothing must not keep the run from ending.
    signal.addEventListener("abort", () => opened?.hurry());
    for await (const outcome of filter.run(feed)) {
      const { input, data, fate } = outcome;
      tally.note(outcome);
      if (fate === "dropped") continue;
      preview?.show({ ...input.format, before: input.data, after: data, matrix: info!.colour.matrix, ...tally.recent });
      await opened?.writeFrame({ data, time: input.time });
    }
    return tally.result;
  } finally {
    finished.abort();
    await Promise.all([preview?.close(), filter.close(), opened?.end()]);
  }
}
