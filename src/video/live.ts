// The effort levels of a live feed, and the restoration of one of its frames.
import { recycling } from "../imaging/core/plane.js";
import type { FrameFormat } from "./frame/format.js";
import { applyChange } from "./frame/planes.js";
import { hasBlur } from "./kernels/has-blur.js";
import type { Neighbourhood } from "./motion/neighbourhood.js";
import { solveAndFuse } from "./restore.js";
import type { FrameParams, Stages } from "./stages.js";
import { clampToTemporalRange } from "./temporal-clamp.js";
import { atWorkingSize, workingScale } from "./working-size.js";

export interface Effort {
  readonly name: string;
  /** The approximate CPU time, as a share of the full effort's. */
  readonly cost: number;
  readonly stages: Stages;
  /** Above 1, only luma is restored, on frames that are this many times smaller. */
  readonly shrinkage: number;
  /** How many earlier frames the solve uses. It always uses one later frame. */
  readonly past: number;
  /** How many patches are read, at each scale. */
  readonly patches: number;
  /** While the motion accounts for the blur, the blur field is estimated only once in this many frames. */
  readonly readEvery: number;
}

const LEAN = { segments: false, exemplars: false, temporal: true };

export const EFFORTS: readonly Effort[] = [
  { name: "full", cost: 1, stages: { ...LEAN, network: "fast" }, shrinkage: 1, past: 2, patches: 28, readEvery: 3 },
  { name: "half", cost: 0.24, stages: { ...LEAN, network: "fast" }, shrinkage: 2, past: 2, patches: 15, readEvery: 4 },
  { name: "least", cost: 0.13, stages: LEAN, shrinkage: 2, past: 1, patches: 8, readEvery: 8 },
];

const MAX_FLOW_PIXELS = 40_000;

/** The stages for estimating motion, the same at every effort. The flow is coarser than a file's. */
export function measuringStages({ width, height }: FrameFormat): Stages {
  const halvings = Math.ceil(Math.log2((width * height) / MAX_FLOW_PIXELS) / 2);
  return { ...LEAN, minFlowScale: 2 ** Math.max(1, halvings) };
}

/** Writes the restored frame to `out`. */
export function restoreLive(
  out: Uint8Array,
  near: Neighbourhood,
  { stages, shrinkage }: Effort,
  settings: Omit<FrameParams, "stages">,
): void {
  const params = { ...settings, stages };
  out.set(near.frames[near.centre].data);
  if (!hasBlur(near, params)) return;
  const options = { scale: Math.max(shrinkage, workingScale(near.format, settings.length)), lumaOnly: shrinkage > 1 };
  recycling(() => {
    const change = atWorkingSize({ ...near, latents: [] }, options, (view) => {
      const found = solveAndFuse(view, params);
      clampToTemporalRange(found, view);
      return found;
    });
    applyChange(out, near.format, change, settings.strength);
  });
}
