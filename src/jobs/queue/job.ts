// The format of one segment's job in Redis. See docs/long-jobs.md. An incompatible change needs a new version.
import { z } from "zod";
import { UnsmearError } from "../../errors.js";
import type { Option } from "../../options/schema.js";
import { type VideoOptions, videoSchema, type VideoSettings } from "../../options/video.js";

export const JOB_VERSION = 1;

/** In the reason of a failed job: the submitter should queue it again, with a hash. */
export const NEEDS_HASH = "does not decode as its index says";

const count = z.int().nonnegative();
const path = z.string().regex(/^[^\0]+$/);

const QUEUED = Object.entries<Option>(videoSchema).filter(([, { scope = "frames" }]) => scope === "frames");
/** Version 1 requires these. Any other option is left out at its default, so that older workers still take the job. */
const REQUIRED = ["strength", "deinterlace", "dualExposure", "from", "lossless"];

/** Only the types are checked here. The worker checks the ranges, as for any other call. */
const Options: z.ZodType<VideoOptions> = z.strictObject(
  Object.fromEntries(
    QUEUED.map(([name, { rule }]) => [name, REQUIRED.includes(name) ? rule.type : rule.type.optional()]),
  ),
);

export function jobOptions(settings: VideoSettings): VideoOptions {
  const values: Record<string, unknown> = { ...settings };
  const stated = QUEUED.filter(([name, entry]) => REQUIRED.includes(name) || values[name] !== entry.default);
  return Object.fromEntries(stated.map(([name]) => [name, values[name]]));
}

const SegmentJob = z.strictObject({
  version: z.literal(JOB_VERSION),
  tools: z.record(z.string(), z.string()),
  /** Absolute, as the submitter sees them. */
  input: path,
  folder: path,
  /** The output's file name, whose extension chooses the container. */
  output: path,
  options: Options,
  /** The index of the segment's first frame. */
  first: count,
  /** How many frames before that are read too. */
  lead: count,
  /** The timestamp of every frame to read, including the overlap. */
  times: z.array(z.number()).min(1),
  /** The hash of those frames' concatenated SHA-1s. Without it, the times come from the file's index. */
  sha1: z.string().optional(),
  /** Set if those are the last frames of the index. */
  isLast: z.boolean().optional(),
  /** The timestamp of each output frame. */
  shownAt: z.array(z.number()).min(1),
});

export type SegmentJob = z.infer<typeof SegmentJob>;

export function checkJob(data: unknown): SegmentJob {
  const version = z.object({ version: z.number() }).safeParse(data).data?.version;
  if (version !== undefined && version !== JOB_VERSION) {
    throw new UnsmearError(
      `the job is of an incompatible version: ${version}, and not ${JOB_VERSION}. Install one release everywhere.`,
    );
  }
  const { data: job, error } = SegmentJob.safeParse(data);
  if (job) return job;
  throw new UnsmearError(`the job is malformed (${[...error.issues[0].path, error.issues[0].message].join(": ")}).`);
}
