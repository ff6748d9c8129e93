// What the worker threads do. Frames and flows arrive as views of shared memory, and large results are written to it.
import { copyPlane, recycling } from "../imaging/plane.js";
import type { Frame, FrameFormat } from "../video/frame.js";
import { drawMaps, type Maps } from "../video/maps.js";
import { estimateMotion, flowPicture, type PairMotion } from "../video/motion.js";
import type { Neighbourhood } from "../video/neighbourhood.js";
import { restoreFrame, type Treatment } from "../video/restore.js";
import { type ShutterEvidence, shutterEvidence } from "../video/shutter-evidence.js";
import type { Stages } from "../video/stages.js";

/** Fills `out` and returns true, unless there is a cut between the frames. */
export function motion(task: {
  out: PairMotion;
  earlier: Frame;
  later: Frame;
  format: FrameFormat;
  stages: Stages;
}): boolean {
  const { out, earlier, later, format, stages } = task;
  return recycling(() => {
    const found = estimateMotion(flowPicture(earlier, format, stages), flowPicture(later, format, stages), stages);
    if (!found) return false;
    for (const way of ["forward", "backward"] as const) {
      for (const part of ["u", "v", "visible"] as const) copyPlane(found[way][part], out[way][part]);
    }
    return true;
  });
}

export function evidence(task: { neighbourhood: Neighbourhood; stages: Stages }): ShutterEvidence {
  return shutterEvidence(task.neighbourhood, task.stages);
}

export function restore(task: { out: Uint8Array; neighbourhood: Neighbourhood; treatment: Treatment }): Promise<void> {
  return restoreFrame(task.out, task.neighbourhood, task.treatment);
}

export function maps(task: { neighbourhood: Neighbourhood; treatment: Treatment }): Maps {
  return drawMaps(task.neighbourhood, task.treatment);
}
