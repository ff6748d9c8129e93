// The settings that the restoration of a frame takes.
import type { Exposure } from "./kernels/shutter.js";

export type Model = "fast" | "balanced";

/** Which parts of the restoration run. Presets choose among these, and the benchmark switches them off in turn. */
export interface Stages {
  /** Whether the flow is snapped to homographies. */
  readonly segments: boolean;
  /** Whether sharper neighbours weigh more, and a sharp frame from further away is offered to the network. */
  readonly exemplars: boolean;
  /** Whether the solve uses the neighbouring frames' pixels. Their motion is used either way. */
  readonly temporal: boolean;
  /** The fusion network. Without one, a single strongly regularised solve is the result. */
  readonly network?: Model;
  /** The id of a multi-pass method in methods/registry.ts, which replaces the solves and the network. */
  readonly method?: string;
  /** Leaves the blur term out of `joint`'s flow step. */
  readonly plainFlow?: boolean;
  /** Whether defocus is removed too. */
  readonly defocus?: boolean;
  /** Whether the `best` model refines the result. */
  readonly refined?: boolean;
  /** Limits how many patches the blur is read from, at each scale. */
  readonly patches?: number;
  /** Limits how many of the nearest frames the colour is solved with. */
  readonly colourNeighbours?: number;
  /** Makes the flow coarser: for a live feed, or a training crop that stands for a large frame. A power of two, from 2. */
  readonly minFlowScale?: number;
}

/** The full multi-frame solve, with no network. */
export const SOLVE = { segments: true, exemplars: true, temporal: true };

export const PRESETS = {
  fast: { ...SOLVE, network: "fast", patches: 40, colourNeighbours: 2 },
  balanced: { ...SOLVE, network: "balanced" },
  best: { ...SOLVE, network: "balanced", refined: true },
} as const satisfies Record<string, Stages>;

/** Everything that the restoration of one frame needs to know besides the frames. */
export interface FrameParams extends Exposure {
  readonly strength: number;
  readonly stages: Stages;
  /** Whether passes should draw what they find. */
  readonly maps?: boolean;
}
