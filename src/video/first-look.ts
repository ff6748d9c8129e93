// What the solves, and the network that chooses among them, make of a frame and its blurred neighbours.
import { add } from "../imaging/arithmetic.js";
import { recycling } from "../imaging/plane.js";
import { gatherCandidates } from "./candidates.js";
import { chooserOf } from "./chooser.js";
import { followLuma } from "./colour.js";
import { deconvolve } from "./deconvolve.js";
import type { Pass } from "./drafts.js";
import { type Neighbourhood, REACH } from "./neighbourhood.js";
import { chooseChange } from "./network.js";
import { type Change, readLuma } from "./picture.js";
import { poseProblem } from "./problem.js";
import { showsBlur, type Treatment } from "./stages.js";

export function findChange(neighbourhood: Neighbourhood, { shutter, stages }: Treatment): Change {
  const { frames, centre, format } = neighbourhood;
  const { network } = stages;
  if (!network) return deconvolve(poseProblem(neighbourhood, shutter, stages));
  const candidates = recycling(() => gatherCandidates(poseProblem(neighbourhood, shutter, stages), network));
  const luma = chooseChange(chooserOf(network), readLuma(frames[centre].data, format), candidates);
  followLuma(candidates.chroma, candidates.broad, luma);
  return { luma, chroma: candidates.chroma };
}

/** The same, as a draft for later passes to improve. */
export const firstLook: Pass = {
  reach: REACH,
  run(stretch, treatment) {
    const luma = readLuma(stretch.frames[stretch.centre].data, stretch.format);
    return { luma: showsBlur(stretch, treatment) ? add(luma, findChange(stretch, treatment).luma) : luma };
  },
};
