export type Model = "fast" | "balanced";

/** Which parts of the restoration run. Presets choose among these, and the benchmark switches them off in turn. */
export interface Stages {
  readonly segments: boolean;
  readonly exemplars: boolean;
  /** Whether pixels are borrowed from neighbouring frames. Their motion is used either way. */
  readonly temporal: boolean;
  /** The model that chooses among the solves. Without one, a single cautious solve is the result. */
  readonly network?: Model;
  /** Lets training treat a small crop as part of a large frame, whose flow is coarser. A power of two, from 2. */
  readonly leastFlowScale?: number;
}

export const PRESETS = {
  fast: { segments: true, exemplars: true, temporal: true, network: "fast" },
  balanced: { segments: true, exemplars: true, temporal: true, network: "balanced" },
} as const satisfies Record<string, Stages>;
