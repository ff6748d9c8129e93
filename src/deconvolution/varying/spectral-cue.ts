// The spectral cue (Kim and Lee 2014; Kim 2016, Eq. 4.2 to 4.5): a first estimate of each cell's line from its local
// spectrum.
import { mapPlane } from "../../imaging/core/arithmetic.js";
import type { Plane, Size } from "../../imaging/core/plane.js";
import { clamp } from "../../imaging/core/tiling.js";
import type { Flow } from "../../imaging/motion/warp.js";
import { cutLabels } from "../../imaging/solvers/graph-cut.js";
import { steepnessAlong } from "./gradient-bound.js";
import { lineAt, lineField } from "./line-field.js";
import { CANDIDATES, distance, lineKernel, nearestCandidate } from "./lines.js";
import { type LocalSpectra, localSpectra } from "./local-spectra.js";

/** The side of a cell, in pixels. */
export const CELL = 16;

/** Costs, in the cue's unit, for each pixel of a line's length and of its distance from a hint, and for too steep a rise. */
const COST = { length: 0.0012, hint: 0.02, rise: 0.15 };
const STEEPEST = 1.2;
/** The cost of neighbours that differ: a fixed part, and a part for each pixel between their lines, up to `most`. */
const PAIRWISE_COST = { fixed: 0.004, perPixel: 0.012, most: 8 };
const MAX_LABELS = 120;

export interface Cue {
  readonly grid: Size;
  /** The side of its cells. */
  readonly step: number;
  readonly spectra: LocalSpectra;
  /** The cost of each candidate line, in each cell. */
  readonly costs: readonly Plane[];
  /** In a video, each cell's line as the frame's motion and blur field have it. */
  readonly hint?: Flow;
}

/** Lines that are far from the `hint` cost more. */
export function readCue(luma: Plane, hint?: Flow, step = CELL): Cue {
  const spectra = localSpectra(luma, step);
  const costs = spectra.costs(CANDIDATES.map(lineKernel));
  const steepnessOf = steepnessAlong(luma, step);
  CANDIDATES.forEach((line, i) => {
    const { data } = costs[i];
    const forLength = COST.length * Math.hypot(line.u, line.v);
    steepnessOf(line).forEach((rise, cell) => (data[cell] += forLength + COST.rise * clamp(rise - STEEPEST, 0, 2)));
  });
  for (let cell = 0; hint && cell < hint.u.data.length; cell++) {
    const line = lineAt(hint, cell);
    costs.forEach(({ data }, i) => (data[cell] += COST.hint * distance(CANDIDATES[i], line)));
  }
  return { grid: spectra.grid, step, spectra, costs, hint };
}

/** What each cell's own line costs there. */
export function costOfLines({ grid, costs }: Cue, lines: Flow): Plane {
  return mapPlane(grid, (cell) => costs[nearestCandidate(lineAt(lines, cell))].data[cell]);
}

/** The candidates that win most often, and no blur. */
function frequentWinners(costs: readonly Plane[]): number[] {
  const least = Float32Array.from(costs[0].data);
  const winners = new Uint16Array(costs[0].data.length);
  costs.forEach(({ data }, candidate) => {
    for (let i = 0; i < data.length; i++)
      if (data[i] < least[i]) {
        least[i] = data[i];
        winners[i] = candidate;
      }
  });
  const votes = costs.map((_, candidate) => (candidate === 0 ? Infinity : 0));
  winners.forEach((winner, i) => (votes[winner] += costs[0].data[i] - least[i]));
  const ranked = [...votes.keys()].filter((i) => votes[i] > 0).sort((a, b) => votes[b] - votes[a]);
  return ranked.slice(0, MAX_LABELS);
}

/** u₀ (Eq. 4.2): the likeliest lines under a smoothness term, by graph cut. */
export function firstLines({ grid, costs }: Cue): Flow {
  const kept = frequentWinners(costs);
  const pairCosts = kept.map((a) =>
    kept.map((b) =>
      a === b
        ? 0
        : PAIRWISE_COST.fixed +
          PAIRWISE_COST.perPixel * Math.min(distance(CANDIDATES[a], CANDIDATES[b]), PAIRWISE_COST.most),
    ),
  );
  const labels = cutLabels(
    kept.map((candidate) => costs[candidate]),
    (_at, _next, a, b) => pairCosts[a][b],
  );
  return lineField(grid, (cell) => CANDIDATES[kept[labels.data[cell]]]);
}
