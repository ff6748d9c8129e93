import type { Frame, FrameFormat } from "../video/frame.js";

export interface RestoreOptions {
  strength?: number;
  shutter?: number | "auto";
  threads?: number;
}

export interface RestoredFrame<F extends Frame> {
  /** The frame that went in, its data now restored. */
  frame: F;
  /** The fraction of the frame interval for which the shutter was taken to be open. */
  shutter: number;
}

export interface Restorer {
  restore<F extends Frame>(frames: AsyncIterable<F>, format: FrameFormat): AsyncGenerator<RestoredFrame<F>>;
  close(): Promise<void>;
}
