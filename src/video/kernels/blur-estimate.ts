// Measures one frame's blur field, with its neighbours and their motion as hints.
import { type BlurField, estimateBlur, medianLength } from "../../blur/field.js";
import type { VectorGrid } from "../../blur/grid.js";
import type { Picture } from "../../blur/picture.js";
import { scale as scaled } from "../../imaging/core/arithmetic.js";
import { createPlane, type Plane, recycling } from "../../imaging/core/plane.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { poolSize, shrink } from "../../imaging/operators/resample.js";
import { TILE_STEP } from "../../imaging/solvers/tile-solve.js";
import type { Frame, FrameFormat } from "../frame/format.js";
import { readLuma, readShrunkLuma } from "../frame/planes.js";
import { cropWindow, pictureOf } from "../motion/crop.js";
import { findNeighbours, type Neighbourhood } from "../motion/neighbourhood.js";
import { pathWeights, streaks, tileDisplacements } from "./paths.js";
import type { ShutterEvidence } from "./shutter.js";

export interface FrameBlur {
  readonly field: BlurField;
  readonly evidence: ShutterEvidence;
}

/** At each scale. The cost of reading a frame hardly grows with its size. */
const MAX_PATCHES = 112;
/** A streak is nearly proportional to the shutter, so the motion is traced for this one and scaled. */
const TRACED_SHUTTER = 0.7;

function lumaPicture({ data }: Frame, format: FrameFormat): Picture {
  const rows = (top: number, height: number): Plane =>
    readLuma(data, format, { left: 0, top, width: format.width, height });
  return { width: format.width, height: format.height, rows, half: readShrunkLuma(data, format, 2) };
}

export function estimateFrameBlur(window: Neighbourhood, maxPatches = MAX_PATCHES): FrameBlur {
  const region = pictureOf(window);
  return recycling(() => {
    const near = cropWindow(window, region);
    const { format, frames, motions, centre } = near;
    const luma = lumaPicture(frames[centre], format);
    const neighbours = findNeighbours(near);
    const flowScale = motions.at(0)?.scale ?? 1;
    const step = Math.max(TILE_STEP, 8 * flowScale);
    const onGrid = ({ u, v }: Flow): VectorGrid => ({ u, v, left: 0, top: 0, step });

    const small = flowScale > 1 ? shrink(luma.half, flowScale / 2) : luma.rows(0, format.height);
    const shifts = tileDisplacements(small, neighbours, step / flowScale).map(({ u, v }) =>
      onGrid({ u: scaled(u, flowScale), v: scaled(v, flowScale) }),
    );
    const others = neighbours.map(({ frame }, i) => ({ picture: lumaPicture(frame, format), shift: shifts[i] }));
    const times = neighbours.map(({ time }) => time);
    const still = createPlane(poolSize(format, step));
    const motion =
      neighbours.length > 0
        ? streaks(shifts, pathWeights(times, TRACED_SHUTTER, 1), 1 / TRACED_SHUTTER)
        : { u: still, v: still };

    const { field, fitted, byShutter } = estimateBlur(luma, others, onGrid(motion), maxPatches);
    return {
      field: { ...field, left: region.left, top: region.top },
      evidence: { fitted, byShutter, length: medianLength(field) },
    };
  });
}
