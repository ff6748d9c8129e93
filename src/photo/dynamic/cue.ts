// The spectral cue (Kim and Lee 2014): a first guess at each cell's line, from the spectrum round it.
import { mapPlane, scale, subtract } from "../../imaging/arithmetic.js";
import { cutLabels } from "../../imaging/graph-cut.js";
import { type Plane, recycling, type Size } from "../../imaging/plane.js";
import type { Flow } from "../../imaging/warp.js";
import { lineAt, lineField } from "./line-field.js";
import { CANDIDATES, distance, fadingKernel, lineKernel, nearestCandidate } from "./lines.js";
import { type LocalSpectra, localSpectra } from "./local-spectra.js";

/** The side of a cell, in pixels. */
export const CELL = 16;

/** Costs, in the cue's unit, for each pixel of a line's length and of its distance from a hint. */
const PRICE = { length: 0.0012, hint: 0.02 };
/** What neighbours pay for differing at all, and for each pixel between their lines, up to `most`. */
const DISAGREEMENT = { fixed: 0.004, perPixel: 0.012, most: 8 };
const MOST_LABELS = 120;
const GRAIN_ANGLES = 32;
const GRAIN_LENGTHS = [1.5, 4, 12];

export interface Cue {
  readonly grid: Size;
  /** The side of its cells. */
  readonly step: number;
  readonly spectra: LocalSpectra;
  /** Of each candidate line, in each cell. */
  readonly costs: readonly Plane[];
}

/** Straight edges look like blur along them in all but its valleys. For each angle, what that alone explains. */
function grainCosts(spectra: LocalSpectra): Plane[] {
  return Array.from({ length: GRAIN_ANGLES }, (_, i) =>
    recycling(() => {
      const angle = (Math.PI * i) / GRAIN_ANGLES;
      const streaks = GRAIN_LENGTHS.map((length) => ({ u: length * Math.cos(angle), v: length * Math.sin(angle) }));
      const costs = spectra.costs(streaks.map(fadingKernel));
      return mapPlane(spectra.grid, (cell) => Math.min(0, ...costs.map(({ data }) => data[cell])));
    }),
  );
}

/** In a video, each cell's motion gives a `hint`, and lines far from it cost more. */
export function readCue(luma: Plane, hint?: Flow, step = CELL): Cue {
  const spectra = localSpectra(luma, step);
  const costs = spectra.costs(CANDIDATES.map(lineKernel));
  const grains = grainCosts(spectra);
  CANDIDATES.forEach(({ u, v }, i) => {
    if (i === 0) return;
    const grain = grains[Math.round((Math.atan2(v, u) / Math.PI) * GRAIN_ANGLES) % GRAIN_ANGLES];
    scale(subtract(costs[i], grain, costs[i]), 1, PRICE.length * Math.hypot(u, v), costs[i]);
  });
  for (let cell = 0; hint && cell < hint.u.data.length; cell++) {
    const line = lineAt(hint, cell);
    costs.forEach(({ data }, i) => (data[cell] += PRICE.hint * distance(CANDIDATES[i], line)));
  }
  return { grid: spectra.grid, step, spectra, costs };
}

/** What each cell's own line costs there. */
export function costOfLines({ grid, costs }: Cue, lines: Flow): Plane {
  return mapPlane(grid, (cell) => costs[nearestCandidate(lineAt(lines, cell))].data[cell]);
}

/** The candidates that win most often, and no blur. */
function frequentWinners(costs: readonly Plane[]): number[] {
  const [least, winners] = [Float32Array.from(costs[0].data), new Uint16Array(costs[0].data.length)];
  costs.forEach(({ data }, candidate) => {
    for (let i = 0; i < data.length; i++) if (data[i] < least[i]) [least[i], winners[i]] = [data[i], candidate];
  });
  const votes = costs.map((_, candidate) => (candidate === 0 ? Infinity : 0));
  winners.forEach((winner, i) => (votes[winner] += costs[0].data[i] - least[i]));
  const ranked = [...votes.keys()].filter((i) => votes[i] > 0).sort((a, b) => votes[b] - votes[a]);
  return ranked.slice(0, MOST_LABELS);
}

/** u₀: the likeliest lines, where neighbours also pay for differing. */
export function firstLines({ grid, costs }: Cue): Flow {
  const kept = frequentWinners(costs);
  const prices = kept.map((a) =>
    kept.map((b) =>
      a === b
        ? 0
        : DISAGREEMENT.fixed +
          DISAGREEMENT.perPixel * Math.min(distance(CANDIDATES[a], CANDIDATES[b]), DISAGREEMENT.most),
    ),
  );
  const labels = cutLabels(
    kept.map((candidate) => costs[candidate]),
    (_at, _next, a, b) => prices[a][b],
  );
  return lineField(grid, (cell) => CANDIDATES[kept[labels.data[cell]]]);
}
