// How much of the machine a video job uses. None of it changes the result.
import { type Machine, thisMachine } from "../../machine.js";
import { frameBytes, type FrameFormat } from "../../video/frame/format.js";

export interface Resources {
  readonly threads: number;
  /** How many segments may be encoded at once. */
  readonly encoders: number;
  /** How many restored frames may wait for each encoder. */
  readonly backlog: number;
}

/** The rest is left to the system and to other programs. */
const MEMORY_SHARE = 0.75;
/** Rough estimates of peak bytes: a base, and so many for each pixel of a frame. */
const JOB_BYTES = { base: 200e6, perPixel: 110 };
const THREAD_BYTES = { base: 60e6, perPixel: 80 };
const ENCODER_BYTES = { base: 50e6, perPixel: 60 };
/** One VP9 encoder keeps up with about this many threads. */
const THREADS_PER_ENCODER = 8;
const LEAST_BACKLOG = 2;

/** `wanted` is an upper limit on the threads, since more than the machine holds only slow the job down or kill it. */
export function resourcesFor(format: FrameFormat, wanted: number, machine: Machine = thisMachine()): Resources {
  const bytesOf = ({ base, perPixel }: typeof JOB_BYTES): number => base + perPixel * format.width * format.height;
  const fitting = (room: number, each: number): number => Math.max(0, Math.floor(room / each));
  const room = MEMORY_SHARE * machine.memory - bytesOf(JOB_BYTES);
  const threads = Math.max(1, Math.min(wanted, machine.cores, fitting(room, bytesOf(THREAD_BYTES))));

  // A further encoder helps only once the one before it has a backlog, so half of what is left is kept for those.
  const spare = (room - threads * bytesOf(THREAD_BYTES)) / 2;
  const encoders = Math.min(Math.ceil(threads / THREADS_PER_ENCODER), 1 + fitting(spare, bytesOf(ENCODER_BYTES)));
  const backlog = encoders > 1 ? fitting(spare / encoders, frameBytes(format)) : 0;
  return { threads, encoders, backlog: Math.max(LEAST_BACKLOG, backlog) };
}
