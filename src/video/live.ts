// What a live feed can afford.
import { createPlane, recycling } from "../imaging/plane.js";
import { enlarge, shrink, shrunkSize } from "../imaging/resample.js";
import { findChange } from "./first-look.js";
import { type FrameFormat, frameBytes } from "./frame.js";
import type { Neighbourhood } from "./neighbourhood.js";
import { applyChange, readChroma, readLuma } from "./picture.js";
import { restoreFrame } from "./restore.js";
import { showsBlur, type Stages } from "./stages.js";
import { spareStillPixels } from "./stillness.js";

export interface Effort {
  readonly name: string;
  /** Roughly, as a share of the full effort's. */
  readonly cost: number;
  readonly stages: Stages;
  /** Luma alone is restored, on frames that are this many times smaller, unless it is 1. */
  readonly shrinkage: number;
  /** How many earlier frames are borrowed from. One later frame always is. */
  readonly past: number;
  /** Every so many frames are asked about the shutter. */
  readonly evidenceEvery: number;
}

const LEAN = { segments: false, exemplars: false, temporal: true };

export const EFFORTS: readonly Effort[] = [
  { name: "full", cost: 1, stages: { ...LEAN, network: "fast" }, shrinkage: 1, past: 2, evidenceEvery: 3 },
  { name: "half", cost: 0.3, stages: { ...LEAN, network: "fast" }, shrinkage: 2, past: 2, evidenceEvery: 4 },
  { name: "least", cost: 0.12, stages: LEAN, shrinkage: 2, past: 1, evidenceEvery: 8 },
];

const MOST_FLOW_PIXELS = 40_000;

/** For the motion and the shutter, at every effort. This flow is coarser than a file's. */
export function measuringStages({ width, height }: FrameFormat): Stages {
  const halvings = Math.ceil(Math.log2((width * height) / MOST_FLOW_PIXELS) / 2);
  return { ...LEAN, leastFlowScale: 2 ** Math.max(1, halvings) };
}

function shrunk({ format, frames, motions, centre }: Neighbourhood, shrinkage: number): Neighbourhood {
  const grey = { colour: "grey", chromaShift: { x: 0, y: 0 }, depth: 16, fullRange: true } as const;
  const small: FrameFormat = { ...format, ...grey, ...shrunkSize(format, shrinkage) };
  return {
    format: small,
    frames: frames.map(({ data: full, time }) => {
      const data = new Uint8Array(frameBytes(small));
      recycling(() => applyChange(data, small, { luma: shrink(readLuma(full, format), shrinkage), chroma: [] }, 1));
      return { data, time };
    }),
    motions: motions.map((motion) => ({ ...motion, scale: motion.scale / shrinkage })),
    centre,
  };
}

/** Writes the restored frame to `out`. */
export function restoreLive(
  out: Uint8Array,
  near: Neighbourhood,
  { stages, shrinkage }: Effort,
  shutter: number,
  strength: number,
): void {
  const treatment = { shutter, strength, stages };
  if (shrinkage === 1 || !showsBlur(near, treatment)) return restoreFrame(out, near, treatment);
  out.set(near.frames[near.centre].data);
  recycling(() => {
    const small = shrunk(near, shrinkage);
    const change = findChange(small, treatment);
    spareStillPixels(change, small);
    const chroma = readChroma(out, near.format).map((plane) => createPlane(plane));
    applyChange(out, near.format, { luma: enlarge(change.luma, near.format, shrinkage), chroma }, strength);
  });
}
