// One frame, from its neighbourhood to its restored bytes.
import { onnxModel } from "../imaging/onnx.js";
import { recycling, recyclingAsync } from "../imaging/plane.js";
import { gatherCandidates } from "./candidates.js";
import { followLuma } from "./colour.js";
import { deconvolve } from "./deconvolve.js";
import type { Neighbourhood } from "./neighbourhood.js";
import { chooseChange } from "./network.js";
import { applyChange, type Change, readLuma } from "./picture.js";
import { poseProblem } from "./problem.js";
import type { Stages } from "./stages.js";
import { spareStillPixels } from "./stillness.js";

export interface Treatment {
  readonly shutter: number;
  readonly strength: number;
  readonly stages: Stages;
}

async function findChange(neighbourhood: Neighbourhood, { shutter, stages }: Treatment): Promise<Change> {
  const { frames, centre, format } = neighbourhood;
  const { network } = stages;
  if (!network) return deconvolve(poseProblem(neighbourhood, shutter, stages));
  const candidates = recycling(() => gatherCandidates(poseProblem(neighbourhood, shutter, stages), network));
  const luma = await chooseChange(await onnxModel(network), readLuma(frames[centre].data, format), candidates);
  followLuma(candidates.chroma, candidates.broad, luma);
  return { luma, chroma: candidates.chroma };
}

/** A frame with no neighbour shows no motion, and one with no shutter has no blur. */
export function needsRestoring({ frames }: Neighbourhood, { shutter, strength }: Treatment): boolean {
  return frames.length > 1 && shutter > 0 && strength > 0;
}

/** Writes the restored frame to `out`. A thread runs one of these at a time. */
export async function restoreFrame(out: Uint8Array, neighbourhood: Neighbourhood, treatment: Treatment): Promise<void> {
  out.set(neighbourhood.frames[neighbourhood.centre].data);
  if (!needsRestoring(neighbourhood, treatment)) return;
  await recyclingAsync(async () => {
    const change = await recyclingAsync(() => findChange(neighbourhood, treatment));
    spareStillPixels(change, neighbourhood);
    applyChange(out, neighbourhood.format, change, treatment.strength);
  });
}
