// Chooses the effort level for each live frame. Level 0 is the most expensive. Times are in milliseconds.
import { EFFORTS } from "../../video/live.js";

/** The level after the cheapest effort: frames pass through. */
export const PASSTHROUGH = EFFORTS.length;

/** A backlog is scheduled at this fraction of its timestamps' spacing, so that it drains. */
const CATCH_UP = 0.8;
/** How many frames a source that is faster than real time may get ahead. */
const MAX_AHEAD = 8;
/** In frames: how long a level is held before a more expensive one is tried, at first and after many failed trials. */
const HOLD_FRAMES = { first: 30, longest: 900 };
const SETTLING_FRAMES = 12;
/** The next effort up is tried only if its load should stay below this. A failed trial delays frames for a second. */
const TRIAL_LOAD = 0.8;
/** What a level's load is taken to be until its frames show otherwise. */
const FIRST_LOAD = 0.3;

/** Computes when each frame was due. A frame that waited in a pipe was due before it was read. */
export class Schedule {
  #due?: number;
  /** The usual time between frames. */
  interval = 1000 / 30;

  /** `gap` is the difference between the timestamps, and `waited` the time spent blocked on the source. */
  next(now: number, gap: number, waited: number): number {
    const last = this.#due;
    if (last === undefined) return (this.#due = now);
    const paced = last + CATCH_UP * gap;
    this.#due = paced > now ? Math.min(paced, now + MAX_AHEAD * gap) : Math.min(now, paced + waited);
    this.interval += 0.3 * (Math.min(1000, Math.max(gap, this.#due - last)) - this.interval);
    return this.#due;
  }
}

export class Governor {
  level = 0;
  /** A moving average of the delay, as a fraction of the budget. */
  #load = 0;
  #held = 0;
  #holdFrames = HOLD_FRAMES.first;
  #isOnTrial = false;

  /** Starts at the most expensive level that should fit the budget, given the cost of the full effort. */
  start(fullCost: number, budget: number): void {
    const fitting = EFFORTS.findIndex(({ cost }) => cost * fullCost < 0.6 * budget);
    this.level = fitting < 0 ? PASSTHROUGH - 1 : fitting;
  }

  /** Records one frame: its level, and the time from when it was due until it was finished. */
  note(level: number, delay: number, budget: number): void {
    if (level !== this.level) return;
    // After a step down, delays still include the backlog of the previous level, so they are ignored.
    if (++this.#held <= SETTLING_FRAMES && !this.#isOnTrial && level > 0) return;
    // Reacts fast during a trial, before a backlog forms; and slowly at the cheapest level, so that one late frame does
    // not switch restoring off.
    const smoothing = level >= PASSTHROUGH - 1 ? 0.04 : this.#isOnTrial && this.#held < HOLD_FRAMES.first ? 0.6 : 0.2;
    this.#load += smoothing * (Math.min(2, delay / budget) - this.#load);
    if (this.#load > 1 && level < PASSTHROUGH) {
      const failedTrial = this.#isOnTrial && this.#held < 3 * this.#holdFrames;
      this.#holdFrames = failedTrial ? Math.min(3 * this.#holdFrames, HOLD_FRAMES.longest) : HOLD_FRAMES.first;
      this.#moveTo(level + 1);
    } else if (level > 0 && this.#held >= this.#holdFrames && this.#loadAbove < TRIAL_LOAD) this.#moveTo(level - 1);
  }

  /** The load to expect at the next effort up. */
  get #loadAbove(): number {
    const { level } = this;
    return level === PASSTHROUGH ? this.#load : (this.#load * EFFORTS[level - 1].cost) / EFFORTS[level].cost;
  }

  #moveTo(level: number): void {
    this.#isOnTrial = level < this.level;
    this.level = level;
    this.#load = FIRST_LOAD;
    this.#held = 0;
  }
}
