// A pixel that has the same value in every nearby frame is not blurred. Each pixel's change is therefore limited to a
// multiple of its largest difference from the neighbours. This protects titles, logos, black bars and static objects.
import { limit, widenGap } from "../imaging/core/arithmetic.js";
import { rowsOf } from "../imaging/core/matrices.js";
import { createPlane, type Plane, recycling } from "../imaging/core/plane.js";
import { halve } from "../imaging/operators/resample.js";
import { bandsOf, type Change, readLuma } from "./frame/planes.js";
import type { Neighbourhood } from "./motion/neighbourhood.js";

/** That multiple is this over the number of neighbours: with fewer, a moving pixel more often matches by chance. */
const RANGE_GAIN = 16;

/** Limits `change`, in place. */
export function clampToTemporalRange(change: Change, { format, frames, centre }: Neighbourhood): void {
  const others = frames.filter((_, i) => i !== centre);
  if (others.length === 0) return;
  const gain = RANGE_GAIN / others.length;
  for (const rows of bandsOf(format, 2)) {
    recycling(() => {
      const luma = readLuma(frames[centre].data, format, rows);
      const range = createPlane(luma);
      for (const { data } of others) recycling(() => widenGap(range, luma, readLuma(data, format, rows)));
      const limitRows = (plane: Plane, top: number, bound: Plane): void => {
        const band = rowsOf(plane, top, bound.height);
        limit(band, bound, gain, band);
      };
      limitRows(change.luma, rows.top, range);
      const halfRange = halve(range);
      for (const plane of change.chroma) limitRows(plane, rows.top / 2, halfRange);
    });
  }
}
