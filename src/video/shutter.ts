// The shutter: for what share of each frame's time it was open. Too short an estimate costs a little sharpness and too
// long a one ruins the picture, so doubt shortens it.
import { type ShutterEvidence, TRIED_SHUTTERS } from "./shutter-evidence.js";

/** Evidence counts from this many frames either side. Exposure drifts, and a stretch must be restorable on its own. */
export const POOLED_FRAMES = 6;
/** Below this, footage counts as sharp and is left exactly as it is. */
const SHORTEST = 0.15;
/** How much better than no blur at all the best value must fit, per tile, to be taken at its full length. */
const CONVINCING = 0.02;
/** Evidence is weighed as if this many more tiles had nothing to say, so that one or two cannot convince. */
const SILENT_TILES = 8;

/** The lowest point of a parabola through the least misfit and those beside it. */
function bestShutter(misfits: readonly number[]): number {
  const least = misfits.indexOf(Math.min(...misfits));
  if (least === 0 || least === misfits.length - 1) return TRIED_SHUTTERS[least];
  const [before, at, after] = misfits.slice(least - 1, least + 2);
  return TRIED_SHUTTERS[least] + (TRIED_SHUTTERS[1] * (before - after)) / (2 * (before - 2 * at + after));
}

/** For `shot[centre]`, from the evidence of the frames around it. */
export function estimateShutter(shot: readonly ShutterEvidence[], centre: number): number {
  const pooled = (value: (evidence: ShutterEvidence) => number): number =>
    shot.reduce(
      (sum, evidence, i) => sum + Math.max(0, 1 - (Math.abs(i - centre) / (POOLED_FRAMES + 1)) ** 2) * value(evidence),
      0,
    );
  const misfits = TRIED_SHUTTERS.map((_, i) => pooled((evidence) => evidence.misfits[i]));
  const advantage = (misfits[0] - Math.min(...misfits)) / (pooled(({ tiles }) => tiles) + SILENT_TILES);
  const shutter = Math.min(1, bestShutter(misfits)) * Math.min(1, advantage / CONVINCING);
  return shutter >= SHORTEST ? shutter : 0;
}
